"""The functional study's `summary` and `samples` tables."""

import numpy as np

from fncore.basics.table import Table, columns_of
from fncore.measures.catalog import MEASURES, why_undefined
from fncore.stats.corrections import benjamini_hochberg, holm
from fncore.studies.functional.comparison import Compared, Point, by_kind, compare
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.results import Results, long_form


def summary(results: Results[FunctionalSettings]) -> Table:
    """Corrections treat the whole table as one family of tests."""
    columns = columns_of(results.tabulate(_summary_rows))
    p = np.array(columns["p_value"], float)
    notes = columns.pop("note")
    return Table({**columns, "p_holm": holm(p), "p_fdr": benjamini_hochberg(p), "note": notes})


def _summary_rows(point: Point) -> Table:
    compared, counts = compare(point), point.settings.sensors.counts
    functional, structural = compared.functional, compared.structural
    significance = point.settings.comparison.significance
    return Table(
        {
            "sensors": np.repeat(counts, len(MEASURES)),
            "measure": list(MEASURES) * len(counts),
            "n": np.minimum(functional.n, structural.n),
            "functional_mean": functional.mean,
            "functional_sd": functional.sd,
            "structural_mean": structural.mean,
            "structural_sd": structural.sd,
            "p_value": compared.p_value,
            "distinguishable": [
                None if np.isnan(p) else bool(p < significance) for p in compared.p_value.flat
            ],
            "relative_difference": compared.difference,
            "relative_difference_low": compared.low,
            "relative_difference_high": compared.high,
            "functional_n": functional.n,
            "structural_n": structural.n,
            "note": [_note(point, compared, *cell) for cell in np.ndindex(functional.n.shape)],
        }
    )


def _note(point: Point, compared: Compared, size: int, measure: int) -> str | None:
    """Why something in a row is undefined."""
    cell, realizations = (size, measure), len(point["realization"])
    n = min(compared.functional.n[cell], compared.structural.n[cell])
    if n < realizations:
        flat = np.isnan(point["isolated_sensors"][:, size]).any()
        reason = "the signals are flat" if flat else why_undefined(MEASURES[measure])
        return f"undefined in some realizations: {reason}" if n else f"undefined: {reason}"
    if n < 2:
        return "an SD or a test needs 2 realizations"
    if np.isnan(compared.p_value[cell]):
        return "no test: neither kind varies"
    if np.isnan(compared.low[cell]):
        return "no interval: the structural mean cannot be told from 0"
    return None


def samples(results: Results[FunctionalSettings]) -> Table:
    def rows(point: Point) -> Table:
        values = by_kind(point)
        return long_form(
            np.stack(list(values.values()), axis=-1),
            realization=point["realization"],
            sensors=point.settings.sensors.counts,
            measure=MEASURES,
            kind=list(values),
        )

    return results.tabulate(rows)
