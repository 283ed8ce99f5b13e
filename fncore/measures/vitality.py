"""Closeness vitality, computed from dominator trees.

From one source, removing a node only lengthens the paths to the nodes that it *dominates*: those
whose every shortest path runs through it. So one search finds who dominates whom, and each removal
then looks at those few nodes alone.
"""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import interpretable_kernel, kernel, widen
from fncore.graphs.graph import Graph
from fncore.graphs.subgraphs import reverse

NO_PATH = 2**30  # the distance where there is no path
Arcs = tuple[Array, Array]  # a graph's offsets and heads


class DominatorTree(NamedTuple):
    """The distances and dominators that one breadth-first search finds. Arrays are (nodes,)."""

    distance: Array
    dominator: Array  # the nearest node that dominates it
    order: Array  # the nodes that were reached, nearest first
    first_child: Array  # the first of the nodes whose nearest dominator it is; -1 if none
    next_child: Array  # the next node with the same nearest dominator; -1 if none


def closeness_vitality(graph: Graph) -> float:
    """Return the mean closeness vitality: the change in summed distances when a node is removed.

    Eq. 12 of Antiqueira and Zhao 2014. Pairs with no path are left out of both sums, so the value
    is usually negative: the removed node takes its own distances with it.
    """
    return total_distance_change(graph, reverse(graph), range(graph.nodes)) / graph.nodes


def total_distance_change(graph: Graph, reversed_graph: Graph, sources: range) -> int:
    """Sum the change in the distances from `sources` over the removal of each node in turn."""
    arcs = (graph.offsets, graph.heads), (reversed_graph.offsets, reversed_graph.heads)
    return _total_distance_change(*arcs, sources.start, sources.stop)


def _forecast_steps(outward: Arcs, _: Arcs, first: int, last: int) -> float:
    """The last term is for chains, in which each node dominates many others."""
    nodes, arcs = map(len, outward)
    return (last - first) * (20 * nodes + arcs + 2 * nodes**3 / (nodes + arcs))


@interpretable_kernel(_forecast_steps)
def _total_distance_change(outward: Arcs, inward: Arcs, first: int, last: int) -> int:
    """Compute `total_distance_change` for the sources from `first` to `last` - 1."""
    nodes = len(outward[0]) - 1
    scratch = np.empty((9, nodes), np.int32)
    tree = DominatorTree(scratch[0], scratch[1], scratch[2], scratch[3], scratch[4])
    total = widen(0)
    detour, members, queue, is_queued = scratch[5], scratch[6], scratch[7], scratch[8]
    detour[:], is_queued[:] = -1, 0
    for source in range(first, last):
        for index in range(1, _search(source, outward, inward, tree)):
            node = tree.order[index]
            total -= 2 * tree.distance[node]  # once for removing it, and once for the source
            if tree.first_child[node] >= 0:
                dominated = members[: _list_dominated(node, tree, members)]
                _find_detours(
                    node, dominated, outward, inward, tree.distance, (detour, queue, is_queued)
                )
                for member in dominated:
                    new_distance = detour[member] if detour[member] < NO_PATH else 0
                    total += new_distance - tree.distance[member]
                    detour[member] = -1
    return total


@kernel
def _search(source: int, outward: Arcs, inward: Arcs, tree: DominatorTree) -> int:
    """Fill `tree` by breadth-first search from `source`, and return how many nodes it reaches."""
    distance, dominator, order, first_child, next_child = tree
    distance[:], first_child[:] = NO_PATH, -1
    distance[source], order[0], dominator[source] = 0, source, source
    start, stop, level = 0, 1, 1
    while start < stop < len(order):
        reached = stop
        if stop - start < len(order) - stop:
            offsets, heads = outward
            for index in range(start, stop):
                tail = order[index]
                for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
                    head = heads[arc]
                    if distance[head] == NO_PATH:
                        distance[head], dominator[head], order[reached] = level, tail, head
                        reached += 1
                    elif distance[head] == level and dominator[head] != source:
                        dominator[head] = _common_dominator(
                            dominator[head], widen(tail), distance, dominator
                        )
        else:  # Few nodes are left, so each looks for its own predecessors.
            offsets, tails = inward
            for head in range(len(order)):
                if distance[head] != NO_PATH:
                    continue
                for arc in range(np.uint64(offsets[head]), np.uint64(offsets[head + 1])):
                    tail = tails[arc]
                    if distance[tail] == level - 1:
                        if distance[head] == NO_PATH:
                            distance[head], dominator[head], order[reached] = level, tail, head
                            reached += 1
                        dominator[head] = _common_dominator(
                            dominator[head], widen(tail), distance, dominator
                        )
                        if dominator[head] == source:
                            break
        start, stop, level = stop, reached, level + 1
    for index in range(1, stop):
        node = order[index]
        next_child[node], first_child[dominator[node]] = first_child[dominator[node]], node
    return stop


@kernel
def _common_dominator(first: int, second: int, distance: Array, dominator: Array) -> int:
    """Return the nearest node that is, or dominates, both of two nodes."""
    a, b = np.int64(first), np.int64(second)
    while a != b:
        if distance[a] < distance[b]:
            b = dominator[b]
        else:
            a = dominator[a]
    return int(a)


@kernel
def _list_dominated(node: int, tree: DominatorTree, members: Array) -> int:
    """List in `members` all the nodes that `node` dominates, and return how many they are."""
    count, done, child = 0, 0, tree.first_child[node]
    while child >= 0 or done < count:
        if child >= 0:
            members[count], child = child, tree.next_child[child]
            count += 1
        else:
            child = tree.first_child[members[done]]
            done += 1
    return count


@kernel
def _find_detours(
    removed: int,
    members: Array,
    outward: Arcs,
    inward: Arcs,
    distance: Array,
    scratch: tuple[Array, Array, Array],
) -> None:
    """Write each member's distance from the source, without the `removed` node, into `detour`.

    The `members` are the nodes that the removed node dominates. `scratch` is `detour`, which is -1
    for all other nodes, a queue, and a flag for each queued node.
    """
    detour, queue, is_queued = scratch
    for member in members:
        detour[member] = NO_PATH
    offsets, tails = inward
    may_improve = False
    # First enter each member from outside. One step more than before is the best there can be.
    for member in members:
        best = NO_PATH
        for arc in range(np.uint64(offsets[member]), np.uint64(offsets[member + 1])):
            tail = tails[arc]
            if distance[tail] + 1 < best and detour[tail] < 0 and tail != removed:
                best = distance[tail] + 1
                if best == distance[member] + 1:
                    break
        detour[member] = best
        may_improve |= best > distance[member] + 1
    if not may_improve or len(members) == 1:
        return

    offsets, heads = outward
    start = stop = 0
    # Then let members reach each other, through a circular queue.
    for member in members:
        if detour[member] < NO_PATH:
            queue[stop], is_queued[member] = member, 1
            stop += 1
    while start != stop:
        tail, start = queue[start], (start + 1) % len(queue)
        is_queued[tail] = 0
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head = heads[arc]
            if detour[head] > detour[tail] + 1:
                detour[head] = detour[tail] + 1
                if not is_queued[head]:
                    queue[stop], is_queued[head], stop = head, 1, (stop + 1) % len(queue)
