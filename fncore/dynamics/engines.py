"""The engines, behind one call."""

from fncore.basics.arrays import Array
from fncore.dynamics import brian2_engine, native_engine
from fncore.dynamics.circuit import Circuit, Observer

ENGINES = {"native": native_engine.simulate, "brian2": brian2_engine.simulate}


def simulate(circuit: Circuit, observe: Observer) -> Array:
    """Run `circuit` from rest, handing its activity to `observe` a block at a time.

    Each step records V, integrates, tests V > threshold, delivers spikes, and resets. Returns
    the weights at the end.
    """
    return ENGINES[circuit.simulation.engine](circuit, observe)
