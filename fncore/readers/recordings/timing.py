"""The sampling rate, and the gaps, from a time for each sample."""

import re
import warnings

import numpy as np

from fncore.basics.arrays import Array

SECONDS_IN = {
    r"ms|msecs?|milli\w*": 1e-3,
    r"[uµμ]s|usecs?|micro\w*": 1e-6,
    r"ns|nano\w*": 1e-9,
    r"mins?|minutes?": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"s|secs?|seconds?": 1.0,
}
PLAUSIBLE_HZ = (20, 20_000)
UNIX_TIME = (5e8, 5e9)  # seconds, from 1985 to 2128
SHORTEST_GAP_S = 0.25  # where times jitter, as they do when samples arrive in packets
SMALLEST_GAP = 0.75  # of a sample, where they do not
JITTER_WINDOW_S = 4.0  # It must hold several packets.


def in_seconds(name: str, times: Array) -> Array | None:
    """Convert a column of times to seconds, or return None if its unit cannot be told.

    The unit comes from the column's `name`, or from values that look like Unix time or like seconds
    at a plausible rate. A count of samples says nothing of the rate.
    """
    steps = np.diff(times[np.isfinite(times)])
    if not len(steps):
        return None
    for unit, seconds in SECONDS_IN.items():
        if re.search(rf"(\b|_)({unit})\b", name.lower()):
            return times * seconds
    for seconds in (1, 1e-3, 1e-6, 1e-9):
        if UNIX_TIME[0] < np.nanmin(times) * seconds < UNIX_TIME[1]:
            return times * seconds
    step = np.median(steps)
    return times if 1 / PLAUSIBLE_HZ[1] < step < 1 / PLAUSIBLE_HZ[0] else None


def from_clock(cells: list[str]) -> Array | None:
    """Return seconds since the first cell, from ISO dates with times or times of day; else None."""
    dated = [f"2000-01-01T{cell}" if re.match(r"\d\d:", cell) else cell for cell in cells]
    if not all(re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:|$", cell) for cell in dated[:100]):
        return None
    try:
        bare = [re.sub(r"Z$|[-+]\d\d:?\d\d$", "", cell.replace(",", ".")) for cell in dated]
        with warnings.catch_warnings(action="ignore"):
            moments = np.array(bare, "datetime64[us]")
    except ValueError:
        return None
    return (moments - moments[~np.isnat(moments)][0]) / np.timedelta64(1, "s")


def rate_and_breaks(seconds: Array) -> tuple[float | None, list[int]]:
    """Return the sampling rate in Hz, and the samples that follow a gap, from each sample's time.

    The rate is None if the times are too uneven to have one.
    """
    known = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[known]) / np.diff(known)
    if not (steps > 0).any():
        return None, []
    usual_step = float(np.median(steps))
    is_regular = usual_step > 0 and np.mean(np.abs(steps - usual_step) <= usual_step / 2) > 0.95
    if is_regular:
        is_gap = np.abs(steps - usual_step) > SMALLEST_GAP * usual_step
        on_time = known * steps[~is_gap].mean()
        is_gap &= _are_lasting_jumps(seconds[known] - on_time, 1 / usual_step)
    else:
        longest_step = max(SHORTEST_GAP_S, 3 * float(np.median(steps[steps > 0])))
        is_gap = np.abs(steps) > longest_step
    kept_steps = steps[~is_gap]
    if is_gap.mean() > 0.05 or not kept_steps.sum() > 0:
        return None, []
    kept_steps = np.trim_zeros(kept_steps, "b")  # the last packet has no end
    rate = float(1 / kept_steps.mean())
    # The two ends of each stretch are only known to within the jitter or rounding of the times.
    uncertainty = (
        np.abs(kept_steps - kept_steps.mean()).max() * (1 + is_gap.sum()) / kept_steps.sum()
    )
    if round(rate) and abs(round(rate) / rate - 1) <= min(uncertainty, 0.05):
        rate = round(rate)
    return float(f"{rate:.6g}"), known[1:][is_gap].tolist()


def breaks_at_rate(seconds: Array, rate_hz: float) -> list[int]:
    """Return the samples that follow a gap, from each sample's time and a rate that is known."""
    known = np.flatnonzero(np.isfinite(seconds))
    return known[1:][_are_lasting_jumps(seconds[known] - known / rate_hz, rate_hz)].tolist()


def _are_lasting_jumps(delays: Array, rate_hz: float) -> Array:
    """Say for each step between samples whether it is a gap, and not only jitter.

    `delays` are how much later than its number says each sample is stamped, in seconds. Jitter
    moves them both ways and does not last. After a gap, all samples stay late.
    """
    if len(delays) < 2:
        return np.zeros(0, bool)
    window = max(2, round(JITTER_WINDOW_S * rate_hz))
    blocks = np.array_split(delays, max(1, len(delays) // window))
    falls = [np.max(np.maximum.accumulate(block) - block) for block in blocks]
    rises = [np.max(block - np.minimum.accumulate(block)) for block in blocks]
    jitter = float(np.median(np.minimum(falls, rises)))
    tolerance = max(SMALLEST_GAP / rate_hz, 2 * jitter)
    is_gap = np.abs(np.diff(delays)) > tolerance
    for step in np.flatnonzero(is_gap):
        before = delays[max(0, step + 1 - window // 2) : step + 1]
        after = delays[step + 1 : step + 1 + window // 2]
        is_gap[step] = abs(np.median(after) - np.median(before)) > tolerance / 2
    return is_gap
