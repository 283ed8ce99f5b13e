"""The whole-brain study's charts."""

import functools

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Heatmap, Panels, Plot, Series, View
from fncore.basics.labelled import Labelled
from fncore.basics.wording import sentence
from fncore.measures.standard import STANDARD
from fncore.stats.ranks import rank_correlation
from fncore.stats.samples import interval_of_mean, summarize
from fncore.studies.shared.point_views import estimator_or_first, point_view
from fncore.studies.shared.signal_example import example_views
from fncore.studies.whole_brain import power
from fncore.studies.whole_brain.settings import SOURCES
from fncore.studies.whole_brain.stored import (
    TERMS,
    Point,
    Run,
    by_pipeline,
    counts_of,
    pipeline_name,
    score_of,
    true_measures,
)
from fncore.studies.whole_brain.truth import SCORES


def views(results: Run) -> list[View]:
    """Return the charts that this run can show, given its model and its groups."""
    points = results.labelled()
    all_settings = [point.settings for point in points.values()]
    # The sources go last, so that a chart opens on what an experimenter has.
    stages = dict.fromkeys(
        [*(name for settings in all_settings for name in settings.inverse.methods), SOURCES]
    )
    estimators = dict.fromkeys(
        name for settings in all_settings for name in settings.connectivity.estimators
    )
    offered = [
        point_view("recovery", _recovery_chart, points, score=SCORES),
        point_view(
            "electrodes",
            _electrodes_chart,
            points,
            overlays=True,
            estimator=estimators,
            score=SCORES,
        ),
    ]
    if examples := results.labelled(with_example="kept"):
        offered.append(
            point_view("matrices", _matrices_chart, examples, stage=stages, estimator=estimators)
        )
    if with_network := {
        label: point for label, point in points.items() if point.settings.has_network
    }:
        measures = sorted(all_settings[0].measure_names, key=lambda name: "clustering" not in name)
        offered += [
            point_view("fidelity", _fidelity_chart, with_network, estimator=estimators),
            point_view(
                "tracking", _tracking_chart, with_network, measure=measures, estimator=estimators
            ),
        ]
    if with_groups := {
        label: point for label, point in points.items() if point.settings.groups.sizes
    }:
        caps = dict.fromkeys(cap for point in with_groups.values() for cap in power.caps_of(point))
        by_size = functools.partial(power.chart, results)
        offered.append(
            point_view(
                "power",
                by_size,
                with_groups,
                rate=power.RATES.values(),
                estimator=estimators,
                sensors=map(str, caps),
            )
        )
    return [*offered, *example_views(results)]


def _display_names(names: list[str] | tuple[str, ...]) -> list[str]:
    return [TERMS[name].name for name in names]


def _cell_texts(values: Array) -> list[list[str]]:
    return [["?" if np.isnan(value) else f"{value:z.2f}" for value in row] for row in values]


def _recovery_chart(point: Point, score: str) -> Heatmap:
    """Map one score by stage and estimator, beside uncoupled sources, with the most sensors."""
    settings, largest = point.settings, counts_of(point).max()
    by_stage = summarize(score_of(point, score).at(sensors=largest)).mean
    control = score_of(point, score, "control").at(
        stage=list(settings.inverse.methods), sensors=largest
    )
    means = np.vstack([by_stage, summarize(summarize(control).mean).mean]).T
    chance = point["linked_share"].mean() if score == "precision" else 0.5
    by_distance = summarize(point.read("by_distance", score=SCORES).at(score=score)).mean
    caption = f"Chance is {chance:.2g}. Uncoupled: the mean over the inverse methods."
    if not np.isnan(by_distance):
        caption += f" Distance alone scores {by_distance:.2f}."
    return Heatmap(
        point.titled(f"Finding the true arcs: {TERMS[score].name}, {largest} sensors"),
        "",
        "",
        [*_display_names(settings.stages), "uncoupled"],
        _display_names(settings.connectivity.estimators),
        means - chance,
        limits=(-0.5, 0.5),
        text=_cell_texts(means),
        caption=caption,
    )


def _electrodes_chart(point: Point, estimator: str, score: str) -> Plot:
    """Plot one score against the number of sensors, with a curve for each stage."""
    settings, estimator = point.settings, estimator_or_first(point, estimator)
    counts, methods = sorted(counts_of(point)), list(settings.inverse.methods)
    scores, control = (
        score_of(point, score, kind).select(estimator=estimator, sensors=counts)
        for kind in ("scores", "control")
    )
    curves = {TERMS[stage].name: values for stage, values in scores.split("stage").items()}
    curves["uncoupled"] = control.select(stage=methods).mean("stage").values
    series = []
    for label, values in curves.items():
        mean, _, high = interval_of_mean(values, settings.statistics.confidence)
        series.append(Series(label, np.array(counts), mean, error=high - mean))
    title = point.titled(f"{sentence(TERMS[score].name)} by {TERMS[estimator].name}")
    return Plot(title, "sensors", TERMS[score].axis, series, caption="Means, with their intervals.")


def _matrices_chart(point: Point, stage: str, estimator: str) -> Panels:
    """Draw the first brain's true adjacency matrix beside the recovered one.

    False links next to a true one (ghost interactions) have their own colour.
    """
    settings, estimator = point.settings, estimator_or_first(point, estimator)
    stage = stage if stage in settings.stages else settings.inverse.methods[0]
    regions = range(len(point.example("arcs")))
    axes = {"stage": settings.stages, "estimator": settings.connectivity.estimators}
    by_analysis = Labelled(point.example("kept"), {**axes, "sender": regions, "receiver": regions})
    kept = by_analysis.at(stage=stage, estimator=estimator)
    arcs, is_beside_true = point.example("arcs"), point.example("beside")
    is_false, nothing = kept & ~arcs & ~arcs.T, np.zeros_like(arcs)

    def plot(title: str, true: Array, ghosts: Array, others: Array) -> Plot:
        kinds = {"true link": true, "false, next to a true one": ghosts, "false": others}
        corners = np.array([1, len(arcs)])
        series = []
        for name, is_of_kind in kinds.items():
            senders, receivers = np.nonzero(is_of_kind)
            series.append(Series(name, 1 + receivers, 1 + senders, "cells"))
        diagonal = Series("", corners, corners, "segments")
        return Plot(title, "receiver", "sender", [*series, diagonal])

    recovered = plot(
        "recovered", kept & ~is_false, is_false & is_beside_true, is_false & ~is_beside_true
    )
    title = point.titled(f"The first brain, by {pipeline_name(stage, estimator)}")
    caption = (
        f"With {counts_of(point).max()} sensors. A false link is next to a true one if its ends "
        "are that link's ends, or their nearest regions in the head."
    )
    return Panels(title, [plot("true", arcs, nothing, nothing), recovered], 2, caption)


def _measured_and_true(point: Point, estimator: str) -> tuple[Labelled, Labelled]:
    """Return measured and true values as realization × stage × measure, with the most sensors."""
    labels = {"estimator": estimator_or_first(point, estimator), "sensors": counts_of(point).max()}
    return by_pipeline(point, "measured").select(**labels), true_measures(point).select(**labels)


def _fidelity_chart(point: Point, estimator: str) -> Heatmap:
    """Map the rank correlation of measured and true values across brains, by stage and measure."""
    measured, true = _measured_and_true(point, estimator)
    rho = rank_correlation(measured.values, true.values)
    tracking = Labelled(rho, measured.first("realization").axes).ordered("measure", "stage")
    settings, estimator_name = point.settings, TERMS[estimator_or_first(point, estimator)].name
    return Heatmap(
        point.titled(f"Which measures follow the true ones, by {estimator_name}"),
        "",
        "",
        _display_names(settings.stages),
        _display_names(settings.measure_names),
        tracking,
        limits=(-1, 1),
        text=_cell_texts(tracking),
        caption="Rank correlation across brains. ?: a value is undefined, or does not vary.",
    )


def _tracking_chart(point: Point, measure: str, estimator: str) -> Plot:
    """Plot one measure against its true value, with a mark for each brain and stage."""
    measured, true = (
        values.select(measure=measure) for values in _measured_and_true(point, estimator)
    )
    term, true_values = TERMS[measure], true.at(stage=SOURCES)
    series = [
        Series(TERMS[stage].name, true_values, values, "points")
        for stage, values in measured.split("stage").items()
    ]
    if not (point.settings.criteria.weighted and measure in STANDARD):
        series.append(Series("no bias", np.sort(true_values), np.sort(true_values), "theory"))
    title = point.titled(
        f"{sentence(term.name)} by {TERMS[estimator_or_first(point, estimator)].name}"
    )
    return Plot(title, f"true {term.axis}", "measured", series, caption="A mark for each brain.")
