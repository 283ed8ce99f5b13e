"""The cohort study's charts."""

import functools

import numpy as np

from fncore.basics.charts import Plot, Series, View
from fncore.basics.wording import number, percent, sentence
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import interval_of_mean
from fncore.studies.cohort.checks import checked_at
from fncore.studies.cohort.comparing import Contrast, contrast_of
from fncore.studies.cohort.differences import Sentences
from fncore.studies.cohort.sample import TERMS, Point, Run
from fncore.studies.shared.point_views import point_view
from fncore.studies.shared.scalp import scalp_map

MAX_JITTER = 0.06  # of the distance between the levels
JITTER_ANGLE = 2.4  # The golden angle, in radians, spreads marks evenly without random numbers.


def views(results: Run) -> list[View]:
    """Return the views of subjects, densities and the scalp; none until there is a subject."""
    points = {
        label: point for label, point in results.labelled().items() if contrast_of(results, point)
    }
    if not points:
        return []
    all_settings = [point.settings for point in points.values()]
    estimators = dict.fromkeys(name for settings in all_settings for name in settings.estimators)
    outcomes, graph_measures = (
        all_settings[0].pipeline.outcomes,
        all_settings[0].graphs.measure_names,
    )
    clustering_first = sorted(graph_measures, key=lambda name: "clustering" not in name)
    subjects, density, scalp = (
        functools.partial(chart, results)
        for chart in (_subjects_chart, _density_chart, _scalp_chart)
    )
    return [
        point_view("subjects", subjects, points, measure=outcomes, estimator=estimators),
        point_view(
            "density",
            density,
            points,
            overlays=True,
            measure=clustering_first,
            estimator=estimators,
        ),
        point_view("scalp", scalp, points, estimator=estimators),
    ]


def _contrast_and_estimator(results: Run, point: Point, estimator: str) -> tuple[Contrast, str]:
    """Return the point's contrast and the chosen estimator, or its first if it lacks that one."""
    contrast, estimators = contrast_of(results, point), point.settings.estimators
    assert contrast
    return contrast, estimator if estimator in estimators else estimators[0]


def _title(point: Point, topic: str, estimator: str) -> str:
    return point.titled(f"{sentence(topic)}, by {TERMS[estimator].name}")


def _subjects_chart(results: Run, point: Point, measure: str, estimator: str) -> Plot:
    """Plot each subject's value of a measure at the two levels, joined by a line if paired."""
    contrast, estimator = _contrast_and_estimator(results, point, estimator)
    sample = contrast.sample
    ys = sample.by_level(contrast.measures.at(estimator=estimator, measure=measure))
    xs = [side + MAX_JITTER * np.sin(JITTER_ANGLE * np.arange(len(y))) for side, y in enumerate(ys)]
    names = list(map(sample.level_name, point.settings.found.levels))
    series = [
        Series("", x, y, "points", shade=side)
        for side, (x, y) in enumerate(zip(xs, ys, strict=True))
    ]
    caption = "A mark for each subject."
    if sample.is_paired:
        series.append(Series("", np.ravel(xs, "F"), np.ravel(ys, "F"), "segments"))
        caption = "A line for each subject."
    title, ticks = _title(point, TERMS[measure].name, estimator), list(enumerate(names))
    compare = point.settings.found.compare
    return Plot(title, compare, TERMS[measure].axis, series, caption=caption, x_ticks=ticks)


def _density_chart(results: Run, point: Point, measure: str, estimator: str) -> Plot:
    """Plot each level's mean of a measure against density, with its confidence interval."""
    contrast, estimator = _contrast_and_estimator(results, point, estimator)
    settings, sample, series = point.settings, contrast.sample, []
    densities, confidence = sorted(settings.graphs.densities), settings.statistics.confidence
    values = contrast.by_density.at(estimator=estimator, measure=measure, density=densities)
    for level, level_values in zip(settings.found.levels, sample.by_level(values), strict=True):
        mean, _, high = interval_of_mean(level_values, confidence)
        x = np.array(densities)
        series.append(Series(sample.level_name(level), x, mean, "band", error=high - mean))
    caption = f"Means over subjects, with their {percent(confidence)} intervals."
    title = _title(point, TERMS[measure].name, estimator)
    return Plot(title, "density", TERMS[measure].axis, series, caption=caption)


def _scalp_chart(results: Run, point: Point, estimator: str) -> Plot:
    """Draw on the scalp the significant components of changed links, or else the largest one."""
    contrast, estimator = _contrast_and_estimator(results, point, estimator)
    sample = contrast.sample
    components = [links for links in contrast.tests.changed_links if links.estimator == estimator]
    significant = [links for links in components if links.p_corrected <= FAMILY_ERROR_RATE]
    shown = significant or components[:1]
    ends = np.concatenate([np.empty((0, 2), int), *(links.ends for links in shown)])
    t = np.concatenate([[], *(links.t for links in shown)])
    _, second = map(sample.level_name, point.settings.found.levels)
    by_label = {
        "": ends[:0],
        f"weaker in {second}": ends[t < 0],
        f"stronger in {second}": ends[t > 0],
    }
    verdict = "No link changes enough to be drawn."
    if shown:
        verdict = (
            "The set passes the correction, though no one link does"
            if significant
            else "The largest set, which is no finding"
        )
        verdict += f" (corrected p = {number(shown[0].p_corrected, 2)})."
    if significant and (checked := checked_at(results, point)):
        [first] = [link_set for link_set in checked.link_sets if link_set.links is significant[0]]
        verdict += Sentences(checked).objection(first)
    title, names = _title(point, "links that change", estimator), point.settings.found.channels
    positions = sample.of_part("places", sample.used[0]).values
    return scalp_map(title, positions, names, by_label, verdict)
