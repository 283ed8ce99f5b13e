"""Every way to say how strongly two signals are connected, in one table."""

import functools
from collections.abc import Callable

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.signals import Signals
from fncore.signals import autoregression, dependence, spectral
from fncore.signals.connectivity import Connectivity, plugin_for, samples_in
from fncore.signals.correlation import lagged_correlation


def estimate(signals: Signals, keys: Connectivity) -> list[Array]:
    """For each of the estimators, (channels, channels) strengths of 0 or more."""
    return list(map(as_strengths, signed_estimates(signals, keys), keys.directed))


def as_strengths(values: Array, directed: bool) -> Array:
    """A negative flow is a flow the other way, and the matrix has that too."""
    return np.maximum(values, 0) if directed else np.abs(values)


def signed_estimates(signals: Signals, keys: Connectivity) -> list[Array]:
    """Each estimator's own values. Rows are senders. They are all NaN if any channel is flat."""
    ends_alike = signals.values[signals.values[:, 0] == signals.values[:, -1]]  # seldom any
    if not np.ptp(ends_alike, axis=1).all():
        return [np.full((signals.channels, signals.channels), np.nan) for _ in keys.estimators]
    steps = _Steps(signals, keys)
    return [
        ESTIMATORS[name](steps) if name in ESTIMATORS else plugin_for(name)(signals, keys.band_hz)
        for name in keys.estimators
    ]


class _Steps:
    """The work on one set of signals. What several estimators need is cached, and so done once."""

    def __init__(self, signals: Signals, keys: Connectivity) -> None:
        self._signals, self._rate_hz, self._keys = signals, signals.rate_hz, keys
        self._turns = autoregression.band_frequencies(keys.band_hz, signals.rate_hz)
        self._covariances: dict[int, Array] = {}

    @functools.cached_property
    def doubles(self) -> Signals:
        return self._signals.with_values(self._signals.values.astype(float, copy=False))

    @functools.cached_property
    def pearson(self) -> Array:
        return dependence.pearson(self.doubles.values)

    @functools.cached_property
    def spectra(self) -> Array:
        length, band = samples_in(self._keys.segment_ms, self._rate_hz), self._keys.band_hz
        return spectral.band_spectra(self.doubles.by_epoch, length, self._rate_hz, band)

    @functools.cached_property
    def coherency(self) -> spectral.Coherency:
        return spectral.coherency(self.spectra)

    @functools.cached_property
    def phase_lags(self) -> spectral.PhaseLags:
        return spectral.phase_lag_indices(self.spectra)

    @functools.cached_property
    def analytic(self) -> Array:
        return spectral.analytic(self.doubles.by_epoch, self._rate_hz, self._keys.band_hz)

    @functools.cached_property
    def granger(self) -> Array:
        return autoregression.granger(self._covariances_for("granger"), self._turns)

    def time_reversed_granger(self) -> Array:
        covariances = self._covariances_for("granger")
        return autoregression.time_reversed_granger(self.granger, covariances, self._turns)

    def partial_directed_coherence(self) -> Array:
        covariances = self._covariances_for("partial-directed-coherence")
        return autoregression.partial_directed_coherence(covariances, self._turns)

    def lagged_correlation(self) -> Array:
        max_lag = samples_in(self._keys.max_lag_ms, self._rate_hz)
        return lagged_correlation(self._signals.values, max_lag)

    def mutual_information(self) -> Array:
        return dependence.mutual_information(self._signals.values, self._keys.bins)

    def _covariances_for(self, estimator: str) -> Array:
        signals = self.doubles
        order = self._keys.order_for(estimator, signals.channels, signals.samples, self._rate_hz)
        if order not in self._covariances:
            self._covariances[order] = autoregression.lag_covariances(signals.by_epoch, order)
        return self._covariances[order]


ESTIMATORS: dict[str, Callable[[_Steps], Array]] = {
    "lagged-correlation": _Steps.lagged_correlation,
    "pearson": lambda steps: steps.pearson,
    "partial-correlation": lambda steps: dependence.partial_correlation(steps.pearson),
    "mutual-information": _Steps.mutual_information,
    "coherence": lambda steps: steps.coherency.magnitude,
    "imaginary-coherency": lambda steps: steps.coherency.imaginary,
    "phase-locking": lambda steps: spectral.phase_locking_value(steps.spectra),
    "weighted-phase-lag": lambda steps: steps.phase_lags.wpli,
    "envelope-correlation": lambda steps: dependence.pearson(np.abs(steps.analytic)),
    "phase-lag": lambda steps: steps.phase_lags.pli,
    "orthogonal-envelope": lambda steps: spectral.orthogonal_envelope_correlation(steps.analytic),
    "phase-slope": lambda steps: steps.coherency.slope,
    "granger": lambda steps: steps.granger,
    "time-reversed-granger": _Steps.time_reversed_granger,
    "partial-directed-coherence": _Steps.partial_directed_coherence,
}
