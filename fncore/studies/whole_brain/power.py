"""How often the cohort study's tests tell groups of simulated people apart."""

import functools
import math
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from fncore.basics.labelled import Labelled, Labels, undefined
from fncore.basics.streams import stream
from fncore.basics.table import Table, stack
from fncore.basics.wording import percent
from fncore.pipeline.group_tests import SHARED, GroupTests
from fncore.pipeline.networks import mean_over_densities
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.permutation import Shuffles, independent
from fncore.stats.samples import interval_of_share
from fncore.studies.interface.results import grid
from fncore.studies.shared.point_views import estimator_or_first
from fncore.studies.whole_brain.people import GROUPS
from fncore.studies.whole_brain.stored import TERMS, Point, Run, counts_of

MIN_SHUFFLES = 200  # with the unshuffled order
ENOUGH_POWER = 0.8
RATES = {"coupling": "power", "power": "false_positive_rate", "unchanged": "null_rate"}  # by group


def with_groups(results: Run) -> list[Point]:
    """Return the points of the sweep that have simulated people."""
    return [point for point in results.by_point if point.settings.groups.sizes]


def caps_of(point: Point) -> list[int]:
    """Return the numbers of sensors that the people were recorded with, the most first."""
    counts = sorted(counts_of(point).tolist(), reverse=True)
    return counts if point.has("people_fewer") else counts[:1]


def _stored(point: Point, name: str, sensors: int, **axes: Labels) -> Labelled:
    """Return one of the people's stored arrays, for the cap with this many sensors."""
    most, *fewer = caps_of(point)
    if sensors == most:
        return point.read(name, **axes)
    return point.read(f"{name}_fewer", sensors=fewer, **axes).select(sensors=sensors)


class Population:
    """One point's simulated people under one cap, from whom cohorts are drawn and tested."""

    def __init__(self, point: Point, sensors: int) -> None:
        settings = self._settings = point.settings
        pipeline, estimators = settings.group_pipeline, list(settings.connectivity.estimators)
        axes: dict[str, Labels] = {
            "group": GROUPS,
            "stage": settings.stages,
            "estimator": estimators,
        }
        stored = _stored(
            point, "people", sensors, **axes, density=pipeline.densities, measure=pipeline.outcomes
        )
        measures = mean_over_densities(stored)
        # A measure that anyone lacks becomes a constant, which has no test.
        is_lacking = np.isnan(measures.values).any(axis=(0, 1))
        self._measures = measures.with_values(np.where(is_lacking, 0, measures.values))
        region_count = point.read("regions").first("realization").values
        regions = range(int(region_count) if point.has("regions") else 0)
        self._matrices = _stored(
            point, "people_matrices", sensors, **axes, sender=regions, receiver=regions
        )
        # A stored run opens without its plug-ins, whose matrices show whether they are directed.
        self._directed = {
            name: not np.allclose(matrices, matrices.mT, equal_nan=True)
            for name, matrices in self._matrices.split("estimator").items()
        }
        has_named_primary = settings.statistics.primary not in (True, False, SHARED)
        shares_error = settings.groups.estimators_share_error or has_named_primary
        self._families = [estimators] if shares_error else [[name] for name in estimators]
        self.size = len(point["realization"])

    def draw_and_test(self, size: int, rng: np.random.Generator) -> Array:
        """Draw two groups of `size` people, and return (stages, estimators, GROUPS) booleans.

        Each says whether the tests find the second group, changed in that way, to differ.
        """
        first, second = rng.permutation(self.size)[: 2 * size].reshape(2, size)
        design = independent(np.arange(2 * size) >= size, np.empty((2 * size, 0)))
        shuffles, stages = Shuffles(2 * size, self._permutations, rng), self._settings.stages

        def rows(people: Labelled, group: str, **labels: Any) -> Labelled:
            unchanged, changed = (
                people.select(group=name, **labels) for name in ("unchanged", group)
            )
            both = np.concatenate([unchanged.values[first], changed.values[second]])
            return changed.with_rows("row", both)

        def findings_of(stage: str, group: str, family: list[str]) -> list[bool]:
            tests = GroupTests(
                rows(self._measures, group, stage=stage, estimator=family),
                lambda name: rows(self._matrices, group, stage=stage, estimator=name).values,
                self._directed,
                design,
                shuffles,
                self._settings.statistics,
            )
            return [tests.has_finding(estimator) for estimator in family]

        by_group = [
            [
                np.concatenate([findings_of(stage, group, family) for family in self._families])
                for stage in stages
            ]
            for group in GROUPS
        ]
        return np.stack(by_group, axis=-1)

    @property
    def _permutations(self) -> int:
        """The number of permutations for each test.

        It is small, since there are thousands of cohorts, but lets every test reach exactly its
        level.
        """
        statistics = self._settings.statistics
        sharers = len(self._families[0]) if statistics.edge_p else 1
        step = round(sharers / (FAMILY_ERROR_RATE * statistics.share_of_measures))
        return step * math.ceil(MIN_SHUFFLES / step) - 1


def _all_rates(results: Run) -> dict[tuple[int, int], Labelled]:
    """Return the `_rates` of every point that has groups, by the point's index and the sensors."""
    # The matrices are small, and BLAS threads that compete for a busy core are five times slower.
    with threadpool_limits(1):
        return {
            (point.index, sensors): _rates(point, sensors)
            for point in with_groups(results)
            for sensors in caps_of(point)
        }


def _rates(point: Point, sensors: int) -> Labelled:
    """Return the share of simulated cohorts in which the group tests find any difference.

    The axes are inverse method (`stage`), estimator, group size, and how the second `group` was
    changed. A change in coupling gives the statistical power, and the others give rates of false
    findings.
    """
    settings, population = point.settings, Population(point, sensors)
    axes = {"stage": settings.stages, "estimator": settings.connectivity.estimators}
    sizes, by_size = sorted(settings.groups.sizes), []
    for size in sizes:
        rates = undefined(**axes, group=GROUPS).values
        if 2 * size <= population.size:
            rng, cohorts = stream(settings.seed, 0, "cohorts", size=size), settings.groups.cohorts
            rates = np.mean([population.draw_and_test(size, rng) for _ in range(cohorts)], axis=0)
        by_size.append(rates)
    return Labelled(np.stack(by_size, axis=2), {**axes, "group_size": sizes, "group": GROUPS})


def table(results: Run) -> Table:
    """Tabulate each pipeline's power, and its false findings, at each group size and cap."""
    return results.tabulate(functools.partial(rows_of, results), with_groups(results))


def rows_of(results: Run, point: Point) -> Table:
    """Return one point's rows of the `power` table."""
    # Cohorts are drawn from few people, so both numbers limit how well a rate is known.
    trials = 1 / (1 / point.settings.groups.cohorts + 1 / len(point["realization"]))
    tables = []
    for sensors in caps_of(point):
        rates = results.once(_all_rates)[point.index, sensors]
        columns = {column: rates.at(group=group) for group, column in RATES.items()}
        why = "undefined: it takes twice as many realizations as a group has people"
        notes = np.where(np.isnan(columns["power"]), why, np.array(None))
        _, low, high = interval_of_share(
            columns["power"], trials, point.settings.statistics.confidence
        )
        added = {"note": notes, "sensors": sensors, "power_low": low, "power_high": high}
        tables.append(Table(grid(**rates.first("group").axes) | columns | added))
    return stack(tables)


def chart(results: Run, point: Point, rate: str, estimator: str, sensors: str) -> Plot:
    """Plot one of the RATES against the size of the groups, with a curve for each stage."""
    estimator = estimator_or_first(point, estimator)
    group = next(group for group, column in RATES.items() if column == rate)
    cap = int(sensors) if int(sensors) in caps_of(point) else caps_of(point)[0]
    rates = results.once(_all_rates)[point.index, cap].select(estimator=estimator, group=group)
    sizes = np.array(rates.axes["group_size"])
    series = [
        Series(TERMS[stage].name, sizes, shares) for stage, shares in rates.split("stage").items()
    ]
    level = ENOUGH_POWER if rate == "power" else FAMILY_ERROR_RATE
    series.append(Series("", sizes, np.full(len(sizes), level), "theory"))
    title = point.titled(f"Cohorts with a finding, by {TERMS[estimator].name} at {cap} sensors")
    caption = f"{TERMS[rate].definition} The dashed line is {percent(level)}."
    return Plot(title, "people in a group", TERMS[rate].axis, series, caption=caption)
