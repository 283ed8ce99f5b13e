"""Permutation tests between two groups or conditions, and how they share one error rate.

A cohort runs them on its people, and a power analysis on simulated ones.
"""

import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import unknown
from fncore.basics.keys import Section, key
from fncore.basics.labelled import Labelled
from fncore.basics.late import scipy
from fncore.basics.usual_names import our_name
from fncore.pipeline.comparison import Statistics
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.signals.thresholds import pair_ends
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.edges import network_based_statistic
from fncore.stats.permutation import (
    Design,
    Model,
    PermutationTests,
    Shuffles,
    permutation_tests,
    permuted_abs_t,
    westfall_young_p,
)

PRIMARY_SHARE = 0.5
SHARED = "shared"


class ErrorSharing(Section):
    """Which tests share the family-wise error rate (FWER)."""

    primary: bool | Literal["shared"] | str = key(
        SHARED,
        'What gets half of the error rate. With "shared", the mean strengths share it. Or name one '
        "primary outcome, before you see any result: an estimator, for its mean strength, or "
        "ESTIMATOR:MEASURE. true is the first estimator, and false is none.",
        released_default=True,
    )
    edge_p: float | None = key(
        None,
        "Test links by the network-based statistic (NBS). A link joins a component if its own p is "
        "below this.",
        above=0,
        at_most=0.2,
    )

    @property
    def share_of_measures(self) -> float:
        """The share of the error rate for all but the primary outcome. The links get as much."""
        families = 2 if self.edge_p else 1
        return (1 - PRIMARY_SHARE * bool(self.primary)) / families

    def primary_outcomes(
        self, estimators: Sequence[str], measures: Sequence[str]
    ) -> list[tuple[str, str]]:
        """Return each estimator and measure that shares the first half of the error rate.

        Raises `InputError` if statistics.primary names one that is not among these.
        """
        if isinstance(self.primary, bool):
            return [(estimators[0], MEAN_STRENGTH)] if self.primary else []
        if self.primary == SHARED:
            return [(estimator, MEAN_STRENGTH) for estimator in estimators]
        estimator, _, measure = self.primary.partition(":")
        if estimator in measures and len(estimators) == 1:
            estimator, measure = estimators[0], estimator
        estimator, measure = our_name(estimator, tuple(estimators)), measure or MEAN_STRENGTH
        for kind, name, known in (
            ("estimator", estimator, estimators),
            ("measure", measure, measures),
        ):
            if name not in known:
                raise unknown(f"{kind} in statistics.primary:", name, known)
        return [(estimator, measure)]


class GroupStatistics(Statistics, ErrorSharing):
    """The tests between groups, and the level of intervals."""


class ChangedLinks(NamedTuple):
    """One connected component of links that differ, by the network-based statistic (NBS)."""

    estimator: str
    ends: Array  # (links, 2) nodes
    t: Array  # for each link; above 0 where the second level is stronger
    difference: Array
    p: float
    p_corrected: float


class GroupTests:
    """Every test of one design. Together they hold the chance of any false finding to 5 %."""

    def __init__(
        self,
        measures: Labelled,
        matrices: Callable[[str], Array],
        directed: Mapping[str, bool],
        design: Design,
        shuffles: Shuffles,
        statistics: GroupStatistics,
        sweep_points: int = 1,
    ) -> None:
        """`measures` is the design's rows × estimator × measure, with mean strength first.

        `matrices` gives an estimator's (rows, nodes, nodes), and `directed` is by estimator. The
        points of a sweep share the error rate too, since each is another chance to err.
        """
        self.measures, self.design, self.shuffles = measures, design, shuffles
        self.matrices, self._directed = matrices, directed
        self._statistics, self._sweep_points = statistics, sweep_points
        self._components: dict[str, list[ChangedLinks]] = {}

    def test(self, values: Array, design: Design | None = None) -> PermutationTests:
        """Test any (rows, variables) with the same shuffles, and by default the same design."""
        return permutation_tests(
            values, design or self.design, self.shuffles, self._statistics.confidence
        )

    @functools.cached_property
    def primary_outcomes(self) -> list[tuple[str, str]]:
        """The estimators and measures that share the first half of the error rate."""
        axes = self.measures.axes
        return self._statistics.primary_outcomes(list(axes["estimator"]), list(axes["measure"]))

    @functools.cached_property
    def of_measures(self) -> PermutationTests:
        """The uncorrected test of each measure. Its arrays run over estimators, then measures."""
        return self.test(self.columns)

    @functools.cached_property
    def p_corrected(self) -> Labelled:
        """The p of each estimator × measure, corrected by the largest t and for its share."""
        abs_t = permuted_abs_t(self.columns, self.design, self.shuffles)
        share = self._statistics.share_of_measures
        _, *axes = self.measures.axes.items()
        outcomes = itertools.product(*(labels for _, labels in axes))
        is_primary = np.array([outcome in self.primary_outcomes for outcome in outcomes])
        p: Array = np.empty(len(is_primary))
        for family, family_share in ((is_primary, PRIMARY_SHARE), (~is_primary, share)):
            p[family] = westfall_young_p(abs_t[:, family]) / family_share
        p = np.minimum(p * self._sweep_points, 1).reshape(self.measures.values.shape[1:])
        return Labelled(p, dict(axes))

    @functools.cached_property
    def changed_links(self) -> list[ChangedLinks]:
        """The components of every estimator, with the most significant first."""
        estimators = self.measures.axes["estimator"]
        components = [component for name in estimators for component in self.components(name)]
        return sorted(components, key=lambda component: component.p)

    def out_of_reach(self) -> list[str]:
        """Name the families of tests that no data could pass, with so few subjects or shuffles."""
        subjects, second = len(self.design.effect), int(self.design.effect.sum())
        orders = 2**subjects if self.design.is_paired else math.comb(subjects, second)
        mirrored = 2 if self.design.is_paired or 2 * second == subjects else 1
        smallest_p = max(mirrored / orders, 1 / self.shuffles.count(self.design.is_paired))
        share = self._statistics.share_of_measures
        shares = {"primary": PRIMARY_SHARE} if self.primary_outcomes else {}
        shares |= {"measures": share, "links": share / len(self.measures.axes["estimator"])}
        limit = FAMILY_ERROR_RATE / self._sweep_points
        return [
            family for family, family_share in shares.items() if smallest_p > family_share * limit
        ]

    def with_design(self, design: Design) -> "GroupTests":
        """Return the same tests under another design, such as one with a further covariate."""
        return GroupTests(
            self.measures,
            self.matrices,
            self._directed,
            design,
            self.shuffles,
            self._statistics,
            self._sweep_points,
        )

    def has_finding(self, estimator: str) -> bool:
        """Say whether any measure or set of links of this estimator passes the correction."""
        if (self.p_corrected.at(estimator=estimator) <= FAMILY_ERROR_RATE).any():
            return True
        return any(links.p_corrected <= FAMILY_ERROR_RATE for links in self.components(estimator))

    @property
    def columns(self) -> Array:
        """The measures as (rows, tests), with each estimator's side by side."""
        return self.measures.values.reshape(len(self.measures.values), -1)

    def components(self, estimator: str) -> list[ChangedLinks]:
        """Run the network-based statistic (Zalesky et al. 2010) on one estimator's matrices."""
        if estimator not in self._components:
            self._components[estimator] = self._find_components(estimator)
        return self._components[estimator]

    def _find_components(self, estimator: str) -> list[ChangedLinks]:
        if not (edge_p := self._statistics.edge_p):
            return []
        matrices = self.matrices(estimator)
        # A symmetric matrix and a net flow have one value a pair, which must not count twice.
        has_two_values = self._directed[estimator] and not np.allclose(matrices, -matrices.mT)
        ends = pair_ends(matrices.shape[-1], has_two_values)
        values = matrices[:, *ends]
        model = Model(values, self.design)
        if not model.can_test:
            return []
        threshold = scipy.special.stdtrit(model.degrees_of_freedom, 1 - edge_p / 2)
        t, components, _ = network_based_statistic(
            values, ends, self.design, threshold, self.shuffles
        )
        sharers = len(self.measures.axes["estimator"]) * self._sweep_points
        share = self._statistics.share_of_measures / sharers
        pairs, differences = np.column_stack(ends), model.estimate
        return [
            ChangedLinks(
                estimator, pairs[links], t[links], differences[links], p, min(1.0, p / share)
            )
            for links, p in components
        ]
