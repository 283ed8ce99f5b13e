"""A test for coupling with a time lag, which volume conduction cannot make."""

import numpy as np

from fncore.basics.labelled import Labelled
from fncore.basics.signals import Signals
from fncore.signals.connectivity import NEED_A_LAG, Connectivity
from fncore.signals.estimators import estimate
from fncore.signals.surrogates import with_volume_conduction_alone
from fncore.signals.thresholds import pair_values

MIN_EPOCHS = 10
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

        def mean_strengths(data: Signals) -> list[float]:
            return [pair_values(matrix, directed=True).mean() for matrix in estimate(data, tested)]

        copies = with_volume_conduction_alone(signals, connectivity.band_hz, surrogates, rng)
        nulls, real = np.array(list(map(mean_strengths, copies))), np.array(mean_strengths(signals))
        p = np.where(np.isnan(real), np.nan, (1 + np.sum(nulls >= real, axis=0)) / (1 + surrogates))
        values[is_tested] = np.column_stack([real, nulls.mean(axis=0), p])
    return Labelled(values, {"estimator": estimators, "quantity": QUANTITIES})
