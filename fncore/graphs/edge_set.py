"""A hash set of edges for kernels: linear probing in one array, whose size is a power of 2."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen

EMPTY = 0  # the code of the self-loop at node 0, which no graph has


@kernel
def edge_code(tail: int, head: int, directed: bool) -> int:
    if directed or tail < head:
        return tail << 32 | head
    return head << 32 | tail


@kernel
def edge_set(tails: Array, heads: Array, directed: bool) -> Array:
    size = 8
    while 2 * size < 3 * len(tails) + 6:
        size *= 2
    table = np.zeros(size, np.int64)
    for edge in range(len(tails)):
        add(table, edge_code(widen(tails[edge]), widen(heads[edge]), directed))
    return table


@kernel
def _home(table: Array, code: int) -> int:
    """Fibonacci hashing."""
    mixed = np.uint64(code) * np.uint64(0x9E3779B97F4A7C15)
    return widen(mixed >> np.uint64(32)) & (len(table) - 1)


@kernel
def _slot(table: Array, code: int) -> int:
    slot = _home(table, code)
    while table[slot] != code and table[slot] != EMPTY:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def contains(table: Array, code: int) -> bool:
    return bool(table[_slot(table, code)] != EMPTY)


@kernel
def add(table: Array, code: int) -> None:
    table[_slot(table, code)] = code


@kernel
def remove(table: Array, code: int) -> None:
    """Later entries of the same run move back into the gap, so that probes still find them."""
    mask = len(table) - 1
    gap = _slot(table, code)
    slot = (gap + 1) & mask
    while table[slot] != EMPTY:
        if (slot - _home(table, table[slot])) & mask >= (slot - gap) & mask:
            table[gap], gap = table[slot], slot
        slot = (slot + 1) & mask
    table[gap] = EMPTY
