"""The generators study's tables, which set simulation beside theory."""

import dataclasses

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.table import Table, columns_of, from_rows, stack
from fncore.basics.wording import span
from fncore.studies.generators.realization import MEASURES
from fncore.studies.generators.settings import GeneratorSettings
from fncore.studies.generators.theory import Formula, degree_law, formulas
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.study import Diagnostics
from fncore.studies.shared.scalars import NODES, model_column

Point = PointResults[GeneratorSettings]


def predictions(results: Results[GeneratorSettings]) -> dict[int, list[Formula]]:
    """Return the theoretical predictions for each point, by the point's index.

    A scaling law takes the constant that fits at the largest size. With one size only it would
    merely repeat the measurement, so it is left out.
    """
    by_point = {}
    for points in results.along(NODES).values():
        largest = max(points, key=lambda point: point.swept.get(NODES) or 0)
        constants = {
            formula.equation: MEASURES.mean(largest, formula.measure) / formula.value
            for formula in formulas(largest.settings.network)
            if formula.kind == "scaling" and len(points) > 1
        }
        for point in points:
            by_point[point.index] = [
                dataclasses.replace(
                    formula, value=formula.value * constants.get(formula.equation, 1)
                )
                for formula in formulas(point.settings.network)
                if formula.kind != "scaling" or formula.equation in constants
            ]
    return by_point


def summary(results: Results[GeneratorSettings]) -> Table:
    """Return the `summary` table: each measure's mean and SD, beside its best prediction."""
    predicted = predictions(results)

    def rows(point: Point) -> Table:
        columns = columns_of(MEASURES.summary_rows(point, lambda name: "the graph has no edges"))
        best = {formula.measure: formula for formula in reversed(predicted[point.index])}
        by_measure, notes = [best.get(name) for name in MEASURES.names], columns.pop("note")
        columns["theory"] = [formula and formula.value for formula in by_measure]
        columns["theory_kind"] = [formula and formula.kind for formula in by_measure]
        return Table(columns | {"note": notes})

    return results.tabulate(rows)


def theory(results: Results[GeneratorSettings]) -> Table:
    """Return the `theory` table: every prediction, beside the measured mean and SD."""
    predicted = predictions(results)

    def rows(point: Point) -> Table:
        columns = ["network.model", "measure", "equation", "theory_kind", "theory", "mean", "sd"]
        records = []
        for formula in predicted[point.index]:
            measured = MEASURES.summarize(point, formula.measure)
            records.append(
                {
                    **model_column(point),
                    "measure": formula.measure,
                    "equation": formula.equation,
                    "theory_kind": formula.kind,
                    "theory": formula.value,
                    "mean": measured.mean,
                    "sd": measured.sd,
                }
            )
        return from_rows(records, columns)

    return results.tabulate(rows)


def degree_counts(point: Point, direction: str = "out") -> Array:
    """Return the number of nodes of each degree from 0 up, summed over a point's realizations.

    `direction` is "out" or "in".
    """
    return point.summed_list(f"{direction}_degree_counts").astype(int)


def degrees(results: Results[GeneratorSettings]) -> Table:
    """Return the `degrees` table: the out-degree and in-degree distributions, beside theory."""

    def rows(point: Point, direction: str) -> Table:
        counts = degree_counts(point, direction)
        occurring = np.flatnonzero(counts)
        equation, kind, probabilities = degree_law(point.settings.network, occurring) or (
            None,
            None,
            None,
        )
        measured = {
            "degree": occurring,
            "count": counts[occurring],
            "probability": counts[occurring] / counts.sum(),
        }
        predicted = {"theory": probabilities, "theory_kind": kind, "equation": equation}
        return Table({**model_column(point), "direction": direction, **measured, **predicted})

    return results.tabulate(
        lambda point: stack(rows(point, direction) for direction in ("out", "in"))
    )


def diagnose(results: Results[GeneratorSettings]) -> Diagnostics:
    """Report the mean degree, and warn if many pairs of nodes have no path."""
    values = dict(zip(MEASURES.names, results.arrays["values"].T, strict=True))
    degree, unreachable = values["mean_degree"], values["unreachable_fraction"].max()
    diagnostics = Diagnostics([f"mean degree {span(f'{degree.min():.3g}', f'{degree.max():.3g}')}"])
    if unreachable:
        diagnostics.readings.append(f"up to {100 * unreachable:.3g} % of pairs have no path")
    if unreachable > 0.05:
        diagnostics.warnings.append(
            "Many pairs have no path, so path length depends on statistics.unreachable. "
            "Raise the degree to connect the graphs."
        )
    if any(point.settings.statistics.path_sources != "all" for point in results.by_point):
        diagnostics.notes.append("Path length is estimated from statistics.path_sources nodes.")
    return diagnostics
