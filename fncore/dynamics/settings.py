"""The spec tables that describe a spiking simulation. Defaults are Antiqueira and Zhao's."""

import math
from typing import Literal, Self

from pydantic import model_validator

from fncore.basics.keys import Section, key


class Neurons(Section):
    """Leaky integrate-and-fire (LIF) neurons."""

    rest_mv: float = key(-70.0, "Resting potential.", unit="mV", at_least=-1e3, at_most=1e3)
    reset_mv: float = key(
        -75.0,
        "The potential to which a neuron is reset after a spike.",
        unit="mV",
        at_least=-1e3,
        at_most=1e3,
    )
    threshold_mv: float = key(
        -55.0, "A neuron fires above this potential.", unit="mV", at_least=-1e3, at_most=1e3
    )
    capacitance_nf: float = key(0.5, "Membrane capacitance.", unit="nF", at_least=1e-6)
    time_constant_ms: float = key(15.0, "Membrane time constant.", unit="ms", at_least=1e-3)
    refractory_ms: float = key(
        15.0,
        "The refractory period: how long a neuron is held at its reset potential. It is rounded "
        "to whole steps.",
        unit="ms",
        at_least=0,
        at_most=1e6,
    )
    placement: Literal["by-index", "random"] = key(
        "by-index",
        "How to place neurons if the network has no coordinates. by-index keeps consecutive nodes "
        "close together.",
    )
    dipole: Literal["current", "potential"] = key(
        "current",
        "Whether a neuron's dipole follows its synaptic current or its membrane potential. The "
        "distance head model always uses potentials.",
    )


class Synapses(Section):
    """Alpha-shaped currents or conductances. A weight is the peak of the current."""

    kind: Literal["current", "conductance"] = key(
        "current",
        "Current-based or conductance-based synapses. A conductance carries its weight in nA when "
        "the neuron is at threshold.",
    )
    growth_time_ms: float = key(
        5.0,
        "The time from a spike's arrival to the peak of its alpha function.",
        unit="ms",
        at_least=1e-3,
    )
    inhibitory_fraction: float = key(
        0.2,
        "The fraction of synapses, or of neurons, that are inhibitory.",
        unit="fraction",
        at_least=0,
        at_most=1,
    )
    inhibitory_by: Literal["synapse", "neuron"] = key(
        "synapse", "Draw the sign for each synapse, or for each neuron (Dale's law)."
    )
    excitatory_mean_na: float = key(
        1.0, "Mean excitatory weight.", unit="nA", at_least=0, at_most=1e6
    )
    excitatory_sd_na: float = key(
        0.1,
        "The standard deviation (SD) of the excitatory weights.",
        unit="nA",
        at_least=0,
        at_most=1e6,
    )
    inhibitory_mean_na: float = key(
        -5.0, "Mean inhibitory weight.", unit="nA", at_least=-1e6, at_most=0
    )
    inhibitory_sd_na: float = key(
        0.5,
        "The standard deviation (SD) of the inhibitory weights.",
        unit="nA",
        at_least=0,
        at_most=1e6,
    )
    excitatory_reversal_mv: float = key(
        0.0, "The reversal potential of excitatory conductances.", unit="mV"
    )
    inhibitory_reversal_mv: float = key(
        -80.0, "The reversal potential of inhibitory conductances.", unit="mV"
    )
    speed_m_per_s: float | None = key(
        None,
        "The conduction speed, which delays each spike by the distance that it travels. If unset, "
        "there are no delays.",
        unit="m/s",
        at_least=1e-3,
    )
    use_edge_weights: bool = key(
        False,
        "Scale each synapse by its edge's weight in the network file, divided by the mean weight.",
    )


class Plasticity(Section):
    """Spike-timing-dependent plasticity (STDP) of the excitatory synapses."""

    rule: Literal["none", "stdp"] = key(
        "none",
        "stdp turns on spike-timing-dependent plasticity (STDP), which is additive and counts all "
        "pairs of spikes.",
    )
    potentiation_na: float = key(
        0.02,
        "How much a weight grows when its input arrives just before the neuron fires.",
        unit="nA",
        at_least=0,
    )
    depression_na: float = key(
        0.021,
        "How much a weight shrinks when its input arrives just after the neuron fires.",
        unit="nA",
        at_least=0,
    )
    window_ms: float = key(
        20.0,
        "The STDP time constant: how fast both changes fade with the time between the two spikes.",
        unit="ms",
        at_least=1e-3,
    )
    max_weight_na: float = key(
        2.0, "The upper limit of a plastic weight. The lower limit is 0.", unit="nA", above=0
    )


class Drive(Section):
    """Poisson input from outside, one source to each driven neuron."""

    fraction: float = key(
        0.02,
        "The fraction of neurons that get input from outside.",
        unit="fraction",
        at_least=0,
        at_most=1,
    )
    rate_hz: float = key(20.0, "The firing rate of each Poisson source.", unit="Hz", at_least=0)
    weight_na: float = key(
        1.0, "The synaptic weight of each input.", unit="nA", at_least=-1e6, at_most=1e6
    )


class Simulation(Section):
    """The engine and its clock."""

    engine: Literal["native", "brian2"] = key(
        "native", "The simulator. Both give the same spikes, and native is much faster than Brian2."
    )
    duration_ms: float = key(3000.0, "Simulated time.", unit="ms", above=0, at_most=1e12)
    step_ms: float = key(1.0, "Time step, which is also the sampling step.", unit="ms", above=1e-6)
    transient_ms: float = key(
        100.0,
        "The time at the start that is simulated but left out of the recording.",
        unit="ms",
        at_least=0,
        at_most=1e12,
    )

    def steps_in(self, time_ms: float) -> int:
        """Convert a time in ms to the nearest whole number of steps."""
        return math.floor(time_ms / self.step_ms + 0.5)

    @property
    def steps(self) -> int:
        """The number of steps simulated, including the transient."""
        return self.steps_in(self.duration_ms)

    @property
    def transient_steps(self) -> int:
        """The number of steps left out at the start."""
        return self.steps_in(self.transient_ms)

    @property
    def recorded_steps(self) -> int:
        """The number of steps after the transient."""
        return self.steps - self.transient_steps

    @model_validator(mode="after")
    def _leaves_a_recording(self) -> Self:
        if self.recorded_steps < 2:
            raise ValueError(
                f"simulation.duration_ms ({self.duration_ms:g} ms) must exceed "
                f"simulation.transient_ms ({self.transient_ms:g} ms) by at least two steps of "
                f"simulation.step_ms ({self.step_ms:g} ms)."
            )
        return self
