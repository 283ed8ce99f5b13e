"""The graph type."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fncore.basics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A graph with no self-loops or repeated edges, in compressed rows.

    Node i sends arcs to `heads[offsets[i]:offsets[i + 1]]`, in rising order. An undirected edge
    is stored as two arcs, so that one kernel serves both kinds.
    """

    offsets: Array  # (nodes + 1,) int64
    heads: Array  # (arcs,) uint32: Numba indexes faster when it need not check for negatives
    directed: bool
    weights: Array | None = None  # (arcs,) float64
    positions: Array | None = None  # (nodes, 2 or 3)
    labels: tuple[str, ...] | None = None
    inhibitory: Array | None = None  # (nodes,) bool, where the model gives nodes a type

    @property
    def nodes(self) -> int:
        return len(self.offsets) - 1

    @property
    def arcs(self) -> int:
        return len(self.heads)

    @property
    def edges(self) -> int:
        """An undirected edge counts once."""
        return self.arcs if self.directed else self.arcs // 2

    @property
    def density(self) -> float:
        pairs = self.nodes * (self.nodes - 1)
        return self.arcs / pairs if pairs else np.nan

    @property
    def tails(self) -> Array:
        return np.repeat(np.arange(self.nodes, dtype=np.uint32), self.out_degrees)

    @property
    def out_degrees(self) -> Array:
        return np.diff(self.offsets)

    @property
    def in_degrees(self) -> Array:
        return np.bincount(self.heads, minlength=self.nodes)

    def to_matrix(self) -> Array:
        """The dense matrix of weights, or of ones. Rows are sources."""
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
    """Build a graph from edges in any order. Self-loops go; of a repeat, the first stays."""
    tails, heads = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    if not directed:
        tails, heads = np.column_stack([tails, heads]), np.column_stack([heads, tails])
    edge_of_arc = np.flatnonzero(tails != heads)
    codes, first = np.unique((tails * nodes + heads).ravel()[edge_of_arc], return_index=True)
    if weights is not None:
        weights = np.asarray(weights, float)[edge_of_arc[first] // (1 if directed else 2)]
    offsets = np.searchsorted(codes, np.arange(nodes + 1) * nodes)
    return Graph(offsets, (codes % nodes).astype(np.uint32), directed, weights, **node_data)


def from_matrix(matrix: ArrayLike, *, directed: bool | None = None, **node_data: Any) -> Graph:
    """Build a graph from a square matrix whose rows are sources. The diagonal is ignored.

    Unless told, the graph is undirected if the matrix is symmetric. It is weighted if an entry is
    neither 0 nor 1.
    """
    values = np.array(matrix, float)
    np.fill_diagonal(values, 0)
    if directed is None:
        directed = not np.array_equal(values, values.T)
    tails, heads = np.nonzero(values)
    weights = values[tails, heads]
    weighted = None if (weights == 1).all() else weights
    return from_edges(len(values), tails, heads, directed=directed, weights=weighted, **node_data)
