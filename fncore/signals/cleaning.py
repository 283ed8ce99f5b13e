"""Artefact rejection: finding the bad channels and the bad epochs of a recording."""

from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.signals.epochs import Batch, Epochs, Preprocessing

MIN_CHANNELS = 3
# A channel is faulty in an epoch if its amplitude is above LOUD, or below QUIET, times the median
# channel's.
LOUD, QUIET = 3, 1 / 20
MAX_FAULTY_FRACTION = 1 / 3  # A channel that is faulty in more of the epochs is bad.
MOST_DROPPED = 0.25  # If more of the channels than this are bad, the median is no yardstick.
AUTO_LIMIT_FACTOR = 2  # The automatic rejection limit is this times the median epoch's amplitude.
BATCH_VALUES, MAX_BATCH_EPOCHS = 2_000_000, 100
SURVEYED_VALUES, SURVEYED_STRETCHES = 8_000_000, 24
GOOD, FLAT, NOISY, FAINT, BROKEN = range(5)
STATE_NAMES = {
    FLAT: "flat",
    NOISY: "much larger than the others",
    FAINT: "much smaller than the others",
    BROKEN: "often stuck or missing",
}


@dataclass(frozen=True)
class Survey:
    """The channels to use and the rejection limit, as decided by a first pass over a recording."""

    states: Array  # (channels,): GOOD, FLAT and so on
    used: Array  # (channels,): whether each is kept
    typical_uv: Array  # (channels,): the median peak-to-peak amplitude
    limit_uv: float  # the amplitude above which an epoch is rejected; infinite if there is none
    amplitudes: Array  # (surveyed epochs,), as in `Judged`


@dataclass(frozen=True)
class Judged:
    """A batch of epochs, with their amplitudes and the channels that would get each rejected."""

    signals: Array  # (epochs, used channels, samples), with the recorded reference
    amplitudes: Array  # (epochs,): the largest peak-to-peak; NaN unless all channels are intact
    spoiling: Array  # (epochs, used channels): over the limit, or not intact


def batches(epochs: Epochs, channels: int) -> list[slice]:
    """Split the epochs into consecutive slices, each small enough to hold in memory."""
    size = int(np.clip(BATCH_VALUES // (channels * epochs.length), 1, MAX_BATCH_EPOCHS))
    return [slice(start, start + size) for start in range(0, len(epochs), size)]


def judge(batch: Batch, used: Array, is_rereferenced: bool, limit_uv: float) -> Judged:
    """Measure the amplitude of each epoch over the `used` channels, against `limit_uv`.

    Signals that will be re-referenced in any way are judged with the average reference, which
    removes their recorded reference and keeps their unit.
    """
    signals = batch.signals if used.all() else batch.signals[:, used]
    intact = batch.intact[:, used]
    if is_rereferenced:  # One epoch at a time stays in the cache.
        peak_to_peak = np.array([np.ptp(epoch - epoch.mean(axis=0), axis=1) for epoch in signals])
    else:
        peak_to_peak = np.ptp(signals, axis=2)
    amplitudes = np.where(intact.all(axis=1), peak_to_peak.max(axis=1), np.nan)
    return Judged(signals, amplitudes, ~intact | (peak_to_peak > limit_uv))


def survey(
    epochs: Epochs, preprocessing: Preprocessing, is_rereferenced: bool, ruled_out: Array
) -> Survey:
    """Find a recording's bad channels, and set the amplitude above which epochs are rejected.

    It reads all the epochs of a short recording, and an even spread of a long one's. `ruled_out` is
    (channels,), and says which are already known to be bad. Those count as flat.
    """
    surveyed = _surveyed_batches(epochs, len(ruled_out))
    unmarked = ~np.concatenate([epochs.marked_bad[part] for part in surveyed])
    if not unmarked.any():
        raise InputError(
            "The file marks every epoch as bad. A shorter preprocessing.epoch_ms may fit between "
            "the marks."
        )
    by_batch = [
        np.where(batch.intact, np.ptp(batch.signals, axis=2), np.nan)
        for batch in map(epochs.read, surveyed)
    ]
    peak_to_peak = np.concatenate(by_batch)[unmarked]
    peak_to_peak[:, ruled_out] = np.nan
    states = _channel_states(peak_to_peak)
    used = states == GOOD if preprocessing.drops_bad_channels else states != FLAT
    if used.sum() < MIN_CHANNELS:
        raise InputError(
            f"The recording has {used.sum()} channels that are not flat, and a network needs "
            f"{MIN_CHANNELS}. See recording.channels."
        )
    amplitudes = peak_to_peak[:, used].max(axis=1)
    if is_rereferenced:
        rereferenced = (judge(epochs.read(part), used, True, np.inf) for part in surveyed)
        amplitudes = np.concatenate([judged.amplitudes for judged in rereferenced])[unmarked]
    typical = np.array([_lower_median(channel) for channel in peak_to_peak.T])
    if preprocessing.reject_uv == "auto":
        limit = float(f"{AUTO_LIMIT_FACTOR * _lower_median(amplitudes):.3g}")
    else:
        limit = preprocessing.reject_uv or np.inf
    return Survey(states, used, typical, limit, amplitudes)


def _surveyed_batches(epochs: Epochs, channels: int) -> list[slice]:
    """Choose the epochs to survey: all if they are few, or else evenly spaced stretches of them."""
    max_epochs = SURVEYED_VALUES // (channels * epochs.length)
    if len(epochs) <= max(max_epochs, SURVEYED_STRETCHES):
        return batches(epochs, channels)
    size = max(1, max_epochs // SURVEYED_STRETCHES)
    usable = np.flatnonzero(~epochs.marked_bad) if not epochs.marked_bad.all() else np.zeros(1, int)
    starts = np.unique(usable[np.linspace(0, len(usable) - 1, SURVEYED_STRETCHES).astype(int)])
    return [slice(start, start + size) for start in starts.tolist()]


def _channel_states(peak_to_peak: Array) -> Array:
    """Classify each channel as GOOD, FLAT, NOISY, FAINT or BROKEN, and return (channels,) states.

    `peak_to_peak` is (epochs, channels), and NaN where a channel is not intact. If too many
    channels are faulty, only the worst are marked.
    """
    states = np.where(np.isnan(peak_to_peak).all(axis=0), FLAT, GOOD)
    not_flat = int(np.sum(states == GOOD))
    median_channel = np.array([[_lower_median(epoch)] for epoch in peak_to_peak])
    # An epoch that is lost for most channels is no fault of any one.
    lost_channels = np.isnan(peak_to_peak[:, states == GOOD]).sum(axis=1)
    is_counted = lost_channels <= not_flat / 2
    faults = {
        NOISY: peak_to_peak > LOUD * median_channel,
        FAINT: peak_to_peak < QUIET * median_channel,
        BROKEN: np.isnan(peak_to_peak),
    }
    counts_by_fault = np.array([is_faulty[is_counted].sum(axis=0) for is_faulty in faults.values()])
    fractions_by_fault = counts_by_fault / max(1, is_counted.sum())
    faulty_fraction = np.where(states == GOOD, fractions_by_fault.sum(axis=0), 0)
    max_dropped = max(0, min(int(MOST_DROPPED * not_flat), not_flat - MIN_CHANNELS))
    for channel in np.argsort(-faulty_fraction, kind="stable")[:max_dropped]:
        if faulty_fraction[channel] > MAX_FAULTY_FRACTION:
            states[channel] = list(faults)[fractions_by_fault[:, channel].argmax()]
    return states


def _lower_median(values: Array) -> float:
    """Return the median of the values that are not NaN, or NaN if there are none.

    Of two middle values it takes the lower, so that an artefact in one of two cannot raise it.
    """
    defined = np.sort(values[~np.isnan(values)])
    return float(defined[(len(defined) - 1) // 2]) if len(defined) else np.nan
