"""Records a simulation as it runs, keeping the sensors' signals and a few totals.

Only the geometry control makes it hold neurons × time.
"""

import math

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.kernel import kernel
from fncore.dynamics.circuit import Block, Circuit
from fncore.dynamics.engines import simulate
from fncore.dynamics.projection import projection
from fncore.signals.surrogates import shift_at_random

RASTER_NEURONS = 200
RASTER_STEPS = 3000


class Recorder:
    """Runs a circuit, and records its sensor signals, firing rates, potentials and raster."""

    def __init__(
        self,
        circuit: Circuit,
        gains: Array,
        hears_currents: bool = False,
        keep_sources: bool = False,
    ) -> None:
        """Prepare to record through the (sensors, neurons) lead field `gains`.

        The sources are the neurons' synaptic currents if `hears_currents`, and else their
        potentials. `keep_sources` stores them all, for `decoupled_signals`.
        """
        self._circuit, self._hears_currents = circuit, hears_currents
        self._gains, self._project = gains, projection(circuit, gains, hears_currents)
        samples, nodes = circuit.simulation.recorded_steps, circuit.graph.nodes
        self._with_transient = np.empty((len(gains), circuit.simulation.steps), np.float32)
        # (sensors, samples). Measured from rest, which z-scores ignore and float32 resolves better.
        self.signals = self._with_transient[:, circuit.simulation.transient_steps :]
        self._spike_counts = np.zeros(nodes, np.int64)
        self._min_mv = np.full(nodes, np.inf, np.float32)
        self._max_mv = np.full(nodes, -np.inf, np.float32)
        self._potential_sum = 0.0
        self._in_raster = slice(None, None, math.ceil(nodes / RASTER_NEURONS))
        self._raster: list[Array] = []
        self._sources = np.empty((nodes, samples), np.float32) if keep_sources else None

    def listen(self) -> Array:
        """Simulate the circuit and fill `signals`. Return the final synaptic weights, in nA."""
        return simulate(
            self._circuit, self._observe, self._project.needs_clamps, self._hears_currents
        )

    def _observe(self, block: Block) -> None:
        """Project one block of steps to the sensors, and add it to the totals and the raster."""
        self._project(block, self._with_transient[:, block.start : block.start + len(block.fired)])
        start = block.start - self._circuit.simulation.transient_steps
        transient = max(0, -start)
        potentials, fired = block.depolarization_mv[transient:], block.fired[transient:]
        if not len(potentials):
            return
        start += transient
        # The counts are narrow, so that more fit in one instruction.
        sums, counts = np.zeros(fired.shape[1]), np.zeros(fired.shape[1], np.uint16)
        _tally(potentials, fired, (self._min_mv, self._max_mv, sums, counts))
        self._potential_sum += sums.sum()
        self._spike_counts += counts
        if self._sources is not None:
            sources = block.current_na[transient:] if self._hears_currents else potentials
            self._sources[:, start : start + len(sources)] = sources.T
        if start < RASTER_STEPS:
            self._raster.append(fired[: RASTER_STEPS - start, self._in_raster].copy())

    def decoupled_signals(self, rng: np.random.Generator) -> Array:
        """Return (sensors, samples) signals without coupling, as a surrogate.

        Each neuron's activity is shifted circularly in time, by its own random offset.
        """
        assert self._sources is not None, "the recorder must be made with keep_sources"
        shift_at_random(self._sources, rng)
        return self._gains @ self._sources

    def activity(self) -> Arrays:
        """Return the firing rate, the share of active neurons and the potentials' range and mean.

        The transient is left out.
        """
        simulation, rest = self._circuit.simulation, self._circuit.neurons.rest_mv
        seconds = simulation.recorded_steps * simulation.step_ms / 1000
        mean = self._potential_sum / (simulation.recorded_steps * len(self._spike_counts))
        return {
            "firing_rate_hz": np.array(self._spike_counts.mean() / seconds),
            "active_fraction": np.array(np.mean(self._spike_counts > 0)),
            "potential_min_mv": np.array(rest + float(self._min_mv.min())),
            "potential_mean_mv": np.array(rest + mean),
            "potential_max_mv": np.array(rest + float(self._max_mv.max())),
        }

    def raster(self) -> Array:
        """Return (spikes, 2): each spike's time in ms and its neuron, for a spread of neurons."""
        simulation = self._circuit.simulation
        step, neuron = np.nonzero(np.concatenate(self._raster))
        time = (step + simulation.transient_steps) * simulation.step_ms
        return np.column_stack([time, neuron * self._in_raster.step]).astype(np.float32)


@kernel
def _tally(potentials: Array, fired: Array, totals: tuple[Array, Array, Array, Array]) -> None:
    """Update each neuron's lowest, highest and summed potential and its spikes, in one pass."""
    lowest, highest, sums, counts = totals
    for row in range(len(potentials)):
        for neuron in range(len(sums)):
            potential, low, high = potentials[row, neuron], lowest[neuron], highest[neuron]
            lowest[neuron] = potential if potential < low else low
            highest[neuron] = potential if potential > high else high
            sums[neuron] += potential
        for neuron in range(len(sums)):
            counts[neuron] += fired[row, neuron]
