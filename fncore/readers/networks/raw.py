"""What a parser found in a network file, before anything is tidied."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import count
from fncore.readers.account import Account

NO_EDGE = "as no edge."


@dataclass
class RawNetwork:
    """A network's edges as the file lists them, with any self-loops and repeats.

    Edge i runs from node `tails[i]` to node `heads[i]`, and has the weight `weights[i]`.
    """

    nodes: int
    tails: Array
    heads: Array
    weights: Array
    directed: bool | None = None  # None if the file does not say
    why_directed: str = ""  # what shows that a pair listed one way is an arc, if anything does
    is_matrix: bool = False
    is_stack: bool = False
    rows_are_targets: bool = False  # in this format, always
    # For each edge, a number that only its exact copies share. Seldom needed.
    identities: Callable[[], Array] | None = None
    labels: list[str] | None = None
    positions: Array | None = None
    blanks: Array | None = None  # (blanks, 2): the row and column nodes of a matrix's NaN values
    lengths_mm: Array | None = None  # (nodes, nodes), laid out as the weights were
    account: Account = field(default_factory=Account)

    def keep(self, edges: Array) -> None:
        """Keep only the edges that a mask or an array of indices selects."""
        self.tails, self.heads, self.weights = (
            values[edges] for values in (self.tails, self.heads, self.weights)
        )
        if all_identities := self.identities:
            self.identities = lambda: all_identities()[edges]


def from_dense(matrix: Array, name: str, **fields: Any) -> RawNetwork:
    """Build a network from a square matrix whose rows are sources. 0 and NaN are no edge.

    `name` is the matrix's, for errors. `fields` are passed on to `RawNetwork`.
    """
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        shape = " × ".join(map(str, matrix.shape))
        raise InputError(f"{name} is {shape}, and a network's matrix is square.")
    numbers = np.arange(len(matrix))
    return from_block(matrix, numbers, numbers, len(matrix), **fields)


def from_block(values: Array, rows: Array, columns: Array, nodes: int, **fields: Any) -> RawNetwork:
    """Build a network of `nodes` nodes from a block of its adjacency matrix.

    `rows` and `columns` give the node of each row (source) and column (target) of `values`.
    """
    if values.dtype.kind == "c":
        raise InputError("The matrix holds complex numbers. Save their magnitudes or real parts.")
    missing = np.isnan(values)
    tails, heads = np.nonzero((values != 0) & ~missing)
    weights = values[tails, heads].astype(float)
    raw = RawNetwork(nodes, rows[tails], columns[heads], weights, is_matrix=True, **fields)
    blank_rows, blank_columns = np.nonzero(missing & (rows[:, None] != columns))
    if len(blank_rows):
        raw.blanks = np.column_stack([rows[blank_rows], columns[blank_columns]])
        raw.account.note(f"Took {count(len(blank_rows), 'empty or NaN value')} {NO_EDGE}")
    return raw


def from_sparse(matrix: Any, name: str) -> RawNetwork:
    """Build a network from a square SciPy sparse matrix whose rows are sources. NaN is no edge."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} is {matrix.shape[0]} × {matrix.shape[1]}, and must be square.")
    entries = matrix.tocoo()
    if entries.dtype.kind == "c":
        raise InputError(f"{name} holds complex numbers. Save their magnitudes or real parts.")
    weights = entries.data.astype(float)
    raw = RawNetwork(matrix.shape[0], entries.row, entries.col, weights, is_matrix=True)
    if (missing := np.isnan(weights)).any():
        raw.blanks = np.column_stack([raw.tails[missing], raw.heads[missing]])
        raw.keep(~missing)
        raw.account.note(f"Took {count(int(missing.sum()), 'NaN value')} {NO_EDGE}")
    return raw
