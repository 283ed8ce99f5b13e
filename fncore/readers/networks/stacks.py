"""Connectivity matrices that are ready made: one in a file, or a stack of them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.readers.account import Account
from fncore.readers.networks.arrays import is_matrices, subjects_first
from fncore.readers.networks.file import PARSERS, NetworkFile
from fncore.readers.recordings.file import is_recording_format
from fncore.readers.sheet_files import Decimal
from fncore.readers.variables import ARRAY_FILES, names_among, read_variables


class Matrices(NamedTuple):
    """Connectivity matrices on the same nodes, with the nodes' names."""

    values: Array  # (matrices, nodes, nodes), with 0 on each diagonal; rows are sources
    names: list[str]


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
    values, names = _stack_in(path, variable)
    if values is None:
        is_square = only_square and path.suffix.lower() not in PARSERS
        layout = {"layout": "matrix"} if is_square else {}
        settings = {"path": path, "variable": variable, "decimal": decimal, **layout}
        graph = NetworkFile.model_validate(settings).graph
        values, names = graph.to_matrix()[None], list(graph.labels or ())
    return Matrices(values, names or [str(node + 1) for node in range(values.shape[1])])


def _stack_in(path: Path, variable: str | None) -> tuple[Array | None, list[str]]:
    """Return a file's (matrices, nodes, nodes) stack and node names, or None and no names."""
    if path.suffix.lower() not in ARRAY_FILES:
        return None, []
    variables = read_variables(path)
    stacks = [name for name, value in variables.items() if is_matrices(value) and value.ndim == 3]
    stacks = [name for name in stacks if variable in (None, name)]
    if len(stacks) > 1:
        raise InputError(f"{path.name} has the stacks {', '.join(stacks)}: set recording.variable.")
    if not stacks:
        return None, []
    values = subjects_first(variables[stacks[0]], path, Account()).astype(float)
    values[:, np.eye(values.shape[1], dtype=bool)] = 0
    if not np.tril(values).any() or not np.triu(values).any():  # each pair is written once
        values = values + values.mT
    names = next(iter(names_among(variables, values.shape[1]).values()), [])
    return values, list(map(as_name, names))
