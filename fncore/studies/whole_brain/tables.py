"""The whole-brain study's tables."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.table import Table, stack
from fncore.pipeline.comparison import compare
from fncore.signals.scores import SCORES
from fncore.stats.corrections import holm
from fncore.stats.samples import interval_of_mean, paired_p, rank_correlation, summarize
from fncore.studies.interface.results import Point as SweepPoint
from fncore.studies.interface.results import grid, long_form
from fncore.studies.whole_brain.settings import WholeBrainSettings
from fncore.studies.whole_brain.stored import (
    Point,
    Run,
    axes_of,
    by_pipeline,
    counts_of,
    score_of,
    true_measures,
)

# What takes an AUC down from 1, in the order in which they are added.
LOSSES = ("lost_to_estimator", "lost_to_mixing", "lost_to_noise", "lost_to_wrong_head")


def recovery(results: Run) -> Table:
    def rows(point: Point) -> Table:
        scores, control = by_pipeline(point, "scores"), by_pipeline(point, "control")
        found, uncoupled = summarize(scores), summarize(control)
        interval = interval_of_mean(scores, point.settings.comparison.confidence)
        by_distance = np.broadcast_to(summarize(point["by_distance"]).mean, found.mean.shape)
        names = grid(**axes_of(point), score=SCORES)
        columns = {
            "mean": found.mean,
            "sd": found.sd,
            "control_mean": uncoupled.mean,
            "distance_mean": by_distance,
            "low": np.maximum(interval.low, 0),
            "high": np.minimum(interval.high, 1),
            "control_sd": uncoupled.sd,
            "control_p_value": paired_p(scores, control),
            "n": found.n,
        }
        notes = [_why_no_score(*own) for own in zip(names["score"].flat, found.n.flat, strict=True)]
        return Table(names | columns | {"note": notes})

    return results.tabulate(rows)


def _why_no_score(score: str, defined: int) -> str | None:
    if defined:
        return None
    if score == "direction":
        return "undefined: it needs a directed estimator, and arcs that run one way"
    return "undefined: a signal is flat, or no pair or every pair is linked"


def ranking(results: Run) -> Table:
    """The pipelines that start from sensors, best first, with the most sensors first."""

    def rows(point: Point) -> Table:
        by_size = np.argsort(-counts_of(point))
        return stack(ranked(point, int(cap)) for cap in by_size)

    return results.tabulate(rows)


def ranked(point: Point, cap: int) -> Table:
    keys = point.settings
    own, control = (
        score_of(point, "auc", kind)[:, 1:, :, cap].reshape(len(point["true"]), -1)
        for kind in ("scores", "control")
    )
    interval = interval_of_mean(own, keys.comparison.confidence)
    order = np.argsort(-interval.estimate, kind="stable")
    columns = {
        **grid(stage=keys.inverse.methods, estimator=keys.connectivity.estimators),
        "auc": interval.estimate,
        "low": np.maximum(interval.low, 0),
        "high": np.minimum(interval.high, 1),
        "control_mean": summarize(control).mean,
        "control_p_holm": holm(paired_p(own, control)),
        "best_p_holm": holm(paired_p(own, own[:, order[:1]])),
    }
    in_order = {name: values.ravel()[order] for name, values in columns.items()}
    return Table({"sensors": counts_of(point)[cap], "rank": range(1, len(order) + 1), **in_order})


def losses(results: Run) -> Table:
    def rows(point: Point) -> Table:
        keys, levels = point.settings, auc_levels(point)
        lost = dict(zip(LOSSES, summarize(-np.diff(levels)).mean.transpose(2, 0, 1), strict=True))
        names = grid(stage=keys.inverse.methods, estimator=keys.connectivity.estimators)
        left = {"auc": summarize(levels[..., -1]).mean, "sensors": counts_of(point).max()}
        return Table(names | lost | left)

    return results.tabulate(rows)


def auc_levels(point: Point) -> Array:
    """(realizations, methods, estimators, 5): 1, and what is left after each of the LOSSES."""
    auc = score_of(point)[..., counts_of(point).argmax()]
    _, methods, estimators = auc[:, 1:].shape
    between = (point[name][:, :methods, :estimators] for name in ("auc_no_noise", "auc_true_head"))
    return np.stack(np.broadcast_arrays(1, auc[:, :1], *between, auc[:, 1:]), axis=-1)


def fidelity(results: Run) -> Table:
    def rows(point: Point) -> Table:
        keys = point.settings.comparison
        measured, true = by_pipeline(point, "measured"), true_measures(point)
        compared, (tracking, p) = compare(measured, true, keys), rank_correlation(measured, true)
        columns = {
            "true_mean": compared.structural.mean,
            "measured_mean": compared.functional.mean,
            "tracking": tracking,
            "bias": compared.absolute.estimate,
            "relative_bias": compared.relative.estimate,
            "verdict": compared.verdicts,
            "tracking_p_holm": holm(p.ravel()),
            "n": np.minimum(compared.functional.n, compared.structural.n),
            "note": np.select(
                [~(compared.structural.sd > 1e-12), np.isnan(tracking)],
                [
                    "no tracking: the true value does not vary; see brains.rewired",
                    "no tracking: the measured value does not vary, or under 4 brains have one",
                ],
                np.array(None),
            ),
        }
        return Table(grid(**axes_of(point), measure=keys.names) | columns)

    return results.tabulate(
        rows, [point for point in results.by_point if point.settings.has_network]
    )


def errors(results: Run) -> Table:
    def rows(point: Point) -> Table:
        beside = by_pipeline(point, "beside")
        chance = point["beside_by_chance"][:, None, None, None]
        columns = {
            "beside_true": summarize(beside).mean,
            "beside_by_chance": summarize(chance).mean.item(),
            "beside_p_value": paired_p(beside, chance),
        }
        if point.settings.controls.blocks:
            columns["false_directions"] = summarize(by_pipeline(point, "false_directions")).mean
        return Table(grid(**axes_of(point)) | columns)

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    def rows(point: Point) -> Table:
        values = np.concatenate([by_pipeline(point, name) for name in ("scores", "measured")], -1)
        names = [*SCORES, *point.settings.comparison.names]
        return long_form(values, realization=point["realization"], **axes_of(point), measure=names)

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[WholeBrainSettings]]) -> bool:
    if table == "power":
        return any(point.settings.groups.sizes for point in points)
    return table != "fidelity" or any(point.settings.has_network for point in points)
