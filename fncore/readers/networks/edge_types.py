"""Columns that say what kind each edge is: describing them, and keeping only some kinds."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import unknown
from fncore.basics.wording import count, listed
from fncore.graphs.graph import from_edges
from fncore.graphs.subgraphs import pairings
from fncore.readers.account import Account
from fncore.readers.delimited import Categorical
from fncore.readers.networks.raw import RawNetwork

MAX_VALUES_SHOWN = 8


def find_column(wanted: str, names: Sequence[str], noun: str) -> int:
    """Return the index of a name, matched exactly or else in any case. `noun` is for the error."""
    for fold in (str, str.casefold):
        if fold(wanted) in (folded := list(map(fold, names))):
            return folded.index(fold(wanted))
    raise unknown(noun, wanted, filter(None, names))


def selected(
    wanted: dict[str, list[str]], columns: dict[str, Categorical], edges: int, account: Account
) -> Array:
    """Return a mask of the edges that have one of the wanted values in each filtered column."""
    kept = np.ones(edges, bool)
    for name, values in wanted.items():
        column = list(columns.values())[find_column(name, list(columns), "column")]
        for value in values:
            if value not in column.values:
                raise unknown(f"value of {name}", value, sorted(column.values)[:30])
        kept &= np.isin(column.codes[:, 0], [column.values.index(value) for value in values])
    if wanted:
        conditions = [f"{name} is {listed(values, 'or')}" for name, values in wanted.items()]
        account.note(f"Kept {kept.sum():,} of {count(edges, 'row')}, where {listed(conditions)}.")
    return kept


def describe(name: str, column: Categorical, account: Account) -> None:
    """Record that a column of edge types is unused, with its commonest values and how to filter."""
    counts = np.bincount(column.codes[:, 0], minlength=len(column.values))
    commonest = np.argsort(-counts, kind="stable")[
        : min(MAX_VALUES_SHOWN, np.count_nonzero(counts))
    ]
    if len(commonest) < 2:
        account.leave_out(name, "the same in every row")
        return
    shown = [f"{column.values[code][:30] or 'empty'} ({counts[code]:,})" for code in commonest]
    if unshown := np.count_nonzero(counts) - len(shown):
        shown.append(f"{unshown:,} more")
    account.leave_out(name, "not needed for the graph")
    account.note(
        f"{name} has the values {listed(shown)}, and all are kept. "
        f"--where '{name}={column.values[commonest[0]][:30]}' keeps one kind."
    )


def keep_direction(raw: RawNetwork, all_ends: Array) -> None:
    """Mark a selection of edges as directed if the whole list has some pair both ways.

    `all_ends` is (rows, 2): the source and target of every row, before the selection.
    """
    if raw.why_directed:
        return
    tails, heads = all_ends.T
    if pairings(
        from_edges(int(all_ends.max()) + 1, tails, heads, directed=True)
    ).has_reciprocal_arcs:
        raw.why_directed = "The whole file lists some pairs both ways"


def identities(columns: Sequence[Categorical]) -> Array:
    """Return a number for each row, which it shares only with rows equal in all these columns."""
    numbers = np.zeros(len(columns[0].codes), np.int64)
    for column in columns:
        _, numbers = np.unique(
            numbers * len(column.values) + column.codes[:, 0], return_inverse=True
        )
    return numbers
