"""Bit sets of nodes, packed into 64-bit words."""

import numpy as np

from fncore.basics.kernel import kernel, widen

ONE = np.uint64(1)


@kernel
def bit(index: int) -> np.uint64:
    """Return the mask of bit `index` within its 64-bit word."""
    return ONE << np.uint64(index & 63)


@kernel
def word_of(index: int) -> np.uint64:
    """Return the word that holds bit `index`. It is unsigned, which indexes faster."""
    return np.uint64(index) >> np.uint64(6)


@kernel
def popcount(word: np.uint64) -> int:
    """Count the set bits of a word. LLVM knows this idiom, and emits one instruction for it."""
    word -= (word >> ONE) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return widen((word * np.uint64(0x0101010101010101)) >> np.uint64(56))
