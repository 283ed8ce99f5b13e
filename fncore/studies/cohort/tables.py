"""The cohort study's tables."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from fncore.basics.table import Table, from_rows, stack
from fncore.measures.catalog import why_undefined
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.stats.samples import interval_of_mean, summarize
from fncore.studies.cohort.comparing import Contrast, contrast_of
from fncore.studies.cohort.sample import Part, Point, Run, Sample, sample_of
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.results import Point as SweepPoint
from fncore.studies.interface.results import grid
from fncore.studies.shared.volume_conduction import geometry_table

COMPONENT_COLUMNS = (
    "estimator",
    "component",
    "links",
    "stronger",
    "weaker",
    "p_value",
    "p_corrected",
)
EDGE_COLUMNS = ("estimator", "component", "from", "to", "difference", "t", "p_corrected")


def _by_contrast(results: Run, rows: Callable[[Contrast], Table], columns: Sequence[str]) -> Table:
    """`columns` stand while there is no subject."""

    def of_a_point(point: Point) -> Table:
        own = contrast_of(results, point)
        return rows(own) if own else from_rows([], columns)

    return results.tabulate(of_a_point)


def summary(results: Run) -> Table:
    return _by_contrast(results, summary_rows, ("estimator", "measure", "n"))


def summary_rows(own: Contrast) -> Table:
    sample, tested, keys = own.sample, own.tests.of_measures, own.sample.keys
    values, design_rows = own.measures.values, own.tests.measures.values
    if sample.is_paired:  # a subject counts at both levels or at neither
        values = np.where(np.isnan(np.tile(design_rows, (2, 1, 1))), np.nan, values)
    first, second = map(summarize, sample.by_level(values))
    names = grid(estimator=keys.estimators, measure=keys.pipeline.outcomes)
    subjects = len(design_rows)
    facts = zip(names["measure"].flat, tested.n, tested.p, strict=True)
    columns = {
        "n": tested.n,
        "first_mean": first.mean,
        "second_mean": second.mean,
        "p_corrected": own.tests.p_corrected.values,
        "p_value": tested.p,
        "effect_size": tested.effect_size,
        "effect_size_low": tested.low,
        "effect_size_high": tested.high,
        "p_beyond_confounds": own.p_beyond_confounds,
        "power_correlation": own.power_correlation,
        "first": keys.found.levels[0],
        "second": keys.found.levels[1],
        "difference": tested.difference,
        "first_sd": first.sd,
        "second_sd": second.sd,
        "first_n": first.n,
        "second_n": second.n,
        "design": "paired" if sample.is_paired else "independent",
        "note": [_note(measure, n, subjects, p) for measure, n, p in facts],
    }
    return Table(names | columns)


def _note(measure: str, defined: int, subjects: int, p: float) -> str | None:
    if defined < subjects:
        return f"undefined for {subjects - defined}: {why_undefined(measure)}"
    return "no test: too few subjects, or nothing varies" if np.isnan(p) else None


def components(results: Run) -> Table:
    def rows(own: Contrast) -> Table:
        found = [
            (
                one.estimator,
                number,
                len(one.t),
                np.sum(one.t > 0),
                np.sum(one.t < 0),
                one.p,
                one.p_corrected,
            )
            for number, one in enumerate(own.tests.changed_links, start=1)
        ]
        return _of_tuples(found, COMPONENT_COLUMNS)

    return _by_contrast(results, rows, COMPONENT_COLUMNS)


def edges(results: Run) -> Table:
    def rows(own: Contrast) -> Table:
        names = own.sample.keys.found.channels
        found = [
            (one.estimator, number, names[tail], names[head], difference, t, one.p_corrected)
            for number, one in enumerate(own.tests.changed_links, start=1)
            for (tail, head), difference, t in zip(one.ends, one.difference, one.t, strict=True)
        ]
        return _of_tuples(found, EDGE_COLUMNS)

    return _by_contrast(results, rows, EDGE_COLUMNS)


def _of_tuples(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> Table:
    return from_rows([dict(zip(columns, row, strict=True)) for row in rows], columns)


def densities(results: Run) -> Table:
    def rows(own: Contrast) -> Table:
        keys, tables = own.sample.keys, []
        names = grid(
            estimator=keys.estimators, density=keys.graphs.densities, measure=keys.pipeline.outcomes
        )
        for level, values in zip(
            keys.found.levels, own.sample.by_level(own.by_density.values), strict=True
        ):
            mean, low, high = interval_of_mean(values, keys.statistics.confidence)
            columns = {"mean": mean, "low": low, "high": high, "n": summarize(values).n}
            tables.append(Table({"group": level, **names, **columns}))
        return stack(tables)

    return _by_contrast(results, rows, ("group", "estimator", "density", "measure", "mean"))


def samples(results: Run) -> Table:
    """Subjects are this study's repeats, so `realization` names them."""

    def rows(own: Contrast) -> Table:
        sample, keys = own.sample, own.sample.keys
        parts = [files[0] for files in (*sample.first.values(), *sample.second.values())]
        names = grid(
            realization=range(len(parts)), estimator=keys.estimators, measure=keys.pipeline.outcomes
        )
        who = [parts[row] for row in names.pop("realization").flat]
        subjects = {
            "realization": [part.subject for part in who],
            "group": [part.group for part in who],
        }
        return Table({**subjects, **names, "value": own.measures.values})

    return _by_contrast(results, rows, ("realization", "group", "estimator", "measure", "value"))


def files(results: Run) -> Table:
    """A row for each file, or each condition or matrix in one, and estimator."""

    def rows(point: Point) -> Table:
        sample = sample_of(results, point)
        return from_rows([row for part in sample.parts for row in _rows_of_part(sample, part)])

    return results.tabulate(rows)


def _rows_of_part(sample: Sample, part: Part) -> Iterator[dict[str, Any]]:
    amount, lag_test = sample.of_part("amount", part), sample.of_part("lag_test", part)
    outcomes = sample.of_part("profile", part).first("density")
    for estimator in sample.keys.estimators:
        yield {
            "file": part.file,
            "subject": part.subject,
            "group": part.group,
            "used": not part.left_out,
            "estimator": estimator,
            "mean_strength": outcomes.at(estimator=estimator, measure=MEAN_STRENGTH).item(),
            "seconds": amount.at(quantity="epochs") * sample.keys.preprocessing.epoch_ms / 1000,
            "rate_hz": amount.at(quantity="rate_hz").item(),
            "band_power_db": sample.of_part("band_power", part).values.item(),
            "lag_p_value": lag_test.at(estimator=estimator, quantity="p_value").item(),
            "note": part.left_out or part.note or None,
        }


def geometry(results: Run) -> Table:
    """Tabulate the subjects' networks beside those of volume conduction alone."""

    def rows(point: Point) -> Table:
        sample = sample_of(results, point)
        if not sample.has("geometry"):
            return from_rows([], ("estimator", "measure"))
        return geometry_table(sample.per_person(sample.by_subject("geometry")))

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[CohortSettings]]) -> bool:
    has_control = any(p.settings.controls.geometry and p.settings.has_recordings for p in points)
    return table != "geometry" or has_control
