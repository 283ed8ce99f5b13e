"""The table of connectivity estimators, and the intermediate results that they share."""

import functools
from collections.abc import Callable

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.signals import Signals
from fncore.signals import autoregression, dependence, spectral
from fncore.signals.connectivity import Connectivity, plugin_for, samples_in
from fncore.signals.correlation import lagged_correlation
from fncore.signals.rank import without_empty_dimensions


def estimate(signals: Signals, connectivity: Connectivity) -> list[Array]:
    """Return each estimator's connectivity, as (channels, channels) strengths of 0 or more."""
    return list(map(as_strengths, signed_estimates(signals, connectivity), connectivity.directed))


def as_strengths(values: Array, directed: bool) -> Array:
    """Turn signed connectivity into strengths: absolute values, or if `directed`, cut off at 0.

    A negative flow is a flow in the other direction, which the matrix already holds.
    """
    return np.maximum(values, 0) if directed else np.abs(values)


def signed_estimates(signals: Signals, connectivity: Connectivity) -> list[Array]:
    """Return each estimator's (channels, channels) connectivity matrix, keeping its signs.

    Rows are senders. Every value is NaN if any channel is flat.
    """
    # Only a channel that ends on its first value can be flat, so few need a full scan.
    maybe_flat = signals.values[signals.values[:, 0] == signals.values[:, -1]]
    if not np.ptp(maybe_flat, axis=1).all():
        return [
            np.full((signals.channels, signals.channels), np.nan) for _ in connectivity.estimators
        ]
    shared = _Intermediates(signals, connectivity)
    return [
        ESTIMATORS[name](shared)
        if name in ESTIMATORS
        else plugin_for(name)(signals, connectivity.band_hz)
        for name in connectivity.estimators
    ]


class _Intermediates:
    """The results that estimators need from one set of signals. Shared ones are computed once."""

    def __init__(self, signals: Signals, connectivity: Connectivity) -> None:
        self._signals, self._rate_hz, self._connectivity = signals, signals.rate_hz, connectivity
        self._frequencies = autoregression.band_frequencies(connectivity.band_hz, signals.rate_hz)
        self._covariances: dict[str, Array] = {}

    @functools.cached_property
    def as_float64(self) -> Signals:
        """The signals in double precision."""
        return self._signals.with_values(self._signals.values.astype(float, copy=False))

    @functools.cached_property
    def within_rank(self) -> Signals:
        """The signals without the dimensions that hold only rounding error."""
        return self._signals.with_values(without_empty_dimensions(self.as_float64.values))

    def partial_correlation(self) -> Array:
        """Return the partial correlations, (channels, channels)."""
        return dependence.partial_correlation(dependence.pearson(self.within_rank.values))

    @functools.cached_property
    def pearson(self) -> Array:
        """Pearson's correlation, (channels, channels)."""
        return dependence.pearson(self.as_float64.values)

    @functools.cached_property
    def spectra(self) -> Array:
        """The Fourier coefficients of each segment, at the frequencies in the band."""
        length, band = (
            samples_in(self._connectivity.segment_ms, self._rate_hz),
            self._connectivity.band_hz,
        )
        return spectral.band_spectra(self.as_float64.by_epoch, length, self._rate_hz, band)

    @functools.cached_property
    def coherency(self) -> spectral.Coherency:
        """The measures of coherency: its magnitude, its imaginary part and its phase slope."""
        return spectral.coherency(self.spectra)

    @functools.cached_property
    def phase_lags(self) -> spectral.PhaseLags:
        """The phase lag index (PLI) and the weighted phase lag index (wPLI)."""
        return spectral.phase_lag_indices(self.spectra)

    @functools.cached_property
    def analytic(self) -> Array:
        """The analytic signal in the band, whose magnitude is the amplitude envelope."""
        return spectral.analytic(
            self.as_float64.by_epoch, self._rate_hz, self._connectivity.band_hz
        )

    @functools.cached_property
    def granger(self) -> Array:
        """Spectral Granger causality, averaged over the band, (channels, channels)."""
        return autoregression.granger(self._covariances_for("granger"), self._frequencies)

    def time_reversed_granger(self) -> Array:
        """Return time-reversed Granger causality in the band, (channels, channels)."""
        covariances = self._covariances_for("granger")
        return autoregression.time_reversed_granger(self.granger, covariances, self._frequencies)

    def partial_directed_coherence(self) -> Array:
        """Return partial directed coherence (PDC) in the band, (channels, channels)."""
        covariances = self._covariances_for("partial-directed-coherence")
        return autoregression.partial_directed_coherence(covariances, self._frequencies)

    def lagged_correlation(self) -> Array:
        """Return the peak cross-correlation within `max_lag_ms`, (channels, channels)."""
        max_lag = samples_in(self._connectivity.max_lag_ms, self._rate_hz)
        return lagged_correlation(self._signals.values, max_lag)

    def mutual_information(self) -> Array:
        """Return the mutual information of the binned signals, (channels, channels)."""
        return dependence.mutual_information(self._signals.values, self._connectivity.bins)

    def _covariances_for(self, estimator: str) -> Array:
        """Return the lagged covariances, up to the autoregressive order that `estimator` uses."""
        # Granger causality models each pair alone, so the rank of the whole does not matter.
        signals = self.as_float64 if estimator == "granger" else self.within_rank
        order = self._connectivity.order_for(
            estimator, signals.channels, signals.samples, self._rate_hz
        )
        if estimator not in self._covariances:
            self._covariances[estimator] = autoregression.lag_covariances(signals.by_epoch, order)
        return self._covariances[estimator]


ESTIMATORS: dict[str, Callable[[_Intermediates], Array]] = {
    "lagged-correlation": _Intermediates.lagged_correlation,
    "pearson": lambda shared: shared.pearson,
    "partial-correlation": _Intermediates.partial_correlation,
    "mutual-information": _Intermediates.mutual_information,
    "coherence": lambda shared: shared.coherency.magnitude,
    "imaginary-coherency": lambda shared: shared.coherency.imaginary,
    "phase-locking": lambda shared: spectral.phase_locking_value(shared.spectra),
    "weighted-phase-lag": lambda shared: shared.phase_lags.wpli,
    "envelope-correlation": lambda shared: dependence.pearson(np.abs(shared.analytic)),
    "phase-lag": lambda shared: shared.phase_lags.pli,
    "orthogonal-envelope": lambda shared: spectral.orthogonal_envelope_correlation(shared.analytic),
    "phase-slope": lambda shared: shared.coherency.slope,
    "granger": lambda shared: shared.granger,
    "time-reversed-granger": _Intermediates.time_reversed_granger,
    "partial-directed-coherence": _Intermediates.partial_directed_coherence,
}
