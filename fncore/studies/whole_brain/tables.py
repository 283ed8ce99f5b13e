"""The whole-brain study's tables."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.table import Table, stack
from fncore.measures.standard import STANDARD
from fncore.pipeline.comparison import compare
from fncore.stats.corrections import holm
from fncore.stats.samples import interval_of_mean, paired_p, rank_correlation, summarize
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
    def rows(point: Point) -> Table:
        scores, control = by_pipeline(point, "scores").values, by_pipeline(point, "control").values
        found, uncoupled = summarize(scores), summarize(control)
        interval = interval_of_mean(scores, point.settings.statistics.confidence)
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
        return stack(ranked(point, sensors) for sensors in sorted(counts_of(point), reverse=True))

    return results.tabulate(rows)


def ranked(point: Point, sensors: int) -> Table:
    """Rank each inverse method with each estimator by its AUC, with this many sensors."""
    keys = point.settings
    after_inverse = {"stage": list(keys.inverse.methods), "sensors": sensors}
    own, control = (
        score_of(point, "auc", kind).at(**after_inverse).reshape(len(point["true"]), -1)
        for kind in ("scores", "control")
    )
    interval = interval_of_mean(own, keys.statistics.confidence)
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
    return Table({"sensors": sensors, "rank": range(1, len(order) + 1), **in_order})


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
    auc, methods = (
        score_of(point).select(sensors=counts_of(point).max()),
        point.settings.inverse.methods,
    )
    axes = {"stage": methods, "estimator": point.settings.connectivity.estimators}
    between = (point.read(name, **axes).values for name in ("auc_no_noise", "auc_true_head"))
    at_sources, after_inverse = auc.at(stage=[SOURCES]), auc.at(stage=list(methods))
    return np.stack(np.broadcast_arrays(1, at_sources, *between, after_inverse), axis=-1)


def fidelity(results: Run) -> Table:
    """Tabulate how each graph measure follows the true one across brains, and how far off it is."""

    def rows(point: Point) -> Table:
        criteria = point.settings.criteria
        measured, true = by_pipeline(point, "measured"), true_measures(point)
        compared = compare(measured, true, criteria)
        tracking, p = rank_correlation(measured.values, true.values)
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
        }
        return Table(grid(**axes_of(point), measure=criteria.names) | columns)

    return results.tabulate(
        rows, [point for point in results.by_point if point.settings.has_network]
    )


def errors(results: Run) -> Table:
    def rows(point: Point) -> Table:
        beside = by_pipeline(point, "beside").values
        chance = point["beside_by_chance"][:, None, None, None]
        columns = {
            "beside_true": summarize(beside).mean,
            "beside_by_chance": summarize(chance).mean.item(),
            "beside_p_value": paired_p(beside, chance),
        }
        if point.settings.controls.blocks:
            columns["false_directions"] = summarize(
                by_pipeline(point, "false_directions").values
            ).mean
        return Table(grid(**axes_of(point)) | columns)

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    def rows(point: Point) -> Table:
        values = np.concatenate(
            [by_pipeline(point, name).values for name in ("scores", "measured")], -1
        )
        names = [*SCORES, *point.settings.measure_names]
        return long_form(values, realization=point["realization"], **axes_of(point), measure=names)

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[WholeBrainSettings]]) -> bool:
    if table == "power":
        return any(point.settings.groups.sizes for point in points)
    return table != "fidelity" or any(point.settings.has_network for point in points)
