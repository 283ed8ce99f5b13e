"""The sums behind efficiency in a small or dense undirected graph, from its matrix of lengths.

Paths are found by Bellman and Ford's method, whose step is a minimum over a row and so runs in
vector instructions. A pair is settled as soon as no path of more edges could be shorter. The
lengths in a thresholded connectivity matrix are much alike, so most pairs need one step or none.

Numba's own loops vectorize no minimum of floats. This module imports Numba, so import it late.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fncore.basics.arrays import Array, aligned_zeros
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph

LANES = 8  # float64 values in a vector; LLVM splits it on a CPU whose vectors are shorter
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class Search(NamedTuple):
    """The working arrays for graphs of up to some size. Matrices are flat, with padded rows."""

    lengths: Array  # infinite where there is no edge, and on the diagonal
    distances: Array  # infinite where there is no path, and on the diagonal
    shortest_edge: Array  # of each node
    unsettled: Array  # the nodes whose distance from the source may still fall


def sum_inverse_distances(graph: Graph, lengths: Array) -> Array:
    """For each node, sum 1 / distance to every other node. `lengths` is (arcs,)."""
    nodes, search = graph.nodes, _new_search(graph.nodes)
    width = LANES * (nodes // LANES + 1)
    search.lengths[graph.tails * width + graph.heads] = lengths
    _find_distances(nodes, width, search)
    inverses: Array = 1 / search.distances[: nodes * width].reshape(nodes, width)
    return inverses.sum(axis=1)


def sum_among_neighbors(graph: Graph, cube_roots: Array) -> Array:
    """For each node, sum cbrt(w_i w_j) / d_ij over ordered pairs i, j of its neighbours.

    The weights w are those of the node's own arcs, and d is the distance through neighbours alone.
    `cube_roots` is (arcs,), and an arc's length is 1 over it.
    """
    search, sums = _new_search(int(graph.out_degrees.max(initial=0))), np.empty(graph.nodes)
    columns = np.full(graph.nodes, graph.nodes, np.uint32)
    arcs = graph.offsets, graph.heads, cube_roots, 1 / cube_roots
    _sum_among_neighbors(arcs, columns, search, sums)
    return sums


def _new_search(nodes: int) -> Search:
    lengths, distances = aligned_zeros(2, nodes * LANES * (nodes // LANES + 1), dtype=float)
    lengths[:] = np.inf
    return Search(lengths, distances, np.empty(nodes), np.empty(nodes + 1, np.uint32))


def _define_smallest_sum(_: Any, left: Any, right: Any, starts: Any, count: Any) -> Any:
    """Define the intrinsic that returns the least of `left[i:][:count] + right[j:][:count]`.

    `starts` is (i, j), and `count` is a multiple of `LANES`. No value may be NaN.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the LLVM code, which keeps a minimum for each lane."""
        starts = cgutils.unpack_tuple(builder, arguments[2])
        rows = [
            builder.gep(context.make_array(kind)(context, builder, array).data, [start])
            for kind, array, start in zip(signature.args, arguments[:2], starts, strict=False)
        ]
        least = cgutils.alloca_once_value(builder, _VECTOR([np.inf] * LANES))
        with cgutils.for_range(builder, builder.udiv(arguments[3], cgutils.intp_t(LANES))) as loop:
            vectors = [builder.bitcast(row, _VECTOR.as_pointer()) for row in rows]
            terms = [builder.load(builder.gep(row, [loop.index]), align=8) for row in vectors]
            sums, so_far = builder.fadd(*terms), builder.load(least)
            is_less = builder.fcmp_ordered("<", so_far, sums)
            builder.store(builder.select(is_less, so_far, sums), least)
        kind = ir.FunctionType(_VECTOR.element, [_VECTOR])
        name = f"llvm.vector.reduce.fmin.v{LANES}f64"
        across_lanes = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(across_lanes, [builder.load(least)], fastmath=["nnan"])

    flat = types.float64[::1]
    return types.float64(flat, flat, types.UniTuple(types.intp, 2), types.intp), generate


_smallest_sum = intrinsic(_define_smallest_sum)


@kernel
def _find_distances(nodes: int, width: int, search: Search) -> None:
    """Fill `search.distances` from `search.lengths`. Both are (nodes, width)."""
    lengths, distances, shortest_edge, unsettled = search
    shortest = np.inf
    for node in range(nodes):
        row = node * width
        shortest_edge[node] = _smallest_sum(lengths, lengths, (row, row), width) / 2
        shortest = min(shortest, shortest_edge[node])
    for source in range(nodes):
        row = source * width
        direct, distance = lengths[row:], distances[row:]
        for node in range(width):
            distance[node] = direct[node]
        for node in range(source):
            distance[node] = distances[np.uint64(node * width + source)]
        # A path of more edges than those tried so far is this long, without its last edge.
        bound, count = shortest_edge[source], 0
        for node in range(np.uint64(source + 1), np.uint64(nodes)):
            unsettled[count] = node
            count += direct[node] > bound + shortest_edge[node]
        has_improved = True
        while count and has_improved:
            bound, tried, count, has_improved = bound + shortest, count, 0, False
            for index in range(tried):
                target = unsettled[index]
                best = _smallest_sum(distances, lengths, (row, target * width), width)
                has_improved |= best < distance[target]
                distance[target] = min(best, distance[target])
                unsettled[count] = target
                count += distance[target] > bound + shortest_edge[target]


@kernel
def _sum_among_neighbors(
    arcs: tuple[Array, Array, Array, Array], columns: Array, search: Search, sums: Array
) -> None:
    """Fill `sums`. `columns` has each neighbour's column, and is large for other nodes."""
    offsets, heads, cube_roots, lengths = arcs
    for centre in range(len(sums)):
        start, degree = offsets[centre], offsets[centre + 1] - offsets[centre]
        neighbors, weights = heads[start:], cube_roots[start:]
        width, spare_column = LANES * (degree // LANES + 1), np.uint32(degree)
        for i in range(degree):
            columns[neighbors[i]] = i
        for i in range(degree):
            neighbor, row = neighbors[i], search.lengths[i * width :]
            for j in range(width):
                row[j] = np.inf
            # Arcs that leave the neighbourhood go to a spare column, which saves a branch.
            for arc in range(np.uint64(offsets[neighbor]), np.uint64(offsets[neighbor + 1])):
                row[min(columns[heads[arc]], spare_column)] = lengths[arc]
            row[spare_column] = np.inf
        _find_distances(degree, width, search)
        total = 0.0
        for i in range(degree):
            columns[neighbors[i]] = len(sums)
            distance, to_earlier = search.distances[i * width :], 0.0
            for j in range(i):
                to_earlier += weights[j] / distance[j]
            total += weights[i] * to_earlier
        sums[centre] = 2 * total
