"""How often the cohort study's tests tell groups of simulated people apart."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from fncore.basics.streams import stream
from fncore.basics.table import Table
from fncore.basics.wording import percent
from fncore.pipeline.profiles import over_densities
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.permutation import Model, Shuffles, independent
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.results import grid
from fncore.studies.shared.group_tests import corrected_p
from fncore.studies.whole_brain.people import GROUPS
from fncore.studies.whole_brain.settings import SOURCES
from fncore.studies.whole_brain.stored import TERMS, Point, Run, pipeline_name

PERMUTATIONS = 199
ENOUGH_POWER = 0.8
RATES = {"coupling": "power", "power": "false_positive_rate", "unchanged": "null_rate"}


def with_groups(results: Run) -> list[Point]:
    return [point for point in results.by_point if point.settings.groups.sizes]


def _all_rates(results: Run) -> dict[int, Array]:
    return {point.index: _rates(point) for point in with_groups(results)}


def _rates(point: Point) -> Array:
    """(stages, estimators, sizes, GROUPS): the share of cohorts with any corrected finding."""
    keys, sizes = point.settings, sorted(point.settings.groups.sizes)
    stages, estimators = len(keys.stages), len(keys.connectivity.estimators)
    people = over_densities(point["people"][:, :, :stages, :estimators])
    people = np.where(np.isnan(people).any(axis=(0, 1)), 0, people)  # which then has no test
    rates = np.full((stages, estimators, len(sizes), len(GROUPS)), np.nan)
    for column, size in enumerate(sizes):
        if 2 * size <= len(people):
            rng = stream(keys.seed, 0, "cohorts", size=size)
            cohorts = [_findings(people, size, rng) for _ in range(keys.groups.cohorts)]
            rates[:, :, column] = np.moveaxis(np.mean(cohorts, axis=0), 0, -1)
    return rates


def _findings(people: Array, size: int, rng: np.random.Generator) -> Array:
    """(GROUPS, stages, estimators): whether that group differs from other, unchanged people."""
    first, second = rng.permutation(len(people))[: 2 * size].reshape(2, size)
    unchanged = np.broadcast_to(people[first, :1], people[second].shape)
    values = np.concatenate([unchanged, people[second]]).reshape(2 * size, -1)
    model = Model(values, independent(np.arange(2 * size) >= size, np.empty((2 * size, 0))))
    t = np.vstack(list(model.shuffled_t(Shuffles(2 * size, PERMUTATIONS, rng), robust=True)))
    by_pipeline = np.abs(t).reshape(len(t), -1, people.shape[-1]).swapaxes(0, 1)
    found = [(corrected_p(own, True, False) <= FAMILY_ERROR_RATE).any() for own in by_pipeline]
    return np.reshape(found, people.shape[1:-1])


def table(results: Run) -> Table:
    def rows(point: Point) -> Table:
        keys, rates = point.settings, results.once(_all_rates)[point.index]
        sizes, estimators = sorted(keys.groups.sizes), keys.connectivity.estimators
        names = grid(stage=keys.stages, estimator=estimators, group_size=sizes)
        columns = {name: rates[..., GROUPS.index(group)] for group, name in RATES.items()}
        why = "undefined: it takes twice as many realizations as a group has people"
        return Table(
            names | columns | {"note": np.where(np.isnan(rates[..., 0]), why, np.array(None))}
        )

    return results.tabulate(rows, with_groups(results))


def findings(results: Run) -> list[Finding]:
    rows = [r for r in table(results) if r["power"] is not None and r["stage"] != SOURCES]
    if not rows:
        text = "Power needs twice as many realizations as the smallest of groups.sizes."
        return [Finding("undecided", text, "power")]
    enough = [row for row in rows if row["power"] >= ENOUGH_POWER]
    best = (
        min(enough, key=lambda r: (r["group_size"], -r["power"]))
        if enough
        else max(rows, key=lambda r: r["power"])
    )
    opening = "The fewest that will do:"
    if not enough:
        opening = f"No size has {percent(ENOUGH_POWER)} power. At best,"
    text = (
        f"{opening} with {best['group_size']} people a group, {_name(best)} finds the change in "
        f"coupling in {percent(best['power'])} of cohorts."
    )
    worst = max(rows, key=lambda row: row["false_positive_rate"])
    chance = max(row["null_rate"] for row in rows)
    fooled = (
        "When only signal power differs, it finds a difference in "
        f"{percent(best['false_positive_rate'])}"
    )
    if worst["false_positive_rate"] > best["false_positive_rate"]:
        fooled += (
            f", and {_name(worst)} in {percent(worst['false_positive_rate'])} of cohorts of "
            f"{worst['group_size']}"
        )
    fooled += f". With no difference at all, the highest rate is {percent(chance)}."
    is_fooled = worst["false_positive_rate"] > 2 * max(chance, FAMILY_ERROR_RATE)
    return [
        Finding("good" if enough else "undecided", text, "power"),
        Finding("bad" if is_fooled else "fact", fooled, "power"),
    ]


def _name(row: dict[str, str]) -> str:
    return pipeline_name(row["stage"], row["estimator"])


def chart(results: Run, point: Point, rate: str, estimator: str) -> Plot:
    keys, own = point.settings, point.settings.connectivity.estimators
    index, group = (
        own.index(estimator) if estimator in own else 0,
        {v: k for k, v in RATES.items()}[rate],
    )
    rates, sizes = (
        results.once(_all_rates)[point.index][:, index, :, GROUPS.index(group)],
        np.sort(keys.groups.sizes),
    )
    series = [
        Series(TERMS[stage].name, sizes, y) for stage, y in zip(keys.stages, rates, strict=True)
    ]
    level = ENOUGH_POWER if rate == "power" else FAMILY_ERROR_RATE
    series.append(Series("", sizes, np.full(len(sizes), level), "theory"))
    title = point.titled(f"Cohorts with a finding, by {TERMS[own[index]].name}")
    caption = f"{TERMS[rate].definition} The dashed line is {percent(level)}."
    return Plot(title, "people in a group", TERMS[rate].axis, series, caption=caption)
