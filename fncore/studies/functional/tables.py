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
    by_point = {point.index: compared(point) for point in results.by_point}

    def rows(point: Point) -> Table:
        found = by_point[point.index]
        columns = summary_columns(found)
        for kind in point.settings.controls.stand_ins:
            control = summarize(by_network(point, kind).values)
            columns[f"{kind}_mean"], columns[f"{kind}_sd"] = control.mean, control.sd
            columns[f"{kind}_p_value"] = welch_p(found.functional, control)
        return Table(grid(**axes_of(point), measure=measures_of(results)) | columns)

    table = with_corrections(_lone_estimator_last(results.tabulate(rows)))
    return with_verdicts(table, by_point.values())


def _lone_estimator_last(table: Table) -> Table:
    """A column with one value would only push the numbers off the screen."""
    return moved_last(table, "estimator") if len(set(table["estimator"])) == 1 else table


def samples(results: Run) -> Table:
    def rows(point: Point) -> Table:
        values = np.stack([by_network(point, kind).values for kind in kinds_of(point)], axis=-1)
        axes = {"realization": point["realization"], **axes_of(point)}
        return long_form(values, **axes, measure=measures_of(results), kind=kinds_of(point))

    return results.tabulate(rows)


def networks(results: Run) -> Table:
    """Means of what thresholding did, and the share of edges that the control has too."""

    def rows(point: Point) -> Table:
        columns = {name: mean_of(point, name) for name in NETWORK_FACTS}
        if point.settings.controls.geometry:
            overlap = summarize(by_network(point, "overlap").values)
            columns |= {"overlap_mean": overlap.mean, "overlap_sd": overlap.sd}
        return Table({**grid(**axes_of(point)), "n": len(point["realization"]), **columns})

    def pooled(point: Point) -> Table:
        means = np.tile(neurons_per_sensor(point), len(point.settings.connectivity.estimators))
        return Table({"neurons_per_sensor": means})

    table = _lone_estimator_last(results.tabulate(rows))
    return Table(columns_of(table) | columns_of(results.tabulate(pooled)))


def contrasts(results: Run) -> Table:
    """Can a sample tell each point of the sweep from the first? Could the structural networks?"""
    first, names = results.by_point[0], measures_of(results)
    base, first_density = compared(first), np.repeat(mean_density(first), len(names))

    def rows(point: Point) -> Table:
        own, density = compared(point), np.repeat(mean_density(point), len(names))
        columns = {
            "functional_mean": own.functional.mean,
            "first_mean": base.functional.mean,
            "p_value": welch_p(own.functional, base.functional),
            "structural_p_value": welch_p(own.structural, base.structural),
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
    def rows(point: Point) -> Table:
        axes = {"realization": point["realization"], **axes_of(point)}
        return long_form(by_network(point, "functional_density").values, **axes)

    return results.tabulate(rows)


def offers(table: str, points: Sequence[SweepPoint[FunctionalSettings]]) -> bool:
    if table == "recovery":
        return any(point.settings.controls.recovery for point in points)
    if table == "steps":
        return STEP in points[0].swept
    return table != "contrasts" or len(points) > 1
