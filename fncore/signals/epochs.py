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

SETTLING_CYCLES = 12  # of the band's low end: by then a cut changes the filter's output by 1e-12
FASTEST_FOR_REGIONS_HZ = 1
LARGEST_VALUE = 1e15  # some devices write a huge number for a missing sample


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
        is_automatic = self.bad_channels == "auto" and self.reject_uv == "auto"
        return is_automatic or self.bad_channels == "drop"

    def require_filterable(self, rate_hz: float) -> None:
        """Refuse a pass band that reaches the Nyquist frequency of signals at this rate."""
        if self.filter and self.band_hz[1] >= rate_hz / 2:
            raise InputError(
                f"preprocessing.band_hz must end below {rate_hz / 2:g} Hz, which is half the "
                "sampling rate."
            )

    def for_regions(self) -> "Preprocessing":
        """Without what only makes sense for EEG. A band as slow as fMRI's stays."""
        is_slow = self.band_hz[1] < FASTEST_FOR_REGIONS_HZ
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
    """Some consecutive epochs."""

    signals: Array  # (epochs, channels, samples), filtered
    intact: Array  # (epochs, channels): no sample is missing, and the channel is not stuck


class Epochs:
    """Where the epochs lie. Each stretch between two breaks is cut and filtered on its own."""

    def __init__(self, stream: Stream, rate_hz: float, keys: Preprocessing) -> None:
        self._stream, self._rate_hz, self._keys = stream, rate_hz, keys
        self.length = max(1, round(keys.epoch_ms * rate_hz / 1000))
        self._borders = np.array([0, *stream.breaks, stream.samples])
        longest = int(np.diff(self._borders).max())
        if longest < self.length:
            what = "The longest trial or stretch" if stream.breaks else "The recording"
            raise InputError(
                f"{what} lasts {1000 * longest / rate_hz:g} ms, less than one "
                f"preprocessing.epoch_ms ({keys.epoch_ms:g} ms)."
            )
        keys.require_filterable(rate_hz)
        stretches = itertools.pairwise(self._borders.tolist())
        self.starts = np.concatenate(
            [np.arange(start, stop - self.length + 1, self.length) for start, stop in stretches]
        )
        self.marked_bad = np.zeros(len(self.starts), bool)
        for start, stop in stream.bad_spans:
            self.marked_bad[
                slice(*np.searchsorted(self.starts, [start - self.length + 1, stop]))
            ] = True
        low, high = keys.band_hz
        settling = round(SETTLING_CYCLES * rate_hz / min(low, (high - low) / 3))
        self.margin = min(longest, max(self.length, settling)) if keys.filter else 0

    def __len__(self) -> int:
        return len(self.starts)

    def read(self, epochs: slice) -> Batch:
        starts = self.starts[epochs]
        stretch_of = np.searchsorted(self._borders, starts, side="right") - 1
        parts = [self._read(starts[stretch_of == one], one) for one in np.unique(stretch_of)]
        if len(parts) == 1:
            return parts[0]
        signals, intact = zip(*((part.signals, part.intact) for part in parts), strict=True)
        return Batch(np.concatenate(signals), np.concatenate(intact))

    def _read(self, starts: Array, stretch: int) -> Batch:
        first = int(max(self._borders[stretch], starts[0] - self.margin))
        last = int(min(self._borders[stretch + 1], starts[-1] + self.length + self.margin))
        values = self._stream.read(first, last)
        wanted = slice(starts[0] - first, starts[-1] + self.length - first)
        signals = np.empty((len(starts), len(values), self.length))
        intact = np.empty((len(starts), len(values)), bool)
        for row, channel in enumerate(values):  # one at a time, since filtering makes many copies
            channel = np.where(np.abs(channel) < LARGEST_VALUE, channel, np.nan)
            intact[:, row] = np.ptp(channel[wanted].reshape(len(starts), -1), axis=1) > 0
            channel = _bridged(channel)
            if self._keys.filter:
                channel = band_pass(channel, self._rate_hz, self._keys.band_hz)
            signals[:, row] = channel[wanted].reshape(len(starts), -1)
        return Batch(signals, intact)


def _bridged(channel: Array) -> Array:
    """With straight lines for missing samples, or the filter would spread NaN everywhere."""
    gaps = np.isnan(channel)
    if gaps.all():
        return np.zeros(len(channel))
    if gaps.any():
        channel[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), channel[~gaps])
    return channel
