from types import SimpleNamespace

import numpy as np
import pytest
import scipy

import fncore
from fncore.dynamics import native_engine
from fncore.dynamics.engines import simulate
from fncore.graphs.hemisphere import fibonacci_dome
from fncore.heads.distance import distance_lead_field
from fncore.heads.settings import Head
from fncore.pipeline.apply import apply_pipeline
from fncore.pipeline.forward.head import as_recorded, with_reference
from fncore.pipeline.forward.layouts import layouts
from fncore.pipeline.networks import ConnectivityMatrix, threshold_matrix
from fncore.signals.sensors import Sensors
from fncore.signals.thresholds import pair_values
from fncore.studies.functional import territories
from fncore.studies.functional.brain import build_brain
from fncore.studies.functional.recorder import Recorder
from fncore.studies.interface.task import Task
from tests.support import as_signals, pipeline


def thresholded(signals, rule, density, rng):
    options = {"true_density": density, "surrogate_stream": lambda: rng}
    result = apply_pipeline(pipeline(rule=rule), as_signals(signals), **options)
    return result.sensors.middle_networks["pearson"]


def edges(kept):
    return list(zip(*(ends.tolist() for ends in kept.graph.edge_list()[:2]), strict=True))


def test_sensors_are_nearly_equidistant_on_the_dome():
    places = fibonacci_dome(70)
    assert np.linalg.norm(places, axis=1) == pytest.approx(1)
    assert places[:, 2].min() > 0
    nearest = scipy.spatial.cKDTree(places).query(places, 2)[0][:, 1]
    assert nearest.std() < 0.06 * nearest.mean()


@pytest.mark.parametrize("sensors", [5, 130])
def test_blockwise_signals_are_equation_6_without_the_transient(sensors, monkeypatch):
    monkeypatch.setattr(native_engine, "block_steps", lambda neurons: 64)
    circuit = build_brain(Task(fncore.load_spec("functional-quick").points[0].settings, 0)).circuit
    places, neurons, blocks = fibonacci_dome(sensors), circuit.graph.positions, []
    recorder = Recorder(circuit, distance_lead_field(places, neurons, 200, 2))
    recorder.listen()
    simulate(
        circuit, lambda block: blocks.append((block.depolarization_mv.copy(), block.fired.copy()))
    )
    potentials, fired = (np.concatenate(own)[100:] for own in zip(*blocks, strict=True))
    expected = [
        (potentials / ((200 * (neurons - p)) ** 2).sum(axis=1)).mean(axis=1) for p in places
    ]
    assert recorder.signals == pytest.approx(np.array(expected), rel=1e-4)
    assert recorder.activity()["potential_min_mv"] == pytest.approx(potentials.min() - 70)
    assert recorder.activity()["potential_max_mv"] == pytest.approx(potentials.max() - 70)
    assert recorder.activity()["firing_rate_hz"] == pytest.approx(fired.mean() * 1000)
    assert recorder.activity()["potential_mean_mv"] == pytest.approx(
        potentials.mean() - 70, rel=1e-4
    )


def test_noise_has_its_snr_and_the_average_reference_sums_to_zero():
    rng = np.random.default_rng(0)
    signals = rng.standard_normal((3, 50_000)) * [[1], [10], [100]]

    def recorded(**keys):
        own = SimpleNamespace(head=Head(), sensors=Sensors(counts=[3], **keys))
        return with_reference(own, layouts(own)[0], as_recorded(own, layouts(own)[0], signals, rng))

    added = recorded(snr_db=20) - signals
    assert added.std(axis=1) == pytest.approx([0.1, 1, 10], rel=0.02)
    assert recorded(reference="average").sum(axis=0) == pytest.approx(0, abs=1e-9)


def test_density_rounds_half_up_and_ties_go_by_index():
    strengths = np.ones((4, 4))
    strengths[2, 3] = 2
    matrix = ConnectivityMatrix(strengths, directed=False)
    tied, untied = threshold_matrix(matrix, pipeline(densities=[2.5 / 6, 1 / 6])).values()
    assert (edges(tied), tied.kept.tied, tied.weakest_link) == ([(0, 1), (0, 2), (2, 3)], True, 1)
    assert not untied.kept.tied


def test_each_rule_keeps_its_pairs():
    rng = np.random.default_rng(0)
    signals = rng.standard_normal((20, 1000))
    signals[[3, 7]] += signals[[2, 6]]
    counts = {"matched-density": 38, "fixed-density": 16}
    for rule, count in counts.items():
        assert len(edges(thresholded(signals, rule, 0.2, rng))) == count
    for rule in ("absolute", "significance"):
        assert edges(thresholded(signals, rule, 0.2, rng)) == [(2, 3), (6, 7)]


def test_connectedness_is_the_share_of_possible_synapses_between_territories():
    graph, places = fncore.generate("spatial", nodes=150), fibonacci_dome(6)
    places[5] = 0, 0, -9  # nearest to no neuron
    nearest = scipy.spatial.distance.cdist(graph.positions, places).argmin(axis=1)
    either_way = (graph.to_matrix() + graph.to_matrix().T) / 2
    expected = np.full((6, 6), np.nan)
    for a, b in np.ndindex(5, 5):
        expected[a, b] = either_way[np.ix_(nearest == a, nearest == b)].mean()
    found = territories.connectedness(graph, territories.territories(graph.positions, places), 6)
    np.testing.assert_allclose(found, pair_values(expected))


def test_pairs_with_no_truth_are_left_out_and_unconnected_ones_are_never_to_be_found():
    truth = np.array([0, 0, 0, 0, 1, np.nan])
    auc, precision, _ = territories.score(np.arange(6.0), truth, density=0.6)
    assert (auc, precision) == (1, 1)
    assert np.isnan(territories.score(np.arange(4.0), truth[:4], density=0.5)).all()


def test_scores_match_scipy():
    rng = np.random.default_rng(0)
    truth = rng.random(200)
    values = truth + rng.random(200)
    wanted = truth > np.sort(truth)[-21]
    assert territories.score(values, truth, 0.1) == pytest.approx(
        [
            scipy.stats.mannwhitneyu(values[wanted], values[~wanted]).statistic / (20 * 180),
            wanted[np.argsort(values)[-20:]].mean(),
            scipy.stats.spearmanr(values, truth).statistic,
        ]
    )


def test_regressing_out_distance_leaves_only_real_knowledge():
    distance, own, error = np.random.default_rng(0).random((3, 3000))
    truth = np.exp(-3 * distance) * (1 + own)
    blind, informed = (np.exp(-3 * distance) * (1 + guess) for guess in (error, own + error / 9))
    assert territories.score(blind, truth, 0.1)[2] > 0.9
    assert abs(territories.score_beyond_distance(blind, truth, distance, 0.1)[2]) < 0.06
    assert territories.score_beyond_distance(informed, truth, distance, 0.1)[2] > 0.9


@pytest.mark.parametrize("falloff", [0, 1.5, 2])
def test_gains_fade_with_distance_to_the_falloff(falloff):
    places, neurons = fibonacci_dome(7), 0.9 * fibonacci_dome(21)
    expected = (200 * scipy.spatial.distance.cdist(places, neurons)) ** -falloff / 21
    assert distance_lead_field(places, neurons, 200, falloff) == pytest.approx(expected, rel=1e-6)
