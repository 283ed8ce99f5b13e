"""Integration of regions that are coupled with delays, keeping only what is sampled.

Nearly all the work is summing delayed inputs. An arc whose delay is a block of steps or more
already knows what it will bring in the whole next block, and that lies in one run of its sender's
history, which vector instructions add up fast. Only the few faster arcs are summed step by step.
"""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.regions.hopf import Hopf, hopf_of, step_hopf
from fncore.dynamics.regions.jansen_rit import JansenRit, jansen_rit_of, step_jansen_rit
from fncore.dynamics.regions.settings import Dynamics
from fncore.dynamics.regions.wiring import Wiring

BLOCK = 32
STRETCH_STEPS = 1000  # about how many are taken before the history slides back
NOISE_S = 1e-3  # each draw lasts this long, so that a finer step does not change the noise


class Arcs(NamedTuple):
    """Arcs grouped by receiver, as the kernels read them from the history of what was sent."""

    offsets: Array  # (regions + 1,): where each receiver's arcs start
    indices: Array  # uint64: where in the flat history each arc reads at a stretch's first step
    weights: Array


def integrate(wiring: Wiring, dynamics: Dynamics, samples: int, rng: np.random.Generator) -> Array:
    """Integrate Hopf or Jansen-Rit regions with conduction delays, and return (regions, samples).

    A sample is the mean over its steps. Nothing is sent before step 1.
    """
    regions, steps_per_sample = wiring.regions, dynamics.steps_per_sample
    hopf = hopf_of(wiring, dynamics, rng) if dynamics.model == "hopf" else None
    jansen_rit = jansen_rit_of(regions, dynamics, rng) if hopf is None else None
    stretch_samples = max(1, STRETCH_STEPS // steps_per_sample)
    steps, steps_per_draw = (
        stretch_samples * steps_per_sample,
        max(1, round(NOISE_S / dynamics.step_s)),
    )
    noise_scale = dynamics.noise * np.sqrt(NOISE_S / (steps_per_draw * dynamics.step_s))

    delays = np.minimum(wiring.delay_steps(dynamics.step_s), samples * steps_per_sample)
    max_delay = int(delays.max(initial=0))
    history = np.zeros((regions, max_delay + steps + 1))  # column max_delay + s: as step s starts
    indices = wiring.senders * history.shape[1] + max_delay - delays
    slow = _select_arcs(wiring, indices, delays >= BLOCK)
    fast = _select_arcs(wiring, indices, delays < BLOCK)

    timing = max_delay, steps_per_sample, steps_per_draw
    sums = np.zeros((samples, regions))
    for start in range(0, samples, stretch_samples):
        noise = noise_scale * rng.standard_normal((1 + (steps - 1) // steps_per_draw, regions))
        stretch_sums = sums[start : start + stretch_samples]
        _advance(hopf, jansen_rit, slow, fast, history, noise, timing, stretch_sums)
        history[:, : max_delay + 1] = history[:, steps:]
    return sums.T / steps_per_sample


def _select_arcs(wiring: Wiring, indices: Array, chosen: Array) -> Arcs:
    offsets = np.searchsorted(wiring.receivers[chosen], np.arange(wiring.regions + 1))
    return Arcs(
        offsets.astype(np.uint64), indices[chosen].astype(np.uint64), wiring.weights[chosen]
    )


@kernel
def _advance(
    hopf: Hopf | None,
    jansen_rit: JansenRit | None,
    slow: Arcs,
    fast: Arcs,
    history: Array,
    noise: Array,
    timing: tuple[int, int, int],
    sums: Array,
) -> None:
    """Take one stretch of steps, adding each step's output to its sample's row of `sums`.

    Numba compiles no code for the model that is None.
    """
    max_delay, steps_per_sample, steps_per_draw = timing
    regions, flat_history = len(history), history.ravel()
    slow_input = np.empty((regions, BLOCK))
    incoming, sent, output = np.empty(regions), np.empty(regions), np.empty(regions)
    for step in range(len(sums) * steps_per_sample):
        if step % BLOCK == 0:
            _sum_block(slow, flat_history[step:], slow_input)
        _sum_step(fast, flat_history[step:], slow_input[:, step % BLOCK], incoming)
        if hopf is not None:
            step_hopf(hopf, incoming, noise[step // steps_per_draw], sent, output)
        if jansen_rit is not None:
            step_jansen_rit(jansen_rit, incoming, noise[step // steps_per_draw], sent, output)
        sample_sums = sums[step // steps_per_sample]
        for region in range(regions):
            history[region, max_delay + step + 1] = sent[region]
            sample_sums[region] += output[region]


@kernel
def _sum_block(arcs: Arcs, history: Array, slow_input: Array) -> None:
    """Write each region's input over the slow arcs for the next block, as (regions, BLOCK)."""
    offsets, indices, weights = arcs
    for region in range(len(slow_input)):
        total = slow_input[region]
        total[:] = 0
        for arc in range(offsets[region], offsets[region + 1]):
            index, weight = indices[arc], weights[arc]
            for step in range(np.uint64(len(total))):
                total[step] += weight * history[index + step]


@kernel
def _sum_step(arcs: Arcs, history: Array, from_slow: Array, incoming: Array) -> None:
    """Write each region's whole input for this step: `from_slow` plus that of the fast arcs."""
    offsets, indices, weights = arcs
    for region in range(len(incoming)):
        total = from_slow[region]
        for arc in range(offsets[region], offsets[region + 1]):
            total += weights[arc] * history[indices[arc]]
        incoming[region] = total
