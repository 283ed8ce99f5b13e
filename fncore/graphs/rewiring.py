"""Moving one end of an edge at random: shortcuts, and the directed form of a model."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen
from fncore.graphs.edge_set import add, contains, edge_code, edge_set, remove


@kernel
def random_below(limit: int, rng: np.random.Generator) -> int:
    """Several times faster in a kernel than `rng.integers`; the bias is under limit / 2^53."""
    return int(rng.random() * limit)


@kernel
def rewire(
    nodes: int, fixed: Array, moved: Array, chosen: Array, directed: bool, rng: np.random.Generator
) -> None:
    """In place, give each chosen edge a new `moved` end that makes no self-loop or repeat.

    An edge whose fixed end is already joined to every node stays as it is.
    """
    present = edge_set(fixed, moved, directed)
    degrees = np.zeros(nodes, np.int64)
    for edge in range(len(fixed)):
        degrees[fixed[edge]] += 1
        degrees[moved[edge]] += not directed
    for edge in range(len(fixed)):
        anchor, old = widen(fixed[edge]), widen(moved[edge])
        if not chosen[edge] or degrees[anchor] == nodes - 1:
            continue
        new = anchor
        while new == anchor or contains(present, edge_code(anchor, new, directed)):
            new = random_below(nodes, rng)
        remove(present, edge_code(anchor, old, directed))
        add(present, edge_code(anchor, new, directed))
        moved[edge] = new
        degrees[old] -= not directed
        degrees[new] += not directed


def split_into_arcs(
    nodes: int, tails: Array, heads: Array, one_way: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Two arcs for each edge. Where it is `one_way`, a random node answers in place of its head.

    The number of arcs, and so the mean degree, is that of the undirected graph.
    """
    sources, targets = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    rewire(nodes, targets, sources, np.concatenate([np.zeros_like(one_way), one_way]), True, rng)
    return sources, targets
