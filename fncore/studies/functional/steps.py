"""What each step of a spec changes, from the step before it."""

import itertools

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from fncore.basics.table import Table
from fncore.basics.wording import listed, percent, sentence
from fncore.stats.corrections import FAMILY_ERROR_RATE, holm
from fncore.stats.samples import summarize, welch_p
from fncore.studies.functional.stored import (
    TERMS,
    Point,
    Run,
    axes_of,
    by_network,
    counts_of,
    have_same_axes,
    kinds_of,
    mean_of,
    measures_of,
    neurons_per_sensor,
)
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.results import STEP, grid

OVERLAP = "overlap"


def table(results: Run) -> Table:
    """Return the `steps` table: what each step changes, for each estimator and sensor count."""
    previous_step = {
        point.index: before
        for points in results.along(STEP).values()
        for before, point in itertools.pairwise(points)
        if have_same_axes(before, point)
    }

    names = measures_of(results)
    # In binary graphs, the two are the same.
    clustering = "clustering" if "clustering" in names else "weighted_clustering"

    def rows(point: Point) -> Table:
        overlap, before = summarize(_overlaps(point)), previous_step.get(point.index)
        columns = {
            "measures_changed": _measures_changed(point, before) if before else None,
            "overlap_mean": overlap.mean,
            "overlap_change": overlap.mean - summarize(_overlaps(before)).mean if before else None,
            "overlap_p_value": welch_p(overlap, summarize(_overlaps(before))) if before else None,
            "clustering": mean_of(point, "functional", measure=clustering),
            "neurons_per_sensor": np.broadcast_to(neurons_per_sensor(point), overlap.mean.shape),
            "firing_rate_hz": point["firing_rate_hz"].mean(),
            "potential_mean_mv": point["potential_mean_mv"].mean(),
            "n": len(point["realization"]),
        }
        axes = grid(**axes_of(point))
        return Table({"sensors": axes["sensors"], **columns, "estimator": axes["estimator"]})

    return results.tabulate(rows)


def _overlaps(point: Point) -> Array:
    return by_network(point, OVERLAP).values


def _measures_changed(point: Point, before: Point) -> list[int | None]:
    """Count the measures that differ between two steps, for each estimator and sensor count.

    The test is Welch's, with Holm's correction over the measures. None means that no measure could
    be tested.
    """
    now, then = (summarize(by_network(step, "functional").values) for step in (point, before))
    return [
        None if np.isnan(p).all() else int(np.sum(holm(p) < FAMILY_ERROR_RATE))
        for p in welch_p(now, then).reshape(-1, now.mean.shape[-1])
    ]


def finding(results: Run) -> Finding:
    """Say which step changes the most measures, and which steps change none."""
    rows = [row for row in table(results) if row["measures_changed"] is not None]
    if not rows:
        text = "Comparing steps needs two with the same sensors, and 2 realizations of each."
        return Finding("undecided", text, "steps")
    largest = max(rows, key=lambda row: (row["measures_changed"], abs(row["overlap_change"] or 0)))
    if not largest["measures_changed"]:
        return Finding("undecided", "No step is shown to change any measure.", "steps")
    total = len(measures_of(results))
    changed = largest["measures_changed"]
    text = f'The step "{largest[STEP]}" changes most: {changed} of {total} measures'
    if (change := largest["overlap_change"]) is not None:
        before, after = percent(largest["overlap_mean"] - change), percent(largest["overlap_mean"])
        text += f", and the links that need no coupling go from {before} to {after}"
    changing = {row[STEP] for row in rows if row["measures_changed"]}
    if without_effect := list(
        dict.fromkeys(f'"{row[STEP]}"' for row in rows if row[STEP] not in changing)
    ):
        text += f". No change is shown for {listed(without_effect, 'or', max_items=2)}"
    return Finding("fact", f"{text}.", "steps")


def chart(points: list[Point], measure: str) -> Plot:
    """Plot a measure, or OVERLAP, step by step, for the first estimator and the most sensors."""

    def mean(point: Point, name: str, **labels: str) -> float:
        estimator, sensors = point.settings.connectivity.estimators[0], counts_of(point).max()
        return float(mean_of(point, name, estimator=estimator, sensors=sensors, **labels))

    levels = -np.arange(len(points))
    if measure == OVERLAP:
        title, axis = "Links that need no coupling", "share also in the control"
        series = [Series("", np.array([mean(point, OVERLAP) for point in points]), levels)]
    else:
        title, axis = TERMS[measure].name, TERMS[measure].axis
        series = [
            Series(kind, np.array([mean(point, kind, measure=measure) for point in points]), levels)
            for kind in kinds_of(points[-1])
        ]
    ticks = [(-row, point.swept[STEP]) for row, point in enumerate(points)]
    caption = f"Means with {counts_of(points[-1]).max()} sensors. Each step keeps those above it."
    title = f"{sentence(title)}, step by step"
    return Plot(title, axis, "step", series, caption=caption, y_ticks=ticks)
