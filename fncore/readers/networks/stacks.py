"""Connectivity matrices that are ready made: one in a file, or a stack of them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.basics.wording import listed
from fncore.readers.account import Account
from fncore.readers.missing import missing_codes
from fncore.readers.networks.arrays import (
    is_connectivity_stack,
    is_matrices,
    read_network_variables,
    subjects_first,
)
from fncore.readers.networks.file import PARSERS, NetworkFile
from fncore.readers.networks.raw import NO_EDGE
from fncore.readers.recordings.file import is_recording_format
from fncore.readers.sheet_files import Decimal
from fncore.readers.variables import ARRAY_FILES, leave_out_others, names_among

SUBJECT_IDS = r"(sub|subj|subject|participant|patient|person)s?(_?(ids?|names?|list|codes?))?|ids?"


class Matrices(NamedTuple):
    """Connectivity matrices on the same nodes, with the nodes' names."""

    # (matrices, nodes, nodes), with 0 on each diagonal and NaN where missing. Rows are sources.
    values: Array
    names: list[str]
    account: Account
    has_unit_diagonal: bool = False  # in the file, as correlations have and Fisher's z has not
    subjects: Sequence[str] = ()  # whose each matrix is, if the file says


def holds_matrices(path: Path, variable: str | None, decimal: Decimal) -> bool:
    """Say whether a file can be read as connectivity matrices, and so is not a recording."""
    try:
        variables = read_network_variables(path) if path.suffix.lower() in ARRAY_FILES else {}
        if not variable and any(map(is_connectivity_stack, variables.values())):
            return True
        return not is_recording_format(path) and bool(read_matrices(path, variable, decimal, True))
    except InputError:
        return False


def read_matrices(
    path: Path, variable: str | None, decimal: Decimal, only_square: bool = False
) -> Matrices:
    """Read a stack of matrices, or one network as a stack of one.

    Unless `only_square`, a list of edges will do too. Nodes with no names are numbered from 1.
    """
    matrices = read_stack(path, variable) or _read_one(path, variable, decimal, only_square)
    values, numbers = matrices.values, [str(node + 1) for node in range(matrices.values.shape[1])]
    if codes := missing_codes(values).sure:
        values[np.isin(values, codes)] = np.nan
        matrices.account.note(
            f"Took {listed([f'{code:g}' for code in codes])} for a missing value."
        )
    return matrices._replace(names=matrices.names or numbers)


def read_stack(path: Path, variable: str | None) -> Matrices | None:
    """Read a file's stack of matrices, or return None if it has none. Nodes may have no names."""
    if path.suffix.lower() not in ARRAY_FILES:
        return None
    variables, account = read_network_variables(path), Account()
    stacks = [name for name, value in variables.items() if is_matrices(value) and value.ndim == 3]
    stacks = [name for name in stacks if variable in (None, name)]
    if len(stacks) > 1:
        raise InputError(
            f"{path.name} has the stacks {', '.join(stacks)}. Choose one with recording.variable, "
            "or --variable. To compare them, save each in a file of its own, such as {group}.mat."
        )
    if not stacks:
        return None
    values = subjects_first(variables[stacks[0]], path, account).astype(float)
    has_unit_diagonal = bool(np.isclose(values.diagonal(0, 1, 2), 1).mean() > 0.5)
    values[:, np.eye(values.shape[1], dtype=bool)] = 0
    lower, upper = np.tril(values), np.triu(values)
    for filled, other in ((lower, upper), (upper, lower)):
        if not np.nan_to_num(other).any():  # each pair is written once
            values = filled + filled.mT
    ids = dict(list(_subject_ids(variables, len(values)).items())[:1])
    others = {name: value for name, value in variables.items() if name not in ids}
    labels = dict(list(names_among(others, values.shape[1]).items())[:1])
    leave_out_others(account, variables, [stacks[0], *labels, *ids])
    names, subjects = (
        [as_name(text) for texts in lists.values() for text in texts] for lists in (labels, ids)
    )
    return Matrices(values, names, account, has_unit_diagonal, subjects)


def _subject_ids(variables: dict[str, Any], matrices: int) -> dict[str, list[str]]:
    """Return the variables that are named as subjects' ids are, and have one for each matrix."""
    return {
        name: [
            f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
            for cell in value.ravel().tolist()
        ]
        for name, value in variables.items()
        if re.fullmatch(SUBJECT_IDS, name.rpartition(".")[2].lower())
        if value.size == matrices and value.dtype.kind in "Uiuf"
    }


def _read_one(path: Path, variable: str | None, decimal: Decimal, only_square: bool) -> Matrices:
    """Read one network as a stack of one matrix, in which what the file leaves blank is NaN."""
    is_square = only_square and path.suffix.lower() not in PARSERS
    layout = {"layout": "matrix"} if is_square else {}
    file = NetworkFile.model_validate(
        {"path": path, "variable": variable, "decimal": decimal, **layout}
    )
    graph, account, blanks, has_unit_diagonal = file.read()
    values = graph.to_matrix().astype(float)
    if blanks is not None:
        values[_missing(values, blanks)] = np.nan
    # Here a blank is a missing value, and every matrix of correlations has a diagonal.
    notes = [
        note for note in account.notes[1:] if not note.endswith(NO_EDGE) and "self-loop" not in note
    ]
    account = Account(notes, dict(account.left_out))
    return Matrices(values[None], list(graph.labels or ()), account, has_unit_diagonal)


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
