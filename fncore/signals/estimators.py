"""Every way to say how strongly two signals are connected, in one table."""

import math
from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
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

    def estimate(self, estimator: Estimator, signals: Array, rate_hz: float) -> Array:
        """(sensors, sensors) strengths of 0 or more; all NaN if any signal is flat."""
        if not np.ptp(signals, axis=1).all():
            return np.full((len(signals), len(signals)), np.nan)
        return np.asarray(np.abs(ESTIMATORS[estimator](signals, rate_hz, self)))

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
        if estimator not in (*_FROM_SPECTRA, "envelope-correlation"):
            return None
        low, high = self.band_hz
        if high >= rate_hz / 2:
            return f"connectivity.band_hz must end below half the sampling rate, {rate_hz / 2:g} Hz"
        if estimator == "envelope-correlation":
            needed = 1000 * max(LEAST_ENVELOPE_VALUES / (high - low), 3 / low)
            too_short = 1000 * samples / rate_hz < needed
            return (
                f"this connectivity.band_hz needs {needed:.0f} ms, and {length}" * too_short or None
            )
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


Function = Callable[[Array, float, Connectivity], Array]


def _from_spectra(function: Callable[[Array], Array]) -> Function:
    return lambda x, rate, keys: function(
        spectral.band_spectra(x.astype(float), _samples(keys.segment_ms, rate), rate, keys.band_hz)
    )


_FROM_SPECTRA = {
    "coherence": _from_spectra(spectral.coherence),
    "imaginary-coherency": _from_spectra(spectral.imaginary_coherency),
    "phase-locking": _from_spectra(spectral.phase_locking),
    "weighted-phase-lag": _from_spectra(spectral.weighted_phase_lag),
}
ESTIMATORS: dict[str, Function] = {
    "lagged-correlation": lambda x, rate, keys: lagged_correlation(
        x, _samples(keys.max_lag_ms, rate)
    ),
    "pearson": lambda x, rate, keys: dependence.pearson(x),
    "partial-correlation": lambda x, rate, keys: dependence.partial_correlation(x),
    "mutual-information": lambda x, rate, keys: dependence.mutual_information(x, keys.bins),
    **_FROM_SPECTRA,
    "envelope-correlation": lambda x, rate, keys: dependence.pearson(
        spectral.envelopes(x.astype(float), rate, keys.band_hz)
    ),
}
