"""How far predictions of the whole miss, by node fraction (Fig. 6 of Bonzanni et al. 2020)."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.table import Table, from_rows
from fncore.stats.samples import summarize
from fncore.studies.subsampling.observations import Observations

BINS = 20
BAND_QUANTILES = (0.05, 0.95)
COLUMNS = ("quantity", "fraction_low", "fraction_high", "n", "error_percent", "sem", "low", "high")


def bin_of(fraction: Array | float) -> Array:
    """Return the index of the bin that each node fraction falls in. Bins include their top."""
    return np.ceil(np.round(np.multiply(fraction, BINS), 9)).astype(int) - 1


def error_table(observations: Observations, predicted: dict[str, Array]) -> Table:
    """Tabulate the mean error of predictions of the whole, for each quantity and bin of fractions.

    `predicted` has one value a window for each quantity. The columns `low` and `high` are what a
    prediction must be multiplied by to cover 90 % of the true values.
    """
    rows, bins = [], bin_of(observations.fraction)
    for quantity, values in predicted.items():
        factors = ratio(observations.of_whole[quantity], values)
        percent_errors = 100 * np.abs(ratio(values, observations.of_whole[quantity]) - 1)
        for index in np.unique(bins[np.isfinite(percent_errors)]).tolist():
            errors = summarize(percent_errors[bins == index])
            bin_factors = factors[(bins == index) & np.isfinite(factors)]
            band = np.quantile(bin_factors, BAND_QUANTILES) if len(bin_factors) else (None, None)
            sem = np.sqrt(errors.variance_of_mean)
            cells = (quantity, index / BINS, (index + 1) / BINS, errors.n, errors.mean, sem, *band)
            rows.append(dict(zip(COLUMNS, cells, strict=True)))
    return from_rows(rows, COLUMNS)
