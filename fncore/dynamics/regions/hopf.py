"""The Hopf (Stuart-Landau) oscillator: the normal form of a Hopf bifurcation.

With z = x + iy, and time in radians of the rhythm,

    dz/dt = (a + i - |z|²) z + c × sum over arcs of w (the sender's delayed x - x) + noise

A region sends x, and its dipole follows x.
"""

import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.regions.settings import Dynamics
from fncore.dynamics.regions.wiring import Wiring

NOISE_SD = 0.2  # of x's input, in each millisecond
START_SD = 0.1


class Hopf(NamedTuple):
    """The state and constants of a network of Hopf (Stuart-Landau) oscillators."""

    state: Array  # (2, regions): x and y
    bifurcation: float
    coupling: float
    in_strengths: Array  # (regions,): the sum of the weights that reach each
    step: float  # in radians


def hopf_of(wiring: Wiring, dynamics: Dynamics, rng: np.random.Generator) -> Hopf:
    """Set up a Hopf oscillator for each region, at a small random starting state."""
    return Hopf(
        START_SD * rng.standard_normal((2, wiring.regions)),
        dynamics.bifurcation,
        dynamics.coupling,
        np.bincount(wiring.receivers, wiring.weights, wiring.regions).astype(float),
        2 * math.pi * dynamics.frequency_hz * dynamics.step_s,
    )


@kernel
def step_hopf(model: Hopf, incoming: Array, noise: Array, sent: Array, output: Array) -> None:
    """Advance every Hopf oscillator by one step of Heun's method.

    `incoming` is each region's delayed input, held over the step. The new x is written to both
    `sent` and `output`. All four arrays are (regions,).
    """
    xs, ys, a, h = model.state[0], model.state[1], model.bifurcation, model.step
    for i in range(len(xs)):
        x, y, damping = xs[i], ys[i], model.coupling * model.in_strengths[i]
        drive = model.coupling * incoming[i] + NOISE_SD * noise[i]
        dx, dy = _derivatives(x, y, a, damping, drive)
        next_dx, next_dy = _derivatives(x + h * dx, y + h * dy, a, damping, drive)
        ys[i] = y + h / 2 * (dy + next_dy)
        xs[i] = sent[i] = output[i] = x + h / 2 * (dx + next_dx)


@kernel
def _derivatives(x: float, y: float, a: float, damping: float, drive: float) -> tuple[float, float]:
    """Return dx/dt and dy/dt of one oscillator, whose bifurcation parameter is `a`."""
    growth = a - x * x - y * y
    return (growth - damping) * x - y + drive, growth * y + x
