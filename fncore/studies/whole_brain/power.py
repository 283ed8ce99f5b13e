"""How often the cohort study's tests tell groups of simulated people apart."""

import math
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from fncore.basics.labelled import Labelled, Labels, undefined
from fncore.basics.streams import stream
from fncore.basics.table import Table
from fncore.basics.wording import percent
from fncore.pipeline.group_tests import GroupTests
from fncore.pipeline.networks import mean_over_densities
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.permutation import Shuffles, independent
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.results import grid
from fncore.studies.shared.point_views import estimator_or_first
from fncore.studies.whole_brain.people import GROUPS
from fncore.studies.whole_brain.settings import SOURCES
from fncore.studies.whole_brain.stored import TERMS, Point, Run, pipeline_name

MIN_SHUFFLES = 200  # with the unshuffled order
ENOUGH_POWER = 0.8
RATES = {"coupling": "power", "power": "false_positive_rate", "unchanged": "null_rate"}  # by group


def with_groups(results: Run) -> list[Point]:
    """Return the points of the sweep that have simulated people."""
    return [point for point in results.by_point if point.settings.groups.sizes]


class Population:
    """One point's simulated people, from whom cohorts are drawn and tested."""

    def __init__(self, point: Point) -> None:
        settings = self._settings = point.settings
        pipeline, estimators = settings.group_pipeline, list(settings.connectivity.estimators)
        axes: dict[str, Labels] = {
            "group": GROUPS,
            "stage": settings.stages,
            "estimator": estimators,
        }
        stored = point.read("people", **axes, density=pipeline.densities, measure=pipeline.outcomes)
        measures = mean_over_densities(stored)
        # A measure that anyone lacks becomes a constant, which has no test.
        is_lacking = np.isnan(measures.values).any(axis=(0, 1))
        self._measures = measures.with_values(np.where(is_lacking, 0, measures.values))
        region_count = point.read("regions").first("realization").values
        regions = range(int(region_count) if point.has("regions") else 0)
        self._matrices = point.read("people_matrices", **axes, sender=regions, receiver=regions)
        # A stored run opens without its plug-ins, whose matrices show whether they are directed.
        self._directed = {
            name: not np.allclose(matrices, matrices.mT, equal_nan=True)
            for name, matrices in self._matrices.split("estimator").items()
        }
        shares_error = settings.groups.estimators_share_error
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


def _all_rates(results: Run) -> dict[int, Labelled]:
    """Return the `_rates` of every point that has groups, by the point's index."""
    # The matrices are small, and BLAS threads that compete for a busy core are five times slower.
    with threadpool_limits(1):
        return {point.index: _rates(point) for point in with_groups(results)}


def _rates(point: Point) -> Labelled:
    """Return the share of simulated cohorts in which the group tests find any difference.

    The axes are inverse method (`stage`), estimator, group size, and how the second `group` was
    changed. A change in coupling gives the statistical power, and the others give rates of false
    findings.
    """
    settings, population = point.settings, Population(point)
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
    """Tabulate each pipeline's power, and its false findings, at each group size."""

    def rows(point: Point) -> Table:
        rates = results.once(_all_rates)[point.index]
        columns = {column: rates.at(group=group) for group, column in RATES.items()}
        why = "undefined: it takes twice as many realizations as a group has people"
        notes = np.where(np.isnan(columns["power"]), why, np.array(None))
        return Table(grid(**rates.first("group").axes) | columns | {"note": notes})

    return results.tabulate(rows, with_groups(results))


def findings(results: Run) -> list[Finding]:
    """Say which group size and pipeline reach enough power, and how often pipelines are fooled."""
    rows = [row for row in table(results) if row["power"] is not None and row["stage"] != SOURCES]
    if not rows:
        text = "Power needs twice as many realizations as the smallest of groups.sizes."
        return [Finding("undecided", text, "power")]
    enough = [row for row in rows if row["power"] >= ENOUGH_POWER]
    best = (
        min(enough, key=lambda row: (row["group_size"], -row["power"]))
        if enough
        else max(rows, key=lambda row: row["power"])
    )
    opening = "The fewest that will do:"
    if not enough:
        opening = f"No size has {percent(ENOUGH_POWER)} power. At best,"
    text = (
        f"{opening} with {best['group_size']} people a group, {_pipeline_of(best)} finds the "
        f"change in coupling in {percent(best['power'])} of cohorts."
    )
    worst = max(rows, key=lambda row: row["false_positive_rate"])
    chance = max(row["null_rate"] for row in rows)
    fooled = (
        "When only signal power differs, it finds a difference in "
        f"{percent(best['false_positive_rate'])}"
    )
    if worst["false_positive_rate"] > best["false_positive_rate"]:
        fooled += (
            f", and {_pipeline_of(worst)} in {percent(worst['false_positive_rate'])} of cohorts of "
            f"{worst['group_size']}"
        )
    fooled += f". With no difference at all, the highest rate is {percent(chance)}."
    is_fooled = worst["false_positive_rate"] > 2 * max(chance, FAMILY_ERROR_RATE)
    return [
        Finding("good" if enough else "undecided", text, "power"),
        Finding("bad" if is_fooled else "fact", fooled, "power"),
    ]


def _pipeline_of(row: dict[str, str]) -> str:
    return pipeline_name(row["stage"], row["estimator"])


def chart(results: Run, point: Point, rate: str, estimator: str) -> Plot:
    """Plot one of the RATES against the size of the groups, with a curve for each stage."""
    estimator = estimator_or_first(point, estimator)
    group = next(group for group, column in RATES.items() if column == rate)
    rates = results.once(_all_rates)[point.index].select(estimator=estimator, group=group)
    sizes = np.array(rates.axes["group_size"])
    series = [
        Series(TERMS[stage].name, sizes, shares) for stage, shares in rates.split("stage").items()
    ]
    level = ENOUGH_POWER if rate == "power" else FAMILY_ERROR_RATE
    series.append(Series("", sizes, np.full(len(sizes), level), "theory"))
    title = point.titled(f"Cohorts with a finding, by {TERMS[estimator].name}")
    caption = f"{TERMS[rate].definition} The dashed line is {percent(level)}."
    return Plot(title, "people in a group", TERMS[rate].axis, series, caption=caption)
