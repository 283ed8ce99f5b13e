"""A test for coupling with a time lag, which volume conduction cannot make."""

import dataclasses

import numpy as np

from fncore.basics.labelled import Labelled
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.signals.connectivity import FROM_SPECTRA, NEED_A_LAG, Connectivity, samples_in
from fncore.signals.estimators import estimate
from fncore.signals.surrogates import with_volume_conduction_alone
from fncore.signals.thresholds import pair_values

MIN_EPOCHS = 10
MIN_OVERSAMPLING = 3.5  # times the top of the band
QUANTITIES = ("mean_strength", "surrogate_strength", "p_value")


def lag_test(
    signals: Signals, connectivity: Connectivity, surrogates: int, rng: np.random.Generator
) -> Labelled:
    """Test whether mean strength is higher than in surrogates that keep the volume conduction.

    Returns estimator × quantity: the mean strength, the surrogates' mean, and a one-sided p. They
    are NaN for an estimator that is not blind to zero lag, and with fewer than `MIN_EPOCHS`.
    """
    estimators = connectivity.estimators
    values = np.full((len(estimators), len(QUANTITIES)), np.nan)
    is_tested = [name in NEED_A_LAG for name in estimators]
    if any(is_tested) and signals.epochs >= MIN_EPOCHS:
        names = tuple(name for name in estimators if name in NEED_A_LAG)
        tested = connectivity.model_copy(update={"estimators": names})
        if set(names) <= set(FROM_SPECTRA):
            signals = _slowed(signals, tested)

        def mean_strengths(data: Signals) -> list[float]:
            return [pair_values(matrix, directed=True).mean() for matrix in estimate(data, tested)]

        copies = with_volume_conduction_alone(signals, connectivity.band_hz, surrogates, rng)
        nulls, real = np.array(list(map(mean_strengths, copies))), np.array(mean_strengths(signals))
        p = np.where(np.isnan(real), np.nan, (1 + np.sum(nulls >= real, axis=0)) / (1 + surrogates))
        values[is_tested] = np.column_stack([real, nulls.mean(axis=0), p])
    return Labelled(values, {"estimator": estimators, "quantity": QUANTITIES})


def _slowed(signals: Signals, connectivity: Connectivity) -> Signals:
    """Resample each epoch at the lowest rate that keeps the band and the segments' frequencies.

    Every surrogate is then several times less work, and the spectra hardly change.
    """
    length, segment = (
        signals.by_epoch.shape[2],
        samples_in(connectivity.segment_ms, signals.rate_hz),
    )
    most = int(signals.rate_hz / (MIN_OVERSAMPLING * connectivity.band_hz[1]))
    factor = max((n for n in range(1, most + 1) if length % n == segment % n == 0), default=1)
    if factor == 1:
        return signals
    values = scipy.signal.resample(signals.by_epoch, length // factor, axis=2)
    slower = signals.with_values(values.reshape(signals.channels, -1))
    return dataclasses.replace(slower, rate_hz=signals.rate_hz / factor)
