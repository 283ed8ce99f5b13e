"""Every way to say how strongly two signals are connected, in one table."""

import functools
import math
from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.basics.signals import Signals
from fncore.signals import dependence, spectral
from fncore.signals.correlation import lagged_correlation

Estimator = Literal[
    "lagged-correlation",
    "pearson",
    "partial-correlation",
    "mutual-information",
    "coherence",
    "imaginary-coherency",
    "phase-locking",
    "weighted-phase-lag",
    "envelope-correlation",
]
FROM_SPECTRA = ("coherence", "imaginary-coherency", "phase-locking", "weighted-phase-lag")
LEAST_SEGMENTS = 5  # from one segment, every phase measure is exactly 1
LEAST_CYCLES = 2
LEAST_ENVELOPE_VALUES = 10


def require_band(name: str, band: tuple[float, ...]) -> None:
    if len(band) != 2 or band[0] >= band[1]:
        raise ValueError(f"{name} must be two frequencies, the lower first: for example [8, 13].")


class Connectivity(Section):
    """How signals become connection strengths."""

    estimators: tuple[Estimator, ...] = key(
        ("lagged-correlation",), "All of them use the same signals."
    )
    max_lag_ms: float = key(
        50.0, "Largest lag of the cross-correlation.", unit="ms", at_least=0, at_most=1e9
    )
    band_hz: tuple[float, ...] = key(
        (8.0, 13.0), "The two ends of the band, for the last five estimators.", unit="Hz", above=0
    )
    segment_ms: float = key(
        500.0, "Length of the segments that spectra come from.", unit="ms", above=0, at_most=1e9
    )
    bins: int = key(6, "Ranges of each signal, for mutual information.", at_least=2, at_most=64)

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_band("connectivity.band_hz", self.band_hz)
        return self

    def require_enough(self, sensors: int, samples: int, rate_hz: float, length_key: str) -> None:
        """Refuse signals too short for an estimator. `length_key` is what would lengthen them."""
        length = f"the signals last {1000 * samples / rate_hz:g} ms (see {length_key})"
        for estimator in self.estimators:
            if problem := self._problem(estimator, sensors, samples, rate_hz, length):
                raise InputError(f"{estimator} cannot be estimated: {problem}.")

    def _problem(
        self, estimator: Estimator, sensors: int, samples: int, rate_hz: float, length: str
    ) -> str | None:
        if estimator == "lagged-correlation" and 2 * _samples(self.max_lag_ms, rate_hz) >= samples:
            return f"{length}, and connectivity.max_lag_ms must be under half of that"
        least = {"partial-correlation": 2 * sensors, "mutual-information": 5 * self.bins**2}
        if samples < least.get(estimator, 3):
            return f"it needs {least.get(estimator, 3)} samples or more, and {length}"
        if estimator not in (*FROM_SPECTRA, "envelope-correlation"):
            return None
        low, high = self.band_hz
        if high >= rate_hz / 2:
            return f"connectivity.band_hz must end below half the sampling rate, {rate_hz / 2:g} Hz"
        if estimator == "envelope-correlation":
            needed = 1000 * max(LEAST_ENVELOPE_VALUES / (high - low), 3 / low)
            if 1000 * samples / rate_hz < needed:
                return f"this connectivity.band_hz needs {needed:.0f} ms, and {length}"
            return None
        segment = _samples(self.segment_ms, rate_hz)
        if self.segment_ms < 1000 * LEAST_CYCLES / low:
            cycles = f"{LEAST_CYCLES} cycles of {low:g} Hz, {1000 * LEAST_CYCLES / low:g} ms"
            return f"connectivity.segment_ms must hold {cycles}"
        if (segments := spectral.segment_count(samples, segment)) < LEAST_SEGMENTS:
            return (
                f"it needs {LEAST_SEGMENTS} segments of connectivity.segment_ms and has "
                f"{segments}, since {length}"
            )
        if not spectral.in_band(segment, rate_hz, self.band_hz).any():
            return (
                f"connectivity.band_hz holds none of a segment's frequencies, which are "
                f"{rate_hz / segment:.3g} Hz apart; widen it, or raise connectivity.segment_ms"
            )
        return None


def _samples(time_ms: float, rate_hz: float) -> int:
    return math.floor(time_ms * rate_hz / 1000 + 0.5)


def estimate(signals: Signals, keys: Connectivity) -> list[Array]:
    """For each of the estimators, (channels, channels) strengths of 0 or more.

    They are all NaN if any channel is flat.
    """
    ends_alike = signals.values[signals.values[:, 0] == signals.values[:, -1]]  # seldom any
    if not np.ptp(ends_alike, axis=1).all():
        return [np.full((signals.channels, signals.channels), np.nan) for _ in keys.estimators]
    steps = _Steps(signals, keys)
    return [np.abs(ESTIMATORS[name](steps)) for name in keys.estimators]


class _Steps:
    """The work on one set of signals. What several estimators need is cached, and so done once."""

    def __init__(self, signals: Signals, keys: Connectivity) -> None:
        self._values, self._rate_hz, self._keys = signals.values, signals.rate_hz, keys

    @functools.cached_property
    def doubles(self) -> Array:
        return self._values.astype(float, copy=False)

    @functools.cached_property
    def pearson(self) -> Array:
        return dependence.pearson(self.doubles)

    @functools.cached_property
    def spectra(self) -> Array:
        length = _samples(self._keys.segment_ms, self._rate_hz)
        return spectral.band_spectra(self.doubles, length, self._rate_hz, self._keys.band_hz)

    @functools.cached_property
    def coherency(self) -> spectral.Coherency:
        return spectral.coherency(self.spectra)

    def lagged_correlation(self) -> Array:
        return lagged_correlation(self._values, _samples(self._keys.max_lag_ms, self._rate_hz))

    def mutual_information(self) -> Array:
        return dependence.mutual_information(self._values, self._keys.bins)

    def envelope_correlation(self) -> Array:
        envelopes = spectral.envelopes(self.doubles, self._rate_hz, self._keys.band_hz)
        return dependence.pearson(envelopes)


ESTIMATORS: dict[str, Callable[[_Steps], Array]] = {
    "lagged-correlation": _Steps.lagged_correlation,
    "pearson": lambda steps: steps.pearson,
    "partial-correlation": lambda steps: dependence.partial_correlation(steps.pearson),
    "mutual-information": _Steps.mutual_information,
    "coherence": lambda steps: steps.coherency.magnitude,
    "imaginary-coherency": lambda steps: steps.coherency.imaginary,
    "phase-locking": lambda steps: spectral.phase_locking(steps.spectra),
    "weighted-phase-lag": lambda steps: spectral.weighted_phase_lag(steps.spectra),
    "envelope-correlation": _Steps.envelope_correlation,
}
