"""The kernels for dense graphs and those for sparse ones, against SciPy and matrix products."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from fncore.graphs.graph import from_edges
from fncore.measures import clustering, efficiency


def random_matrix(nodes, density, decades, seed):
    """Return symmetric weights that span so many powers of ten, with a largest of 1."""
    rng = np.random.default_rng(seed)
    weights = 10 ** -rng.uniform(0, decades, (nodes, nodes))
    matrix = np.triu(weights * (rng.random((nodes, nodes)) < density), 1)
    return (matrix + matrix.T) / (matrix.max() or 1)


def graph_of(matrix):
    tails, heads = np.nonzero(matrix)
    return from_edges(len(matrix), tails, heads, directed=False, weights=matrix[tails, heads])


def inverse_distances(weights):
    lengths = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
    distances = shortest_path(lengths, "D")
    np.fill_diagonal(distances, np.inf)
    return 1 / distances


@pytest.mark.parametrize("uses_a_matrix", [True, False])
@given(st.integers(2, 50), st.floats(0, 1), st.sampled_from([0, 0.3, 1, 6]), st.integers(0, 99))
def test_efficiency_is_that_of_scipys_distances(
    monkeypatch, uses_a_matrix, nodes, density, decades, seed
):
    monkeypatch.setattr(efficiency, "_suits_a_matrix", lambda *_: uses_a_matrix)
    matrix = random_matrix(nodes, density, decades, seed)
    local, roots = np.zeros(nodes), np.cbrt(matrix)
    for node in np.flatnonzero((matrix > 0).sum(axis=1) > 1):
        near = np.flatnonzero(matrix[node])
        among = inverse_distances(roots[np.ix_(near, near)])
        local[node] = roots[node, near] @ among @ roots[node, near] / (len(near) * (len(near) - 1))
    nodal = inverse_distances(matrix).sum(axis=1) / (nodes - 1)
    assert efficiency.local_efficiency(graph_of(matrix)) == pytest.approx(local, rel=1e-12)
    assert efficiency.nodal_efficiency(graph_of(matrix)) == pytest.approx(nodal, rel=1e-12)


def test_a_chain_is_followed_to_its_far_end():
    order = np.random.default_rng(0).permutation(60)
    chain = from_edges(60, order[:-1], order[1:], directed=False)
    assert efficiency.nodal_efficiency(chain)[order[0]] == pytest.approx(
        np.mean(1 / np.arange(1, 60))
    )


@given(st.integers(128, 200), st.floats(0.01, 1), st.integers(0, 99))
def test_clustering_is_that_of_the_matrixs_cube(nodes, density, seed):
    matrix = random_matrix(nodes, density, 0, seed)
    degrees = matrix.sum(axis=1)
    expected = np.diag(matrix @ matrix @ matrix) / np.maximum(degrees * (degrees - 1), 1)
    assert clustering.clustering(graph_of(matrix)) == pytest.approx(expected.mean())
