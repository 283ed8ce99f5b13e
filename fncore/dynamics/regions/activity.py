"""The one entry point to every model of regional activity."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.dynamics.regions import delayed, linear
from fncore.dynamics.regions.settings import Dynamics
from fncore.dynamics.regions.wiring import Wiring

MODELS = {
    "autoregressive": linear.autoregressive,
    "pairs": linear.pairs,
    "hopf": delayed.integrate,
    "jansen-rit": delayed.integrate,
}


def activity(wiring: Wiring, dynamics: Dynamics, rng: np.random.Generator) -> Array:
    """Simulate the regions with the model that `dynamics` names, and return (regions, samples).

    The transient is dropped, and each region's mean is subtracted. Raises `InputError` if the
    activity grows without bound.
    """
    values = MODELS[dynamics.model](
        wiring, dynamics, dynamics.transient_samples + dynamics.samples, rng
    )
    if not (np.abs(values) < 1e100).all():
        raise InputError(
            "The regions' activity grew without bound. Lower dynamics.step_ms, dynamics.coupling "
            "or dynamics.noise."
        )
    recorded = np.ascontiguousarray(values[:, dynamics.transient_samples :])
    return recorded - recorded.mean(axis=1, keepdims=True)
