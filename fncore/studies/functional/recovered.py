"""Did the signals find this brain's own wiring, or only what any such brain has?"""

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
CHECKS = {"fresh": "fresh wiring", "control": "uncoupled signals"}


def scores_of(point: Point) -> dict[str, Labelled]:
    """Return realization × estimator × sensors × score, by what was scored."""
    stored = by_network(point, "recovery")
    shown = PREDICTORS if point.settings.controls.geometry else WITHOUT_CONTROL
    scores = {name: stored.select(predictor=name) for name in shown}
    if "fresh_recovery" in point.arrays:  # the first release had none
        scores["fresh"] = by_network(point, "fresh_recovery")
    return scores


def table(results: Run) -> Table:
    """Each p-value pairs the estimator's score with another, in each realization."""

    def rows(point: Point) -> Table:
        scores = {name: labelled.values for name, labelled in scores_of(point).items()}
        own, found = scores["estimator"], {name: summarize(v) for name, v in scores.items()}
        columns = {
            "n": found["estimator"].n,
            **{f"{name}_mean": one.mean for name, one in found.items()},
            **{f"{name}_sd": one.sd for name, one in found.items()},
            "p_value": paired_p(own, scores["distance"]),
            **{f"{name}_p_value": paired_p(own, scores[name]) for name in CHECKS if name in scores},
        }
        return Table(grid(**axes_of(point), score=SCORES) | columns)

    whole = results.tabulate(rows, [p for p in results.by_point if p.settings.controls.recovery])
    last = ("fresh_mean", "fresh_sd", "fresh_p_value", "control_p_value")
    return moved_last(whole, *(name for name in last if name in whole.columns))


def finding(results: Run) -> Finding | None:
    if not any(point.settings.controls.recovery for point in results.by_point):
        return None
    rows = [r for r in table(results) if r["score"] == "auc" and r["estimator_mean"] is not None]
    if not rows:
        return None
    p = holm(np.array([_p_of_beating_every_check(row) for row in rows]))
    passed = [row for row, own in zip(rows, p, strict=True) if own < FAMILY_ERROR_RATE]
    best = max(passed or rows, key=lambda row: row["estimator_mean"])
    beside = {**CHECKS, "distance": "distance alone"}
    others = [
        f"{words} {best[f'{name}_mean']:.2f}"
        for name, words in beside.items()
        if best.get(f"{name}_mean") is not None
    ]
    figures = (
        f"The best AUC is {best['estimator_mean']:.2f}, by {TERMS[best['estimator']].name} "
        f"({', '.join(others)})."
    )
    if passed:
        finders, tried = (len({row["estimator"] for row in own}) for own in (passed, rows))
        text = f"This brain's own wiring is found by {finders} of {count(tried, 'estimator')}."
        return Finding("good", f"{text} {figures}", "recovery")
    if np.isnan(p).all():
        text = "Testing recovery needs 2 realizations, and a random model or controls.geometry."
    else:
        text = "No estimator is shown to find this brain's own wiring."
    return Finding("undecided", f"{text} {figures}", "recovery")


def _p_of_beating_every_check(row: dict[str, float | None]) -> float:
    """The largest of the p-values; 1 if the estimator is not ahead in all of them."""
    p_values = []
    for name in CHECKS:
        p, own, other = row.get(f"{name}_p_value"), row["estimator_mean"], row.get(f"{name}_mean")
        if p is not None and own is not None and other is not None:
            p_values.append(p if own > other else 1.0)
    return max(p_values, default=np.nan)
