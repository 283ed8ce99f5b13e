"""Rough forecasts of the pipeline's memory and time."""

from fncore.pipeline.settings import Pipeline
from fncore.signals.connectivity import FROM_MODELS, Connectivity

# Seconds on one core.
COVARIANCE_TERM = 3e-11
SOLVING_ONE_MODEL = 2e-11  # times its weights for one signal, cubed
SOLVING_A_PAIR = 4e-8  # times the order squared


def working_bytes(sensors: int, samples: int, rate_hz: float, pipeline: Pipeline) -> float:
    """Forecast the peak memory that turning (sensors, samples) signals into networks takes."""
    connectivity = pipeline.connectivity
    lag = connectivity.max_lag_ms * rate_hz / 1000
    per_sample = 30
    if connectivity.estimators != ("lagged-correlation",):
        per_sample = 80 + 5 * connectivity.bins
    if pipeline.preprocessing.filter or pipeline.preprocessing.epoch_ms:
        per_sample += 32  # Cleaning holds the raw, the filtered and the joined epochs.
    per_estimate = 26 + 4 * len(connectivity.estimators)  # surrogates are kept for all at once
    per_pair = 60 + per_estimate * pipeline.threshold.estimates + 20 * connectivity.bins
    parts = [per_sample * sensors * samples, per_pair * sensors**2, 60 * lag * (lag + sensors)]
    if (name := "partial-directed-coherence") in connectivity.estimators:
        parts.append(32 * (sensors * connectivity.order_for(name, sensors, samples, rate_hz)) ** 2)
    return sum(parts)


def modelling_seconds(
    sensors: int, samples: int, rate_hz: float, connectivity: Connectivity
) -> float:
    """Forecast the time that autoregressive models add to one estimate, on one core."""
    seconds = 0.0
    for name in set(connectivity.estimators) & set(FROM_MODELS):
        order = connectivity.order_for(name, sensors, samples, rate_hz)
        seconds += COVARIANCE_TERM * order * sensors**2 * samples
        if name == "partial-directed-coherence":
            seconds += SOLVING_ONE_MODEL * (sensors * order) ** 3
        else:
            seconds += SOLVING_A_PAIR * sensors**2 * order**2
    return seconds
