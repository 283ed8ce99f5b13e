"""Permutation tests between two groups or conditions, and how they share one error rate.

A cohort runs them on its people, and a power analysis on simulated ones.
"""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key
from fncore.basics.labelled import Labelled
from fncore.basics.late import scipy
from fncore.pipeline.comparison import Statistics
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


class ErrorSharing(Section):
    """Which tests share the family-wise error rate (FWER)."""

    primary: bool = key(
        True,
        "Give half of the error rate to one primary outcome: the first estimator's mean strength.",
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
        return (1 - PRIMARY_SHARE * self.primary) / families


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
        self._matrices, self._directed = matrices, directed
        self._statistics, self._sweep_points = statistics, sweep_points

    def test(self, values: Array, design: Design | None = None) -> PermutationTests:
        """Test any (rows, variables) with the same shuffles, and by default the same design."""
        return permutation_tests(
            values, design or self.design, self.shuffles, self._statistics.confidence
        )

    @functools.cached_property
    def of_measures(self) -> PermutationTests:
        """The uncorrected test of each measure. Its arrays run over estimators, then measures."""
        return self.test(self.columns)

    @functools.cached_property
    def p_corrected(self) -> Labelled:
        """The p of each estimator × measure, corrected by the largest t and for its share."""
        abs_t = permuted_abs_t(self.columns, self.design, self.shuffles)
        share = self._statistics.share_of_measures
        if self._statistics.primary:
            primary, others = np.hsplit(abs_t, [1])
            p = np.r_[westfall_young_p(primary) / PRIMARY_SHARE, westfall_young_p(others) / share]
        else:
            p = westfall_young_p(abs_t) / share
        _, *axes = self.measures.axes.items()
        p = np.minimum(p * self._sweep_points, 1).reshape(self.measures.values.shape[1:])
        return Labelled(p, dict(axes))

    @functools.cached_property
    def changed_links(self) -> list[ChangedLinks]:
        """The components of every estimator, with the most significant first."""
        estimators = self.measures.axes["estimator"]
        components = [component for name in estimators for component in self._components(name)]
        return sorted(components, key=lambda component: component.p)

    def has_finding(self, estimator: str) -> bool:
        """Say whether any measure or set of links of this estimator passes the correction."""
        if (self.p_corrected.at(estimator=estimator) <= FAMILY_ERROR_RATE).any():
            return True
        return any(links.p_corrected <= FAMILY_ERROR_RATE for links in self._components(estimator))

    @property
    def columns(self) -> Array:
        """The measures as (rows, tests), with each estimator's side by side."""
        return self.measures.values.reshape(len(self.measures.values), -1)

    def _components(self, estimator: str) -> list[ChangedLinks]:
        """Run the network-based statistic (Zalesky et al. 2010) on one estimator's matrices."""
        if not (edge_p := self._statistics.edge_p):
            return []
        matrices = self._matrices(estimator)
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
