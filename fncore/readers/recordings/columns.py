"""Which columns of a table or array are not channels, by their names or by what they hold."""

import re

import numpy as np

from fncore.basics.arrays import Array
from fncore.readers.electrodes import sites_of
from fncore.readers.recordings.contents import FASTEST_FMRI_HZ
from fncore.readers.recordings.timing import UNIX_TIME

TIME = r"(\w*time ?stamps?|times?|t|seconds|secs?|ms|date\w*)(\b|_).*"
TRIAL = r"(epoch|trial)([ _]?(id|no|number|index))?"
# How Emotiv, Mind Monitor and OpenBCI tell raw EEG from band powers, contact quality and the like.
RAW = r"eeg\.|raw_|exg channel"
MAX_MARKER_VALUES = 8
COUNTER, TIMES, EMPTY = "a counter", "the time of each sample", "empty"


def is_time(name: str) -> bool:
    """Say whether a heading is that of a column of times."""
    return bool(re.fullmatch(TIME, name.lower()))


def is_trial(name: str) -> bool:
    """Say whether a heading is that of a column of trial or epoch numbers."""
    return bool(re.fullmatch(TRIAL, name.lower()))


def are_regions(names: list[str], rate_hz: float | None) -> bool:
    """Say whether signals are as slow as fMRI's, and not named for sites on the scalp."""
    channels = [name for name in names if not is_time(name)]
    return bool(rate_hz and rate_hz <= FASTEST_FMRI_HZ) and not all(map(sites_of, channels))


def non_channel_columns(names: list[str], signals: Array) -> dict[int, str]:
    """Return, by row of (columns, samples) `signals`, why each that is no channel is left out."""
    is_raw = [bool(re.match(RAW, name.lower())) for name in names]
    reasons = {}
    for row, name in enumerate(names):
        if is_time(name):
            reasons[row] = TIMES
        elif not name:
            reasons[row] = "a column with no name"
        elif not np.isfinite(signals[row]).any():
            reasons[row] = EMPTY
        elif sum(is_raw) >= 3 and not is_raw[row]:
            reasons[row] = "not the headset's raw EEG"
        elif not is_raw[row] and not sites_of(name) and (kind := _by_values(signals[row])):
            reasons[row] = kind
    return reasons


def _by_values(values: Array) -> str | None:
    """Return what a column is if its values show a counter, a clock or a marker; else None."""
    values = values[np.isfinite(values)].astype(float)
    steps = np.diff(values)
    if len(steps) <= 20:
        return None
    distinct = np.unique(values[:: 1 + len(values) // 20_000])
    are_whole = not (distinct % 1).any()
    if are_whole and np.mean((steps == 1) | (steps == 2)) > 0.9:  # it may wrap round
        return COUNTER
    is_clock = any(UNIX_TIME[0] < values[0] * unit < UNIX_TIME[1] for unit in (1, 1e-3))
    if (steps > 0).all() or (is_clock and np.mean(steps >= 0) > 0.9):
        return TIMES
    if are_whole and 1 < len(distinct) <= min(MAX_MARKER_VALUES, len(values) / 20):
        return "a marker, with few values"
    return None


def announced_channels(comments: str, columns: int) -> int | None:
    """Return how many columns after the counter are EEG, from an OpenBCI file's comments."""
    if match := re.search(r"number of channels\s*[=:]\s*(\d{1,5})", comments, re.IGNORECASE):
        return int(match[1])
    if "openbci" not in comments.lower():
        return None
    # Its boards have these many, and then three accelerometers or nothing.
    return next(
        (channels for channels in (16, 8, 4) if columns >= channels + 4 or columns == channels + 1),
        None,
    )
