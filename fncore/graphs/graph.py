"""The graph type."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fncore.basics.arrays import Array
from fncore.basics.kernel import interpretable_kernel


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A graph with no self-loops or repeated edges, in compressed sparse row (CSR) form.

    An arc is a directed edge, from its tail (the source) to its head (the target). Node i sends
    arcs to `heads[offsets[i]:offsets[i + 1]]`, in rising order. An undirected edge is stored as
    two arcs, so that one kernel serves both kinds.

    >>> graph = fncore.generate("watts-strogatz", nodes=5, mean_degree=2, rewiring=0)
    >>> graph.nodes, graph.edges, graph.density, graph.in_degrees.tolist()
    (5, 5, 0.5, [2, 2, 2, 2, 2])
    """

    offsets: Array  # (nodes + 1,) int64
    heads: Array  # (arcs,) uint32: Numba indexes faster when it need not check for negatives
    directed: bool
    weights: Array | None = None  # (arcs,) float64
    positions: Array | None = None  # (nodes, 2 or 3)
    labels: tuple[str, ...] | None = None
    inhibitory: Array | None = None  # (nodes,) bool, where the model gives nodes a type
    lengths_mm: Array | None = None  # (arcs,), where a file gives the length of each tract

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return len(self.offsets) - 1

    @property
    def arcs(self) -> int:
        """The number of arcs. An undirected edge counts twice."""
        return len(self.heads)

    @property
    def edges(self) -> int:
        """The number of edges. An undirected edge counts once."""
        return self.arcs if self.directed else self.arcs // 2

    @property
    def density(self) -> float:
        """The fraction of possible edges that exist; NaN with fewer than two nodes."""
        pairs = self.nodes * (self.nodes - 1)
        return self.arcs / pairs if pairs else np.nan

    @property
    def tails(self) -> Array:
        """The source node of each arc, (arcs,), in the order of `heads`."""
        return np.repeat(np.arange(self.nodes, dtype=np.uint32), self.out_degrees)

    @property
    def out_degrees(self) -> Array:
        """The number of arcs that leave each node, (nodes,). If undirected, this is the degree."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def in_degrees(self) -> Array:
        """The number of arcs that reach each node, (nodes,)."""
        return np.bincount(self.heads, minlength=self.nodes)

    def edge_list(self) -> tuple[Array, Array, Array | None]:
        """Return the tails, heads and weights (or None), listing an undirected edge once."""
        tails = self.tails
        kept = np.ones(self.arcs, bool) if self.directed else tails < self.heads
        return tails[kept], self.heads[kept], None if self.weights is None else self.weights[kept]

    def to_matrix(self) -> Array:
        """Return the dense adjacency matrix: weights, or ones if unweighted. Rows are sources.

        >>> import networkx as nx
        >>> fncore.from_networkx(nx.DiGraph([(0, 1, {"weight": 2.5})])).to_matrix().tolist()
        [[0.0, 2.5], [0.0, 0.0]]
        """
        matrix = np.zeros((self.nodes, self.nodes))
        matrix[self.tails, self.heads] = 1 if self.weights is None else self.weights
        return matrix

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph of {self.nodes} nodes and {self.edges} {kind} edges>"


def from_edges(
    nodes: int,
    tails: ArrayLike,
    heads: ArrayLike,
    *,
    directed: bool,
    weights: ArrayLike | None = None,
    **node_data: Any,
) -> Graph:
    """Build a graph from edges in any order, each from `tails[i]` to `heads[i]`.

    Self-loops are dropped, and only the first of a repeated edge is kept. `node_data` may give
    `positions`, `labels` and `inhibitory`.
    """
    tails, heads = np.ascontiguousarray(tails, np.uint32), np.ascontiguousarray(heads, np.uint32)
    offsets, sorted_heads, edge_of_arc = _compress(nodes, tails, heads, directed)
    if weights is not None:
        weights = np.asarray(weights, float)[edge_of_arc]
    return Graph(offsets, sorted_heads, directed, weights, **node_data)


@interpretable_kernel(lambda nodes, tails, *_: nodes + 12 * len(tails))
def _compress(nodes: int, tails: Array, heads: Array, directed: bool) -> tuple[Array, Array, Array]:
    """Sort edges into CSR form, and return the offsets, the heads and each arc's edge index.

    The sort takes linear time: arcs go into buckets by head, then from those into rows by tail.
    """
    buckets, offsets = np.zeros(nodes + 2, np.int64), np.zeros(nodes + 2, np.int64)
    for edge in range(len(tails)):
        buckets[heads[edge] + 2] += 1
        (offsets if directed else buckets)[tails[edge] + 2] += 1
    for node in range(nodes):
        buckets[node + 2] += buckets[node + 1]
        offsets[node + 2] = offsets[node + 2] + offsets[node + 1] if directed else buckets[node + 2]

    by_head = np.empty((buckets[-1], 2), np.uint32)  # each row holds a tail and its edge's index
    for edge in range(len(tails)):
        tail, head = tails[edge], heads[edge]
        for _ in range(1 if directed else 2):
            slot = buckets[head + 1]
            buckets[head + 1] += 1
            by_head[slot, 0], by_head[slot, 1] = tail, edge
            tail, head = head, tail
    by_tail = np.empty_like(by_head)  # each row holds a head and its edge's index
    for head in range(nodes):
        for arc in range(buckets[head], buckets[head + 1]):
            slot = offsets[by_head[arc, 0] + 1]
            offsets[by_head[arc, 0] + 1] += 1
            by_tail[slot, 0], by_tail[slot, 1] = head, by_head[arc, 1]

    kept_heads, kept_edges = np.empty(len(by_tail), np.uint32), by_head.ravel()
    arcs = start = 0
    for tail in range(nodes):
        for arc in range(start, offsets[tail + 1]):
            head = by_tail[arc, 0]
            kept_heads[arcs], kept_edges[arcs] = head, by_tail[arc, 1]
            arcs += head != tail and (arc == start or head != by_tail[arc - 1, 0])
        start, offsets[tail + 1] = offsets[tail + 1], arcs
    return offsets[:-1], kept_heads[:arcs], kept_edges[:arcs]
