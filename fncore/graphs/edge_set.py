"""A hash set of edges for kernels: linear probing in one array, whose size is a power of 2."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen

EMPTY = 0  # the code of the self-loop at node 0, which no graph has


@kernel
def edge_code(tail: int, head: int, directed: bool) -> int:
    """Pack an edge's two ends into one integer. An undirected edge has one code for both orders."""
    if directed or tail < head:
        return tail << 32 | head
    return head << 32 | tail


@kernel
def edge_set(tails: Array, heads: Array, directed: bool) -> Array:
    """Build a hash table that holds the codes of these edges, and is at most two thirds full."""
    size = 8
    while 2 * size < 3 * len(tails) + 6:
        size *= 2
    table = np.zeros(size, np.int64)
    for edge in range(len(tails)):
        add(table, edge_code(widen(tails[edge]), widen(heads[edge]), directed))
    return table


@kernel
def _home_slot(table: Array, code: int) -> int:
    """Return the slot at which the search for `code` starts, by Fibonacci hashing."""
    mixed = np.uint64(code) * np.uint64(0x9E3779B97F4A7C15)
    return widen(mixed >> np.uint64(32)) & (len(table) - 1)


@kernel
def _find_slot(table: Array, code: int) -> int:
    """Return the slot that holds `code`, or else the empty slot where it would go."""
    slot = _home_slot(table, code)
    while table[slot] != code and table[slot] != EMPTY:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def contains(table: Array, code: int) -> bool:
    """Return whether the hash table holds the edge with this code."""
    return bool(table[_find_slot(table, code)] != EMPTY)


@kernel
def add(table: Array, code: int) -> None:
    """Put the edge with this code into the hash table, which never grows."""
    table[_find_slot(table, code)] = code


@kernel
def remove(table: Array, code: int) -> None:
    """Take the edge with this code out of the hash table.

    Later entries of the same run move back into the gap, so that probes still find them.
    """
    mask = len(table) - 1
    gap = _find_slot(table, code)
    slot = (gap + 1) & mask
    while table[slot] != EMPTY:
        if (slot - _home_slot(table, table[slot])) & mask >= (slot - gap) & mask:
            table[gap], gap = table[slot], slot
        slot = (slot + 1) & mask
    table[gap] = EMPTY
