"""Projection to the sensors: at each step, the lead field times potentials or currents."""

from typing import Protocol

import numpy as np

from fncore.basics.arrays import Array
from fncore.dynamics.circuit import Block, Circuit

# Outside these limits, the plain product is as fast or takes less memory.
MIN_SENSORS = 128
REFRACTORY_STEPS = range(10, 257)
MIN_STEPS_PER_DEGREE = 8
MAX_GAINS = 2**21


class Projection(Protocol):
    """Turns each block of neural activity into sensor signals."""

    needs_clamps: bool  # whether its blocks must hold the record of clamps

    def __call__(self, block: Block, signals: Array) -> None:
        """Write the block's (sensors, steps) to `signals`. Call it for every block, in order."""


class PlainProduct:
    """A projection that multiplies the lead field by the neurons' potentials or currents."""

    needs_clamps = False

    def __init__(self, gains: Array, of_currents: bool) -> None:
        self._gains, self._of_currents = gains, of_currents

    def __call__(self, block: Block, signals: Array) -> None:
        sources = block.current_na if self._of_currents else block.depolarization_mv
        np.matmul(self._gains, sources.T, out=signals)


def projection(circuit: Circuit, gains: Array, of_currents: bool = False) -> Projection:
    """Choose the faster of two projections to the sensors, which differ only in rounding.

    `gains` is the (sensors, neurons) lead field. It applies to the neurons' synaptic currents with
    `of_currents`, and otherwise to their potentials.
    """
    mean_degree = circuit.graph.arcs / circuit.graph.nodes
    if (
        circuit.simulation.engine == "native"
        and not of_currents
        and circuit.synapses.kind == "current"
        and circuit.synapses.speed_m_per_s is None
        and circuit.plasticity.rule == "none"
        and len(gains) >= MIN_SENSORS
        and circuit.refractory_steps in REFRACTORY_STEPS
        and circuit.simulation.steps >= MIN_STEPS_PER_DEGREE * mean_degree
        and gains.size <= MAX_GAINS
    ):
        from fncore.dynamics.spike_projection import SpikeProjection  # which loads Numba

        return SpikeProjection(circuit, gains)
    return PlainProduct(gains, of_currents)
