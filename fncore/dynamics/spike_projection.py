"""The lead field (the gains) times the potentials, worked out from the spikes.

With current synapses a neuron is a linear filter of the spikes that reach it, except while it is
clamped at its reset. So is any weighted sum of neurons. Each sensor is therefore simulated as one
more neuron, which never fires. It receives each spike through the summed gains of that spike's
targets, and it takes on what the clamps do to the real neurons. That is exact, and at the paper's
firing rates it is a third of the arithmetic of the plain product.
"""

import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array, aligned_zeros
from fncore.basics.kernel import kernel
from fncore.dynamics.cells import drop_negligible
from fncore.dynamics.circuit import Block, Circuit
from fncore.dynamics.clamps import STEPS_AT_ONCE
from fncore.dynamics.currents import propagator
from fncore.dynamics.tiles import LANES, has_wide_registers, tile_product

# A panel is the sensors that are taken at a time, so that their gains stay in a core's own cache.
# A tile is as many of those as have room in the registers for several steps' sums.
PANEL, TILE = (4 * LANES, 4 * LANES) if has_wide_registers() else (2 * LANES, LANES)
_add_row = tile_product(1, PANEL)
_add_rows = tile_product(STEPS_AT_ONCE, TILE)


class Sparse(NamedTuple):
    """A matrix whose row r has entries for `neurons[offsets[r] : offsets[r + 1]]`."""

    offsets: Array
    neurons: Array  # uint32
    values: Array  # float32: (entries, 1); or wider, for that row and the rows below it


class SpikeProjection:
    """A projection that simulates each sensor from the spikes, in place of a dense product.

    `gains` is the (sensors, neurons) lead field. Dense arrays here are (panels, neurons or steps,
    PANEL), and the last panel is padded with 0.
    """

    needs_clamps = True

    def __init__(self, circuit: Circuit, gains: Array) -> None:
        self._circuit, self._matrix = circuit, propagator(circuit)
        graph, panels = circuit.graph, math.ceil(len(gains) / PANEL)
        self._gains = aligned_zeros(panels, graph.nodes, PANEL)
        for panel, panel_gains in zip(self._gains, _in_panels(gains), strict=True):
            panel[:, : len(panel_gains)] = panel_gains.T
        self._spike_gains = aligned_zeros(*self._gains.shape)
        weights = circuit.weights_na.astype(np.float32, copy=False).reshape(-1, 1)
        synapses = Sparse(graph.offsets, graph.heads, weights)
        _add_product(synapses, self._gains, self._spike_gains)
        self._states = np.zeros((panels, 3, PANEL))  # u, I and x

    def __call__(self, block: Block, signals: Array) -> None:
        """Write the block's (sensors, steps) to `signals`. Call it for every block, in order."""
        clamps, steps, panels = block.clamps, len(block.fired), len(self._gains)
        offsets = clamps.offsets[: clamps.steps + steps + 1]

        arriving, ones = aligned_zeros(panels, steps, PANEL), np.ones((offsets[-1], 1), np.float32)
        spikes = Sparse(offsets[clamps.steps :], clamps.neurons, ones)
        _add_product(spikes, self._spike_gains, arriving)
        _add_product(self._inputs(block), self._gains, arriving)
        added = aligned_zeros(panels, len(offsets) + clamps.added_mv.shape[1], PANEL)
        _add_product(Sparse(offsets, clamps.neurons, clamps.added_mv), self._gains, added)

        for panel, panel_signals in enumerate(_in_panels(signals)):
            panel_added = added[panel, clamps.steps :]
            _advance(self._states[panel], self._matrix, arriving[panel], panel_added, panel_signals)
        drop_negligible(self._states)

    def _inputs(self, block: Block) -> Sparse:
        """Return the block's input spikes as a (steps, neurons) matrix of weights."""
        inputs = self._circuit.inputs
        offsets = np.searchsorted(inputs.steps, block.start + np.arange(len(block.fired) + 1))
        neurons = inputs.neurons[offsets[0] : offsets[-1]]
        weights = np.full((len(neurons), 1), inputs.weight_na, np.float32)
        return Sparse(offsets - offsets[0], neurons, weights)


def _in_panels(by_sensor: Array) -> list[Array]:
    """Split an array's rows, one for each sensor, into views of PANEL rows."""
    return [by_sensor[first : first + PANEL] for first in range(0, len(by_sensor), PANEL)]


@kernel
def _add_product(sparse: Sparse, dense: Array, total: Array) -> None:
    """Add `sparse @ dense` to `total`."""
    offsets, neurons, values = sparse
    for panel in range(len(dense)):
        panel_dense, panel_total = dense[panel], total[panel]
        for row in range(len(offsets) - 1):
            entries = offsets[row], offsets[row + 1]
            if values.shape[1] == 1:
                _add_row(panel_total, panel_dense, values, neurons, entries, (row, 0, 0))
                continue
            for left in range(0, PANEL, TILE):
                for row_offset in range(0, values.shape[1], STEPS_AT_ONCE):
                    origin = row, row_offset, left
                    _add_rows(panel_total, panel_dense, values, neurons, entries, origin)


@kernel
def _advance(state: Array, matrix: Array, arriving: Array, added: Array, signals: Array) -> None:
    """Advance one panel of sensors through a block, as the native engine advances neurons.

    `signals` gets each sensor's u as each step starts. `arriving` holds the spikes' input, and
    `added` what the clamps add, both as (steps, PANEL).
    """
    u, current, x = state[0], state[1], state[2]
    uu, ui, ux = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    ii, ix, xx = matrix[1, 1], matrix[1, 2], matrix[2, 2]
    for step in range(len(arriving)):
        for i in range(len(signals)):
            signals[i, step] = u[i]
        for i in range(len(u)):
            old_u, old_current, old_x = u[i], current[i], x[i]
            u[i] = uu * old_u + ui * old_current + ux * old_x + added[step, i]
            current[i] = ii * old_current + ix * old_x
            x[i] = xx * old_x + arriving[step, i]
