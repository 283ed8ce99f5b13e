"""The standard measures, against bctpy and NetworkX."""

import warnings

import bct
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.measures import normalized
from fncore.measures.catalog import SETS
from fncore.measures.standard import STANDARD, StandardMeasures
from tests.support import graphs, public, report, row

undirected_graphs = st.one_of(graphs(False), graphs(False, weighted=True))


def measures(graph):
    """Return the standard measures of a NetworkX graph."""
    return StandardMeasures(fncore.from_networkx(graph))


@given(undirected_graphs)
def test_each_nodes_values_are_bctpys(graph):
    nodal, matrix = measures(graph).nodal_measures(), nx.to_numpy_array(graph)
    scaled = matrix / (matrix.max() or 1)
    with warnings.catch_warnings(action="ignore"):
        expected = {
            "strength": bct.strengths_und(matrix),
            "weighted_clustering": bct.clustering_coef_wu(scaled),
            "local_efficiency": bct.efficiency_wei(scaled, local=True),
            "participation": bct.participation_coef(matrix, nodal["module"]),
            "betweenness": bct.betweenness_wei(bct.invert(scaled)),
        }
        efficiency, transitivity = bct.efficiency_wei(scaled), bct.transitivity_wu(scaled)
    for name, values in expected.items():
        assert nodal[name] == pytest.approx(values), name
    whole = measures(graph).graph_measures()
    assert whole["global_efficiency"] == pytest.approx(efficiency)
    assert whole["transitivity"] == pytest.approx(transitivity, nan_ok=True)


@given(graphs(False, weighted=True), st.integers(0, 99))
def test_only_signed_clustering_sees_negative_weights(graph, seed):
    signs = np.triu(np.random.default_rng(seed).choice([-1, 1], (len(graph),) * 2), 1)
    matrix = nx.to_numpy_array(graph) * (signs + signs.T)
    signed, positive = (measures(nx.Graph(m)).nodal_measures() for m in (matrix, matrix.clip(0)))
    with warnings.catch_warnings(action="ignore"):
        expected = bct.clustering_coef_wu_sign(matrix / (abs(matrix).max() or 1), "costantini")
    assert signed.pop("signed_clustering") == pytest.approx(np.nan_to_num(expected))
    assert all(np.array_equal(values, positive[name]) for name, values in signed.items())


@given(undirected_graphs.filter(nx.number_of_edges))
def test_modularity_is_that_of_its_modules_and_as_high_as_networkx_finds(graph):
    standard = measures(graph)
    labels, quality = standard.nodal_measures()["module"], standard.graph_measures()["modularity"]
    modules = [set(np.flatnonzero(labels == label).tolist()) for label in set(labels)]
    assert quality == pytest.approx(nx.community.modularity(graph, modules), abs=1e-12)
    theirs = nx.community.louvain_communities(graph, seed=0)
    assert quality > nx.community.modularity(graph, theirs) - 0.02


@given(graphs(False, weighted=True).filter(nx.number_of_edges))
def test_the_tree_is_networkxs(graph):
    tree, shape = nx.maximum_spanning_tree(graph), measures(graph).spanning_tree_measures()
    leaves = sum(degree == 1 for _, degree in tree.degree)
    longest = max(nx.diameter(tree.subgraph(part)) for part in nx.connected_components(tree))
    assert list(shape.values()) == [leaves / len(tree.edges), longest / len(tree.edges)]


def test_sigma_and_the_rich_club_are_those_of_bctpys_random_graphs(monkeypatch):
    monkeypatch.setattr(normalized, "NULLS", 100)
    matrix = fncore.read_graph(public("networks/macaque47.mat")).to_matrix()
    graph = nx.Graph(1.0 * (matrix + matrix.T > 0))
    links, ours = nx.to_numpy_array(graph), measures(graph).graph_measures()
    nulls = [nx.Graph(bct.randmio_und(links, 4, seed)[0]) for seed in range(20)]
    level = int(np.quantile(links.sum(axis=1), 0.8, method="higher")) - 1

    def raw_measures(network):
        club = nx.rich_club_coefficient(network, normalized=False)[level]
        return club, nx.average_clustering(network), nx.average_shortest_path_length(network)

    club, clustering_ratio, path_ratio = raw_measures(graph) / np.mean(
        list(map(raw_measures, nulls)), axis=0
    )
    assert ours["rich_club"] == pytest.approx(club, rel=0.04)
    assert ours["small_world_sigma"] == pytest.approx(clustering_ratio / path_ratio, rel=0.03)


def test_the_measures_against_chance_fire_for_structure_and_not_for_a_random_graph():
    def measured(graph):
        return measures(graph).graph_measures()

    lattice, small = (measured(nx.watts_strogatz_graph(200, 10, p, seed=0)) for p in (0, 0.1))
    plain = nx.gnm_random_graph(200, 1000, seed=0)
    random = measured(plain)
    plain.add_edges_from(nx.complete_graph(25).edges)
    assert random["small_world_sigma"] == pytest.approx(1, abs=0.2)
    assert random["rich_club"] == pytest.approx(1, abs=0.2)
    assert small["small_world_sigma"] > 5 and measured(plain)["rich_club"] > 1.3
    omegas = [values["small_world_omega"] for values in (lattice, small, random)]
    assert omegas == pytest.approx([-0.75, 0, 0.9], abs=0.1)


@pytest.mark.parametrize("measure_set", ["standard", "all"])
def test_the_studies_that_compare_networks_take_either_set(measure_set):
    np.save("eeg.npy", np.random.default_rng(0).standard_normal((12, 900)))
    recording = {"recording.path": "eeg.npy", "recording.sampling_rate_hz": 100}
    for preset, changes in (
        ("functional-quick", {"realizations": 2}),
        ("recording-eeg", recording),
    ):
        study_report = report(preset, changes | {"comparison.measures": measure_set})
        assert tuple(dict.fromkeys(study_report.table()["measure"])) == SETS[measure_set]
        assert f" {len(SETS[measure_set])} measures" in " ".join(
            study_report.table("findings")["finding"]
        )
        assert all(view.chart().title for view in study_report.views.values())
    if measure_set == "all":
        pair = [
            row(study_report.table(), measure=name, estimator="lagged-correlation")
            for name in ("clustering", STANDARD[1])
        ]
        assert pair[0]["functional_mean"] == pytest.approx(pair[1]["functional_mean"])
    with pytest.raises(fncore.InputError, match="cannot be swept"):
        fncore.load_spec("functional-quick", {"comparison.measures": ["paper", measure_set]})
