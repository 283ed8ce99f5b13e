"""The cohort study's charts."""

import functools

import numpy as np

from fncore.basics.charts import Plot, Series, View
from fncore.basics.wording import number, percent, sentence
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import interval_of_mean
from fncore.studies.cohort.comparing import Contrast, contrast_of
from fncore.studies.cohort.sample import TERMS, Point, Run
from fncore.studies.shared.point_views import point_view
from fncore.studies.shared.scalp import scalp_map


def views(results: Run) -> list[View]:
    points = {label: own for label, own in results.labelled().items() if contrast_of(results, own)}
    if not points:
        return []
    keys = [point.settings for point in points.values()]
    estimators = dict.fromkeys(name for own in keys for name in own.estimators)
    measures = keys[0].pipeline.outcomes
    by_density = sorted(keys[0].graphs.measure_names, key=lambda name: "clustering" not in name)
    subjects, density, scalp = (
        functools.partial(own, results) for own in (_subjects, _density, _scalp)
    )
    return [
        point_view("subjects", subjects, points, measure=measures, estimator=estimators),
        point_view("density", density, points, True, measure=by_density, estimator=estimators),
        point_view("scalp", scalp, points, estimator=estimators),
    ]


def _chosen(results: Run, point: Point, estimator: str) -> tuple[Contrast, str]:
    """A point that lacks the estimator answers with its first."""
    own, names = contrast_of(results, point), point.settings.estimators
    assert own
    return own, estimator if estimator in names else names[0]


def _title(point: Point, what: str, estimator: str) -> str:
    return point.titled(f"{sentence(what)}, by {TERMS[estimator].name}")


def _subjects(results: Run, point: Point, measure: str, estimator: str) -> Plot:
    own, estimator = _chosen(results, point, estimator)
    sample = own.sample
    levels = sample.by_level(own.measures.at(estimator=estimator, measure=measure))
    positions = [side + 0.06 * np.sin(2.4 * np.arange(len(y))) for side, y in enumerate(levels)]
    names = list(map(sample.name, point.settings.found.levels))
    series = [
        Series("", x, y, "points", shade=side)
        for side, (x, y) in enumerate(zip(positions, levels, strict=True))
    ]
    caption = "A mark for each subject."
    if sample.is_paired:
        series.append(Series("", np.ravel(positions, "F"), np.ravel(levels, "F"), "segments"))
        caption = "A line for each subject."
    title, ticks = _title(point, TERMS[measure].name, estimator), list(enumerate(names))
    compare = point.settings.found.compare
    return Plot(title, compare, TERMS[measure].axis, series, caption=caption, x_ticks=ticks)


def _density(results: Run, point: Point, measure: str, estimator: str) -> Plot:
    own, estimator = _chosen(results, point, estimator)
    keys, series = point.settings, []
    densities, confidence = sorted(keys.graphs.densities), keys.statistics.confidence
    values = own.by_density.at(estimator=estimator, measure=measure, density=densities)
    for level, of_level in zip(keys.found.levels, own.sample.by_level(values), strict=True):
        mean, _, high = interval_of_mean(of_level, confidence)
        x = np.array(densities)
        series.append(Series(own.sample.name(level), x, mean, "band", error=high - mean))
    caption = f"Means over subjects, with their {percent(confidence)} intervals."
    title = _title(point, TERMS[measure].name, estimator)
    return Plot(title, "density", TERMS[measure].axis, series, caption=caption)


def _scalp(results: Run, point: Point, estimator: str) -> Plot:
    own, estimator = _chosen(results, point, estimator)
    changes = [one for one in own.tests.changed_links if one.estimator == estimator]
    shown = [one for one in changes if one.p_corrected <= FAMILY_ERROR_RATE] or changes[:1]
    ends = np.concatenate([np.empty((0, 2), int), *(one.ends for one in shown)])
    t = np.concatenate([[], *(one.t for one in shown)])
    second = own.sample.name(point.settings.found.levels[1])
    links = {"": ends[:0], f"weaker in {second}": ends[t < 0], f"stronger in {second}": ends[t > 0]}
    verdict = "No link changes enough to be drawn."
    if shown:
        p = shown[0].p_corrected
        verdict = (
            "The set is a finding, though no one link is"
            if p <= FAMILY_ERROR_RATE
            else "The largest set, which is no finding"
        )
        verdict += f" (corrected p = {number(p, 2)})."
    names = point.settings.found.channels
    positions = own.sample.of_part("places", own.sample.used[0]).values
    return scalp_map(
        _title(point, "links that change", estimator), positions, names, links, verdict
    )
