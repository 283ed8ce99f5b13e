"""The functional study's tables."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.table import Table, columns_of, moved_last
from fncore.stats.density import density_notes
from fncore.stats.samples import summarize, welch_p
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.stored import (
    Point,
    Run,
    axes_of,
    by_network,
    compared,
    contrasted,
    kinds_of,
    mean_density,
    mean_of,
    measures_of,
    neurons_per_sensor,
)
from fncore.studies.interface.results import STEP, grid, long_form
from fncore.studies.interface.results import Point as SweepPoint
from fncore.studies.shared.comparison_tables import (
    NETWORK_FACTS,
    summary_columns,
    with_corrections,
    with_verdicts,
)


def summary(results: Run) -> Table:
    """Return the `summary` table: each measure of functional networks against their twins'."""
    by_point = {point.index: compared(point) for point in results.by_point}

    def rows(point: Point) -> Table:
        comparison = by_point[point.index]
        columns = summary_columns(comparison)
        for kind in point.settings.controls.stand_ins:
            control = summarize(by_network(point, kind).values)
            columns[f"{kind}_mean"], columns[f"{kind}_sd"] = control.mean, control.sd
            columns[f"{kind}_p_value"] = welch_p(comparison.functional, control)
        return Table(grid(**axes_of(point), measure=measures_of(results)) | columns)

    table = with_corrections(_lone_estimator_last(results.tabulate(rows)))
    return with_verdicts(table, by_point.values())


def _lone_estimator_last(table: Table) -> Table:
    """Move the `estimator` column last if it has one value, to keep the numbers on the screen."""
    return moved_last(table, "estimator") if len(set(table["estimator"])) == 1 else table


def samples(results: Run) -> Table:
    """Return the `samples` table: every measure of every network, one value a row."""

    def rows(point: Point) -> Table:
        values = np.stack([by_network(point, kind).values for kind in kinds_of(point)], axis=-1)
        axes = {"realization": point["realization"], **axes_of(point)}
        return long_form(values, **axes, measure=measures_of(results), kind=kinds_of(point))

    return results.tabulate(rows)


def networks(results: Run) -> Table:
    """Return the `networks` table: mean thresholds, densities and overlap with the control."""

    def rows(point: Point) -> Table:
        columns = {name: mean_of(point, name) for name in NETWORK_FACTS}
        if point.settings.controls.geometry:
            overlap = summarize(by_network(point, "overlap").values)
            columns |= {"overlap_mean": overlap.mean, "overlap_sd": overlap.sd}
        return Table({**grid(**axes_of(point)), "n": len(point["realization"]), **columns})

    def neurons_column(point: Point) -> Table:
        means = np.tile(neurons_per_sensor(point), len(point.settings.connectivity.estimators))
        return Table({"neurons_per_sensor": means})

    table = _lone_estimator_last(results.tabulate(rows))
    return Table(columns_of(table) | columns_of(results.tabulate(neurons_column)))


def contrasts(results: Run) -> Table:
    """Return the `contrasts` table: Welch's test of each point of the sweep against the first.

    It asks whether the functional networks tell the two apart, and whether the structural ones do.
    """
    first, names = results.by_point[0], measures_of(results)
    first_comparison, first_density = compared(first), np.repeat(mean_density(first), len(names))

    def rows(point: Point) -> Table:
        comparison, density = compared(point), np.repeat(mean_density(point), len(names))
        columns = {
            "functional_mean": comparison.functional.mean,
            "first_mean": first_comparison.functional.mean,
            "p_value": welch_p(comparison.functional, first_comparison.functional),
            "structural_p_value": welch_p(comparison.structural, first_comparison.structural),
            "functional_density": density,
            "first_density": first_density,
            "note": density_notes(density, first_density),
        }
        return Table(grid(**axes_of(point), measure=measures_of(results)) | columns)

    table = results.tabulate(rows, contrasted(results))
    if not len(table):
        return table
    table = with_corrections(_lone_estimator_last(table))
    return moved_last(table, "functional_density", "first_density", "note")


def densities(results: Run) -> Table:
    """Return the density of every functional network, one a row."""

    def rows(point: Point) -> Table:
        axes = {"realization": point["realization"], **axes_of(point)}
        return long_form(by_network(point, "functional_density").values, **axes)

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[FunctionalSettings]]) -> bool:
    """Say whether a run with these points has the table of this name."""
    if table == "recovery":
        return any(point.settings.controls.recovery for point in points)
    if table == "steps":
        return STEP in points[0].swept
    return table != "contrasts" or len(points) > 1
