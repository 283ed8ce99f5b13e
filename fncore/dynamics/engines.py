"""The choice between the two engines that simulate spiking neurons."""

from fncore.basics.arrays import Array
from fncore.dynamics import brian2_engine, native_engine
from fncore.dynamics.circuit import Circuit, Observer


def simulate(
    circuit: Circuit, observe: Observer, with_clamps: bool = False, with_currents: bool = False
) -> Array:
    """Simulate a circuit of LIF neurons from rest, passing each block of activity to `observe`.

    Each step records V, integrates, tests V > threshold, delivers spikes, and resets. Returns
    the final weights in nA, (arcs,). Only the native engine can add clamps to its blocks.
    """
    if circuit.simulation.engine == "brian2":
        return brian2_engine.simulate(circuit, observe, with_currents)
    return native_engine.simulate(circuit, observe, with_clamps, with_currents)
