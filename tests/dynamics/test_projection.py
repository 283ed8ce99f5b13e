import dataclasses
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.dynamics import native_engine
from fncore.dynamics.projection import PlainProduct, projection
from fncore.dynamics.spike_projection import SpikeProjection
from fncore.studies.functional.brain import build_brain
from fncore.studies.interface.task import Task


def circuit_of(changes, preset="functional-quick"):
    """Build the circuit of a preset's first point, with these keys changed."""
    return build_brain(Task(fncore.load_spec(preset, changes).points[0].settings, 0)).circuit


def by_spikes_and_by_product(circuit, gains):
    """Return the sensors' signals from `SpikeProjection`, and from the plain matrix product."""
    project, potentials = SpikeProjection(circuit, gains), []
    signals = np.full((len(gains), circuit.simulation.steps), np.nan, np.float32)

    def observe(block):
        project(block, signals[:, block.start : block.start + len(block.fired)])
        potentials.append(block.depolarization_mv.astype(float))

    native_engine.simulate(circuit, observe, with_clamps=True)
    return signals, gains.astype(float) @ np.concatenate(potentials).T


@given(
    nodes=st.integers(20, 90),
    sensors=st.integers(1, 140),
    refractory_ms=st.integers(1, 40),
    block_steps=st.sampled_from([7, 64, 1000]),
    reset_mv=st.sampled_from([-75, -70, -50]),
    lesion=st.sampled_from([0, 0.2]),
)
def test_spikes_give_the_gains_times_the_potentials(
    nodes, sensors, refractory_ms, block_steps, reset_mv, lesion
):
    circuit = circuit_of(
        {
            "network.nodes": nodes,
            "neurons.refractory_ms": refractory_ms,
            "neurons.reset_mv": reset_mv,
            "lesion.fraction": lesion,
            "drive.fraction": 0.5,
            "drive.weight_na": 2,
            "simulation.duration_ms": 300,
        }
    )
    gains = np.random.default_rng(0).random((sensors, circuit.graph.nodes), np.float32)
    with mock.patch.object(native_engine, "block_steps", lambda neurons: block_steps):
        signals, expected = by_spikes_and_by_product(circuit, gains)
    assert np.ptp(expected) > 10
    assert np.abs(signals - expected).max() < 1e-4 * np.abs(expected).max()


def test_a_silent_network_is_heard_as_exactly_flat():
    gains = np.ones((3, 600), np.float32)
    assert not by_spikes_and_by_product(circuit_of({"drive.rate_hz": 0}), gains)[0].any()


def test_spikes_are_used_for_the_paper_and_not_where_they_cannot_serve():
    paper, gains = circuit_of({}, "functional-paper"), np.ones((490, 2000), np.float32)
    assert isinstance(projection(paper, gains), SpikeProjection)
    assert isinstance(projection(paper, gains[:40]), PlainProduct)
    changes = {"simulation": {"engine": "brian2"}, "neurons": {"refractory_ms": 0}}
    for section, change in changes.items():
        changed = getattr(paper, section).model_copy(update=change)
        other = dataclasses.replace(paper, **{section: changed})
        assert isinstance(projection(other, gains), PlainProduct)


@pytest.mark.parametrize("nodes", [5, 8, 61])
def test_the_length_of_blocks_changes_no_spike(nodes):
    circuit = circuit_of({"network.nodes": nodes, "drive.fraction": 1, "drive.weight_na": 3})

    def spikes(block_steps):
        blocks = []
        with mock.patch.object(native_engine, "block_steps", lambda neurons: block_steps):
            native_engine.simulate(circuit, lambda block: blocks.append(block.fired.copy()))
        return np.concatenate(blocks)

    assert spikes(4096)[:, -1].any()
    assert np.array_equal(spikes(4096), spikes(13))
