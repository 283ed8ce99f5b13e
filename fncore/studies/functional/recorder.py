"""Listens to a simulation, keeping sensor signals and a few totals.

Only the geometry control makes it hold neurons × time.
"""

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.dynamics.circuit import Block, Circuit

RASTER_NEURONS = 200
RASTER_STEPS = 3000


class Recorder:
    def __init__(self, circuit: Circuit, gains: Array, keep_potentials: bool = False) -> None:
        self._circuit = circuit
        self._gains = gains
        simulation, nodes = circuit.simulation, circuit.graph.nodes
        # (sensors, samples). Measured from rest, which z-scores ignore and float32 resolves better.
        self.signals = np.empty((len(gains), simulation.recorded_steps), np.float32)
        self._spikes = np.zeros(nodes, np.int64)
        self._lowest, self._highest, self._sum = np.inf, -np.inf, 0.0
        self._in_raster = slice(None, None, -(-nodes // RASTER_NEURONS))
        self._raster: list[Array] = []
        self._potentials = np.empty(
            (nodes * keep_potentials, simulation.recorded_steps), np.float32
        )

    def observe(self, block: Block) -> None:
        start = block.start - self._circuit.simulation.transient_steps
        transient = max(0, -start)
        potentials, fired = block.depolarization_mv[transient:], block.fired[transient:]
        if not len(potentials):
            return
        start += transient
        np.matmul(self._gains, potentials.T, out=self.signals[:, start : start + len(potentials)])
        if len(self._potentials):
            self._potentials[:, start : start + len(potentials)] = potentials.T
        self._spikes += fired.sum(axis=0, dtype=np.uint16)
        self._lowest = min(self._lowest, float(potentials.min()))
        self._highest = max(self._highest, float(potentials.max()))
        self._sum += float(potentials.sum(axis=0).sum(dtype=float))
        if start < RASTER_STEPS:
            self._raster.append(fired[: RASTER_STEPS - start, self._in_raster].copy())

    def decoupled_signals(self, rng: np.random.Generator) -> Array:
        """What the sensors hear once each neuron is shifted round in time by its own offset."""
        for potential in self._potentials:
            potential[:] = np.roll(potential, rng.integers(len(potential)))
        return np.asarray(self._gains @ self._potentials)

    def activity(self) -> Arrays:
        """Firing and potentials after the transient."""
        simulation, rest = self._circuit.simulation, self._circuit.neurons.rest_mv
        seconds = simulation.recorded_steps * simulation.step_ms / 1000
        mean = self._sum / (simulation.recorded_steps * len(self._spikes))
        return {
            "firing_rate_hz": np.array(self._spikes.mean() / seconds),
            "active_fraction": np.array(np.mean(self._spikes > 0)),
            "potential_min_mv": np.array(rest + self._lowest),
            "potential_mean_mv": np.array(rest + mean),
            "potential_max_mv": np.array(rest + self._highest),
        }

    def raster(self) -> Array:
        """(spikes, 2): the time in ms and the neuron, for an even spread of neurons."""
        simulation = self._circuit.simulation
        step, neuron = np.nonzero(np.concatenate(self._raster))
        time = (step + simulation.transient_steps) * simulation.step_ms
        return np.column_stack([time, neuron * self._in_raster.step]).astype(np.float32)
