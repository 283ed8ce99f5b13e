"""The columns that set functional networks against structural ones."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fncore.basics.table import Table, columns_of, moved_last, stack
from fncore.measures.catalog import why_undefined
from fncore.pipeline.comparison import Compared
from fncore.pipeline.settings import Graphs
from fncore.pipeline.twins import NO_WEIGHTED_TWIN
from fncore.stats.corrections import benjamini_hochberg, holm

NETWORK_FACTS = ("threshold", "functional_density", "structural_density", "isolated_sensors")


def summary_columns(compared: Compared) -> dict[str, Any]:
    """Return the `summary` table's columns: means, SDs, Welch's p and the relative difference."""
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
    """Return the columns of the equivalence test: the verdict, and the absolute difference."""
    needed = compared.repeats_needed.flat
    return {
        "verdict": compared.verdicts,
        "realizations_needed": [None if np.isnan(n) else int(n) for n in needed],
        "difference": compared.absolute.estimate,
        "difference_low": compared.absolute.low,
        "difference_high": compared.absolute.high,
    }


def with_verdicts(table: Table, comparisons: Iterable[Compared]) -> Table:
    """Add the verdict columns of `comparisons`, whose entries are the table's rows in order.

    They go last, so that every other column stays where programs have always found it.
    """
    verdicts = stack(Table(verdict_columns(compared)) for compared in comparisons)
    return Table(columns_of(table) | columns_of(verdicts))


def _note(compared: Compared, cell: tuple[int, ...]) -> str | None:
    """Say why a value is undefined in the row at index `cell`; None if all are defined."""
    n = min(compared.functional.n[cell], compared.structural.n[cell])
    if n < compared.repeats:
        *network_index, measure_index = cell
        measure = compared.criteria.names[measure_index]
        # The first measure is defined for every functional network, unless signals are flat.
        first_measure = (*network_index, 0)
        is_flat = compared.functional.n[first_measure] < compared.repeats
        reason = "the signals are flat" if is_flat else why_undefined(measure)
        if compared.criteria.weighted:
            reason = NO_WEIGHTED_TWIN.get(measure, reason)
        return f"undefined in some networks: {reason}" if n else f"undefined: {reason}"
    if n < 2:
        return "an SD or a test needs 2 networks"
    if np.isnan(compared.p_value[cell]):
        return "no test: neither kind varies"
    if np.isnan(compared.relative.low[cell]):
        return "no interval: the structural mean cannot be told from 0"
    return None


def with_corrections(table: Table) -> Table:
    """Add `p_value` as corrected by Holm's method and for the false discovery rate (FDR).

    The whole table is one family of tests.
    """
    columns: dict[str, Any] = columns_of(table)
    p = np.array(columns["p_value"], float)
    columns |= {"p_holm": holm(p), "p_fdr": benjamini_hochberg(p)}
    return moved_last(Table(columns), "note")  # It is long, so it follows the numbers.


def denser_twin_warnings(graphs: Iterable[Graphs]) -> list[str]:
    """Warn if any of these settings sets binary standard measures against a directed twin's."""
    if all(settings.weighted or settings.measures == "paper" for settings in graphs):
        return []
    return [
        "The standard measures ignore direction, which makes a directed twin up to twice as dense "
        "as an undirected functional network. So they differ partly by density. With "
        "graphs.weighted = true, the twin is thinned to match."
    ]
