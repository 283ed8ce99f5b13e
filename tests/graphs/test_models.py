import itertools
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

import fncore
from fncore import InputError, generate
from fncore.graphs.hemisphere import fibonacci_dome
from fncore.graphs.models import GENERATORS, Spatial
from fncore.measures.clustering import clustering
from fncore.measures.weighted_paths import weighted_path_length
from tests.oracles.models import klemm_eguiluz

MAIN = ["erdos-renyi", "watts-strogatz", "barabasi-albert", "klemm-eguiluz"]


def assert_simple(graph):
    """Assert that a graph has no repeated edge or self-loop, and is symmetric if undirected."""
    matrix = graph.to_matrix()
    assert np.count_nonzero(matrix) == graph.arcs
    assert not matrix.diagonal().any()
    assert graph.directed or np.array_equal(matrix, matrix.T)


def assert_same_means(ours, theirs):
    """Assert that Welch's t-test finds no difference between two samples, in any column."""
    assert (scipy.stats.ttest_ind(ours, theirs, equal_var=False).pvalue > 0.001).all()


@settings(max_examples=150)
@given(st.sampled_from(MAIN), st.integers(3, 14), st.data(), st.booleans(), st.floats(0, 1))
def test_even_the_densest_graphs_end_and_keep_their_edge_count(model, nodes, data, directed, d):
    m = data.draw(st.integers(1, nodes - 1 if model in MAIN[2:] else (nodes - 1) // 2))
    chance = {"watts-strogatz": "rewiring", "klemm-eguiluz": "mixing"}.get(model)
    parameters = {chance: data.draw(st.floats(0, 1))} if chance else {}
    parameters |= {"nodes": nodes, "mean_degree": 2 * m, "directed": directed, "reciprocity": d}
    graph = generate(model, **parameters)
    assert_simple(graph)
    if model != "erdos-renyi":
        assert graph.arcs == 2 * m * nodes - (model != "watts-strogatz") * m * (m + 1)


@pytest.mark.parametrize("model", GENERATORS, ids=lambda model: model.name)
@pytest.mark.parametrize(
    ("nodes", "density"), [(40, 0.086), (100, 0.3), (3, 2 / 3), (20, 0.0), (12, 0.9)]
)
def test_twins_have_the_size_and_density_asked_for(model, nodes, density):
    twins = [model().at_density(nodes, density, np.random.default_rng(seed)) for seed in range(60)]
    assert_simple(twins[0])
    assert {twin.nodes for twin in twins} == {nodes}
    slack = 0.2 if nodes == 3 else 0.02
    assert np.mean([twin.density for twin in twins]) == pytest.approx(
        density, rel=0.05, abs=slack * density
    )


@pytest.mark.parametrize("model", GENERATORS, ids=lambda model: model.name)
def test_expected_size_is_near_the_truth(model):
    network = model(**model.sized(800, 20, {}))
    graph = network.generate(np.random.default_rng(0))
    assert network.expected_size() == (800, pytest.approx(graph.arcs, rel=0.15))


@pytest.mark.parametrize(
    ("nodes", "alpha", "beta"), [(1500, 2, 0.4), (3000, 12, 1), (200, 0.01, 1)]
)
def test_spatial_edges_follow_equation_1_at_every_distance(nodes, alpha, beta):
    graph = generate("spatial", nodes=nodes, alpha=alpha, beta=beta)
    assert_simple(graph)
    others = ~np.eye(nodes, dtype=bool)
    distance = scipy.spatial.distance.cdist(graph.positions, graph.positions)[others]
    chance, bins = beta * np.exp(-alpha * distance), (distance * 15).astype(int)
    seen, expected = np.bincount(bins, graph.to_matrix()[others]), np.bincount(bins, chance)
    assert (
        np.abs(seen - expected) < 4 * np.sqrt(np.bincount(bins, chance * (1 - chance))) + 1
    ).all()


def test_spatial_nodes_are_uniform_in_volume():
    points = Spatial(nodes=5000, beta=0.001).generate(np.random.default_rng(0)).positions
    radius = np.linalg.norm(points, axis=1)
    for uniform in (radius**3, points[:, 2] / radius):
        assert scipy.stats.kstest(uniform, "uniform").pvalue > 0.001


@pytest.mark.parametrize("model", [*MAIN, "modular"])
def test_directed_forms_keep_the_degree_and_grow_reciprocal_with_d(model):
    plain = generate(model, nodes=2000)
    directed_graphs = [
        generate(model, nodes=2000, directed=True, reciprocity=d) for d in (0, 0.3, 0.7, 1)
    ]
    assert [graph.arcs for graph in directed_graphs] == pytest.approx([plain.arcs] * 4, rel=0.04)
    reciprocity = [nx.reciprocity(fncore.to_networkx(graph)) for graph in directed_graphs]
    assert (np.diff(reciprocity) > 0.01).all()
    assert reciprocity[-1] == 1


@pytest.mark.parametrize(
    ("model", "parameters", "oracle"),
    [
        ("erdos-renyi", {}, lambda seed: nx.gnp_random_graph(120, 6 / 119, seed)),
        (
            "watts-strogatz",
            {"rewiring": 0.2},
            lambda seed: nx.watts_strogatz_graph(120, 6, 0.2, seed),
        ),
        (
            "barabasi-albert",
            {},
            lambda seed: nx.barabasi_albert_graph(120, 3, seed, nx.complete_graph(3)),
        ),
        (
            "klemm-eguiluz",
            {"mixing": 0.2},
            lambda seed: klemm_eguiluz(120, 3, 0.2, random.Random(seed)),
        ),
    ],
)
def test_ensembles_match_an_independent_generator(model, parameters, oracle):
    def statistics(graph):
        return clustering(graph), weighted_path_length(graph), graph.out_degrees.std()

    ours = [
        generate(model, seed=seed, nodes=120, mean_degree=6, **parameters) for seed in range(100)
    ]
    theirs = [fncore.from_networkx(oracle(seed)) for seed in range(100)]
    assert_same_means(list(map(statistics, ours)), list(map(statistics, theirs)))


def test_node_types_mix_and_leave_the_topology_much_as_it_was():
    typed = generate("klemm-eguiluz", nodes=4000, inhibitory_fraction=0.2)
    assert typed.inhibitory.mean() == pytest.approx(0.2, abs=0.02)
    assert clustering(typed) == pytest.approx(
        clustering(generate("klemm-eguiluz", nodes=4000)), abs=0.05
    )
    across = typed.inhibitory[typed.tails] != typed.inhibitory[typed.heads]
    assert across.mean() == pytest.approx(2 * 0.2 * 0.8, abs=0.04)


def test_modules_have_their_two_probabilities():
    matrix = generate("modular", nodes=601, modules=3, p_within=0.3, p_between=0.02).to_matrix()
    module = np.arange(601) * 3 // 601
    same = module[:, None] == module
    assert matrix[same & ~np.eye(601, dtype=bool)].mean() == pytest.approx(0.3, abs=0.01)
    assert matrix[~same].mean() == pytest.approx(0.02, abs=0.002)


@settings(max_examples=200)
@given(st.lists(st.integers(0, 6), min_size=2, max_size=9))
def test_configuration_gives_exactly_the_degrees_or_names_the_rule(degrees):
    if nx.is_graphical(degrees):
        graph = generate("configuration", degrees=degrees)
        assert_simple(graph)
        assert graph.out_degrees.tolist() == degrees
    else:
        with pytest.raises(InputError, match=r"even sum|less than|Erdos-Gallai"):
            generate("configuration", degrees=degrees)


def test_configuration_draws_all_graphs_equally_often():
    drawn = Counter(
        generate("configuration", seed=s, degrees=[2] * 6).heads.tobytes() for s in range(2100)
    )
    assert len(drawn) == 70  # 60 hexagons and 10 pairs of triangles
    assert scipy.stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_planar_models_link_the_closest_pairs():
    graph = generate("geographic", nodes=200, mean_degree=6)
    distance = scipy.spatial.distance.cdist(graph.positions, graph.positions)
    assert np.array_equal(
        graph.to_matrix(), (distance > 0) & (distance <= np.sqrt(6 / 200 / np.pi))
    )

    graph = generate("distance-dependent", nodes=200, density=0.1, rewiring=0)
    distance = scipy.spatial.distance.pdist(graph.positions)
    expected = (1 - distance / distance.max()) * (distance <= np.sort(distance)[1989])
    assert np.allclose(scipy.spatial.distance.squareform(graph.to_matrix()), expected)


def test_ring_weights_are_set_before_rewiring():
    graph = generate("watts-strogatz", nodes=50, mean_degree=6, rewiring=0.5, weighted=True)
    assert Counter(graph.edge_list()[2].tolist()) == {49: 50, 48: 50, 47: 50}


@pytest.mark.parametrize(
    ("model", "parameters", "rule"),
    [
        ("watts-strogatz", {"mean_degree": 5}, "must be even"),
        ("watts-strogatz", {"nodes": 10, "mean_degree": 10}, "at most 8"),
        ("erdos-renyi", {"nodes": 5}, "less than network.nodes"),
        ("barabasi-albert", {"initial_nodes": 2}, "needs m others"),
        ("klemm-eguiluz", {"mean_degree": 2, "inhibitory_fraction": 0.2}, "needs an active node"),
        ("modular", {"nodes": 3}, "at most network.nodes"),
        ("columns", {"nodes": 30}, "at most network.nodes"),
        ("columns", {"columns": 5}, "at most 10"),
        ("geographic", {"nodes": 50, "mean_degree": 0.5, "least_component": 1}, "None of 1000"),
    ],
)
def test_impossible_parameters_name_their_rule(model, parameters, rule):
    with pytest.raises(InputError, match=rule):
        generate(model, **parameters)


def test_a_graph_depends_on_seed_and_realization_alone():
    draws = itertools.product((1, 2), (0, 1), range(2))
    distinct = {generate("erdos-renyi", seed=s, realization=r).heads.tobytes() for s, r, _ in draws}
    assert len(distinct) == 4


def test_columns_are_wired_inside_and_between_exactly_the_linked_pairs():
    graph = generate("columns", nodes=400, columns=8, linked_pairs=5)
    assert_simple(graph)
    shares = graph.to_matrix().reshape(8, 50, 8, 50).mean(axis=(1, 3))
    between = shares[~np.eye(8, dtype=bool)]
    assert shares.diagonal() == pytest.approx(0.3, abs=0.04)
    assert between[between > 0] == pytest.approx([0.5] * 10, abs=0.04)
    assert np.array_equal(shares > 0, shares.T > 0)
    above = graph.positions / np.linalg.norm(graph.positions, axis=1, keepdims=True)
    np.testing.assert_allclose(above[::50], fibonacci_dome(8))


def test_the_spatial_model_is_the_same_if_its_list_of_arcs_has_to_grow(monkeypatch):
    whole = Spatial(nodes=300).generate(np.random.default_rng(0))
    monkeypatch.setattr(Spatial, "expected_size", lambda model: (model.nodes, 0))
    grown = Spatial(nodes=300).generate(np.random.default_rng(0))
    assert np.array_equal(grown.to_matrix(), whole.to_matrix())
