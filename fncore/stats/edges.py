"""The network-based statistic (NBS) of Zalesky, Fornito and Bullmore (2010).

Edges whose t passes a threshold join into connected components. A component is significant if it
has more edges than the largest component of most permutations. That controls the family-wise error
rate (FWER) over components, and says nothing of any one edge in them.
"""

import itertools
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.stats.permutation import Design, Model, Shuffles


class Component(NamedTuple):
    """A connected set of edges that passed the threshold, and its FWER-corrected p-value."""

    edges: Array  # indices along the edge axis of the tested values
    p: float


class NbsResult(NamedTuple):
    """The result of the network-based statistic."""

    t: Array  # (edges,)
    components: list[Component]  # largest first
    largest_by_chance: Array  # (shuffles,): the null distribution of the largest component's size


def network_based_statistic(
    values: Array, ends: tuple[Array, Array], design: Design, threshold: float, shuffles: Shuffles
) -> NbsResult:
    """Find the connected sets of edges that show an effect, by the network-based statistic (NBS).

    `values` is (subjects, edges), and `ends` holds the two nodes of each edge. An edge passes if
    its |t| is above `threshold`, so increases and decreases count together (Zalesky et al. 2010).
    """
    tails, heads = ends
    nodes = int(max(tails.max(), heads.max())) + 1
    model = Model(values, design)
    batches = model.shuffled_exceedances(shuffles, threshold)
    first_batch = next(batches)
    passed = np.flatnonzero(first_batch[0])  # The first shuffle leaves the data as they are.
    largest_by_batch = [
        _largest_component_sizes(batch, tails, heads, nodes)
        for batch in itertools.chain([first_batch], batches)
    ]
    null_sizes = np.concatenate(largest_by_batch)
    roots = _component_roots(passed, tails, heads, nodes)
    members = sorted((passed[roots == root] for root in np.unique(roots)), key=len, reverse=True)
    components = [Component(edges, float(np.mean(null_sizes >= len(edges)))) for edges in members]
    return NbsResult(model.t, components, null_sizes)


@kernel
def _largest_component_sizes(has_passed: Array, tails: Array, heads: Array, nodes: int) -> Array:
    """Return the edge count of the largest component in each row of a (shuffles, edges) mask."""
    shuffles, edges = has_passed.shape
    largest, passed = np.zeros(shuffles, np.int64), np.empty(edges + 1, np.int64)
    for row in range(shuffles):
        count = 0
        for edge in range(edges):
            passed[np.uint64(count)] = edge
            count += has_passed[row, edge]
        sizes = np.zeros(nodes, np.int64)
        for root in _component_roots(passed[:count], tails, heads, nodes):
            sizes[root] += 1
            largest[row] = max(largest[row], sizes[root])
    return largest


@kernel
def _component_roots(edges: Array, tails: Array, heads: Array, nodes: int) -> Array:
    """Label each of `edges` with one node of its connected component, by union-find."""
    parent, roots = np.arange(nodes), np.empty(len(edges), np.int64)
    for edge in edges:
        parent[_find_root(parent, tails[edge])] = _find_root(parent, heads[edge])
    for index in range(len(edges)):
        roots[index] = _find_root(parent, tails[edges[index]])
    return roots


@kernel
def _find_root(parent: Array, node: int) -> int:
    """Return the root of a node's union-find tree, halving the path to it on the way."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
