"""From a continuous recording to clean epochs."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.signals.estimators import require_band
from fncore.signals.sensors import Reference, reference_key, referenced
from fncore.signals.spectral import band_pass

LEAST_CHANNELS = 3


@dataclass(frozen=True)
class Epochs:
    signals: Array  # (kept epochs, live channels, samples)
    live: Array  # for each channel, whether it is not flat
    amplitudes: Array  # for each epoch, the largest peak-to-peak; NaN if samples are missing
    kept: Array  # for each epoch


class Preprocessing(Section):
    """What is done to the recording, in this order."""

    filter: bool = key(True, "Whether to band-pass.")
    band_hz: tuple[float, ...] = key(
        (1.0, 40.0), "The two ends of the pass band.", unit="Hz", above=0
    )
    reference: Reference = reference_key()
    epoch_ms: float = key(2000.0, "Each epoch gives one network.", unit="ms", above=0, at_most=1e12)
    reject_uv: float = key(
        500.0, "Drop an epoch with a larger peak-to-peak; 0 keeps all.", unit="uV", at_least=0
    )

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_band("preprocessing.band_hz", self.band_hz)
        return self

    def cut(self, signals: Array, rate_hz: float) -> Epochs:
        length = max(1, round(self.epoch_ms * rate_hz / 1000))
        count = signals.shape[1] // length
        if not count:
            raise InputError(
                f"The recording lasts {1000 * signals.shape[1] / rate_hz:g} ms, less than one "
                f"preprocessing.epoch_ms ({self.epoch_ms:g} ms)."
            )
        signals = np.where(np.isfinite(signals), signals, np.nan)
        live = np.fmax.reduce(signals, axis=1) > np.fmin.reduce(signals, axis=1)
        if live.sum() < LEAST_CHANNELS:
            raise InputError(
                f"The recording has {live.sum()} channels that are not flat, and a network needs "
                f"{LEAST_CHANNELS}. See recording.channels."
            )

        def in_epochs(values: Array) -> Array:
            return values[:, : count * length].reshape(len(values), count, length).swapaxes(0, 1)

        whole = (np.ptp(in_epochs(signals[live]), axis=2) > 0).all(axis=1)  # no gap, nothing stuck
        epochs = in_epochs(referenced(self._filtered(signals[live], rate_hz), self.reference))
        amplitudes = np.where(whole, np.ptp(epochs, axis=2).max(axis=1), np.nan)
        kept = amplitudes <= (self.reject_uv or np.inf)
        if not kept.any():
            raise InputError(self._why_none_is_left(amplitudes))
        return Epochs(epochs[kept], live, amplitudes, kept)

    def _filtered(self, signals: Array, rate_hz: float) -> Array:
        time = np.arange(signals.shape[1])
        for channel in signals:  # bridge gaps, or the filter would spread NaN everywhere
            gaps = np.isnan(channel)
            channel[gaps] = np.interp(time[gaps], time[~gaps], channel[~gaps])
        if not self.filter:
            return signals
        if self.band_hz[1] >= rate_hz / 2:
            raise InputError(
                f"preprocessing.band_hz must end below {rate_hz / 2:g} Hz, which is half the "
                "sampling rate."
            )
        return band_pass(signals, rate_hz, self.band_hz)

    def _why_none_is_left(self, amplitudes: Array) -> str:
        if np.isnan(amplitudes).all():
            return "Every epoch has a channel with missing or stuck values: see recording.exclude."
        return (
            f"Every epoch exceeds preprocessing.reject_uv ({self.reject_uv:g} uV); the quietest "
            f"spans {np.nanmin(amplitudes):.0f}. Raise it, or put a bad channel in "
            "recording.exclude."
        )
