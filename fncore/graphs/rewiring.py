"""Random rewiring of one end of an edge, which makes shortcuts and a model's directed form."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen
from fncore.graphs.edge_set import add, contains, edge_code, edge_set, remove


@kernel
def random_below(limit: int, rng: np.random.Generator) -> int:
    """Draw a random integer from 0 to `limit` - 1.

    In a kernel this is several times faster than `rng.integers`. The bias is under limit / 2^53.
    """
    return int(rng.random() * limit)


@kernel
def rewire(
    nodes: int, fixed: Array, moved: Array, chosen: Array, directed: bool, rng: np.random.Generator
) -> None:
    """Rewire each `chosen` edge in place: its `moved` end goes to a random node.

    `fixed` and `moved` hold the two ends of every edge, and `chosen` is a mask of edges. No
    self-loop or repeated edge is made, so an edge whose fixed end is already joined to every node
    stays as it is.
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
    """Turn each undirected edge into two arcs, and return their sources and targets.

    Where an edge is `one_way`, the arc back to its tail comes from a random node in place of its
    head. The number of arcs, and so the mean degree, is that of the undirected graph.
    """
    sources, targets = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    is_rewired = np.concatenate([np.zeros_like(one_way), one_way])
    rewire(nodes, targets, sources, is_rewired, True, rng)
    return sources, targets
