"""Which axis of a table of signals is time, where the shape cannot say."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.errors import InputError

MIN_VOLUMES = 30  # of an fMRI run. A wide table with fewer rows has more likely a row a region.
CLEARLY_SMOOTH, HARDLY_SMOOTH = 0.25, 0.08
MIN_LENGTH, MAX_LENGTH = 8, 1000  # of each axis, for judging smoothness


def require_time_down_rows(name: str, values: Array) -> None:
    """Refuse (rows, columns) series of regions whose time may well run along the rows instead.

    Most fMRI packages write a row for each volume, but some write one for each region.
    """
    rows, columns = values.shape
    if (rows < MIN_VOLUMES and columns > 2 * rows) or runs_across(values):
        raise either_axis_error(name, rows, columns)


def runs_across(values: Array) -> bool:
    """Say whether values change smoothly from column to column, as in time, but not row to row."""
    return _smoothness(values.T) > CLEARLY_SMOOTH and _smoothness(values) < HARDLY_SMOOTH


def either_axis_error(name: str, rows: int, columns: int) -> InputError:
    """Build the error for a table whose rows and columns could each be time."""
    return InputError(
        f"{name} is {rows} × {columns}, and either axis could be time. Set recording.samples_in to "
        '"rows" if each row is one moment, or else to "columns".'
    )


def _smoothness(values: Array) -> float:
    """Return how much more a row is like the next than like the third from it, as correlations.

    Time makes that positive. What all rows share cancels, such as a signal common to all regions.
    """
    values = values[:MAX_LENGTH, :MAX_LENGTH]
    values = np.where(np.abs(values) < 1e15, values, 0)
    if min(values.shape) < MIN_LENGTH:
        return np.nan
    values = values - values.mean(axis=0) - values.mean(axis=1, keepdims=True) + values.mean()
    near, far = (np.mean(values[lag:] * values[:-lag]) for lag in (1, 3))
    return float(ratio(near - far, np.mean(values**2)))
