"""Which channels and which epochs of a recording are fit to use."""

from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.signals.epochs import Batch, Epochs, Preprocessing

LEAST_CHANNELS = 3
# A channel is bad if, in over a third of the epochs, it is this far from the median channel.
LOUD, QUIET, OFTEN = 3, 1 / 20, 1 / 3
MOST_DROPPED = 0.25  # of the channels: past that, the median channel is no yardstick
ABOVE_MEDIAN = 2  # the automatic limit
BATCH_VALUES, MOST_BATCH_EPOCHS = 2_000_000, 100
SURVEYED_VALUES, SURVEYED_PLACES = 8_000_000, 24
GOOD, FLAT, NOISY, FAINT, BROKEN = range(5)
STATE_NAMES = {
    FLAT: "flat",
    NOISY: "much larger than the others",
    FAINT: "much smaller than the others",
    BROKEN: "often stuck or missing",
}


@dataclass(frozen=True)
class Survey:
    """What a first look at the recording decides."""

    states: Array  # for each channel: GOOD, FLAT and so on
    used: Array  # for each channel
    typical_uv: Array  # for each channel, its median peak-to-peak
    limit_uv: float  # infinite if there is none
    amplitudes: Array  # of the epochs that were looked at, as in `Judged`


@dataclass(frozen=True)
class Judged:
    signals: Array  # (epochs, used channels, samples), after the reference
    amplitudes: Array  # for each epoch, the largest peak-to-peak; NaN unless all are intact
    spoiling: Array  # (epochs, used channels): over the limit, or not intact


def batches(epochs: Epochs, channels: int) -> list[slice]:
    size = int(np.clip(BATCH_VALUES // (channels * epochs.length), 1, MOST_BATCH_EPOCHS))
    return [slice(start, start + size) for start in range(0, len(epochs), size)]


def judge(batch: Batch, used: Array, is_rereferenced: bool, limit_uv: float) -> Judged:
    """Measure the amplitude of each epoch over the `used` channels, against `limit_uv`.

    Signals that will be re-referenced in any way are judged with the average reference, which
    removes their recorded reference and keeps their unit.
    """
    signals, intact = batch.signals[:, used], batch.intact[:, used]
    if is_rereferenced:
        signals -= signals.mean(axis=1, keepdims=True)
    spans = np.ptp(signals, axis=2)
    amplitudes = np.where(intact.all(axis=1), spans.max(axis=1), np.nan)
    return Judged(signals, amplitudes, ~intact | (spans > limit_uv))


def survey(epochs: Epochs, keys: Preprocessing, is_rereferenced: bool, ruled_out: Array) -> Survey:
    """From all the epochs of a short recording, and from an even spread of a long one's.

    `ruled_out` says for each channel whether it is known to be bad. Those count as flat.
    """
    looked_at = _spread(epochs, len(ruled_out))
    unmarked = ~np.concatenate([epochs.marked_bad[part] for part in looked_at])
    if not unmarked.any():
        raise InputError(
            "The file marks every epoch as bad. A shorter preprocessing.epoch_ms may fit between "
            "the marks."
        )
    by_batch = [
        np.where(b.intact, np.ptp(b.signals, axis=2), np.nan) for b in map(epochs.read, looked_at)
    ]
    spans = np.concatenate(by_batch)[unmarked]
    spans[:, ruled_out] = np.nan
    states = _states(spans)
    used = states == GOOD if keys.drops_bad_channels else states != FLAT
    if used.sum() < LEAST_CHANNELS:
        raise InputError(
            f"The recording has {used.sum()} channels that are not flat, and a network needs "
            f"{LEAST_CHANNELS}. See recording.channels."
        )
    amplitudes = spans[:, used].max(axis=1)
    if is_rereferenced:
        again = (judge(epochs.read(part), used, True, np.inf) for part in looked_at)
        amplitudes = np.concatenate([one.amplitudes for one in again])[unmarked]
    typical = np.array([_median(channel) for channel in spans.T])
    if keys.reject_uv == "auto":
        limit = float(f"{ABOVE_MEDIAN * _median(amplitudes):.3g}")
    else:
        limit = keys.reject_uv or np.inf
    return Survey(states, used, typical, limit, amplitudes)


def _spread(epochs: Epochs, channels: int) -> list[slice]:
    affordable = SURVEYED_VALUES // (channels * epochs.length)
    if len(epochs) <= max(affordable, SURVEYED_PLACES):
        return batches(epochs, channels)
    size = max(1, affordable // SURVEYED_PLACES)
    usable = np.flatnonzero(~epochs.marked_bad) if not epochs.marked_bad.all() else np.zeros(1, int)
    starts = np.unique(usable[np.linspace(0, len(usable) - 1, SURVEYED_PLACES).astype(int)])
    return [slice(start, start + size) for start in starts.tolist()]


def _states(spans: Array) -> Array:
    """`spans` is (epochs, channels), and NaN where a channel is not intact."""
    states = np.where(np.isnan(spans).all(axis=0), FLAT, GOOD)
    usual = np.array([[_median(epoch)] for epoch in spans])
    # An epoch that is lost for most channels is no fault of any one.
    counted = np.isnan(spans[:, states == GOOD]).sum(axis=1) <= np.sum(states == GOOD) / 2
    faults = {NOISY: spans > LOUD * usual, FAINT: spans < QUIET * usual, BROKEN: np.isnan(spans)}
    shares = np.array([own[counted].sum(axis=0) for own in faults.values()]) / max(1, counted.sum())
    worst = np.where(states == GOOD, shares.sum(axis=0), 0)
    live = int(np.sum(states == GOOD))
    room = max(0, min(int(MOST_DROPPED * live), live - LEAST_CHANNELS))
    for channel in np.argsort(-worst, kind="stable")[:room]:
        if worst[channel] > OFTEN:
            states[channel] = list(faults)[shares[:, channel].argmax()]
    return states


def _median(values: Array) -> float:
    """Of those that are defined. The lower of two, so that one artefact in two cannot raise it."""
    defined = np.sort(values[~np.isnan(values)])
    return float(defined[(len(defined) - 1) // 2]) if len(defined) else np.nan
