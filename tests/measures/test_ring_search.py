import numpy as np
import scipy
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.graphs.graph import from_edges
from fncore.graphs.nulls import muldoon_lattice
from fncore.measures.ring_search import count_ring_distances


def by_scipy(graph):
    """Count the ordered pairs at each distance, with SciPy's shortest paths."""
    distances = scipy.sparse.csgraph.shortest_path(graph.to_matrix(), unweighted=True)
    finite = distances[np.isfinite(distances) & (distances > 0)]
    return np.bincount(finite.astype(int), minlength=graph.nodes).tolist()


@given(st.integers(4, 60), st.floats(0.02, 1), st.integers(0, 99))
def test_every_lattice_of_the_muldoon_nulls_has_scipys_distances(nodes, density, seed):
    graph = fncore.generate("erdos-renyi", nodes=nodes, mean_degree=density * (nodes - 1))
    lattice = muldoon_lattice(graph, np.random.default_rng(seed))
    assert count_ring_distances(lattice).tolist() == by_scipy(lattice)


def test_uneven_rings_are_counted_rightly_or_left_to_another_search():
    rng, counted = np.random.default_rng(0), 0
    for _ in range(400):
        nodes = rng.integers(3, 9)
        arcs = [
            (node, (node + step) % nodes)
            for node in range(nodes)
            for step in range(-rng.integers(3), 1 + rng.integers(3))
        ]
        graph = from_edges(nodes, *np.transpose(arcs), directed=True)
        if (counts := count_ring_distances(graph)) is not None:
            counted += 1
            assert counts.tolist() == by_scipy(graph)
    assert 50 < counted < 350


def test_a_ring_with_a_shortcut_is_no_lattice():
    graph = fncore.generate("watts-strogatz", nodes=200, mean_degree=6, rewiring=0.05)
    assert count_ring_distances(graph) is None
