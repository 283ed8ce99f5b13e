"""Breadth-first search from 512 sources at once, a bit each, in vector registers.

Numba's own loops keep no vector in a register. This module imports Numba, so import it late.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fncore.basics.arrays import Array, aligned_zeros
from fncore.basics.kernel import kernel
from fncore.graphs.bits import bit
from fncore.graphs.graph import Graph

WORDS = 8  # of 64 bits; LLVM splits the vector on a CPU whose vectors are shorter
BLOCK = 16  # nodes that rest together while no search is near them
GROUP = 4  # nodes in a row, which gather once from the neighbours that they all have
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


def count_all_distances(graph: Graph) -> Array:
    """Count the ordered pairs at each distance, by breadth-first search from every node.

    Entry d of the (nodes,) result is the number of ordered pairs that are d arcs apart.
    """
    rows = aligned_zeros(3, graph.nodes + graph.nodes // GROUP, WORDS, dtype=np.uint64)
    arcs = graph.offsets, graph.heads
    return _search(graph.nodes, _group_shared_heads(*arcs), _blocks_read(*arcs), rows)


def _define_gather(
    _: Any, fresh: Any, heads: Any, arcs: Any, seen: Any, arrived: Any, node: Any
) -> Any:
    """Define the intrinsic that takes one step of all 512 searches into one node. It does

        arrived[node] = (the union of fresh[heads[arcs[0] : arcs[1]]]) & ~seen[node]
        seen[node] |= arrived[node]

    and returns the number of bits in `arrived[node]`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the LLVM code of one step: OR the neighbours' bit sets, and keep the new bits."""
        fresh, heads, _, seen, arrived = zip(signature.args[:5], arguments[:5], strict=True)
        first, last = cgutils.unpack_tuple(builder, arguments[2])
        node_index = arguments[5]

        def address(array: Any, *indices: Any) -> Any:
            kind, value = array
            fields = context.make_array(kind)(context, builder, value)
            return cgutils.get_item_pointer(context, builder, kind, fields, indices)

        def row(array: Any, index: Any) -> Any:
            return builder.bitcast(address(array, index, cgutils.intp_t(0)), _VECTOR.as_pointer())

        union = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range(builder, last, start=first) as loop:
            head = builder.zext(builder.load(address(heads, loop.index)), cgutils.intp_t)
            head_bits = builder.load(row(fresh, head), align=8)
            builder.store(builder.or_(builder.load(union), head_bits), union)
        before = builder.load(row(seen, node_index), align=8)
        after = builder.or_(before, builder.load(union))
        new = builder.xor(after, before)
        builder.store(after, row(seen, node_index), align=8)
        builder.store(new, row(arrived, node_index), align=8)
        counts = _call_llvm(builder, "llvm.ctpop", _VECTOR, new)
        return _call_llvm(builder, "llvm.vector.reduce.add", _VECTOR.element, counts)

    table, pair = types.uint64[:, ::1], types.UniTuple(types.intp, 2)
    return types.intp(table, types.uint32[::1], pair, table, table, types.intp), generate


def _call_llvm(builder: Any, name: str, result: Any, vector: Any) -> Any:
    """Emit a call of the LLVM intrinsic `name` on one vector. `result` is its return type."""
    kind = ir.FunctionType(result, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{WORDS}i64")
    return builder.call(function, [vector])


_gather = intrinsic(_define_gather)


@kernel
def _search(
    nodes: int, arcs: tuple[Array, Array], block_links: tuple[Array, Array], rows: Array
) -> Array:
    """Count the pairs at each distance, searching from 512 sources at a time.

    A node gathers from the heads of its arcs, so these are the distances to each source. `arcs`
    comes from `_group_shared_heads`, and `block_links` from `_blocks_read`. `rows` is scratch: the
    bits of two successive steps, and all the bits seen so far.
    """
    (offsets, heads), (read_offsets, read), seen = arcs, block_links, rows[2]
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
            fresh, arrived = rows[1 - distance % 2], rows[distance % 2]
            was_active, now_active = is_active[1 - distance % 2], is_active[distance % 2]
            new_pairs = 0
            for block in range(blocks):
                start, stop, count = block * BLOCK, min(nodes, (block + 1) * BLOCK), 0
                if now_active[block]:
                    for node in range(start, stop):
                        for word in range(WORDS):  # much faster than a slice
                            arrived[node, word] = 0
                if _any_set(was_active, read, read_offsets[block], read_offsets[block + 1]):
                    for group in range(nodes + start // GROUP, nodes + stop // GROUP):
                        group_arcs = offsets[group], offsets[group + 1]
                        if group_arcs[0] < group_arcs[1]:
                            _gather(fresh, heads, group_arcs, seen, fresh, group)
                    for node in range(start, stop):
                        if missing[node]:
                            node_arcs = offsets[node], offsets[node + 1]
                            new = _gather(fresh, heads, node_arcs, seen, arrived, node)
                            missing[node] -= new
                            count += new
                now_active[block] = count > 0
                new_pairs += count
            pairs_at[distance] += new_pairs
            if not new_pairs:
                break
    return pairs_at


@kernel
def _any_set(flags: Array, indices: Array, first: int, last: int) -> bool:
    """Return whether any of `flags[indices[first:last]]` is set."""
    while first < last and not flags[indices[first]]:
        first += 1
    return first < last


@kernel
def _blocks_read(offsets: Array, heads: Array) -> tuple[Array, Array]:
    """List the blocks in which each block's arcs end, as offsets and entries."""
    nodes = len(offsets) - 1
    blocks = (nodes + BLOCK - 1) // BLOCK
    read_offsets, read = np.zeros(blocks + 1, np.int64), np.empty(len(heads) + 1, np.uint32)
    last_reader, count = np.full(blocks, -1), 0
    for block in range(blocks):
        for arc in range(offsets[block * BLOCK], offsets[min(nodes, (block + 1) * BLOCK)]):
            head_block = read[count] = heads[arc] // BLOCK
            count += last_reader[head_block] != block
            last_reader[head_block] = block
        read_offsets[block + 1] = count
    return read_offsets, read


@kernel
def _group_shared_heads(offsets: Array, heads: Array) -> tuple[Array, Array]:
    """Return offsets and heads in which each group is a further node, with its shared heads.

    The members of a group then have one arc to it in place of the heads that they all share, which
    in a lattice is nearly all of them. A node counts as its own head, which changes nothing.
    """
    nodes = len(offsets) - 1
    groups = nodes // GROUP
    new_offsets = np.zeros(nodes + groups + 1, np.int64)
    new_heads = np.empty(2 * len(heads) + nodes, np.uint32)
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
    for index in range(shared_count):
        new_heads[count + index] = shared[index]
    return new_offsets, new_heads
