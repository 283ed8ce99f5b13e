import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import fncore
from fncore.graphs.subgraphs import reverse
from fncore.measures import communities, degrees
from fncore.measures.clustering import clustering, weighted_clustering
from fncore.measures.paths import distance_counts
from fncore.measures.small_world import propensity
from fncore.measures.weighted_paths import weighted_path_length
from tests.oracles.measures import mean
from tests.support import graphs, public


@given(graphs(directed=False, weighted=True))
def test_clustering_matches_networkx_and_stays_within_one(graph):
    ours = fncore.from_networkx(graph)
    assert clustering(ours) == pytest.approx(nx.average_clustering(graph))
    assert weighted_clustering(ours) == pytest.approx(nx.average_clustering(graph, weight="weight"))
    assert 0 <= weighted_clustering(ours) <= 1


@given(graphs(directed=True))
def test_directed_clustering_looks_among_out_or_in_neighbours(graph):
    ours = fncore.from_networkx(graph)
    for oriented, neighbours in ((ours, graph.successors), (reverse(ours), graph.predecessors)):
        expected = mean(nx.density(graph.subgraph(neighbours(node))) for node in graph)
        assert clustering(oriented) == pytest.approx(expected)


@given(graphs(weighted=True, sizes=(2, 60)))
def test_weighted_path_length_matches_networkx(graph):
    rows = nx.all_pairs_dijkstra_path_length(graph, weight=lambda a, b, data: 1 / data["weight"])
    expected = mean(d for _, lengths in rows for d in lengths.values() if d)
    assert weighted_path_length(fncore.from_networkx(graph)) == pytest.approx(expected, nan_ok=True)


def test_distances_on_a_ring_lattice_have_their_closed_form():
    ring = fncore.generate("watts-strogatz", nodes=1001, mean_degree=10, rewiring=0)
    assert np.trim_zeros(distance_counts(ring)).tolist() == [10 * 1001] * 100
    assert distance_counts(ring, np.array([3, 700])).sum() == 2000


def test_propensity_follows_its_equations_and_clamps():
    values = np.array([[[0.4, 0.6, 0.1], [3, 10, 2]], [[0.9, 0.6, 0.1], [20, 10, 2]]])
    swp, delta_c, delta_l = propensity(values)
    assert (delta_c, delta_l) == (pytest.approx([0.4, 0]), pytest.approx([0.125, 1]))
    assert swp[0] == pytest.approx(1 - np.sqrt((0.4**2 + 0.125**2) / 2))


def test_total_weight_pagerank_and_modularity():
    caves = nx.disjoint_union_all([nx.complete_graph(5)] * 4)
    ours = fncore.from_networkx(caves)
    assert degrees.total_weight(ours) == 40
    assert degrees.mean_pagerank(ours) == pytest.approx(mean(nx.pagerank(caves).values()))
    assert communities.networkx_modularity(ours, np.random.default_rng(0)) == pytest.approx(
        1 - 1 / 4
    )


def test_coactivation_network_has_the_reference_values():
    values = fncore.measure(fncore.read_graph(public("networks/Coactivation_matrix.mat")), swp=True)
    assert values["weighted_clustering"] == pytest.approx(0.066283, abs=5e-7)
    assert values["weighted_path_length"] == pytest.approx(37.066784, abs=5e-7)
    assert values["small_world_propensity"] == pytest.approx(0.457, abs=0.04)
