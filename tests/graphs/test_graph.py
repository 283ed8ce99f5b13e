import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.graphs import edge_set, subgraphs
from fncore.graphs.graph import from_edges
from fncore.graphs.hemisphere import place_in_hemisphere
from fncore.graphs.nulls import Nulls, maslov_sneppen_rewire, muldoon_lattice, muldoon_random_graph
from fncore.graphs.windows import Sampling
from tests.support import graphs

pairs = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=60)
seeds = st.integers(0, 2**31).map(np.random.default_rng)


@given(pairs, st.booleans())
def test_edges_are_sorted_and_the_first_of_a_repeat_stays(edges, directed):
    expected = np.zeros((10, 10))
    for weight, (tail, head) in reversed(list(enumerate(edges, start=1))):
        if tail != head:
            expected[tail, head] = weight
            expected[head, tail] = expected[head, tail] if directed else weight
    tails, heads = np.reshape(edges, (-1, 2)).T
    graph = from_edges(10, tails, heads, directed=directed, weights=np.arange(len(edges)) + 1)
    assert np.array_equal(graph.to_matrix(), expected)
    assert np.array_equal(graph.heads, np.nonzero(expected)[1])


@given(graphs(weighted=True))
def test_networkx_round_trip(graph):
    back = fncore.to_networkx(fncore.from_networkx(graph))
    assert back.is_directed() == graph.is_directed()
    assert np.array_equal(nx.to_numpy_array(back), nx.to_numpy_array(graph))


@given(graphs(weighted=True), seeds)
def test_subgraphs_match_matrix_operations(graph, rng):
    ours, matrix = fncore.from_networkx(graph), nx.to_numpy_array(graph)
    members = np.flatnonzero(rng.random(len(graph)) < 0.6)
    assert np.array_equal(subgraphs.induced(ours, members).to_matrix(), matrix[members][:, members])
    assert np.allclose(subgraphs.undirected(ours).to_matrix(), (matrix + matrix.T) / 2)
    lowest = {v: min(part) for part in nx.connected_components(graph.to_undirected()) for v in part}
    assert subgraphs.components(ours).tolist() == [lowest[node] for node in graph]


@given(st.lists(st.integers(1, 12), max_size=200))
def test_edge_set_behaves_as_a_set(codes):
    table, expected = np.zeros(16, np.int64), set()
    for code in codes:
        (edge_set.remove if code in expected else edge_set.add)(table, code)
        expected ^= {code}
        assert {held for held in range(1, 13) if edge_set.contains(table, held)} == expected


@given(graphs(directed=False, weighted=True, sizes=(2, 80)), seeds, st.booleans())
def test_swaps_keep_degrees_weights_and_connectedness(graph, rng, towards_ring):
    ours = fncore.from_networkx(graph)
    null = maslov_sneppen_rewire(ours, 3, rng, towards_ring=towards_ring)
    assert np.array_equal(null.out_degrees, ours.out_degrees)
    assert not ours.arcs or np.array_equal(np.sort(null.weights), np.sort(ours.weights))
    parts = subgraphs.components(null)
    assert all(parts[a] == parts[b] for a, b in graph.edges)


@given(st.integers(4, 150), seeds, st.booleans())
def test_swaps_leave_a_tree_a_tree(nodes, rng, towards_ring):
    tree = fncore.from_networkx(nx.random_labeled_tree(nodes, seed=nodes))
    assert nx.is_tree(
        fncore.to_networkx(maslov_sneppen_rewire(tree, 5, rng, towards_ring=towards_ring))
    )


def test_swaps_do_randomise_and_latticise():
    graph = fncore.generate("watts-strogatz", nodes=200, rewiring=0.3)
    nulls, rng = Nulls(swaps_per_edge=50), np.random.default_rng(0)
    random, real, lattice = (
        nx.average_clustering(fncore.to_networkx(compared))
        for compared in (nulls.randomized(graph, rng), graph, nulls.lattice(graph, rng))
    )
    assert random < 0.07 < real < 0.45 < lattice


@given(graphs(directed=False, weighted=True), seeds)
def test_muldoon_nulls_deal_out_the_same_weights(graph, rng):
    ours = fncore.from_networkx(graph)
    for null in (muldoon_random_graph(ours, rng), muldoon_lattice(ours, rng)):
        assert np.array_equal(np.sort(null.to_matrix(), None), np.sort(ours.to_matrix(), None))
    tails, heads = np.triu_indices(ours.nodes, 1)
    ring_distance = np.minimum(heads - tails, ours.nodes - heads + tails)
    weights = null.to_matrix()[tails, heads]
    for distance in range(1, ours.nodes // 2):
        assert weights[ring_distance == distance].min() >= weights[ring_distance > distance].max()


def windows(graph, size, **settings):
    """List the nodes of each window of one size, under these sampling settings."""
    return list(Sampling(**settings).take(graph, size, np.random.default_rng(0)))


def test_all_index_windows_start_at_every_node_and_wrap():
    taken = windows(fncore.generate("watts-strogatz", nodes=20), 0.25, windows="all")
    assert [members.tolist() for members in taken] == [
        [(i + k) % 20 for k in range(5)] for i in range(20)
    ]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_boxes_hold_the_nodes_within_rho_on_rescaled_axes(dimensions):
    graph = fncore.generate("spatial", nodes=60)
    positions = graph.positions[:, :dimensions]
    positions = (positions - positions.min(axis=0)) / np.ptp(positions, axis=0)
    boxes = windows(graph, 0.3, half_widths=[0.3], windows="all", dimensions=dimensions)
    for centre, members in enumerate(boxes):
        assert set(members) == {
            i for i in range(60) if (abs(positions[i] - positions[centre]) <= 0.3).all()
        }


def test_electrodes_take_clumps_from_all_over():
    graph = fncore.generate("geographic", nodes=3000)

    def shape(method):
        members = windows(graph, 0.1, method=method, windows=1)[0]
        assert len(set(members)) == 300
        return graph.positions[members].std(axis=0).mean(), subgraphs.induced(graph, members).edges

    box, electrodes, random = map(shape, ("box", "electrodes", "random"))
    assert electrodes[0] > 2 * box[0]
    assert electrodes[1] > 3 * random[1]


@pytest.mark.parametrize("model", ["watts-strogatz", "geographic", "spatial"])
def test_any_graph_is_placed_inside_the_hemisphere(model):
    points = place_in_hemisphere(fncore.generate(model, nodes=500), True, np.random.default_rng(0))
    assert (points[:, 2] >= -1e-12).all()
    assert (np.linalg.norm(points, axis=1) < 1).all()


def test_placement_by_index_keeps_consecutive_nodes_close():
    ring = fncore.generate("watts-strogatz", nodes=1000)
    near, far = (
        np.linalg.norm(
            np.diff(place_in_hemisphere(ring, by_index, np.random.default_rng(0)), axis=0), axis=1
        ).mean()
        for by_index in (True, False)
    )
    assert near < far / 2


@pytest.mark.parametrize("towards_ring", [False, True])
@pytest.mark.parametrize("mean_degree", [3, 12])
def test_rewiring_makes_the_swaps_of_a_naive_loop(mean_degree, towards_ring):
    graph = fncore.generate("erdos-renyi", nodes=70, mean_degree=mean_degree)
    rng, naive_rng = np.random.default_rng(5), np.random.default_rng(5)
    rewired = maslov_sneppen_rewire(graph, 2, rng, towards_ring=towards_ring)

    position = np.argsort(naive_rng.permutation(graph.nodes))
    ends = np.column_stack(graph.edge_list()[:2]).ravel().tolist()
    naive = nx.Graph(zip(ends[::2], ends[1::2], strict=True))

    def around(tail, head):
        gap = abs(position[tail] - position[head])
        return min(gap, graph.nodes - gap)

    for _ in range(2 * graph.edges):
        for _ in range(max(2, round(graph.arcs / graph.nodes))):
            first, second = (int(naive_rng.random() * len(ends)) for _ in range(2))
            a, b, c, d = ends[first], ends[first ^ 1], ends[second], ends[second ^ 1]
            is_longer = around(a, d) + around(c, b) > around(a, b) + around(c, d)
            is_taken = a == d or c == b or naive.has_edge(a, d) or naive.has_edge(c, b)
            if is_taken or (towards_ring and is_longer):
                continue
            trial = naive.copy()
            trial.remove_edges_from([(a, b), (c, d)])
            trial.add_edges_from([(a, d), (c, b)])
            if nx.has_path(trial, a, b):
                naive, ends[first ^ 1], ends[second ^ 1] = trial, d, b
                break
    edges = np.column_stack(rewired.edge_list()[:2]).tolist()
    assert edges == sorted(map(sorted, naive.edges))
    assert rng.random() == naive_rng.random()
