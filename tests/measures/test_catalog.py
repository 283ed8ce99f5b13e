import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.measures.catalog import MEASURES, all_measures
from tests.oracles.measures import networkx_measures
from tests.support import graphs, public


def assert_matches_oracle(graph, unreachable="size"):
    """Assert that all 32 measures of a NetworkX graph equal those from their definitions."""
    ours = all_measures(fncore.from_networkx(graph), unreachable)
    expected = networkx_measures(graph, unreachable)
    assert {name: ours[name] for name in MEASURES} == pytest.approx(
        {name: expected[name] for name in MEASURES}, rel=1e-10, abs=1e-10, nan_ok=True
    )


def test_there_are_32_measures():
    assert len(set(MEASURES)) == 32


@given(graphs(), st.sampled_from(["skip", "size", "zero"]))
def test_small_graphs_match_the_definitions(graph, unreachable):
    assert_matches_oracle(graph, unreachable)


@pytest.mark.parametrize("nodes", [63, 64, 65, 127, 128, 129])
@pytest.mark.parametrize(("directed", "degree"), [(True, 3), (False, 4), (False, 1.2)])
def test_graphs_around_word_boundaries_match_the_definitions(nodes, directed, degree):
    graph = nx.gnp_random_graph(nodes, degree / nodes, seed=nodes, directed=directed)
    assert_matches_oracle(graph)


def test_macaque_has_the_reference_values():
    values = fncore.measure(fncore.read_graph(public("networks/macaque47.mat")))
    expected = {
        "clustering": 0.550710,
        "path_length": 2.054117,
        "efficiency": 0.571423,
        "node_betweenness": 48.489362,
        "edge_betweenness": 8.794059,
        "closeness_vitality": -187.680851,
        "assortativity_out_in": -0.022502,
        "concentric_in_degree_2": 75.638298,
        "neighbor_in_degree_3": 4.631735,
        "concentric_clustering_2": 0.251325,
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected, abs=5e-7)


def test_two_triangles_count_their_unreachable_pairs():
    graph = fncore.from_networkx(nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3)))
    values = fncore.measure(graph)
    assert (values["path_length"], values["unreachable_pairs"], values["efficiency"]) == (
        1,
        18,
        0.4,
    )
    assert fncore.measure(graph, unreachable="size")["path_length"] == 4
    assert fncore.measure(graph, unreachable="zero")["path_length"] == 0.4


def test_assortativity_of_a_regular_graph_is_undefined():
    assert fncore.measure(fncore.from_networkx(nx.cycle_graph(5)))["assortativity_in_in"] is None


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(1), nx.empty_graph(6), nx.path_graph(3), nx.complete_graph(9)]
)
@pytest.mark.parametrize("nulls", ["degree-keeping", "muldoon"])
def test_propensity_is_undefined_where_the_nulls_cannot_differ(graph, nulls):
    values = fncore.measure(fncore.from_networkx(graph), swp=True, nulls=nulls)
    assert values["small_world_propensity"] is None


def test_negative_weights_are_refused_with_the_way_out():
    graph = nx.from_numpy_array(np.array([[0, -2, 1], [-2, 0, 1], [1, 1, 0]]))
    with pytest.raises(fncore.InputError, match=r"1 of 3 edges.*negative.*-2.*--negative"):
        fncore.measure(fncore.from_networkx(graph))
