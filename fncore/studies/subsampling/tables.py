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
    DERIVED,
    MEASURES,
    POOLED_KEYS,
    Observations,
    Point,
    Run,
    observe,
    pools,
)
from fncore.studies.subsampling.realization import LEAST_NODES

MEAN_FORMS = {"clustering": BIEXPONENTIAL, "path_length": LOGISTIC, DERIVED[0]: LOGISTIC}


def measures_of(point: Point) -> list[str]:
    optional = () if point.settings.measures.modularity else ("modularity", "q_star")
    return [name for name in MEASURES if name not in optional]


def _by_pool(results: Run, rows_for: Callable[[list[Point]], Table]) -> Table:
    """The column of a swept key is empty where the rows pool its values."""
    tables = []
    for points in pools(results).values():
        swept = {key: None if key in POOLED_KEYS else v for key, v in points[0].swept.items()}
        tables.append(Table(swept | columns_of(rows_for(points))))
    return stack(tables)


def _fit_rows(quantity: str, graph: str, found: Fit) -> Iterator[dict[str, Any]]:
    for parameter, value, error in zip(
        found.form.parameters, found.values, found.errors, strict=True
    ):
        yield {
            "quantity": quantity,
            "graph": graph,
            "parameter": parameter,
            "value": value,
            "stderr": error,
            "form": found.form.name,
            "n": found.n,
            "note": found.problem,
        }


def _law_rows(seen: Observations) -> list[dict[str, Any]]:
    return [row for key, found in scaling.fit_law(seen).items() for row in _fit_rows(*key, found)]


def fits(results: Run) -> Table:
    return _by_pool(results, lambda points: from_rows(_law_rows(observe(points))))


def curves(results: Run) -> Table:
    """Each point alone: the ratios of means (Fig. 2), then the ratios of sums."""

    def rows(point: Point) -> Table:
        seen = observe([point])
        means = {
            name: fit(form, seen.fraction, seen.ratio(name)) for name, form in MEAN_FORMS.items()
        }
        own = [row for name, found in means.items() for row in _fit_rows(name, "real", found)]
        return from_rows(own + _law_rows(seen))

    return results.tabulate(rows)


def errors(results: Run) -> Table:
    def rows(points: list[Point]) -> Table:
        seen, random = observe(points), points[0].settings.network.random
        table = error_table(seen, scaling.predict_unseen(seen, random))
        return Table(columns_of(table) | {"held_out": scaling.can_hold_out(seen, random)})

    return _by_pool(results, rows)


def summary(results: Run) -> Table:
    def rows(point: Point) -> Table:
        return from_rows(
            [
                {
                    "size": size,
                    "fraction": seen.fraction.mean(),
                    "measure": name,
                    "n": (own := summarize(seen.of_window[name])).n,
                    "mean": own.mean,
                    "sd": own.sd,
                    "whole_mean": summarize(seen.of_whole[name]).mean,
                    "ratio_mean": (ratios := summarize(seen.ratio(name))).mean,
                    "ratio_sd": ratios.sd,
                }
                for size, seen in observe([point]).by_size().items()
                for name in measures_of(point)
            ]
        )

    return results.tabulate(rows)


def windows(results: Run) -> Table:
    def rows(point: Point) -> Table:
        seen = observe([point])
        where = {"realization": seen.realization, "size": seen.size, "fraction": seen.fraction}
        wholes = {f"whole_{name}": values for name, values in seen.of_whole.items()}
        return Table(where | seen.of_window | wholes)

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    """Windows of one graph overlap, so a realization's value is its mean over them."""

    def rows(point: Point) -> Table:
        found = []
        for realization in point["realization"].tolist():
            seen = observe([point])
            seen = seen.where(seen.realization == realization)
            parts = [("window", size, own.of_window) for size, own in seen.by_size().items()]
            found += [
                {
                    "realization": realization,
                    "part": part,
                    "size": size,
                    "measure": name,
                    "value": summarize(values[name]).mean,
                }
                for part, size, values in [("whole", None, seen.of_whole), *parts]
                for name in measures_of(point)
            ]
        return from_rows(found)

    return results.tabulate(rows)


def diagnose(results: Run) -> Diagnostics:
    seen = observe(results.by_point)
    whole, window = seen.of_whole, seen.of_window
    found = Diagnostics(
        [
            f"{len(seen.size):,} windows of {window['nodes'].min():.0f} "
            f"to {window['nodes'].max():.0f} nodes",
            *(
                f"whole {name.replace('_', ' ')} {number(float(summarize(whole[name]).mean))}"
                for name in scaling.PREDICTED
            ),
        ]
    )
    if empty := int(np.isnan(window["clustering"]).sum()):
        found.notes.append(
            f"{empty} windows have no edges or under {LEAST_NODES} nodes, and are left out."
        )
    if split := int((window["components"] > 1).sum()):
        found.notes.append(
            f"{split} windows are disconnected; their pairs with no path are left out."
        )
    if np.isnan(whole[DERIVED[0]]).any():
        found.warnings.append(f"Small-world propensity is undefined: {UNDEFINED_BECAUSE}.")
    if not scaling.can_hold_out(seen, all(p.settings.network.random for p in results.by_point)):
        found.notes.append(
            "With one graph, prediction errors are measured on the graph that was fitted, and "
            "flatter the fit."
        )
    return found
