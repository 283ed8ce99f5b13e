"""Means, correlations (Table I), path analysis (Tables II and III) and the plateau (Fig. 12)."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.table import Table, from_rows, stack
from fncore.stats import path_analysis as analysis
from fncore.studies.attractors.published import path_coefficients, published_correlations
from fncore.studies.attractors.realization import MEASURES, SEPARATION_INDICES, TOPOLOGY
from fncore.studies.attractors.settings import AttractorSettings
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.study import Diagnostics
from fncore.studies.shared.scalars import NODES, along, model_column

Point = PointResults[AttractorSettings]
Run = Results[AttractorSettings]
VARIABLES = (*SEPARATION_INDICES, *TOPOLOGY)
PLATEAU_TOLERANCE = 0.05


def _why_undefined(name: str) -> str:
    return f"it needs {3 if name.endswith('_sd') else 2} prototypes"


def summary(results: Run) -> Table:
    """Return the `summary` table: the count, mean and SD of each measure at each point."""
    return results.tabulate(lambda point: MEASURES.summary_rows(point, _why_undefined))


def correlation_matrix(point: Point) -> Array:
    """Return Pearson's r between each pair of `VARIABLES`, over a point's realizations."""
    return analysis.correlations(_columns(point, VARIABLES))


def _columns(point: Point, names: Sequence[str]) -> Array:
    """Return the (realizations, names) values of some of the measures at a point."""
    return np.column_stack([MEASURES.of(point, name) for name in names])


def correlations(results: Run) -> Table:
    """Return the `correlations` table: Pearson's r for each pair of variables, beside Table I."""

    def rows(point: Point) -> Table:
        pairs = np.triu_indices(len(VARIABLES), k=1)
        first, second = (np.array(VARIABLES)[side].tolist() for side in pairs)
        ours, published = (
            correlation_matrix(point)[pairs],
            published_correlations(point.settings)[pairs],
        )
        problems = {name: analysis.why_unusable(MEASURES.of(point, name)) for name in VARIABLES}
        notes = [
            "; ".join(f"{name} is {problems[name]}" for name in pair if problems[name]) or None
            for pair in zip(first, second, strict=True)
        ]
        columns = {"first": first, "second": second, "n": len(point["values"]), "correlation": ours}
        comparison = {"published": published, "difference": ours - published, "note": notes}
        return Table(model_column(point) | columns | comparison)

    return results.tabulate(rows)


def path_rows(point: Point, with_matching: bool) -> Table:
    """Return one point's path analysis: each measure of topology's effect on each separation index.

    `with_matching` says whether the matching index is among the predictors.
    """
    names = [name for name in TOPOLOGY if with_matching or not name.startswith("matching")]
    predictors = _columns(point, names)
    fitted = analysis.path_analysis(predictors, _columns(point, SEPARATION_INDICES), names)
    individual, separation = map(SEPARATION_INDICES.index, ("individual_separation", "separation"))
    notes = {index: f"{names[index]} is {why}" for index, why in fitted.left_out.items()}
    return Table(
        {
            **model_column(point),
            "with_matching": with_matching,
            "outcome": np.repeat(SEPARATION_INDICES, len(names)),
            "predictor": names * len(SEPARATION_INDICES),
            "coefficient": fitted.coefficients.T,
            "stderr": fitted.errors.T,
            "standardized": (fitted.coefficients * fitted.to_standard).T,
            "standardized_stderr": (fitted.errors * fitted.to_standard).T,
            "residual_variance": np.repeat(fitted.residual_covariance.diagonal(), len(names)),
            "residual_covariance": fitted.residual_covariance[individual, separation],
            "n": len(predictors),
            "note": [notes.get(index) for index in range(len(names))] * len(SEPARATION_INDICES),
            "published": np.r_[
                np.full(len(names), np.nan), path_coefficients(point.settings, with_matching)
            ],
        }
    )


def paths(results: Run) -> Table:
    """Return the `paths` table: path analyses with and without the matching index."""
    return results.tabulate(
        lambda point: stack(path_rows(point, with_matching) for with_matching in (True, False))
    )


def plateau(results: Run) -> Table:
    """Return the `plateau` table: the network size at which mean separation levels off.

    That is the smallest size from which it stays within 5 % of its value at the largest size. If
    that is more than half of the largest size, the curve has not been seen to level off.
    """
    rows = []
    for points in along(results, NODES).values():
        means = np.array([MEASURES.mean(point, "separation") for point in points])
        sizes = [point.swept[NODES] for point in points]
        off_plateau = np.flatnonzero(np.abs(means - means[-1]) > PLATEAU_TOLERANCE * means[-1])
        start = sizes[off_plateau[-1] + 1 if len(off_plateau) else 0]
        reached = 2 * start <= sizes[-1]
        cells = {
            "plateau_nodes": start if reached else None,
            "separation": means[-1],
            "largest_nodes": sizes[-1],
            "note": None if reached else "no plateau within these sizes",
        }
        rows.append({**points[-1].swept, NODES: None, **model_column(points[-1]), **cells})
    columns = ["network.model", "plateau_nodes", "separation", "largest_nodes", "note"]
    return from_rows(rows, [*results.points[0].swept, *columns])


def diagnose(results: Run) -> Diagnostics:
    """Report how often separation is 0, and how many nodes lay outside the largest component."""
    values = dict(zip(MEASURES.names, results.arrays["values"].T, strict=True))
    dropped = values["dropped_nodes"]
    return Diagnostics(
        [
            f"separation is 0 in {100 * np.mean(values['separation'] == 0):.3g} % of realizations",
            f"dropped {dropped.mean():.3g} nodes outside the largest component, "
            f"at most {dropped.max():.0f}",
        ]
    )
