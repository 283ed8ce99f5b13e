"""From a recording to filtered epochs, a few at a time, so that its length costs no memory."""

import itertools
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key, released_key, with_default
from fncore.basics.signals import Stream
from fncore.signals.connectivity import require_band
from fncore.signals.spectral import band_pass

# After this many cycles of the band's low edge, a cut changes the filter's output by only 1e-12.
SETTLING_CYCLES = 12
MAX_REGION_BAND_HZ = 1  # A pass band that ends below this is slow enough for fMRI.
MAX_KEPT_VALUES = 8_000_000  # of a recording whose filtered epochs stay in memory
MAX_VALID_VALUE = 1e15  # Some devices write a huge number for a missing sample.


class Preprocessing(Section):
    """How signals are cleaned before their connectivity is estimated."""

    filter: bool = key(True, "Whether to band-pass filter the signals (zero-phase Butterworth).")
    band_hz: tuple[float, ...] = key(
        (1.0, 40.0), "The low and high edges of the filter's pass band.", unit="Hz", above=0
    )
    bad_channels: Literal["auto", "drop", "keep"] = key(
        "auto",
        'Whether to drop or keep noisy channels. "auto" drops them if reject_uv is "auto".',
    )
    reference: Literal["none", "average"] | None = released_key("sensors.reference", "none")
    epoch_ms: float = key(
        2000.0,
        "The length of the epochs that the signals are cut into.",
        unit="ms",
        above=0,
        at_most=1e12,
    )
    reject_uv: float | Literal["auto"] = key(
        500.0,
        'Drop epochs with a larger peak-to-peak amplitude. 0 keeps all, and "auto" sets the limit '
        "at twice the median epoch's.",
        unit="uV",
        at_least=0,
    )

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_band("preprocessing.band_hz", self.band_hz)
        return self

    @property
    def drops_bad_channels(self) -> bool:
        """Whether noisy channels are dropped, with "auto" resolved."""
        is_automatic = self.bad_channels == "auto" and self.reject_uv == "auto"
        return is_automatic or self.bad_channels == "drop"

    def require_filterable(self, rate_hz: float, rate_key: str = "") -> None:
        """Refuse a pass band that reaches the Nyquist frequency. `rate_key` sets the rate."""
        if self.filter and self.band_hz[1] >= rate_hz / 2:
            raise InputError(
                f"preprocessing.band_hz must end below {rate_hz / 2:g} Hz, which is half the "
                f"sampling rate{f' (see {rate_key})' if rate_key else ''}."
            )

    def for_regions(self) -> "Preprocessing":
        """Return these settings for regional time series, such as fMRI's, without EEG's steps.

        No epoch is rejected by amplitude, and the filter stays only if its band is as slow as
        fMRI's.
        """
        is_slow = self.band_hz[1] < MAX_REGION_BAND_HZ
        return self.model_copy(update={"filter": self.filter and is_slow, "reject_uv": 0.0})


class SimulatedPreprocessing(Preprocessing):
    """How simulated signals are cleaned, as a recording would be. By default they are not."""

    filter: bool = with_default(Preprocessing, "filter", False)
    bad_channels: Literal["auto", "drop", "keep"] = key(
        "keep",
        '"drop" replaces each noisy channel by an interpolation of its neighbours. "auto" does so '
        'if reject_uv is "auto".',
    )
    reference: Literal["none", "average"] | None = released_key("sensors.reference")
    epoch_ms: float = key(
        0.0,
        "The length of the epochs that the signals are cut into. 0 keeps them whole.",
        unit="ms",
        at_least=0,
        at_most=1e12,
    )
    reject_uv: float | Literal["auto"] = key(
        0.0,
        '"auto" drops epochs of over twice the median peak-to-peak amplitude, and 0 keeps all. '
        "Simulated signals have no scale in µV.",
        at_least=0,
        at_most=0,
    )


@dataclass(frozen=True)
class Batch:
    """Consecutive epochs of a recording, filtered and in memory."""

    signals: Array  # (epochs, channels, samples), filtered
    intact: Array  # (epochs, channels): no sample is missing, and the channel is not stuck


class Epochs:
    """The epochs of a recording, which are read and filtered on demand.

    Each stretch between two breaks is cut and filtered on its own. `starts` is (epochs,), and
    `marked_bad` says which epochs overlap a span that the file marks as bad. `starts`, `length` and
    `margin`, the extra that is read on each side for the filter to settle, are in samples.

    Censored samples are skipped, so an epoch that has some reaches further than its `length`.
    """

    def __init__(self, stream: Stream, rate_hz: float, preprocessing: Preprocessing) -> None:
        self._stream, self._rate_hz, self._preprocessing = stream, rate_hz, preprocessing
        self.length = max(1, round(preprocessing.epoch_ms * rate_hz / 1000))
        self._borders = np.array([0, *stream.breaks, stream.samples])
        self._kept: dict[tuple[int, int], Batch] = {}
        self._censored = np.array(stream.censored, int)
        usable_borders = self._borders - np.searchsorted(self._censored, self._borders)
        longest = int(np.diff(usable_borders).max())
        if longest < self.length:
            subject = "The longest trial or stretch" if stream.breaks else "The recording"
            raise InputError(
                f"{subject} lasts {1000 * longest / rate_hz:g} ms, less than one "
                f"preprocessing.epoch_ms ({preprocessing.epoch_ms:g} ms)."
            )
        preprocessing.require_filterable(rate_hz)
        stretches = itertools.pairwise(usable_borders.tolist())
        firsts = np.concatenate(
            [np.arange(start, stop - self.length + 1, self.length) for start, stop in stretches]
        )
        self.starts = self._with_censored(firsts)
        self._stops = self._with_censored(firsts + self.length - 1) + 1
        self.marked_bad = np.zeros(len(self.starts), bool)
        for start, stop in stream.bad_spans:
            first = np.searchsorted(self._stops, start, side="right")
            self.marked_bad[first : np.searchsorted(self.starts, stop)] = True
        low, high = preprocessing.band_hz
        settling = round(SETTLING_CYCLES * rate_hz / min(low, (high - low) / 3))
        self.margin = min(longest, max(self.length, settling)) if preprocessing.filter else 0

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def skips_samples(self) -> bool:
        """Whether any censored samples are skipped."""
        return bool(len(self._censored))

    def _with_censored(self, usable: Array) -> Array:
        """Turn positions among the samples that are not censored into positions among all."""
        usable_before = self._censored - np.arange(len(self._censored))
        return usable + np.searchsorted(usable_before, usable, side="right")

    def read(self, epochs: slice) -> Batch:
        """Read and filter a slice of the epochs. A short recording is filtered only once."""
        bounds = epochs.start, epochs.stop
        if not (batch := self._kept.get(bounds)):
            batch = self._read(epochs)
            if len(self) * batch.signals[:1].size <= MAX_KEPT_VALUES:
                self._kept[bounds] = batch
        return batch

    def forget(self) -> None:
        """Free the filtered epochs that are kept, for when many recordings are open at once."""
        self._kept.clear()

    def _read(self, epochs: slice) -> Batch:
        starts = self.starts[epochs]
        stretch_of = np.searchsorted(self._borders, starts, side="right") - 1
        parts = [
            self._read_stretch(starts[stretch_of == stretch], stretch)
            for stretch in np.unique(stretch_of)
        ]
        if len(parts) == 1:
            return parts[0]
        signals, intact = zip(*((part.signals, part.intact) for part in parts), strict=True)
        return Batch(np.concatenate(signals), np.concatenate(intact))

    def read_unfiltered(self, epoch: int) -> Array:
        """Return one epoch as it was recorded, (channels, samples), with any censored samples."""
        return self._stream.read(int(self.starts[epoch]), int(self._stops[epoch]))

    def censored_share(self, last_epoch: int) -> float:
        """Return the share of censored samples, from the start to the end of this epoch."""
        stop = self._stops[last_epoch]
        return float(np.searchsorted(self._censored, stop) / stop)

    def _read_stretch(self, starts: Array, stretch: int) -> Batch:
        """Read and filter the consecutive epochs at `starts`, which all lie in one stretch."""
        first = int(max(self._borders[stretch], starts[0] - self.margin))
        stop = self._stops[np.searchsorted(self.starts, starts[-1])]
        values = self._stream.read(first, int(min(self._borders[stretch + 1], stop + self.margin)))
        without_margins: slice | Array = slice(starts[0] - first, stop - first)
        if self.skips_samples:
            without_margins = np.setdiff1d(np.arange(starts[0], stop), self._censored) - first
        signals = np.empty((len(starts), len(values), self.length))
        intact = np.empty((len(starts), len(values)), bool)
        # Channels go one at a time, since filtering makes many copies.
        for row, channel in enumerate(values):
            has_gaps = not -MAX_VALID_VALUE < channel.min() <= channel.max() < MAX_VALID_VALUE
            if has_gaps:
                channel = np.where(np.abs(channel) < MAX_VALID_VALUE, channel, np.nan)
            intact[:, row] = np.ptp(channel[without_margins].reshape(len(starts), -1), axis=1) > 0
            if has_gaps:
                channel = _interpolate_gaps(channel)
            if self._preprocessing.filter:
                channel = band_pass(channel, self._rate_hz, self._preprocessing.band_hz)
            signals[:, row] = channel[without_margins].reshape(len(starts), -1)
        return Batch(signals, intact)


def _interpolate_gaps(channel: Array) -> Array:
    """Fill missing samples by linear interpolation, or the filter would spread NaN everywhere.

    It changes `channel` in place and returns it. If every sample is missing, it returns zeros.
    """
    gaps = np.isnan(channel)
    if gaps.all():
        return np.zeros(len(channel))
    channel[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), channel[~gaps])
    return channel
