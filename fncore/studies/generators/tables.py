"""Simulation beside theory."""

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
    """Each point's formulas. A scaling takes the constant that fits at the largest size.

    With one size only, it would merely repeat the measurement, so it is left out.
    """
    found = {}
    for points in results.along(NODES).values():
        largest = max(points, key=lambda point: point.swept.get(NODES) or 0)
        constants = {
            formula.equation: MEASURES.mean(largest, formula.measure) / formula.value
            for formula in formulas(largest.settings.network)
            if formula.kind == "scaling" and len(points) > 1
        }
        for point in points:
            found[point.index] = [
                dataclasses.replace(
                    formula, value=formula.value * constants.get(formula.equation, 1)
                )
                for formula in formulas(point.settings.network)
                if formula.kind != "scaling" or formula.equation in constants
            ]
    return found


def summary(results: Results[GeneratorSettings]) -> Table:
    predicted = predictions(results)

    def rows(point: Point) -> Table:
        columns = columns_of(MEASURES.summary_rows(point, lambda name: "the graph has no edges"))
        best = {formula.measure: formula for formula in reversed(predicted[point.index])}
        own, notes = [best.get(name) for name in MEASURES.names], columns.pop("note")
        columns["theory"] = [formula and formula.value for formula in own]
        columns["theory_kind"] = [formula and formula.kind for formula in own]
        return Table(columns | {"note": notes})

    return results.tabulate(rows)


def theory(results: Results[GeneratorSettings]) -> Table:
    predicted = predictions(results)

    def rows(point: Point) -> Table:
        columns = ["network.model", "measure", "equation", "theory_kind", "theory", "mean", "sd"]
        found = []
        for formula in predicted[point.index]:
            measured = MEASURES.summarize(point, formula.measure)
            found.append(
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
        return from_rows(found, columns)

    return results.tabulate(rows)


def degree_counts(point: Point, way: str = "out") -> Array:
    """Nodes of each degree, over all realizations."""
    return np.trim_zeros(np.nansum(point[f"{way}_degree_counts"], axis=0), "b").astype(int)


def degrees(results: Results[GeneratorSettings]) -> Table:
    def rows(point: Point, way: str) -> Table:
        counts = degree_counts(point, way)
        seen = np.flatnonzero(counts)
        equation, kind, law = degree_law(point.settings.network, seen) or (None, None, None)
        measured = {
            "degree": seen,
            "count": counts[seen],
            "probability": counts[seen] / counts.sum(),
        }
        predicted = {"theory": law, "theory_kind": kind, "equation": equation}
        return Table({**model_column(point), "direction": way, **measured, **predicted})

    return results.tabulate(lambda point: stack(rows(point, way) for way in ("out", "in")))


def diagnose(results: Results[GeneratorSettings]) -> Diagnostics:
    values = dict(zip(MEASURES.names, results.arrays["values"].T, strict=True))
    degree, unreachable = values["mean_degree"], values["unreachable_fraction"].max()
    found = Diagnostics([f"mean degree {span(f'{degree.min():.3g}', f'{degree.max():.3g}')}"])
    if unreachable:
        found.readings.append(f"up to {100 * unreachable:.3g} % of pairs have no path")
    if unreachable > 0.05:
        found.warnings.append(
            "Many pairs have no path, so path length depends on statistics.unreachable. "
            "Raise the degree to connect the graphs."
        )
    if any(point.settings.statistics.path_sources != "all" for point in results.by_point):
        found.notes.append("Path length is estimated from statistics.path_sources nodes.")
    return found
