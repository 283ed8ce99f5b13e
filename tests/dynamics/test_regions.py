import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.dynamics.regions import delayed, jansen_rit
from fncore.dynamics.regions.activity import activity
from fncore.dynamics.regions.settings import Dynamics
from fncore.dynamics.regions.wiring import wiring_of
from fncore.graphs.graph import from_edges
from tests.support import graphs

ONE_ARC = wiring_of(from_edges(3, [0], [1], directed=True), np.array([0.03]))
ALONE = wiring_of(from_edges(2, [], [], directed=True), np.empty(0))


def sigmoid(v):
    """Return Jansen and Rit's firing rate at a potential of `v` mV."""
    return 5 / (1 + np.exp(0.56 * (6 - v)))


def column_slopes(y, p):
    """Return the derivatives of a Jansen-Rit column's state `y`, under an input of `p` a second."""
    return np.array(
        [
            *y[3:],
            325 * sigmoid(y[1] - y[2]) - 200 * y[3] - 1e4 * y[0],
            325 * (p + 108 * sigmoid(135 * y[0])) - 200 * y[4] - 1e4 * y[1],
            1100 * 33.75 * sigmoid(33.75 * y[0]) - 100 * y[5] - 2500 * y[2],
        ]
    )


def naive(wiring, dynamics, samples, start):
    """Integrate delayed regions by Heun's method, looking up every arc at every step."""
    h, delays = dynamics.step_s, wiring.delay_steps(dynamics.step_s)
    in_strengths = np.bincount(wiring.receivers, wiring.weights, wiring.regions)

    def slopes(state, incoming):
        if dynamics.model == "jansen-rit":
            return column_slopes(state, dynamics.drive_hz + 20 * dynamics.coupling * incoming)
        z = state[0] + 1j * state[1]
        dz = (dynamics.bifurcation + 1j - abs(z) ** 2) * z
        dz += dynamics.coupling * (incoming - in_strengths * z.real)
        return 2 * np.pi * dynamics.frequency_hz * np.array([dz.real, dz.imag])

    state, sent, outputs = start, [np.zeros(wiring.regions)], []
    for step in range(samples * dynamics.steps_per_sample):
        incoming = np.zeros(wiring.regions)
        for sender, receiver, weight, delay in zip(*wiring[1:4], delays, strict=True):
            incoming[receiver] += weight * sent[max(step - delay, 0)][sender]
        first = slopes(state, incoming)
        state = state + h / 2 * (first + slopes(state + h * first, incoming))
        outputs.append(state[0] if dynamics.model == "hopf" else state[1] - state[2])
        sent.append(outputs[-1] if dynamics.model == "hopf" else sigmoid(outputs[-1]))
    return np.reshape(outputs, (samples, dynamics.steps_per_sample, -1)).mean(axis=1).T


@given(
    graphs(sizes=(2, 6), weighted=True),
    st.sampled_from(["hopf", "jansen-rit"]),
    st.sampled_from([0, 0.02, 0.05, 0.5]),
    st.sampled_from([7, 50, 1000]),
)
def test_without_noise_regions_follow_a_naive_delay_integrator(graph, model, longest_s, stretch):
    graph = fncore.from_networkx(graph)
    wiring = wiring_of(graph, np.random.default_rng(0).uniform(0, longest_s, graph.arcs))
    dynamics = Dynamics(model=model, noise=0, bifurcation=0.2, step_ms=0.7, coupling=0.9)
    start = delayed.hopf_of(wiring, dynamics, np.random.default_rng(1)).state
    if model == "jansen-rit":
        start = jansen_rit.jansen_rit_of(graph.nodes, dynamics, np.random.default_rng(1)).state
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delayed, "STRETCH_STEPS", stretch)
        ours = delayed.integrate(wiring, dynamics, 12, np.random.default_rng(1))
    assert ours == pytest.approx(naive(wiring, dynamics, 12, start), abs=1e-8)


def test_a_column_has_its_published_bifurcations():
    """Grimbert and Faugeras 2006: Hopf points at 89.8 and 315.7 /s, and a saddle-node at 113.6."""
    potentials = np.linspace(0, 10, 4001)
    y0 = 0.0325 * sigmoid(potentials)
    y2 = 0.44 * 33.75 * sigmoid(33.75 * y0)
    drives = (potentials + y2) / 0.0325 - 108 * sigmoid(135 * y0)
    resting = np.array([y0, potentials + y2, y2, *np.zeros((3, len(y0)))])

    def slopes(state):
        jansen_rit.write_derivatives(state, drives, derivatives := np.empty_like(state))
        return derivatives

    assert slopes(resting) == pytest.approx(0, abs=1e-4)
    steps = 1e-5 * np.eye(6)[:, :, None]
    jacobians = np.transpose([slopes(resting + d) - slopes(resting - d) for d in steps]) / 2e-5
    rates = np.linalg.eigvals(jacobians)
    growth = np.where(rates.imag > 0, rates.real, -np.inf).max(axis=1)
    crossings = drives[np.flatnonzero(np.diff(growth > 0))]
    assert crossings[crossings > 0] == pytest.approx([89.8, 315.7], abs=0.3)
    assert drives[scipy.signal.argrelmax(drives)] == pytest.approx([113.6], abs=0.05)


@pytest.mark.parametrize(("drive", "oscillates"), [(60, False), (220, True), (400, False)])
def test_a_column_has_an_alpha_rhythm_between_those_points(drive, oscillates):
    dynamics = Dynamics(
        model="jansen-rit", noise=0, drive_hz=drive, duration_ms=4000, transient_ms=9000
    )
    values = activity(ALONE, dynamics, np.random.default_rng(0))[0]
    assert (values.std() > 0.01) == oscillates
    assert not oscillates or 10 <= np.abs(np.fft.rfft(values)).argmax() / 4 <= 11


@pytest.mark.parametrize("model", ["autoregressive", "pairs", "hopf", "jansen-rit"])
def test_an_arc_makes_its_receiver_follow_in_the_rhythm_and_no_coupling_does_not(model):
    def flows(coupling):
        dynamics = Dynamics(model=model, coupling=coupling, duration_ms=60_000, drive_hz=340)
        values = activity(ONE_ARC, dynamics, np.random.default_rng(0))
        frequencies, power = scipy.signal.welch(values[0], 100, nperseg=100)
        assert 8 <= frequencies[power.argmax()] <= 12
        return fncore.estimate(values, 100, "granger", band_hz=(8, 12), order=10)

    coupled = flows(0.7)
    assert coupled[0, 1] == coupled.max() > max(0.03, 2 * coupled[1, 0])
    assert flows(0).max() < 0.03


@given(graphs(sizes=(2, 12), weighted=True))
def test_any_autoregressive_network_is_stable_just_under_a_coupling_of_1(graph):
    graph = fncore.from_networkx(graph)
    wiring = wiring_of(graph, np.full(graph.arcs, 0.08))  # which lines up the phases of every loop
    values = activity(
        wiring, Dynamics(coupling=0.99, duration_ms=200_000), np.random.default_rng(0)
    )
    assert values[:, -5000:].std() < 5 * values[:, :5000].std()


def test_a_finer_step_changes_neither_the_noise_nor_the_size_of_the_rhythm():
    def size(step_ms):
        dynamics = Dynamics(model="hopf", step_ms=step_ms, duration_ms=100_000)
        return activity(ALONE, dynamics, np.random.default_rng(0)).std()

    assert size(0.1) == pytest.approx(size(2), rel=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"coupling": 1}, "dynamics.coupling .1. must be below 1"),
        ({"noise": 0}, "dynamics.noise = 0, these regions are silent"),
        ({"model": "hopf", "noise": 0}, "silent"),
        ({"frequency_hz": 49}, "half of dynamics.sampling_rate_hz"),
        ({"model": "hopf", "step_ms": 10}, "step_ms must be at most 5"),
        ({"model": "hopf", "coupling": 500, "duration_ms": 100}, "grew without bound. Lower"),
    ],
)
def test_unstable_and_silent_settings_are_refused_with_the_key(changes, message):
    with pytest.raises(ValueError, match=message):
        activity(ONE_ARC, Dynamics(**changes), np.random.default_rng(0))
