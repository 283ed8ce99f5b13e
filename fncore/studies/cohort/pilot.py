"""What a pilot cohort says of how much people differ, for a power analysis."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.studies.cohort.sample import Run, Sample, sample_of

MIN_SUBJECTS = 5  # at each level
MIN_COUPLED_SHARE = 0.75  # of the people, whose lagged connectivity is above their surrogates'
LOG_PER_DB = np.log(10) / 10


def spreads(results: Run) -> dict[str, float]:
    """Return how much people differ in band power and in coupling, as keys of a whole-brain spec.

    Coupling cannot be seen, so lagged connectivity beyond that of the surrogates stands in for it.
    A run without that control gives only the spread of power.
    """
    if len(results.points) > 1:
        raise InputError("A pilot must have one band and one pipeline, and this run is a sweep.")
    sample = sample_of(results, results.by_point[0])
    if min(len(sample.first), len(sample.second)) < MIN_SUBJECTS or not sample.has("band_power"):
        raise InputError(f"A pilot needs recordings of {MIN_SUBJECTS} people or more a level.")
    log_power = LOG_PER_DB * sample.by_subject("band_power").values
    values = {"groups.power_spread": _pooled_sd(sample, log_power)}
    for tested in sample.by_subject("lag_test").split("estimator").values():
        real, surrogate, _ = tested.T
        # Bias and signal add as squares. Where most show no signal, its spread is only noise.
        beyond = np.sqrt(np.maximum(real**2 - surrogate**2, 0))
        if np.mean(beyond > 0) >= MIN_COUPLED_SHARE:
            variation = _pooled_sd(sample, beyond) / beyond.mean()
            values["groups.coupling_spread"] = np.sqrt(np.log1p(variation**2))  # if log-normal
            break
    return {key: round(float(value), 2) for key, value in values.items()}


def _pooled_sd(sample: Sample, by_subject: Array) -> float:
    """Return the SD over people within each level, so that the effect itself is no part of it."""
    deviations = np.concatenate([values - values.mean() for values in sample.by_level(by_subject)])
    return float(np.sqrt(np.sum(deviations**2) / (len(deviations) - 2)))
