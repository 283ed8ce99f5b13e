"""Connectivity matrices that are ready made: one in a file, or a stack of them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.basics.wording import listed
from fncore.readers.account import Account
from fncore.readers.missing import missing_codes
from fncore.readers.networks.arrays import is_matrices, read_network_variables, subjects_first
from fncore.readers.networks.file import PARSERS, NetworkFile
from fncore.readers.networks.raw import NO_EDGE
from fncore.readers.recordings.file import is_recording_format
from fncore.readers.sheet_files import Decimal
from fncore.readers.variables import ARRAY_FILES, leave_out_others, names_among


class Matrices(NamedTuple):
    """Connectivity matrices on the same nodes, with the nodes' names."""

    # (matrices, nodes, nodes), with 0 on each diagonal and NaN where missing. Rows are sources.
    values: Array
    names: list[str]
    account: Account


def holds_matrices(path: Path, variable: str | None, decimal: Decimal) -> bool:
    """Say whether a file can be read as connectivity matrices, and so is not a recording."""
    try:
        return not is_recording_format(path) and bool(read_matrices(path, variable, decimal, True))
    except InputError:
        return False


def read_matrices(
    path: Path, variable: str | None, decimal: Decimal, only_square: bool = False
) -> Matrices:
    """Read a stack of matrices, or one network as a stack of one.

    Unless `only_square`, a list of edges will do too. Nodes with no names are numbered from 1.
    """
    values, names, account = read_stack(path, variable) or _read_one(
        path, variable, decimal, only_square
    )
    if codes := missing_codes(values).sure:
        values[np.isin(values, codes)] = np.nan
        account.note(f"Took {listed([f'{code:g}' for code in codes])} for a missing value.")
    return Matrices(values, names or [str(node + 1) for node in range(values.shape[1])], account)


def read_stack(path: Path, variable: str | None) -> Matrices | None:
    """Read a file's stack of matrices, or return None if it has none. Nodes may have no names."""
    if path.suffix.lower() not in ARRAY_FILES:
        return None
    variables, account = read_network_variables(path), Account()
    stacks = [name for name, value in variables.items() if is_matrices(value) and value.ndim == 3]
    stacks = [name for name in stacks if variable in (None, name)]
    if len(stacks) > 1:
        raise InputError(f"{path.name} has the stacks {', '.join(stacks)}: set recording.variable.")
    if not stacks:
        return None
    values = subjects_first(variables[stacks[0]], path, account).astype(float)
    values[:, np.eye(values.shape[1], dtype=bool)] = 0
    lower, upper = np.tril(values), np.triu(values)
    for filled, other in ((lower, upper), (upper, lower)):
        if not np.nan_to_num(other).any():  # each pair is written once
            values = filled + filled.mT
    labels = dict(list(names_among(variables, values.shape[1]).items())[:1])
    leave_out_others(account, variables, [stacks[0], *labels])
    return Matrices(values, [as_name(name) for names in labels.values() for name in names], account)


def _read_one(path: Path, variable: str | None, decimal: Decimal, only_square: bool) -> Matrices:
    """Read one network as a stack of one matrix, in which what the file leaves blank is NaN."""
    is_square = only_square and path.suffix.lower() not in PARSERS
    layout = {"layout": "matrix"} if is_square else {}
    file = NetworkFile.model_validate(
        {"path": path, "variable": variable, "decimal": decimal, **layout}
    )
    graph, account, blanks = file.read()
    values = graph.to_matrix().astype(float)
    if blanks is not None:
        values[_missing(values, blanks)] = np.nan
    # Here a blank is a missing value, and every matrix of correlations has a diagonal.
    notes = [
        note for note in account.notes[1:] if not note.endswith(NO_EDGE) and "self-loop" not in note
    ]
    return Matrices(values[None], list(graph.labels or ()), Account(notes, dict(account.left_out)))


def _missing(values: Array, blanks: Array) -> Array:
    """Return a mask of a matrix's missing values, from the (blanks, 2) cells that its file lacks.

    An empty triangle only says that each pair is written once.
    """
    is_blank = np.zeros(values.shape, bool)
    is_blank[*blanks.T] = True
    upper = np.triu(np.ones(values.shape, bool), 1)
    if is_blank[upper].all() or is_blank[upper.T].all():
        return is_blank & is_blank.T
    return is_blank | is_blank.T if np.array_equal(values, values.T) else is_blank
