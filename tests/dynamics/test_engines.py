import dataclasses

import numpy as np
import pytest
import scipy

import fncore
from fncore.dynamics.circuit import Circuit, InputSpikes, draw_inputs, draw_weights
from fncore.dynamics.currents import propagator
from fncore.dynamics.decay import decay
from fncore.dynamics.engines import simulate
from fncore.dynamics.lesions import Lesion, subcircuit, survivors
from fncore.dynamics.settings import Drive, Neurons, Plasticity, Simulation, Synapses
from fncore.graphs.graph import from_edges
from fncore.studies.functional.brain import build_brain
from fncore.studies.interface.task import Task

ENGINES = ["native", "brian2"]


def activity(circuit, engine):
    """Simulate a circuit on one engine, and return its potentials and spikes."""
    blocks = []
    simulation = circuit.simulation.model_copy(update={"engine": engine})
    simulate(
        dataclasses.replace(circuit, simulation=simulation),
        lambda block: blocks.append((block.depolarization_mv.copy(), block.fired.copy())),
    )
    return map(np.concatenate, zip(*blocks, strict=True))


def outcome(circuit, engine):
    """Return the spikes, potentials, synaptic currents and final weights from one engine."""
    blocks = []
    simulation = circuit.simulation.model_copy(update={"engine": engine})
    weights = simulate(
        dataclasses.replace(circuit, simulation=simulation),
        lambda b: blocks.append(
            [array.copy() for array in (b.fired, b.depolarization_mv, b.current_na)]
        ),
        with_currents=True,
    )
    return *map(np.concatenate, zip(*blocks, strict=True)), weights


def pair(spikes, weight, neurons=None, synapses=None, step=0.1, **more):
    """Build a circuit in which neuron 0 sends a weak synapse to neuron 1.

    `spikes` are the (step, neuron) of inputs from outside, each of this `weight`.
    """
    steps, targets = np.reshape(spikes, (-1, 2)).astype(int).T
    return Circuit(
        from_edges(2, [0], [1], directed=True),
        np.array([0.01], np.float32),
        InputSpikes(steps, targets.astype(np.uint32), weight),
        neurons or Neurons(),
        synapses or Synapses(),
        Simulation(duration_ms=60, step_ms=step, transient_ms=0),
        **more,
    )


def circuit_of(preset, changes=None, point=0):
    """Build the circuit of one point of a preset's sweep."""
    return build_brain(Task(fncore.load_spec(preset, changes).points[point].settings, 0)).circuit


def test_engines_agree_spike_for_spike_on_the_papers_network():
    circuit = circuit_of("functional-paper", point=1)
    (ours, our_spikes), (theirs, their_spikes) = (activity(circuit, engine) for engine in ENGINES)
    assert our_spikes.sum() > 90_000
    assert np.array_equal(our_spikes, their_spikes)
    assert np.abs(ours - theirs).max() < 0.01


@pytest.mark.parametrize(
    "changes",
    [
        {"neurons.time_constant_ms": 5, "synapses.excitatory_mean_na": 2, "drive.weight_na": 3},
        {
            "simulation.step_ms": 0.25,
            "neurons.refractory_ms": 2.1,
            "synapses.inhibitory_by": "neuron",
        },
        {"neurons.refractory_ms": 0, "network.model": "watts-strogatz", "lesion.fraction": 0.2},
    ],
)
def test_engines_agree_away_from_the_papers_settings(changes):
    circuit = circuit_of("functional-quick", {"simulation.duration_ms": 400, **changes})
    ours, theirs = (list(activity(circuit, engine))[1] for engine in ENGINES)
    assert ours.sum() > 500
    assert np.array_equal(ours, theirs)


DELAYS = {"synapses.speed_m_per_s": 10}
CONDUCTANCES = {"synapses.kind": "conductance"}
STDP = {"plasticity.rule": "stdp", "plasticity.max_weight_na": 1.1}


@pytest.mark.parametrize(
    "changes",
    [DELAYS, CONDUCTANCES, STDP, DELAYS | CONDUCTANCES | STDP | {"lesion.fraction": 0.1}],
    ids=["delays", "conductances", "stdp", "all"],
)
def test_engines_agree_with_delays_conductances_and_plasticity(changes):
    brief = {"simulation.duration_ms": 400}
    circuit = circuit_of("functional-quick", brief | changes)
    (spikes, *ours), (their_spikes, *theirs) = (outcome(circuit, engine) for engine in ENGINES)
    assert spikes.sum() > 1000
    assert np.array_equal(spikes, their_spikes)
    for native, reference in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(native, reference, rtol=1e-5, atol=1e-4)
    assert not np.array_equal(spikes, outcome(circuit_of("functional-quick", brief), "native")[0])


@pytest.mark.parametrize(
    ("speed", "tract_mm", "steps"),
    [(2, None, 25), (0.5, None, 100), (2, 30, 150), (1e-3, 30, None)],
)
def test_a_spike_arrives_after_its_length_over_the_speed(speed, tract_mm, steps):
    circuit = pair([(0, 0)], 3.0, Neurons(refractory_ms=100), Synapses(speed_m_per_s=speed))
    lengths = None if tract_mm is None else np.array([tract_mm])
    graph = dataclasses.replace(
        circuit.graph, positions=np.array([[0, 0, 0], [0.3, 0, 0.4]]), lengths_mm=lengths
    )
    fired, _, current, _ = outcome(
        dataclasses.replace(circuit, graph=graph, radius_mm=10), "native"
    )
    # It reaches x in the step of its arrival, flows on in the next, and is recorded in a third.
    expected = [] if steps is None else [fired[:, 0].argmax() + steps + 2]
    assert np.flatnonzero(current[:, 1])[:1].tolist() == expected


def test_edge_weights_scale_synapses_and_negative_ones_inhibit():
    graph = from_edges(4, [0, 1, 2], [1, 2, 3], directed=True, weights=[1, 2, 9])
    exact = {"excitatory_sd_na": 0, "inhibitory_sd_na": 0, "inhibitory_fraction": 0}

    def drawn(graph, use):
        synapses = Synapses(use_edge_weights=use, **exact)
        return draw_weights(graph, synapses, np.random.default_rng(0)).tolist()

    assert (drawn(graph, False), drawn(graph, True)) == ([1, 1, 1], [0.25, 0.5, 2.25])
    signed = dataclasses.replace(graph, weights=np.array([1.0, -2, 9]))
    assert drawn(signed, True) == [0.25, -2.5, 2.25]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_neuron_above_threshold_fires_once_a_refractory_time(engine):
    _, fired = activity(pair([], 0.0, Neurons(threshold_mv=-90, refractory_ms=1)), engine)
    assert np.diff(np.flatnonzero(fired[:, 0])).tolist() == [10] * 59


def test_the_fast_exponential_is_the_exponential():
    times = np.r_[0, np.geomspace(1e-9, 1e9, 2000)]
    assert list(map(decay, times)) == pytest.approx(np.exp(-times), rel=0, abs=1e-13)
    assert decay(-10.0) == pytest.approx(np.exp(10), rel=1e-9)


def test_an_alpha_current_peaks_at_its_weight_at_the_growth_time():
    matrix = propagator(pair([], 0.0))
    current = [(np.linalg.matrix_power(matrix, step) @ [0, 0, 0.7])[1] for step in range(200)]
    assert (np.argmax(current), max(current)) == (50, pytest.approx(0.7))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("tau", [15, 5])
def test_one_spike_gives_the_potential_of_the_papers_equations(engine, tau):
    potential, _ = activity(pair([(0, 0)], 0.3, Neurons(time_constant_ms=tau)), engine)

    def slope(t, u):
        return -u / tau + 0.3 * t / 5 * np.exp(1 - t / 5) / 0.5

    times = np.arange(599) * 0.1
    expected = scipy.integrate.solve_ivp(slope, (0, 60), [0], t_eval=times, rtol=1e-9, atol=1e-9)
    assert potential[1:, 0] == pytest.approx(expected.y[0], abs=1e-5)


@pytest.mark.parametrize(("weight", "reversal"), [(0.3, 70), (-40.0, -10)])
def test_a_conductance_follows_its_equation_and_stops_at_its_reversal(weight, reversal):
    potential, _ = activity(pair([(0, 0)], weight, None, Synapses(kind="conductance")), "native")

    def slope(t, u):
        return -u / 15 + weight * t / 5 * np.exp(1 - t / 5) * (reversal - u) / (reversal - 15) / 0.5

    times = np.arange(599) * 0.1
    expected = scipy.integrate.solve_ivp(slope, (0, 60), [0], t_eval=times, rtol=1e-9, atol=1e-9)
    assert potential[1:, 0] == pytest.approx(expected.y[0], abs=0.01)
    assert potential.min() > -10


@pytest.mark.parametrize(("first", "size"), [(0, 0.002), (1, -0.003)])
def test_plasticity_follows_the_order_and_gap_of_two_spikes(first, size):
    rule = Plasticity(rule="stdp", potentiation_na=0.002, depression_na=0.003)
    circuit = pair([(0, first), (100, 1 - first)], 3.0, Neurons(refractory_ms=100), plasticity=rule)
    fired, *_, weights = outcome(circuit, "native")
    gap = 0.1 * np.ptp(np.nonzero(fired)[0])
    assert weights[0] == pytest.approx(0.01 + size * np.exp(-gap / 20), rel=1e-5)


def test_signs_are_drawn_by_synapse_by_neuron_or_by_node_type():
    graph, rng = fncore.generate("spatial", nodes=600), np.random.default_rng(0)
    weights = draw_weights(graph, Synapses(), rng)
    assert np.mean(weights < 0) == pytest.approx(0.2, abs=0.01)
    for of_one_sign, mean, sd in ((weights[weights > 0], 1, 0.1), (weights[weights < 0], -5, 0.5)):
        assert (of_one_sign.mean(), of_one_sign.std()) == pytest.approx((mean, sd), rel=0.03)
    dale = draw_weights(graph, Synapses(inhibitory_by="neuron"), rng) < 0
    assert not set(graph.tails[dale]) & set(graph.tails[~dale])
    typed = fncore.generate("klemm-eguiluz", inhibitory_fraction=0.3)
    assert np.array_equal(draw_weights(typed, Synapses(), rng) < 0, typed.inhibitory[typed.tails])


def test_drive_has_its_rate_and_a_longer_run_starts_alike():
    short, long = (
        draw_inputs(2000, Drive(), Simulation(duration_ms=ms), np.random.default_rng(0))
        for ms in (700, 30_000)
    )
    assert len(set(long.neurons)) == 40
    assert len(long.steps) == pytest.approx(40 * 20 * 30, rel=0.03)
    assert np.array_equal(short.neurons, long.neurons[long.steps < 700])


@pytest.mark.parametrize("by", ["random", "degree", "region"])
def test_a_lesion_removes_the_right_neurons_and_leaves_the_rest_as_they_were(by):
    whole = circuit_of("functional-quick")
    lesioned = subcircuit(
        whole, survivors(whole.graph, Lesion(fraction=0.25, by=by), np.random.default_rng(0))
    )
    alive = np.isin(whole.graph.positions[:, 0], lesioned.graph.positions[:, 0])
    assert alive.sum() == 450
    kept = alive[whole.graph.tails] & alive[whole.graph.heads]
    assert np.array_equal(lesioned.weights_na, whole.weights_na[kept])
    driven = whole.inputs.neurons[alive[whole.inputs.neurons]]
    assert np.array_equal(np.flatnonzero(alive)[lesioned.inputs.neurons], driven)
    degree = whole.graph.in_degrees + whole.graph.out_degrees
    assert (degree[~alive].min() >= degree[alive].max()) == (by == "degree")
    distance = scipy.spatial.distance.cdist(whole.graph.positions, whole.graph.positions)
    is_ball = (distance[:, ~alive].max(axis=1) < distance[:, alive].min(axis=1)).any()
    assert is_ball == (by == "region")
