"""The tests between a cohort's two levels, at one point of a sweep, and their confounds."""

import functools

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.labelled import Labelled
from fncore.basics.streams import stream
from fncore.pipeline.group_tests import GroupTests
from fncore.pipeline.networks import mean_over_densities
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.stats.permutation import PermutationTests, Shuffles
from fncore.studies.cohort.sample import Point, Run, Sample, sample_of


class Contrast:
    """The comparison of a cohort's second level with its first, at one point of a sweep.

    Its flat arrays run over estimators, and within each over measures.
    """

    def __init__(self, sample: Sample, sweep_points: int) -> None:
        self.sample, self._sweep_points = sample, sweep_points
        self.by_density = sample.by_subject("profile")  # row × estimator × density × measure
        self.measures = mean_over_densities(self.by_density)

    @functools.cached_property
    def tests(self) -> GroupTests:
        """The permutation tests of the measures and of the links."""
        return self._tests_of(self.measures, "matrix")

    @functools.cached_property
    def tests_with_other_reference(self) -> GroupTests:
        """The same tests of the same epochs, under the other reference that the tasks tried."""
        measures = mean_over_densities(self.sample.by_subject("other_profile"))
        return self._tests_of(measures, "other_matrix")

    def _tests_of(self, measures: Labelled, stored_matrices: str) -> GroupTests:
        sample, settings = self.sample, self.sample.settings
        rows, rng = sample.design_rows(measures), stream(settings.seed, 0, "shuffles")
        directed = sample.by_subject("directed").first("row").split("estimator")
        return GroupTests(
            rows,
            lambda estimator: sample.design_rows(sample.by_subject(stored_matrices)).at(
                estimator=estimator
            ),
            {estimator: bool(is_directed) for estimator, is_directed in directed.items()},
            sample.design(),
            Shuffles(len(rows.values), settings.statistics.permutations, rng),
            settings.statistics,
            self._sweep_points,
        )

    @functools.cached_property
    def band_power(self) -> Array | None:
        """Band power in dB as (the design's rows, 1); None for ready matrices."""
        if not self.sample.has("band_power"):
            return None
        return self.sample.design_rows(self.sample.by_subject("band_power")).values

    @functools.cached_property
    def band_power_test(self) -> PermutationTests | None:
        """The test of whether band power itself differs between the levels; None for matrices."""
        return None if self.band_power is None else self.tests.test(self.band_power)

    @functools.cached_property
    def p_beyond_confounds(self) -> Array:
        """Each measure's uncorrected p, with band power as a further covariate.

        A graph measure's test also has mean strength as a covariate. Ready matrices have no band
        power, so their mean strength gets NaN.
        """
        tests, power, p = self.tests, self.band_power, list[float]()
        design = tests.design if power is None else tests.design.allowing_for(power)
        for estimator in self.sample.settings.estimators:
            rows = tests.measures.select(estimator=estimator)
            mean_strength = rows.at(measure=[MEAN_STRENGTH])
            graph_measures = rows.at(measure=list(self.sample.settings.graphs.measure_names))
            p += [np.nan] if power is None else tests.test(mean_strength, design).p.tolist()
            p += tests.test(graph_measures, design.allowing_for(mean_strength)).p.tolist()
        return np.array(p)

    @property
    def power_correlation(self) -> Array:
        """Pearson's correlation of each measure with band power, over the design's rows."""
        rows = self.tests.columns
        if self.band_power is None or len(rows) < 3:
            return np.full(rows.shape[1], np.nan)
        x, y = self.band_power - self.band_power.mean(), rows - rows.mean(axis=0)
        return ratio((x * y).sum(axis=0), np.linalg.norm(x) * np.linalg.norm(y, axis=0))


def _contrasts(results: Run) -> dict[int, Contrast]:
    samples = {point.index: sample_of(results, point) for point in results.by_point}
    return {
        index: Contrast(sample, len(results.points))
        for index, sample in samples.items()
        if not sample.is_empty
    }


def contrast_of(results: Run, point: Point) -> Contrast | None:
    """Return the point's contrast, or None while it has no subject."""
    return results.once(_contrasts).get(point.index)
