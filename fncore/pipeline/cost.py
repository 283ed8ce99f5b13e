"""Rough forecasts of the pipeline's memory and time."""

from fncore.pipeline.settings import Pipeline
from fncore.signals.connectivity import FROM_MODELS, Connectivity
from fncore.signals.thresholds import DEFAULT_DENSITY

# Seconds on one core.
COVARIANCE_TERM = 3e-11
SOLVING_ONE_MODEL = 2e-11  # times its weights for one signal, cubed
SOLVING_A_PAIR = 4e-8  # times the order squared
PAPER_MEASURES = 1e-9  # times nodes cubed
STANDARD_MEASURES = 1.5e-3  # of any graph
SWAPPING_AN_EDGE, REFUSED_SWAPS = 3.5e-6, 1.5e-5  # for all nulls; the second is times the density
LOCAL_EFFICIENCY = 1.3e-10  # times nodes and the mean degree cubed
GLOBAL_EFFICIENCY = 2e-9  # times nodes and edges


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


def measuring_seconds(nodes: int, pipeline: Pipeline) -> float:
    """Forecast the time that measuring one matrix at all its densities takes, on one core."""
    seconds = 0.0
    for label in pipeline.densities:
        density = DEFAULT_DENSITY if isinstance(label, str) else label
        degree, edges = density * nodes, density * nodes**2 / 2
        if pipeline.graphs.measures != "standard":
            seconds += PAPER_MEASURES * nodes**3
        if pipeline.graphs.measures != "paper":
            seconds += STANDARD_MEASURES + edges * (SWAPPING_AN_EDGE + REFUSED_SWAPS * density)
            seconds += nodes * (LOCAL_EFFICIENCY * degree**3 + GLOBAL_EFFICIENCY * edges)
    return seconds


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
