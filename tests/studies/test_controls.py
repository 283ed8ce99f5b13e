"""Each method fires where there is an effect, and stays quiet where there is none.

Verdicts, recovery, prediction, contrasts, significance and claims have test files of their own.
"""

import numpy as np
import pytest

import fncore
from fncore.runs.reporting.compare import RunComparison
from fncore.signals.noise import white_noise_at_sensors
from fncore.studies.attractors.realization import MEASURES
from tests.claims.worlds import made_up
from tests.support import report, row, rows

COLUMNS = {"network.nodes": 400, "network.columns": 20, "network.linked_pairs": 15}
COLUMNS |= {"sensors.counts": [20], "realizations": 8, "simulation.duration_ms": 5100}
COLUMNS |= {"connectivity.estimators": "lagged-correlation", "controls.recovery": False}
WITH_CONTROL = {"realizations": 10, "controls.geometry": True, "sensors.counts": [40]}
UNCOUPLED = {"synapses.excitatory_mean_na": 0, "synapses.excitatory_sd_na": 0}
UNCOUPLED |= {"synapses.inhibitory_fraction": 0, "drive.fraction": 1.0}


def test_the_geometry_control_loses_links_only_if_there_was_coupling():
    # With a falloff of 6, each sensor hears its own column alone.
    coupled = report("functional-planted", COLUMNS | {"sensors.falloff": 6})
    uncoupled = report("functional-quick", WITH_CONTROL | UNCOUPLED | {"realizations": 4})
    few, most = (found.table("networks")["overlap_mean"][0] for found in (coupled, uncoupled))
    assert few < 0.25 and most > 0.4  # chance gives about 0.1


def test_a_network_differs_from_its_geometry_control_only_if_it_is_coupled():
    def least_p(changes):
        p = report("functional-quick", WITH_CONTROL | changes).table()["control_p_value"]
        return min(value for value in p if value is not None)

    assert least_p({"synapses.inhibitory_by": "neuron"}) < 0.05 / 32 < least_p(UNCOUPLED)


@pytest.mark.parametrize("neurons", [3, 50])
def test_noise_is_heard_as_if_each_neuron_made_its_own(neurons):
    rng = np.random.default_rng(0)
    gains = rng.random((5, neurons), np.float32)
    heard = white_noise_at_sensors(gains, 100_000, rng)
    np.testing.assert_allclose(np.cov(heard), gains @ gains.T, rtol=0.05)
    assert abs(np.corrcoef(heard[0, 1:], heard[0, :-1])[0, 1]) < 0.02


def test_compare_finds_a_changed_model_and_not_a_changed_seed():
    def run(**changes):
        keys = {"network.model": "watts-strogatz", "network.nodes": 200, "realizations": 10}
        return fncore.run(fncore.load_spec("generators-quick", keys | changes), workers=1)

    first, reseeded, denser = run(), run(seed=2), run(**{"network.mean_degree": 14})
    same, other = (RunComparison([first, own]) for own in (reseeded, denser))
    assert min(p for p in same.values()["p_holm"] if p is not None) > 0.05
    assert row(other.values(), measure="path_length")["p_holm"] < 0.001
    assert same.notes() == []
    assert "unequal density" in other.notes()[0] and "threshold" not in other.notes()[0]


@pytest.mark.parametrize(("share", "words"), [(0.3, "falls most clearly with"), (0, "No measure")])
def test_separation_is_said_to_go_with_a_measure_only_if_it_does(share, words):
    rng = np.random.default_rng(0)

    def fill(settings, count):
        values = rng.random((count, len(MEASURES.names)))
        own, diameter = map(MEASURES.names.index, ("separation", "diameter"))
        values[:, own] += share * (1 - values[:, diameter])
        return {"values": values}

    (finding,) = rows(made_up("attractors-quick", fill).table("findings"), table="correlations")
    assert words in finding["finding"]
    assert ("diameter" in finding["finding"]) == bool(share)
