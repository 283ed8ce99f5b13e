"""A record of the one thing in a neuron that is not linear: being clamped at its reset."""

import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel

STEPS_AT_ONCE = 5  # the record is padded to a multiple of this, for whoever reads it in tiles


class Clamps(NamedTuple):
    """A block's spikes, and what the clamp after each added to its neuron's potential.

    The record starts `steps` before the block, since those spikes' clamps reach into it. Its row r
    has the spikes from `offsets[r]` up to `offsets[r + 1]`.
    """

    steps: int  # how long one clamp lasts, from the step of its spike
    offsets: Array  # (steps + the block's steps + 1,)
    neurons: Array  # (capacity in spikes,) uint32
    added_mv: Array  # (capacity in spikes, padded steps) float32; 0 for a step outside the block


def empty_clamps(neurons: int, block_steps: int, steps: int) -> Clamps:
    """Allocate a block's record of clamps that last `steps` each. With 0 steps it stays empty."""
    capacity = neurons * (math.ceil(block_steps / steps) + 1) if steps else 0
    padded_steps = STEPS_AT_ONCE * math.ceil(steps / STEPS_AT_ONCE)
    offsets = np.zeros(steps + block_steps + 1, np.int64)
    return Clamps(
        steps,
        offsets,
        np.empty(capacity, np.uint32),
        np.empty((capacity, padded_steps), np.float32),
    )


@kernel
def record_clamps(clamps: Clamps, step: int, spikes: Array, added_mv: Array) -> None:
    """Record one step of the block: the neurons that fired, and what each running clamp added.

    `added_mv` is (neurons,): how much clamping changed each neuron's potential in this step.
    """
    row, offsets = clamps.steps + step, clamps.offsets
    offsets[row + 1] = offsets[row] + len(spikes)
    for index, neuron in enumerate(spikes):
        clamps.neurons[offsets[row] + index] = neuron
    clamps.added_mv[offsets[row] : offsets[row + 1]] = 0
    for age in range(np.uint64(clamps.steps)):
        first, last = offsets[row - np.int64(age)], offsets[row - np.int64(age) + 1]
        for spike in range(np.uint64(first), np.uint64(last)):
            clamps.added_mv[spike, age] = added_mv[clamps.neurons[spike]]


def carry_over(clamps: Clamps) -> None:
    """Start the next block's record with the spikes whose refractory time reaches into it.

    What holding them at the reset added in the old block has been used, so it starts again from 0.
    """
    recent = clamps.offsets[-clamps.steps - 1 :]
    count = recent[-1] - recent[0]
    clamps.neurons[:count] = clamps.neurons[recent[0] : recent[-1]]
    clamps.added_mv[:count] = 0
    clamps.offsets[: len(recent)] = recent - recent[0]
