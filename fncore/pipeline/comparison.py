"""The last link: functional networks against structural ones, over repeats."""

from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.keys import Section, key
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.measures.catalog import SETS, MeasureSet, measure_vector
from fncore.measures.paths import Unreachable
from fncore.stats.samples import (
    Interval,
    Summary,
    difference,
    relative_difference,
    summarize,
    welch_p,
)

EQUIVALENT, BIASED, INCONCLUSIVE = "equivalent", "biased", "inconclusive"
# These lie on either side of 0, so a share of them would mean little. By how their names start.
NEAR_ZERO = {"assortativity": "assortativity", "small_world_omega": "small-world ω"}


class Comparison(Section):
    """How functional networks are compared with structural ones."""

    unreachable: Unreachable = key(
        "size", "In path length, a pair with no path is left out, counts as N, or counts as 0."
    )
    significance: float = key(
        0.01, "Means differ if Welch's p is below this.", unit="probability", above=0, below=1
    )
    confidence: float = key(
        0.95, "Level of the difference's interval.", unit="probability", above=0, below=1
    )
    margin: float = key(
        0.1,
        "Means are equivalent if the whole interval is within this share of the structural one.",
        unit="fraction",
        above=0,
    )
    absolute_margin: float = key(
        0.05, "The margin for measures that lie near 0, as assortativity does.", above=0
    )
    measures: MeasureSet = key(
        "paper", "The main paper's 32, those that brain papers report, or both.", sweepable=False
    )

    @property
    def names(self) -> tuple[str, ...]:
        return SETS[self.measures]

    @property
    def near_zero(self) -> Array:
        """For each measure."""
        return np.array([name.startswith(tuple(NEAR_ZERO)) for name in self.names])

    @property
    def near_zero_words(self) -> str:
        used = [
            own for start, own in NEAR_ZERO.items() if any(n.startswith(start) for n in self.names)
        ]
        return " and ".join(used)

    def measured(self, graph: Graph) -> Array:
        return measure_vector(graph, self.unreachable, self.measures)


@dataclass(frozen=True)
class Compared:
    """The last axis of every array runs over the measures."""

    functional: Summary
    structural: Summary
    p_value: Array
    absolute: Interval  # functional minus structural
    relative: Interval  # the same, as a share of the structural mean
    keys: Comparison
    repeats: int

    @property
    def verdicts(self) -> Array:
        """Finding no difference is not enough for EQUIVALENT: a large one must be ruled out."""
        within = np.where(
            self.keys.near_zero,
            self.absolute.within(self.keys.absolute_margin),
            self.relative.within(self.keys.margin),
        )
        differs = self.p_value < self.keys.significance
        return np.select([within, differs], [EQUIVALENT, BIASED], INCONCLUSIVE)

    @property
    def repeats_needed(self) -> Array:
        """About how many would settle an inconclusive verdict, if the means and SDs stayed.

        Standard errors shrink with the root of the repeats. The verdict is settled once the
        interval fits inside the margin or the test is passed, whichever comes first.
        """
        keys, gap = self.keys, np.abs(self.absolute.estimate)
        n = np.minimum(self.functional.n, self.structural.n)
        error = np.sqrt(self.functional.variance_of_mean + self.structural.variance_of_mean)
        relative_margin = keys.margin * np.abs(self.structural.mean)
        room = np.where(keys.near_zero, keys.absolute_margin, relative_margin) - gap

        def repeats_to_span(distance: Array, level: float) -> Array:
            z = scipy.special.ndtri((1 + level) / 2)
            # The last term turns the normal distribution into Student's (Guenther 1981).
            return n * ratio(z * error, np.maximum(distance, 0)) ** 2 + z**2 / 4

        needed = np.fmin(
            repeats_to_span(room, keys.confidence), repeats_to_span(gap, 1 - keys.significance)
        )
        is_open = (self.verdicts == INCONCLUSIVE) & (error > 0)
        return np.where(is_open, _round_up(np.maximum(needed, n + 1)), np.nan)


def compare(functional: Array, structural: Array, keys: Comparison) -> Compared:
    """The first axis of both runs over repeats."""
    a, b = summarize(functional), summarize(structural)
    absolute = difference(a, b, keys.confidence)
    relative = relative_difference(a, b, keys.confidence)
    return Compared(a, b, welch_p(a, b), absolute, relative, keys, len(functional))


def _round_up(counts: Array) -> Array:
    """To two significant figures."""
    step = 10 ** np.maximum(np.floor(np.log10(counts)) - 1, 0)
    return np.ceil(counts / step) * step
