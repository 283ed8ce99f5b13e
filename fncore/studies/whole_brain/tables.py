"""The whole-brain study's tables."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.labelled import Labelled
from fncore.basics.streams import stream
from fncore.basics.table import Table, stack
from fncore.measures.standard import STANDARD
from fncore.pipeline.comparison import compare
from fncore.stats.corrections import holm
from fncore.stats.ranks import rank_tests
from fncore.stats.samples import interval_of_mean, paired_p, summarize
from fncore.studies.interface.results import Point as SweepPoint
from fncore.studies.interface.results import grid, long_form
from fncore.studies.whole_brain.settings import SOURCES, WholeBrainSettings
from fncore.studies.whole_brain.stored import (
    Point,
    Run,
    axes_of,
    by_pipeline,
    counts_of,
    score_of,
    true_measures,
)
from fncore.studies.whole_brain.truth import SCORES

# What takes an AUC down from 1, in the order in which they are added.
LOSSES = ("lost_to_estimator", "lost_to_mixing", "lost_to_noise", "lost_to_wrong_head")


def recovery(results: Run) -> Table:
    """Return the `recovery` table: each pipeline's scores, beside those of both controls."""

    def rows(point: Point) -> Table:
        scores, control = by_pipeline(point, "scores").values, by_pipeline(point, "control").values
        coupled, uncoupled = summarize(scores), summarize(control)
        interval = interval_of_mean(scores, point.settings.statistics.confidence)
        distance_scores = point.read("by_distance", score=SCORES).values
        by_distance = np.broadcast_to(summarize(distance_scores).mean, coupled.mean.shape)
        names = grid(**axes_of(point), score=SCORES)
        columns = {
            "mean": coupled.mean,
            "sd": coupled.sd,
            "control_mean": uncoupled.mean,
            "distance_mean": by_distance,
            "low": np.maximum(interval.low, 0),
            "high": np.minimum(interval.high, 1),
            "control_sd": uncoupled.sd,
            "control_p_value": paired_p(scores, control),
            "n": coupled.n,
        }
        notes = list(map(_why_no_score, names["score"].flat, coupled.n.flat))
        return Table(names | columns | {"note": notes})

    return results.tabulate(rows)


def _why_no_score(score: str, defined: int) -> str | None:
    """Say why a score is undefined; None if it is `defined` for one brain or more."""
    if defined:
        return None
    if score == "direction":
        return "undefined: it needs a directed estimator, and arcs that run one way"
    return "undefined: a signal is flat, or no pair or every pair is linked"


def ranking(results: Run) -> Table:
    """Return the `ranking` table: the pipelines from sensors, best first, for each cap by size."""

    def rows(point: Point) -> Table:
        return stack(ranked(point, sensors) for sensors in sorted(counts_of(point), reverse=True))

    return results.tabulate(rows)


def ranked(point: Point, sensors: int) -> Table:
    """Rank each inverse method with each estimator by its AUC, with this many sensors."""
    settings = point.settings
    after_inverse = {"stage": list(settings.inverse.methods), "sensors": sensors}
    aucs, control = (
        score_of(point, "auc", kind).at(**after_inverse).reshape(len(point["realization"]), -1)
        for kind in ("scores", "control")
    )
    interval = interval_of_mean(aucs, settings.statistics.confidence)
    order = np.argsort(-interval.estimate, kind="stable")
    best_aucs = aucs[:, order[:1]]
    columns = {
        **grid(stage=settings.inverse.methods, estimator=settings.connectivity.estimators),
        "auc": interval.estimate,
        "low": np.maximum(interval.low, 0),
        "high": np.minimum(interval.high, 1),
        "control_mean": summarize(control).mean,
        "control_p_holm": holm(paired_p(aucs, control)),
        "best_p_holm": holm(paired_p(aucs, best_aucs)),
    }
    in_order = {name: values.ravel()[order] for name, values in columns.items()}
    return Table({"sensors": sensors, "rank": range(1, len(order) + 1), **in_order})


def losses(results: Run) -> Table:
    """Return the `losses` table: the AUC lost to the estimator, leakage, noise and a wrong head."""

    def rows(point: Point) -> Table:
        remaining = remaining_auc(point)
        axes = {name: remaining.axes[name] for name in ("stage", "estimator")}
        mean_losses = summarize(-np.diff(remaining.values)).mean
        lost = Labelled(mean_losses, {**axes, "loss": LOSSES}).split("loss")
        auc = summarize(remaining.at(after="lost_to_wrong_head")).mean
        return Table(grid(**axes) | lost | {"auc": auc, "sensors": counts_of(point).max()})

    return results.tabulate(rows)


def remaining_auc(point: Point) -> Labelled:
    """Return the AUC that is left, with the most sensors: at first 1, then after each of LOSSES.

    The axes are realization × stage × estimator × after, and the stages are the inverse methods.
    """
    auc = score_of(point).select(sensors=counts_of(point).max())
    methods = list(point.settings.inverse.methods)
    axes = {"stage": methods, "estimator": point.settings.connectivity.estimators}
    at_sources, after_inverse = auc.at(stage=[SOURCES]), auc.select(stage=methods)
    without_noise = point.read("auc_no_noise", **axes).values
    with_true_head = point.read("auc_true_head", **axes).values
    levels = np.broadcast_arrays(1, at_sources, without_noise, with_true_head, after_inverse.values)
    return Labelled(np.stack(levels, axis=-1), {**after_inverse.axes, "after": ("start", *LOSSES)})


def fidelity(results: Run) -> Table:
    """Tabulate how each graph measure follows the true one across brains, and how far off it is."""

    def rows(point: Point) -> Table:
        criteria = point.settings.criteria
        measured, true = by_pipeline(point, "measured"), true_measures(point)
        compared = compare(measured, true, criteria)
        rng = stream(point.settings.seed, 0, "tracking")
        tracking, p, p_corrected = rank_tests(measured.values, true.values, rng)
        # An estimator's weights and the true ones have no unit in common, so neither is the larger.
        has_bias = [not (criteria.weighted and name in STANDARD) for name in criteria.names]
        notes = {
            "no tracking: the true value does not vary; see brains.rewired": (
                ~(compared.structural.sd > 1e-12)
            ),
            "no tracking: the measured value does not vary, or under 4 brains have one": (
                np.isnan(tracking)
            ),
            "no bias or verdict: estimated and true weights have no unit in common": (
                np.broadcast_to(np.logical_not(has_bias), tracking.shape)
            ),
        }
        columns = {
            "true_mean": compared.structural.mean,
            "measured_mean": compared.functional.mean,
            "tracking": tracking,
            "bias": np.where(has_bias, compared.absolute.estimate, np.nan),
            "relative_bias": np.where(has_bias, compared.relative.estimate, np.nan),
            "verdict": np.where(has_bias, compared.verdicts, np.array(None)),
            "tracking_p_holm": holm(p.ravel()),
            "n": np.minimum(compared.functional.n, compared.structural.n),
            "note": np.select(list(notes.values()), list(notes), np.array(None)),
            "tracking_p_corrected": np.minimum(p_corrected * len(results.points), 1),
        }
        return Table(grid(**axes_of(point), measure=criteria.names) | columns)

    return results.tabulate(
        rows, [point for point in results.by_point if point.settings.has_network]
    )


def errors(results: Run) -> Table:
    """Return the `errors` table: the false links next to true ones, and the false directions."""

    def rows(point: Point) -> Table:
        beside, chance = by_pipeline(point, "beside"), point.read("beside_by_chance")
        columns = {
            "beside_true": summarize(beside.values).mean,
            "beside_by_chance": summarize(chance.values).mean.item(),
            "beside_p_value": paired_p(beside.values, chance.repeated_over(beside.axes).values),
        }
        if point.settings.controls.blocks:
            false_directions = by_pipeline(point, "false_directions")
            columns["false_directions"] = summarize(false_directions.values).mean
        return Table(grid(**axes_of(point)) | columns)

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    """Return the `samples` table: every score and measure of every brain, one value a row."""

    def rows(point: Point) -> Table:
        values = np.concatenate(
            [by_pipeline(point, name).values for name in ("scores", "measured")], -1
        )
        names = [*SCORES, *point.settings.measure_names]
        return long_form(values, realization=point["realization"], **axes_of(point), measure=names)

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[WholeBrainSettings]]) -> bool:
    """Say whether a run with these points has the table of this name."""
    if table == "power":
        return any(point.settings.groups.sizes for point in points)
    return table != "fidelity" or any(point.settings.has_network for point in points)
