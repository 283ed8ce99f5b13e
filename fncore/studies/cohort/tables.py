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
    """Tabulate the `rows` of each point's contrast. A point with no subject has only `columns`."""

    def point_rows(point: Point) -> Table:
        contrast = contrast_of(results, point)
        return rows(contrast) if contrast else from_rows([], columns)

    return results.tabulate(point_rows)


def summary(results: Run) -> Table:
    """Tabulate the test between the two levels, for each estimator and measure."""
    return _by_contrast(results, summary_rows, ("estimator", "measure", "n"))


def summary_rows(contrast: Contrast) -> Table:
    """Return the summary table of one contrast: means, effect sizes and p-values."""
    sample, tested, settings = contrast.sample, contrast.tests.of_measures, contrast.sample.settings
    values, design_rows = contrast.measures.values, contrast.tests.measures.values
    if sample.is_paired:  # A subject counts at both levels or at neither.
        values = np.where(np.isnan(np.tile(design_rows, (2, 1, 1))), np.nan, values)
    first, second = map(summarize, sample.by_level(values))
    names = grid(estimator=settings.estimators, measure=settings.pipeline.outcomes)
    subjects = len(design_rows)
    tests = zip(names["measure"].flat, tested.n, tested.p, strict=True)
    columns = {
        "n": tested.n,
        "first_mean": first.mean,
        "second_mean": second.mean,
        "p_corrected": contrast.tests.p_corrected.values,
        "p_value": tested.p,
        "effect_size": tested.effect_size,
        "effect_size_low": tested.low,
        "effect_size_high": tested.high,
        "p_beyond_confounds": contrast.p_beyond_confounds,
        "power_correlation": contrast.power_correlation,
        "first": settings.found.levels[0],
        "second": settings.found.levels[1],
        "difference": tested.difference,
        "first_sd": first.sd,
        "second_sd": second.sd,
        "first_n": first.n,
        "second_n": second.n,
        "design": "paired" if sample.is_paired else "independent",
        "note": [_note(measure, n, subjects, p) for measure, n, p in tests],
    }
    return Table(names | columns)


def _note(measure: str, defined: int, subjects: int, p: float) -> str | None:
    """Say why a measure's test lacks some subjects or has no p; None if nothing is amiss."""
    if defined < subjects:
        return f"undefined for {subjects - defined}: {why_undefined(measure)}"
    return "no test: too few subjects, or nothing varies" if np.isnan(p) else None


def components(results: Run) -> Table:
    """Tabulate the components of changed links that the network-based statistic (NBS) finds."""

    def rows(contrast: Contrast) -> Table:
        cells = []
        for number, component in enumerate(contrast.tests.changed_links, start=1):
            counts = len(component.t), np.sum(component.t > 0), np.sum(component.t < 0)
            cells.append((component.estimator, number, *counts, component.p, component.p_corrected))
        return _from_tuples(cells, COMPONENT_COLUMNS)

    return _by_contrast(results, rows, COMPONENT_COLUMNS)


def edges(results: Run) -> Table:
    """Tabulate every link of the NBS components. A link's corrected p is that of its component."""

    def rows(contrast: Contrast) -> Table:
        names = contrast.sample.settings.found.channels
        cells = [
            (
                component.estimator,
                number,
                names[tail],
                names[head],
                difference,
                t,
                component.p_corrected,
            )
            for number, component in enumerate(contrast.tests.changed_links, start=1)
            for (tail, head), difference, t in zip(
                component.ends, component.difference, component.t, strict=True
            )
        ]
        return _from_tuples(cells, EDGE_COLUMNS)

    return _by_contrast(results, rows, EDGE_COLUMNS)


def _from_tuples(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> Table:
    return from_rows([dict(zip(columns, row, strict=True)) for row in rows], columns)


def densities(results: Run) -> Table:
    """Tabulate each level's mean of each measure at each density, with its confidence interval."""

    def rows(contrast: Contrast) -> Table:
        settings, tables = contrast.sample.settings, []
        names = grid(
            estimator=settings.estimators,
            density=settings.graphs.densities,
            measure=settings.pipeline.outcomes,
        )
        for level, values in zip(
            settings.found.levels, contrast.sample.by_level(contrast.by_density.values), strict=True
        ):
            mean, low, high = interval_of_mean(values, settings.statistics.confidence)
            columns = {"mean": mean, "low": low, "high": high, "n": summarize(values).n}
            tables.append(Table({"group": level, **names, **columns}))
        return stack(tables)

    return _by_contrast(results, rows, ("group", "estimator", "density", "measure", "mean"))


def samples(results: Run) -> Table:
    """Tabulate each subject's measures at each level, averaged over the densities.

    Subjects are this study's repeats, so the `realization` column names them.
    """

    def rows(contrast: Contrast) -> Table:
        sample, settings = contrast.sample, contrast.sample.settings
        parts = [first for first, *_ in (*sample.first.values(), *sample.second.values())]
        names = grid(
            realization=range(len(parts)),
            estimator=settings.estimators,
            measure=settings.pipeline.outcomes,
        )
        row_parts = [parts[row] for row in names.pop("realization").flat]
        subjects = {
            "realization": [part.subject for part in row_parts],
            "group": [part.group for part in row_parts],
        }
        return Table({**subjects, **names, "value": contrast.measures.values})

    return _by_contrast(results, rows, ("realization", "group", "estimator", "measure", "value"))


def files(results: Run) -> Table:
    """Tabulate what each file gave, or why it was left out, with a row for each estimator.

    A file with several conditions or matrices has rows for each of them.
    """

    def rows(point: Point) -> Table:
        sample = sample_of(results, point)
        return from_rows([row for part in sample.parts for row in _rows_of_part(sample, part)])

    return results.tabulate(rows)


def _rows_of_part(sample: Sample, part: Part) -> Iterator[dict[str, Any]]:
    """Yield the `files` table's rows for one person or condition in a file, by estimator."""
    amount, lag_test = sample.of_part("amount", part), sample.of_part("lag_test", part)
    quality, rate_hz = sample.of_part("quality", part), amount.at(quantity="rate_hz").item()
    outcomes = sample.of_part("profile", part).first("density")
    for estimator in sample.settings.estimators:
        yield {
            "file": part.file,
            "subject": part.subject,
            "group": part.group,
            "used": not part.left_out,
            "estimator": estimator,
            "mean_strength": outcomes.at(estimator=estimator, measure=MEAN_STRENGTH).item(),
            "seconds": amount.at(quantity="epochs") * _epoch_s(sample, rate_hz),
            "rate_hz": rate_hz,
            "band_power_db": sample.of_part("band_power", part).values.item(),
            "lag_p_value": lag_test.at(estimator=estimator, quantity="p_value").item(),
            "note": part.left_out or part.note or None,
            "reading": part.reading or None,
            "blinks_per_minute": quality.at(quantity="blinks_per_minute").item(),
            "muscle_db": sample.of_part("muscle", part).values.mean(),
            "bridged_pairs": quality.at(quantity="bridged_pairs").item(),
            "lost_share": quality.at(quantity="lost_share").item(),
        }


def _epoch_s(sample: Sample, rate_hz: float) -> float:
    """Return how long an epoch lasts at this rate, which gives it a whole number of samples."""
    return float(np.round(sample.settings.preprocessing.epoch_ms * rate_hz / 1000) / rate_hz)


def geometry(results: Run) -> Table:
    """Tabulate the subjects' networks beside those of volume conduction alone."""

    def rows(point: Point) -> Table:
        sample = sample_of(results, point)
        if not sample.has("geometry"):
            return from_rows([], ("estimator", "measure"))
        return geometry_table(sample.per_person(sample.by_subject("geometry")))

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[CohortSettings]]) -> bool:
    """Say whether a spec can fill a table. Only `geometry` needs recordings and its control."""
    has_control = any(
        point.settings.controls.geometry and point.settings.has_recordings for point in points
    )
    return table != "geometry" or has_control
