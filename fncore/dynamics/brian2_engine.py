"""The reference engine: the same circuit, written as Brian2 equations and solved by Brian2."""

import math
import warnings
from types import ModuleType
from typing import Any

import numpy as np

from fncore.dynamics.circuit import Block, Circuit, Observer, block_steps

EQUATIONS = """
dv/dt = (rest - v) / {tau} + current / capacitance : volt (unless refractory)
dcurrent/dt = (x - current) / mu : amp
dx/dt = -x / mu : amp
"""


def simulate(circuit: Circuit, observe: Observer) -> None:
    brian2 = import_brian2()
    # The NumPy target needs no compiler, and no lock on a shared file system.
    network = build_network(circuit, brian2.NumpyCodeObject)
    cells = network["cells"]
    steps, length = circuit.simulation.steps, block_steps(circuit.graph.nodes)
    depolarization = np.empty((length, circuit.graph.nodes), np.float32)
    fired = np.empty(depolarization.shape, np.bool_)
    volts, rest = cells.variables["v"].get_value(), float(circuit.neurons.rest_mv * brian2.mV)
    step = 0

    def record_potentials() -> None:
        # Rounding drops the last-bit drift of a neuron at rest, which would pass for a signal.
        depolarization[step % length] = np.round((volts - rest) * 1000, 9)

    def record_spikes() -> None:
        nonlocal step
        row = step % length
        fired[row] = False
        fired[row, cells.spikes] = True
        step += 1
        if row + 1 == length or step == steps:
            observe(Block(step - row - 1, depolarization[: row + 1], fired[: row + 1]))

    network.add(brian2.NetworkOperation(record_potentials, when="start", clock=cells.clock))
    network.add(brian2.NetworkOperation(record_spikes, when="end", clock=cells.clock))
    network.run(steps * cells.clock.dt, namespace={})


def build_network(circuit: Circuit, code_class: Any) -> Any:
    """A Brian2 network whose neurons are called "cells". Fixed names let Brian2 reuse its code."""
    brian2 = import_brian2()
    ms, millivolt, nanoamp = brian2.ms, brian2.mV, brian2.nA
    neurons, graph, inputs = circuit.neurons, circuit.graph, circuit.inputs
    clock = brian2.Clock(circuit.simulation.step_ms * ms, name="clock")
    common = {"clock": clock, "codeobj_class": code_class}
    # Brian2's closed form divides by tau - mu, unless it can see that they are one symbol.
    equal = math.isclose(neurons.time_constant_ms, circuit.synapses.growth_time_ms, rel_tol=1e-5)
    cells = brian2.NeuronGroup(
        graph.nodes,
        EQUATIONS.format(tau="mu" if equal else "tau"),
        threshold="v > threshold",
        reset="v = reset",
        refractory=circuit.refractory_steps * clock.dt,
        method="exact",
        namespace={
            "rest": neurons.rest_mv * millivolt,
            "reset": neurons.reset_mv * millivolt,
            "threshold": neurons.threshold_mv * millivolt,
            "capacitance": neurons.capacitance_nf * brian2.nF,
            "tau": neurons.time_constant_ms * ms,
            "mu": circuit.synapses.growth_time_ms * ms,
        },
        name="cells",
        **common,
    )
    cells.v = neurons.rest_mv * millivolt
    network = brian2.Network(cells)

    def connect(name: str, source: Any, tails: Any, heads: Any, weights_na: Any) -> None:
        synapses = brian2.Synapses(
            source, cells, "w : amp", on_pre="x_post += exp(1) * w", name=name, **common
        )
        synapses.connect(i=tails.astype(np.int32), j=heads.astype(np.int32))
        synapses.w = np.asarray(weights_na, float) * nanoamp
        network.add(synapses)

    if graph.arcs:
        connect("synapses", cells, graph.tails, graph.heads, circuit.weights_na)
    if len(inputs.steps):
        driven, source_of_spike = np.unique(inputs.neurons, return_inverse=True)
        sources = brian2.SpikeGeneratorGroup(
            len(driven), source_of_spike, inputs.steps * clock.dt, name="sources", **common
        )
        network.add(sources)
        connect("inputs", sources, np.arange(len(driven)), driven, inputs.weight_na)
    return network


def import_brian2() -> ModuleType:
    """Import Brian2, late because it is slow, and without letting it take over the process."""
    import signal
    import sys

    on_error, on_interrupt = sys.excepthook, signal.getsignal(signal.SIGINT)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import brian2
    sys.excepthook = on_error
    if signal.getsignal(signal.SIGINT) is not on_interrupt:
        signal.signal(signal.SIGINT, on_interrupt)
    module: ModuleType = brian2
    return module
