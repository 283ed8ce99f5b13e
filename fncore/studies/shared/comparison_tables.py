"""The columns that set functional networks against structural ones."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fncore.basics.table import Table, columns_of, moved_last, stack
from fncore.measures.catalog import why_undefined
from fncore.measures.standard import TREE_MEASURES
from fncore.pipeline.comparison import Compared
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
            None if np.isnan(p) else bool(p < compared.criteria.significance)
            for p in compared.p_value.flat
        ],
        "relative_difference": compared.relative.estimate,
        "relative_difference_low": compared.relative.low,
        "relative_difference_high": compared.relative.high,
        "functional_n": functional.n,
        "structural_n": structural.n,
        "note": [_note(compared, cell) for cell in np.ndindex(functional.n.shape)],
    }


def verdict_columns(compared: Compared) -> dict[str, Any]:
    needed = compared.repeats_needed.flat
    return {
        "verdict": compared.verdicts,
        "realizations_needed": [None if np.isnan(n) else int(n) for n in needed],
        "difference": compared.absolute.estimate,
        "difference_low": compared.absolute.low,
        "difference_high": compared.absolute.high,
    }


def with_verdicts(table: Table, parts: Iterable[Compared]) -> Table:
    """They go last, so that every other column stays where programs have always found it."""
    verdicts = stack(Table(verdict_columns(compared)) for compared in parts)
    return Table(columns_of(table) | columns_of(verdicts))


def _note(compared: Compared, cell: tuple[int, ...]) -> str | None:
    """Why something in a row is undefined."""
    n = min(compared.functional.n[cell], compared.structural.n[cell])
    if n < compared.repeats:
        flat = compared.functional.n[(*cell[:-1], 0)] < compared.repeats  # the first always exists
        reason = (
            "the signals are flat" if flat else why_undefined(compared.criteria.names[cell[-1]])
        )
        if compared.criteria.weighted and compared.criteria.names[cell[-1]] in TREE_MEASURES:
            reason = "the tree needs a weight for every pair, which no structural network has"
        return f"undefined in some networks: {reason}" if n else f"undefined: {reason}"
    if n < 2:
        return "an SD or a test needs 2 networks"
    if np.isnan(compared.p_value[cell]):
        return "no test: neither kind varies"
    if np.isnan(compared.relative.low[cell]):
        return "no interval: the structural mean cannot be told from 0"
    return None


def with_corrections(table: Table) -> Table:
    """Corrections treat the whole table as one family of tests."""
    columns: dict[str, Any] = columns_of(table)
    p = np.array(columns["p_value"], float)
    columns |= {"p_holm": holm(p), "p_fdr": benjamini_hochberg(p)}
    return moved_last(Table(columns), "note")  # long, so it goes after the numbers
