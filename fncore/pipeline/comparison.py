"""Equivalence tests: the measures of functional networks against structural ones, over repeats."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.keys import Section, key, released_key
from fncore.basics.labelled import Labelled
from fncore.basics.late import scipy
from fncore.measures.catalog import MeasureSet
from fncore.measures.paths import Unreachable
from fncore.pipeline.settings import Graphs
from fncore.stats.samples import (
    Interval,
    Summary,
    difference,
    relative_difference,
    summarize,
    welch_p,
)

EQUIVALENT, BIASED, INCONCLUSIVE = "equivalent", "biased", "inconclusive"
# These measures lie on either side of 0, so a relative margin would mean little. Each entry maps
# the start of a measure's name to its wording in a sentence.
NEAR_ZERO = {"assortativity": "assortativity", "small_world_omega": "small-world ω"}


class Statistics(Section):
    """The level of the confidence intervals."""

    confidence: float = key(
        0.95, "The level of every confidence interval.", unit="probability", above=0, below=1
    )


class ComparisonRules(Section):
    """When a measure of functional networks counts as equivalent to the true one, or as biased."""

    unreachable: Unreachable | None = released_key("graphs.unreachable", "size")
    significance: float = key(
        0.01,
        "Two means differ if the p of Welch's t-test is below this.",
        unit="probability",
        above=0,
        below=1,
    )
    confidence: float | None = released_key(
        "statistics.confidence", 0.95, unit="probability", above=0, below=1
    )
    margin: float = key(
        0.1,
        "Two means are equivalent if the whole interval of their difference is within this share "
        "of the structural mean.",
        unit="fraction",
        above=0,
    )
    absolute_margin: float = key(
        0.05, "The margin for measures that lie near 0, as assortativity does.", above=0
    )
    measures: MeasureSet | None = released_key("graphs.measures", "paper", sweepable=False)

    def criteria(self, graphs: Graphs, statistics: Statistics) -> "Criteria":
        """Gather all that a verdict depends on, from the three tables that hold it."""
        return Criteria(
            graphs.measure_names,
            graphs.weighted,
            self.significance,
            statistics.confidence,
            self.margin,
            self.absolute_margin,
        )


@dataclass(frozen=True)
class Criteria:
    """The measures that are compared, and the limits that decide each one's verdict."""

    names: tuple[str, ...]
    weighted: bool
    significance: float
    confidence: float
    margin: float
    absolute_margin: float

    @property
    def near_zero(self) -> Array:
        """For each measure, whether it takes the absolute margin."""
        return np.array([name.startswith(tuple(NEAR_ZERO)) for name in self.names])

    @property
    def near_zero_words(self) -> str:
        """The measures that take the absolute margin, as a phrase for a sentence."""
        used = [
            words
            for prefix, words in NEAR_ZERO.items()
            if any(name.startswith(prefix) for name in self.names)
        ]
        return " and ".join(used)


@dataclass(frozen=True)
class Compared:
    """The comparison of functional with structural measures: summaries, tests and intervals.

    The last axis of every array runs over the measures.
    """

    functional: Summary
    structural: Summary
    p_value: Array
    absolute: Interval  # functional minus structural
    relative: Interval  # the same, as a share of the structural mean
    criteria: Criteria
    repeats: int

    @property
    def verdicts(self) -> Array:
        """The verdict on each measure: EQUIVALENT, BIASED or INCONCLUSIVE.

        Finding no difference is not enough for EQUIVALENT: the whole confidence interval must lie
        within the margin. Otherwise a significant difference is BIASED.
        """
        within = np.where(
            self.criteria.near_zero,
            self.absolute.within(self.criteria.absolute_margin),
            self.relative.within(self.criteria.margin),
        )
        differs = self.p_value < self.criteria.significance
        return np.select([within, differs], [EQUIVALENT, BIASED], INCONCLUSIVE)

    @property
    def repeats_needed(self) -> Array:
        """About how many repeats would settle each inconclusive verdict; NaN for the others.

        It assumes that the means and SDs stay as they are, so standard errors shrink with the root
        of the repeats. A verdict is settled once the interval fits inside the margin or the
        difference is significant, whichever comes first.
        """
        criteria, gap = self.criteria, np.abs(self.absolute.estimate)
        n = np.minimum(self.functional.n, self.structural.n)
        standard_error = np.sqrt(
            self.functional.variance_of_mean + self.structural.variance_of_mean
        )
        relative_margin = criteria.margin * np.abs(self.structural.mean)
        margin = np.where(criteria.near_zero, criteria.absolute_margin, relative_margin)
        distance_to_margin = margin - gap

        def repeats_to_span(distance: Array, level: float) -> Array:
            """Return the repeats at which an interval at `level` has `distance` as half-width."""
            z = scipy.special.ndtri((1 + level) / 2)
            # The last term turns the normal distribution into Student's (Guenther 1981).
            return n * ratio(z * standard_error, np.maximum(distance, 0)) ** 2 + z**2 / 4

        needed = np.fmin(
            repeats_to_span(distance_to_margin, criteria.confidence),
            repeats_to_span(gap, 1 - criteria.significance),
        )
        is_unsettled = (self.verdicts == INCONCLUSIVE) & (standard_error > 0)
        return np.where(is_unsettled, _round_up(np.maximum(needed, n + 1)), np.nan)


def compare(functional: Labelled, structural: Labelled, criteria: Criteria) -> Compared:
    """Compare two sets of measures, whose first axis is the repeats and whose last is `measure`.

    The test is Welch's, and the interval of the relative difference is Fieller's (1954).
    """
    criteria = dataclasses.replace(criteria, names=tuple(functional.axes["measure"]))
    summaries = summarize(functional.values), summarize(structural.values)
    absolute = difference(*summaries, criteria.confidence)
    relative = relative_difference(*summaries, criteria.confidence)
    p_value = welch_p(*summaries)
    return Compared(*summaries, p_value, absolute, relative, criteria, len(functional.values))


def _round_up(counts: Array) -> Array:
    """Round counts up to whole numbers of at most two significant figures."""
    step = 10 ** np.maximum(np.floor(np.log10(counts)) - 1, 0)
    return np.ceil(counts / step) * step
