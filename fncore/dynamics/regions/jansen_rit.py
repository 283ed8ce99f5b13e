"""The Jansen-Rit neural mass model of a cortical column (Jansen and Rit 1995).

Pyramidal cells excite two groups of interneurons, which excite and inhibit them in turn. Each of
the three potentials y0, y1 and y2 follows the firing rate r that reaches it:

    y'' = gain × rate × r - 2 × rate × y' - rate² × y

The pyramidal cells' potential is y1 - y2. A region sends their firing, and its dipole follows
their potential.
"""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.decay import decay
from fncore.dynamics.regions.settings import Dynamics

EXCITATORY_MV, INHIBITORY_MV = 3.25, 22.0
EXCITATORY_RATE, INHIBITORY_RATE = 100.0, 50.0  # 1/s
CONTACTS = 135.0
MAX_FIRING_RATE, HALF_MV, STEEPNESS = 5.0, 6.0, 0.56  # of the sigmoid from potential to rate
REMOTE_CONTACTS = 20.0  # from all other regions together, at a coupling of 1
NOISE_SD = 100.0  # pulses a second, in each millisecond
START_SD_MV = 2.0


class JansenRit(NamedTuple):
    """The state and constants of a network of Jansen-Rit neural masses."""

    state: Array  # (6, regions): y0, y1, y2, and their derivatives
    drive: float
    remote_contacts: float
    step_s: float
    pulses: Array  # (regions,): scratch for the input that reaches each from outside
    scratch: Array  # (3, 6, regions)


def jansen_rit_of(regions: int, dynamics: Dynamics, rng: np.random.Generator) -> JansenRit:
    """Set up a Jansen-Rit column for each region, with a random excitatory potential y1."""
    state = np.zeros((6, regions))
    state[1] = START_SD_MV * rng.standard_normal(regions)
    remote_contacts = REMOTE_CONTACTS * dynamics.coupling
    pulses, scratch = np.empty(regions), np.empty((3, 6, regions))
    return JansenRit(state, dynamics.drive_hz, remote_contacts, dynamics.step_s, pulses, scratch)


@kernel
def step_jansen_rit(
    model: JansenRit, incoming: Array, noise: Array, sent: Array, output: Array
) -> None:
    """Advance every Jansen-Rit column by one step of Heun's method.

    `incoming` is each region's delayed input, held over the step. The pyramidal cells' firing rate
    is written to `sent`, and their potential in mV to `output`. All four arrays are (regions,).
    """
    state, pulses, h = model.state, model.pulses, model.step_s
    predicted, first, second = model.scratch[0], model.scratch[1], model.scratch[2]
    for i in range(len(output)):
        pulses[i] = model.drive + model.remote_contacts * incoming[i] + NOISE_SD * noise[i]
    write_derivatives(state, pulses, first)
    for row in range(len(state)):
        for i in range(len(output)):
            predicted[row, i] = state[row, i] + h * first[row, i]
    write_derivatives(predicted, pulses, second)
    for row in range(len(state)):
        for i in range(len(output)):
            state[row, i] += h / 2 * (first[row, i] + second[row, i])
    for i in range(len(output)):
        output[i] = state[1, i] - state[2, i]
        sent[i] = sigmoid(output[i])


@kernel
def write_derivatives(state: Array, pulses: Array, slopes: Array) -> None:
    """Write the time derivatives of the (6, regions) Jansen-Rit `state` to `slopes`.

    `pulses` is each region's input from outside, in 1/s. Each term has a short loop of its own,
    since one long loop would not run in vector instructions.
    """
    regions = len(pulses)
    for i in range(regions):
        slopes[3, i] = EXCITATORY_MV * sigmoid(state[1, i] - state[2, i])
    for i in range(regions):
        slopes[4, i] = EXCITATORY_MV * (
            pulses[i] + 0.8 * CONTACTS * sigmoid(CONTACTS * state[0, i])
        )
    for i in range(regions):
        slopes[5, i] = INHIBITORY_MV * 0.25 * CONTACTS * sigmoid(0.25 * CONTACTS * state[0, i])
    for y, rate in enumerate((EXCITATORY_RATE, EXCITATORY_RATE, INHIBITORY_RATE)):
        for i in range(regions):
            slope = slopes[y, i] = state[y + 3, i]
            slopes[y + 3, i] = rate * (slopes[y + 3, i] - 2 * slope - rate * state[y, i])


@kernel
def sigmoid(potential_mv: float) -> float:
    """Convert a mean membrane potential to a firing rate, in 1/s, by Jansen and Rit's sigmoid."""
    return MAX_FIRING_RATE / (1 + decay(STEEPNESS * (potential_mv - HALF_MV)))
