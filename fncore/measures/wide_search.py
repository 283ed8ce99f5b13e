"""Breadth-first search from 512 sources at once, a bit each, in vector registers.

Numba's own loops keep no vector in a register. This module imports Numba, so import it late.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.graphs.bits import bit
from fncore.graphs.graph import Graph

WORDS = 8  # of 64 bits; LLVM splits the vector on a CPU whose vectors are shorter
BLOCK = 16  # nodes that rest together while no search is near them
GROUP = 4  # nodes in a row, which gather once from the neighbours that they all have
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


def count_all_distances(graph: Graph) -> Array:
    """Entry d is the number of ordered pairs that are d arcs apart."""
    length = graph.nodes + graph.nodes // GROUP
    spare = np.empty((3 * length + 1) * WORDS, np.uint64)
    start = -spare.ctypes.data // spare.itemsize % WORDS  # so that no row straddles cache lines
    rows = spare[start : start + 3 * length * WORDS].reshape(3, length, WORDS)
    arcs = graph.offsets, graph.heads
    return _search(graph.nodes, _through_groups(*arcs), _blocks_read(*arcs), rows)


def _gathering(_: Any, fresh: Any, heads: Any, arcs: Any, seen: Any, found: Any, node: Any) -> Any:
    """Returns how many bits it sets in the first of

    found[node] = (the union of fresh[heads[arcs[0] : arcs[1]]]) & ~seen[node]
    seen[node] |= found[node]
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fresh, heads, _, seen, found = zip(signature.args[:5], arguments[:5], strict=True)
        first, last = cgutils.unpack_tuple(builder, arguments[2])

        def address(array: Any, *indices: Any) -> Any:
            fields = context.make_array(array[0])(context, builder, array[1])
            return cgutils.get_item_pointer(context, builder, array[0], fields, indices)

        def row(array: Any, index: Any) -> Any:
            return builder.bitcast(address(array, index, cgutils.intp_t(0)), _VECTOR.as_pointer())

        union = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range(builder, last, start=first) as loop:
            head = builder.zext(builder.load(address(heads, loop.index)), cgutils.intp_t)
            heard = builder.load(row(fresh, head), align=8)
            builder.store(builder.or_(builder.load(union), heard), union)
        before = builder.load(row(seen, arguments[5]), align=8)
        after = builder.or_(before, builder.load(union))
        new = builder.xor(after, before)
        builder.store(after, row(seen, arguments[5]), align=8)
        builder.store(new, row(found, arguments[5]), align=8)
        counts = _call(builder, "llvm.ctpop", _VECTOR, new)
        return _call(builder, "llvm.vector.reduce.add", _VECTOR.element, counts)

    table, pair = types.uint64[:, ::1], types.UniTuple(types.intp, 2)
    return types.intp(table, types.uint32[::1], pair, table, table, types.intp), generate


def _call(builder: Any, name: str, result: Any, vector: Any) -> Any:
    kind = ir.FunctionType(result, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{WORDS}i64")
    return builder.call(function, [vector])


_gather = intrinsic(_gathering)


@kernel
def _search(
    nodes: int, arcs: tuple[Array, Array], reading: tuple[Array, Array], rows: Array
) -> Array:
    """A node gathers from the heads of its arcs, so these are the distances to each source."""
    (offsets, heads), (read_offsets, read), seen = arcs, reading, rows[2]
    pairs_at, missing = np.zeros(nodes, np.int64), np.empty(nodes, np.int64)
    blocks = len(read_offsets) - 1
    is_active = np.empty((2, blocks), np.bool_)  # whether a block has a bit in rows[0 or 1]
    for first in range(0, nodes, 64 * WORDS):
        sources = min(64 * WORDS, nodes - first)
        rows[:], is_active[:], missing[:] = 0, False, sources
        for lane in range(sources):
            rows[0, first + lane, lane >> 6] = seen[first + lane, lane >> 6] = bit(lane)
            is_active[0, (first + lane) // BLOCK] = True
            missing[first + lane] -= 1
        for distance in range(1, nodes):
            fresh, found = rows[1 - distance % 2], rows[distance % 2]
            was_active, now_active = is_active[1 - distance % 2], is_active[distance % 2]
            in_all = 0
            for block in range(blocks):
                start, stop, count = block * BLOCK, min(nodes, (block + 1) * BLOCK), 0
                if now_active[block]:
                    for node in range(start, stop):
                        for word in range(WORDS):  # much faster than a slice
                            found[node, word] = 0
                if _any(was_active, read, read_offsets[block], read_offsets[block + 1]):
                    for group in range(nodes + start // GROUP, nodes + stop // GROUP):
                        shared = offsets[group], offsets[group + 1]
                        if shared[0] < shared[1]:
                            _gather(fresh, heads, shared, seen, fresh, group)
                    for node in range(start, stop):
                        if missing[node]:
                            own = offsets[node], offsets[node + 1]
                            new = _gather(fresh, heads, own, seen, found, node)
                            missing[node] -= new
                            count += new
                now_active[block] = count > 0
                in_all += count
            pairs_at[distance] += in_all
            if not in_all:
                break
    return pairs_at


@kernel
def _any(flags: Array, picks: Array, first: int, last: int) -> bool:
    while first < last and not flags[picks[first]]:
        first += 1
    return first < last


@kernel
def _blocks_read(offsets: Array, heads: Array) -> tuple[Array, Array]:
    """For each block of nodes, the blocks that its arcs end in, as offsets and entries."""
    nodes = len(offsets) - 1
    blocks = (nodes + BLOCK - 1) // BLOCK
    read_offsets, read = np.zeros(blocks + 1, np.int64), np.empty(len(heads) + 1, np.uint32)
    last_reader, count = np.full(blocks, -1), 0
    for block in range(blocks):
        for arc in range(offsets[block * BLOCK], offsets[min(nodes, (block + 1) * BLOCK)]):
            other = read[count] = heads[arc] // BLOCK
            count += last_reader[other] != block
            last_reader[other] = block
        read_offsets[block + 1] = count
    return read_offsets, read


@kernel
def _through_groups(offsets: Array, heads: Array) -> tuple[Array, Array]:
    """The same arcs, with each group as a further node that stands for the heads its members share.

    In a lattice that is nearly all of them. A node counts as its own head, which changes nothing.
    """
    nodes = len(offsets) - 1
    groups = nodes // GROUP
    new_offsets, new_heads = (
        np.zeros(nodes + groups + 1, np.int64),
        np.empty(2 * len(heads) + nodes, np.uint32),
    )
    shared, votes = np.empty(len(heads), np.uint32), np.zeros(nodes, np.int64)
    count = shared_count = 0
    for start in range(0, nodes, GROUP):
        stop, before = min(nodes, start + GROUP), shared_count
        for node in range(start, stop):  # += on a slice takes Numba seconds to compile
            votes[node] += 1
        for arc in range(offsets[start], offsets[stop]):
            votes[heads[arc]] += 1
            if votes[heads[arc]] == GROUP:
                shared[shared_count] = heads[arc]
                shared_count += 1
        for node in range(start, stop):
            for arc in range(offsets[node], offsets[node + 1]):
                new_heads[count] = heads[arc]
                count += votes[heads[arc]] < GROUP
            if shared_count > before:
                new_heads[count] = nodes + start // GROUP
                count += 1
            new_offsets[node + 1] = count
        if stop - start == GROUP:
            new_offsets[nodes + 1 + start // GROUP] = shared_count
        votes[start:stop] = 0
        for arc in range(offsets[start], offsets[stop]):
            votes[heads[arc]] = 0
    for group in range(groups):
        new_offsets[nodes + 1 + group] += count
    for place in range(shared_count):
        new_heads[count + place] = shared[place]
    return new_offsets, new_heads
