"""Whether the signals find this brain's own wiring, or only what any such brain has."""

import numpy as np

from fncore.basics.labelled import Labelled
from fncore.basics.table import Table, moved_last
from fncore.basics.wording import count
from fncore.stats.corrections import FAMILY_ERROR_RATE, holm
from fncore.stats.samples import paired_p, summarize
from fncore.studies.functional.controls import PREDICTORS, WITHOUT_CONTROL
from fncore.studies.functional.stored import TERMS, Point, Run, axes_of, by_network
from fncore.studies.functional.territories import SCORES
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.results import grid

# An estimator has found wiring only if it scores higher than each of these that the run has.
BASELINES = {"fresh": "fresh wiring", "control": "uncoupled signals"}


def scores_of(point: Point) -> dict[str, Labelled]:
    """Return each predictor's recovery scores, as realization × estimator × sensors × score."""
    stored = by_network(point, "recovery")
    shown = PREDICTORS if point.settings.controls.geometry else WITHOUT_CONTROL
    scores = {name: stored.select(predictor=name) for name in shown}
    if "fresh_recovery" in point.arrays:  # Release 0.1.0 did not store it.
        scores["fresh"] = by_network(point, "fresh_recovery")
    return scores


def table(results: Run) -> Table:
    """Return the `recovery` table: how well each estimator and baseline finds the synapses.

    Each p-value is of a paired test over realizations, of the estimator against a baseline.
    """

    def rows(point: Point) -> Table:
        scores = {name: labelled.values for name, labelled in scores_of(point).items()}
        summaries = {name: summarize(values) for name, values in scores.items()}
        by_estimator = scores["estimator"]
        columns = {
            "n": summaries["estimator"].n,
            **{f"{name}_mean": summary.mean for name, summary in summaries.items()},
            **{f"{name}_sd": summary.sd for name, summary in summaries.items()},
            "p_value": paired_p(by_estimator, scores["distance"]),
            **{
                f"{name}_p_value": paired_p(by_estimator, scores[name])
                for name in BASELINES
                if name in scores
            },
        }
        return Table(grid(**axes_of(point), score=SCORES) | columns)

    stacked = results.tabulate(
        rows, [point for point in results.by_point if point.settings.controls.recovery]
    )
    last = ("fresh_mean", "fresh_sd", "fresh_p_value", "control_p_value")
    return moved_last(stacked, *(name for name in last if name in stacked.columns))


def finding(results: Run) -> Finding | None:
    """Say how many estimators find the true wiring, and give the best AUC beside its baselines."""
    if not any(point.settings.controls.recovery for point in results.by_point):
        return None
    rows = [
        row for row in table(results) if row["score"] == "auc" and row["estimator_mean"] is not None
    ]
    if not rows:
        return None
    p = holm(np.array([_p_of_beating_every_baseline(row) for row in rows]))
    passed = [row for row, p_holm in zip(rows, p, strict=True) if p_holm < FAMILY_ERROR_RATE]
    best = max(passed or rows, key=lambda row: row["estimator_mean"])
    baselines = {**BASELINES, "distance": "distance alone"}
    others = [
        f"{words} {best[f'{name}_mean']:.2f}"
        for name, words in baselines.items()
        if best.get(f"{name}_mean") is not None
    ]
    figures = (
        f"The best AUC is {best['estimator_mean']:.2f}, by {TERMS[best['estimator']].name} "
        f"({', '.join(others)})."
    )
    if passed:
        finders, tried = (len({row["estimator"] for row in subset}) for subset in (passed, rows))
        text = f"This brain's own wiring is found by {finders} of {count(tried, 'estimator')}."
        return Finding("good", f"{text} {figures}", "recovery")
    if np.isnan(p).all():
        text = "Testing recovery needs 2 realizations, and a random model or controls.geometry."
    else:
        text = "No estimator is shown to find this brain's own wiring."
    return Finding("undecided", f"{text} {figures}", "recovery")


def _p_of_beating_every_baseline(row: dict[str, float | None]) -> float:
    """Return a row's largest p-value against the baselines; 1 if it is not ahead of them all."""
    p_values = []
    for name in BASELINES:
        p, mean, baseline_mean = (
            row.get(f"{name}_p_value"),
            row["estimator_mean"],
            row.get(f"{name}_mean"),
        )
        if p is not None and mean is not None and baseline_mean is not None:
            p_values.append(p if mean > baseline_mean else 1.0)
    return max(p_values, default=np.nan)
