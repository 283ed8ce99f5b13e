"""How far predictions of the whole miss, by node fraction (Fig. 6 of Bonzanni et al. 2020)."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.table import Table, from_rows
from fncore.stats.samples import summarize
from fncore.studies.subsampling.observations import Observations

BINS = 20
BAND = (0.05, 0.95)
COLUMNS = ("quantity", "fraction_low", "fraction_high", "n", "error_percent", "sem", "low", "high")


def bin_of(fraction: Array | float) -> Array:
    """Bins include their upper end."""
    return np.ceil(np.round(np.multiply(fraction, BINS), 9)).astype(int) - 1


def error_table(seen: Observations, predicted: dict[str, Array]) -> Table:
    """`low` and `high` are what a prediction must be multiplied by to cover 90 % of true values."""
    rows, bins = [], bin_of(seen.fraction)
    for quantity, values in predicted.items():
        factors = ratio(seen.of_whole[quantity], values)
        percent = 100 * np.abs(ratio(values, seen.of_whole[quantity]) - 1)
        for index in np.unique(bins[np.isfinite(percent)]).tolist():
            errors = summarize(percent[bins == index])
            own = factors[(bins == index) & np.isfinite(factors)]
            band = np.quantile(own, BAND) if len(own) else (None, None)
            cells = (quantity, index / BINS, (index + 1) / BINS, errors.n, errors.mean)
            rows.append(
                dict(zip(COLUMNS, (*cells, np.sqrt(errors.variance_of_mean), *band), strict=True))
            )
    return from_rows(rows, COLUMNS)
