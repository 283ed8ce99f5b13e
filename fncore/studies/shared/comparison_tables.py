"""The columns and the map that set functional networks against structural ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fncore.basics.charts import Heatmap
from fncore.basics.table import Table, columns_of
from fncore.chain.comparison import Compared
from fncore.measures.catalog import MEASURES, why_undefined
from fncore.stats.corrections import benjamini_hochberg, holm

NETWORK_FACTS = ("threshold", "functional_density", "structural_density", "isolated_sensors")


def summary_columns(compared: Compared) -> dict[str, Any]:
    functional, structural = compared.functional, compared.structural
    return {
        "n": np.minimum(functional.n, structural.n),
        "functional_mean": functional.mean,
        "functional_sd": functional.sd,
        "structural_mean": structural.mean,
        "structural_sd": structural.sd,
        "p_value": compared.p_value,
        "distinguishable": [
            None if np.isnan(p) else bool(p < compared.keys.significance)
            for p in compared.p_value.flat
        ],
        "relative_difference": compared.difference,
        "relative_difference_low": compared.low,
        "relative_difference_high": compared.high,
        "functional_n": functional.n,
        "structural_n": structural.n,
        "note": [_note(compared, cell) for cell in np.ndindex(functional.n.shape)],
    }


def _note(compared: Compared, cell: tuple[int, ...]) -> str | None:
    """Why something in a row is undefined."""
    n = min(compared.functional.n[cell], compared.structural.n[cell])
    if n < compared.repeats:
        flat = compared.functional.n[(*cell[:-1], 0)] < compared.repeats  # clustering always exists
        reason = "the signals are flat" if flat else why_undefined(MEASURES[cell[-1]])
        return f"undefined in some networks: {reason}" if n else f"undefined: {reason}"
    if n < 2:
        return "an SD or a test needs 2 networks"
    if np.isnan(compared.p_value[cell]):
        return "no test: neither kind varies"
    if np.isnan(compared.low[cell]):
        return "no interval: the structural mean cannot be told from 0"
    return None


def with_corrections(table: Table) -> Table:
    """Corrections treat the whole table as one family of tests."""
    columns: dict[str, Any] = columns_of(table)
    p = np.array(columns["p_value"], float)
    columns |= {"p_holm": holm(p), "p_fdr": benjamini_hochberg(p)}
    if "note" in columns:  # long, so it goes after the numbers
        columns["note"] = columns.pop("note")
    return Table(columns)


def trust_map(compared: Compared, title: str, x_label: str, columns: Sequence[str]) -> Heatmap:
    """`compared` is (columns, measures)."""
    significance = compared.keys.significance

    def verdict(p: float, difference: float, low: float) -> str:
        if np.isnan(p):
            return "?"
        if p >= significance:
            return "="
        return "!=" if np.isnan(low) else f"{100 * difference:+.0f}"

    shades = np.where(compared.p_value >= significance, 0, 100 * compared.difference)
    text = np.vectorize(verdict)(compared.p_value, compared.difference, compared.low)
    return Heatmap(
        title,
        x_label,
        "measure",
        columns,
        MEASURES,
        np.where(np.isnan(compared.p_value), np.nan, shades).T,
        limits=(-100, 100),
        text=text.T.tolist(),
        caption=f"% off structural. =: not distinguishable (p >= {significance:g}). "
        "!=: differs from about 0. ?: undefined.",
    )
