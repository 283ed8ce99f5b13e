"""Functional against structural networks, for the studies that make both."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Heatmap
from fncore.basics.keys import Section, key
from fncore.basics.table import Table, columns_of
from fncore.graphs.graph import Graph
from fncore.measures.catalog import MEASURES, measure_vector, why_undefined
from fncore.measures.paths import Unreachable
from fncore.signals.estimators import Connectivity
from fncore.signals.thresholds import Threshold, Thresholded
from fncore.stats.corrections import benjamini_hochberg, holm
from fncore.stats.samples import Summary, relative_difference, summarize, welch_p


class Comparison(Section):
    """How functional networks are compared with structural ones."""

    unreachable: Unreachable = key(
        "size", "In path length, a pair with no path is left out, counts as N, or counts as 0."
    )
    significance: float = key(
        0.01, "Means differ if Welch's p is below this.", unit="probability", above=0, below=1
    )
    confidence: float = key(
        0.95, "Level of the relative difference's interval.", unit="probability", above=0, below=1
    )

    def measure(self, kept: Thresholded) -> Array:
        if not kept.defined:
            return np.full(len(MEASURES), np.nan)
        return measure_vector(kept.graph, self.unreachable)

    def describe(self, kept: Thresholded, twin: Graph) -> dict[str, Any]:
        """One functional network and its structural twin, as a task stores them."""
        facts = {
            "threshold": kept.cut,
            "tied": kept.tied,
            "isolated_sensors": np.sum(kept.graph.out_degrees == 0),
            "functional_density": kept.graph.density,
        }
        return {
            "functional": self.measure(kept),
            "structural": measure_vector(twin, self.unreachable),
            "structural_density": twin.density,
            **{name: float(value) if kept.defined else np.nan for name, value in facts.items()},
        }


def working_bytes(
    sensors: int, samples: int, rate_hz: float, connectivity: Connectivity, threshold: Threshold
) -> float:
    """The memory that turning one set of signals into a network takes."""
    lag = connectivity.max_lag_ms * rate_hz / 1000
    per_sample = (
        30 if connectivity.estimators == ("lagged-correlation",) else 80 + 5 * connectivity.bins
    )
    per_pair = 60 + 30 * threshold.estimates + 20 * connectivity.bins
    return per_sample * sensors * samples + per_pair * sensors**2 + 60 * lag * (lag + sensors)


NETWORK_FACTS = ("threshold", "functional_density", "structural_density", "isolated_sensors")


@dataclass(frozen=True)
class Compared:
    """The last axis of every array runs over the measures."""

    functional: Summary
    structural: Summary
    p_value: Array
    difference: Array  # relative to the structural mean
    low: Array
    high: Array
    keys: Comparison
    repeats: int


def compare(functional: Array, structural: Array, keys: Comparison) -> Compared:
    """The first axis of both runs over repeats."""
    a, b = summarize(functional), summarize(structural)
    interval = relative_difference(a, b, keys.confidence)
    return Compared(a, b, welch_p(a, b), *interval, keys, len(functional))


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
    columns = columns_of(table)
    p, last = (
        np.array(columns["p_value"], float),
        {k: columns.pop(k) for k in ["note"] if k in columns},
    )
    return Table(columns | {"p_holm": holm(p), "p_fdr": benjamini_hochberg(p)} | last)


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
