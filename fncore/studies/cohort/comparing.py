"""The tests between a cohort's two levels, at one point of a sweep."""

import functools
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.basics.streams import stream
from fncore.pipeline.profiles import over_densities
from fncore.signals.thresholds import pair_ends
from fncore.stats.edges import changed_components
from fncore.stats.permutation import Design, Model, Shuffles, Tested, effects
from fncore.studies.cohort.sample import Point, Run, Sample, sample_of
from fncore.studies.shared.group_tests import corrected_p, share_of_the_rest


class Change(NamedTuple):
    """One component of edges that changed."""

    estimator: str
    ends: Array  # (edges, 2)
    t: Array  # above 0 where the second level is stronger
    difference: Array
    p: float
    p_corrected: float


class Comparison:
    """Arrays of tests run over the estimators, and within each over the measures."""

    def __init__(self, sample: Sample, points: int) -> None:
        """The `points` of a sweep share the error rate, since each is another chance to err."""
        self.sample, self._keys, self._points = sample, sample.keys, points
        self._estimators = len(self._keys.estimators)
        self.profiles = sample.values("profile")[:, : self._estimators]
        self.values = over_densities(self.profiles)  # (subjects' levels, estimators, measures)
        self._rows = sample.to_test(self.values)

    @functools.cached_property
    def _design(self) -> Design:
        return self.sample.design()

    @functools.cached_property
    def _shuffles(self) -> Shuffles:
        rng = stream(self._keys.seed, 0, "shuffles")
        return Shuffles(len(self._rows), self._keys.statistics.permutations, rng)

    def _effects(self, rows: Array, design: Design) -> Tested:
        return effects(rows, design, self._shuffles, self._keys.statistics.confidence)

    @functools.cached_property
    def tested(self) -> Tested:
        return self._effects(self._rows.reshape(len(self._rows), -1), self._design)

    @property
    def p_corrected(self) -> Array:
        own = corrected_p(self.tested.sizes, self._keys.statistics.primary, has_edges=True)
        return np.minimum(own * self._points, 1)

    @functools.cached_property
    def power(self) -> Array | None:
        """Band power, laid out as the design's rows."""
        has_power = self.sample.has("band_power")
        return self.sample.to_test(self.sample.values("band_power")) if has_power else None

    @functools.cached_property
    def power_tested(self) -> Tested | None:
        return None if self.power is None else self._effects(self.power, self._design)

    @functools.cached_property
    def p_beyond(self) -> Array:
        """Once band power is allowed for; and for a graph measure, mean strength too."""
        design = self._design if self.power is None else self._design.allowing_for(self.power)
        p = np.full(self._rows.shape[1:], np.nan)
        for own, rows in zip(p, self._rows.swapaxes(0, 1), strict=True):
            own[1:] = self._effects(rows[:, 1:], design.allowing_for(rows[:, :1])).p
            if self.power is not None:
                own[:1] = self._effects(rows[:, :1], design).p
        return p.ravel()

    @property
    def power_correlation(self) -> Array:
        """Pearson's, over the design's rows."""
        rows = self._rows.reshape(len(self._rows), -1)
        if self.power is None or len(rows) < 3:
            return np.full(rows.shape[1], np.nan)
        x, y = self.power - self.power.mean(), rows - rows.mean(axis=0)
        return ratio((x * y).sum(axis=0), np.linalg.norm(x) * np.linalg.norm(y, axis=0))

    @functools.cached_property
    def changes(self) -> list[Change]:
        """By the network-based statistic, most significant first."""
        statistics, found = self._keys.statistics, []
        share = share_of_the_rest(statistics.primary, True) / self._estimators / self._points
        nodes, ways = len(self._keys.found.channels), self.sample.values("directed")[0]
        matrices = self.sample.to_test(self.sample.values("matrix")[..., :nodes, :nodes])
        for index, estimator in enumerate(self._keys.estimators):
            ends = pair_ends(nodes, bool(ways[index]) and not _is_net_flow(matrices[:, index]))
            values = matrices[:, index, *ends]
            model = Model(values, self._design)
            if not model.can_test:
                continue
            threshold = scipy.special.stdtrit(model.freedom, 1 - statistics.edge_p / 2)
            t, components, _ = changed_components(
                values, ends, self._design, threshold, self._shuffles
            )
            for edges, p in components:
                pairs, corrected = np.column_stack(ends)[edges], min(1.0, p / share)
                found.append(
                    Change(estimator, pairs, t[edges], model.estimate[edges], p, corrected)
                )
        return sorted(found, key=lambda change: change.p)


def _is_net_flow(matrices: Array) -> bool:
    """Then each pair has one value, and counting both ways would count it twice."""
    return bool(np.allclose(matrices, -matrices.mT))


def _comparisons(results: Run) -> dict[int, Comparison]:
    samples = {point.index: sample_of(results, point) for point in results.by_point}
    return {
        i: Comparison(own, len(results.points)) for i, own in samples.items() if not own.is_empty
    }


def comparison_of(results: Run, point: Point) -> Comparison | None:
    """None while there is no subject."""
    return results.once(_comparisons).get(point.index)
