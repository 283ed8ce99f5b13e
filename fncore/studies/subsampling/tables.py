"""The subsampling study's tables."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fncore.basics.table import Table, columns_of, from_rows, stack
from fncore.basics.wording import number
from fncore.measures.small_world import UNDEFINED_BECAUSE
from fncore.stats.fits import BIEXPONENTIAL, LOGISTIC, Fit, fit
from fncore.stats.samples import summarize
from fncore.studies.interface.study import Diagnostics
from fncore.studies.subsampling import scaling
from fncore.studies.subsampling.accuracy import error_table
from fncore.studies.subsampling.observations import (
    MEASURES,
    POOLED_KEYS,
    SWP,
    Observations,
    Point,
    Run,
    observe,
    pools,
)
from fncore.studies.subsampling.realization import MIN_NODES

# These curves are fitted to the plain ratios of means, as in the paper's Fig. 2.
MEAN_FORMS = {"clustering": BIEXPONENTIAL, "path_length": LOGISTIC, SWP: LOGISTIC}


def measures_of(point: Point) -> list[str]:
    """Return the names of the measures that a point computes."""
    skipped = () if point.settings.measures.modularity else ("modularity", "q_star")
    return [name for name in MEASURES if name not in skipped]


def _by_pool(results: Run, rows_for: Callable[[list[Point]], Table]) -> Table:
    """Stack one table for each pool of points, led by a column for every swept key.

    A swept key's column is empty where the rows pool its values.
    """
    tables = []
    for points in pools(results).values():
        swept = {
            key: None if key in POOLED_KEYS else value for key, value in points[0].swept.items()
        }
        tables.append(Table(swept | columns_of(rows_for(points))))
    return stack(tables)


def _fit_rows(quantity: str, graph: str, curve: Fit) -> Iterator[dict[str, Any]]:
    """Yield a table row for each parameter of a fitted curve."""
    for parameter, value, error in zip(
        curve.form.parameters, curve.values, curve.errors, strict=True
    ):
        yield {
            "quantity": quantity,
            "graph": graph,
            "parameter": parameter,
            "value": value,
            "stderr": error,
            "form": curve.form.name,
            "n": curve.n,
            "note": curve.problem,
        }


def _law_rows(observations: Observations) -> list[dict[str, Any]]:
    """Fit the scaling laws, and return a table row for each of their parameters."""
    return [
        row
        for key, curve in scaling.fit_law(observations).items()
        for row in _fit_rows(*key, curve)
    ]


def fits(results: Run) -> Table:
    """Return the `fits` table: the parameters of the scaling laws, for each pool of points."""
    return _by_pool(results, lambda points: from_rows(_law_rows(observe(points))))


def curves(results: Run) -> Table:
    """Return the `curves` table: fits to each point alone.

    The fits to ratios of means (Fig. 2) come first, and then the scaling laws of sums.
    """

    def rows(point: Point) -> Table:
        observations = observe([point])
        means = {
            name: fit(form, observations.fraction, observations.ratio(name))
            for name, form in MEAN_FORMS.items()
        }
        mean_rows = [row for name, curve in means.items() for row in _fit_rows(name, "real", curve)]
        return from_rows(mean_rows + _law_rows(observations))

    return results.tabulate(rows)


def errors(results: Run) -> Table:
    """Return the `errors` table: how far predictions of the whole miss, by node fraction."""

    def rows(points: list[Point]) -> Table:
        observations, is_random = observe(points), points[0].settings.network.random
        table = error_table(observations, scaling.predict_held_out(observations, is_random))
        return Table(
            columns_of(table) | {"held_out": scaling.can_hold_out(observations, is_random)}
        )

    return _by_pool(results, rows)


def summary(results: Run) -> Table:
    """Return the `summary` table: each measure by window size, and its ratio to the whole's."""

    def row(size: float, observations: Observations, measure: str) -> dict[str, Any]:
        values = summarize(observations.of_window[measure])
        ratios = summarize(observations.ratio(measure))
        return {
            "size": size,
            "fraction": observations.fraction.mean(),
            "measure": measure,
            "n": values.n,
            "mean": values.mean,
            "sd": values.sd,
            "whole_mean": summarize(observations.of_whole[measure]).mean,
            "ratio_mean": ratios.mean,
            "ratio_sd": ratios.sd,
        }

    def rows(point: Point) -> Table:
        return from_rows(
            [
                row(size, observations, measure)
                for size, observations in observe([point]).by_size().items()
                for measure in measures_of(point)
            ]
        )

    return results.tabulate(rows)


def windows(results: Run) -> Table:
    """Return the `windows` table: every window's measures, beside those of its whole."""

    def rows(point: Point) -> Table:
        observations = observe([point])
        labels = {
            "realization": observations.realization,
            "size": observations.size,
            "fraction": observations.fraction,
        }
        wholes = {f"whole_{name}": values for name, values in observations.of_whole.items()}
        return Table(labels | observations.of_window | wholes)

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    """Return the `samples` table: each realization's measures, of the whole and by window size.

    Windows of one graph overlap, so a realization's value is its mean over them.
    """

    def rows(point: Point) -> Table:
        records = []
        for realization in point["realization"].tolist():
            observations = observe([point])
            observations = observations.where(observations.realization == realization)
            parts = [
                ("window", size, of_size.of_window)
                for size, of_size in observations.by_size().items()
            ]
            records += [
                {
                    "realization": realization,
                    "part": part,
                    "size": size,
                    "measure": name,
                    "value": summarize(values[name]).mean,
                }
                for part, size, values in [("whole", None, observations.of_whole), *parts]
                for name in measures_of(point)
            ]
        return from_rows(records)

    return results.tabulate(rows)


def diagnose(results: Run) -> Diagnostics:
    """Report the windows' sizes and the whole's measures, and note any windows left out."""
    observations = observe(results.by_point)
    whole, window = observations.of_whole, observations.of_window
    diagnostics = Diagnostics(
        [
            f"{len(observations.size):,} windows of {window['nodes'].min():.0f} "
            f"to {window['nodes'].max():.0f} nodes",
            *(
                f"whole {name.replace('_', ' ')} {number(float(summarize(whole[name]).mean))}"
                for name in scaling.PREDICTED
            ),
        ]
    )
    if empty := int(np.isnan(window["clustering"]).sum()):
        diagnostics.notes.append(
            f"{empty} windows have no edges or under {MIN_NODES} nodes, and are left out."
        )
    if split := int((window["components"] > 1).sum()):
        diagnostics.notes.append(
            f"{split} windows are disconnected; their pairs with no path are left out."
        )
    if np.isnan(whole[SWP]).any():
        diagnostics.warnings.append(f"Small-world propensity is undefined: {UNDEFINED_BECAUSE}.")
    if not scaling.can_hold_out(
        observations, all(point.settings.network.random for point in results.by_point)
    ):
        diagnostics.notes.append(
            "With one graph, prediction errors are measured on the graph that was fitted, and "
            "flatter the fit."
        )
    return diagnostics
