"""A network among the variables of a NumPy or MATLAB file."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.errors import InputError, option
from fncore.basics.wording import listed
from fncore.readers.account import Account, choose
from fncore.readers.delimited import Categorical
from fncore.readers.networks.ids import from_ids
from fncore.readers.networks.options import NetworkOptions
from fncore.readers.networks.raw import RawNetwork, from_dense, from_sparse
from fncore.readers.variables import (
    describe_all,
    is_numeric,
    leave_out_others,
    names_among,
    read_variables,
)

COORDINATE_NAMES = ("coor", "pos", "xyz", "cent", "loc")


def read_array_file(path: Path, options: NetworkOptions) -> RawNetwork:
    """Read the matrix, stack of matrices or edge list in a NumPy or MATLAB file.

    A matrix takes its node names and coordinates from the file's other variables.
    """
    variables = read_network_variables(path)
    matrices = [
        name
        for name, value in variables.items()
        if is_matrices(value) and options.layout != "edges"
    ]
    edge_lists = [
        name
        for name, value in variables.items()
        if _is_edge_list(value) and options.layout != "matrix"
    ]
    if not matrices and not edge_lists:
        description = describe_all(variables)
        raise InputError(
            f"{path.name} has no square matrix or list of edges. It holds {description}."
        )
    candidates = matrices + edge_lists if options.variable else matrices or edge_lists
    name = choose(path.name, candidates, options.variable, "matrix")
    table, account = variables.pop(name), Account()
    if name not in matrices:
        raw = _from_edge_list(table, path.name)
    elif not isinstance(table, np.ndarray):
        raw = from_sparse(table, name)
    elif table.ndim == 3:
        raw = from_dense(_from_stack(table, name, path, options, account), name)
    else:
        raw = from_dense(table, name)
    raw.is_stack = table.ndim == 3
    raw.account.include(account)
    leave_out_others(
        raw.account, variables, _add_node_data(raw, variables) if raw.is_matrix else ()
    )
    return raw


def read_network_variables(path: Path) -> dict[str, Any]:
    """Return a NumPy or MATLAB file's arrays by name, with CONN's results made square.

    CONN's Z has a row for each of `names`, and a column for each of `names2`, which adds targets.
    """
    variables = read_variables(path)
    if not {"Z", "names", "names2"} <= variables.keys():
        return variables
    sources, targets = (variables[name].ravel().tolist() for name in ("names", "names2"))
    if variables["Z"].shape[:2] == (len(sources), len(targets)) and set(sources) <= set(targets):
        variables["Z"] = variables["Z"][:, [targets.index(name) for name in sources]]
        # What else CONN saves, such as each pair's error, would be taken for more matrices.
        return {name: variables[name] for name in ("Z", "names")} | {
            f"the target {name}": np.array(name) for name in targets if name not in sources
        }
    return variables


def is_connectivity_stack(value: Any) -> bool:
    """Say whether an array is a stack of connectivity matrices, and not trials of a recording.

    Such matrices are symmetric, or have one value all along their diagonals.
    """
    if not isinstance(value, np.ndarray) or value.ndim != 3 or not is_matrices(value):
        return False
    stacks = (np.nan_to_num(stack) for stack in (value, np.moveaxis(value, -1, 0)))
    return any(
        len(np.unique(stack.diagonal(0, 1, 2))) == 1 or np.allclose(stack, stack.mT)
        for stack in stacks
        if stack.shape[1] == stack.shape[2] > 1
    )


def is_matrices(value: Any) -> bool:
    """Say whether an array is one square matrix, or a stack of them."""
    if not is_numeric(value, 2, 3) or not min(value.shape):
        return False
    return any(rows == columns > 1 for rows, columns in itertools.pairwise(value.shape))


def _is_edge_list(value: Any) -> bool:
    """Say whether an array has two columns of whole numbers, and perhaps a third of weights."""
    if not isinstance(value, np.ndarray) or not is_numeric(value, 2) or not len(value):
        return False
    ends = value[:, :2]
    return value.shape[1] in (2, 3) and bool(np.isfinite(ends).all() and (ends % 1 == 0).all())


def _from_edge_list(table: Array, file: str) -> RawNetwork:
    numbers, codes = np.unique(table[:, :2], return_inverse=True)
    weights = table[:, 2].astype(float) if table.shape[1] == 3 else np.ones(len(table))
    return from_ids(
        Categorical(codes.reshape(-1, 2), list(map(str, numbers.tolist()))), weights, file
    )


def _from_stack(
    table: Array, name: str, path: Path, options: NetworkOptions, account: Account
) -> Array:
    """Return the matrix of a stack that the `subject` option picks, or the mean of them all."""
    stack = subjects_first(table, path, account)
    if options.subject == "mean":
        account.note(f"Took the mean of the {len(stack)} matrices in {name}.")
        if (missing := np.isnan(stack)).any():
            account.note("Where a value is NaN, the mean is that of the other matrices.")
        return ratio(np.nansum(stack, axis=0, dtype=float), np.sum(~missing, axis=0))
    subject = options.subject or (1 if len(stack) == 1 else 0)
    if not 1 <= subject <= len(stack):
        raise InputError(
            f"{name} in {path.name} is a stack of {len(stack)} matrices of {stack.shape[1]} nodes. "
            f'Set {option("subject")} to a number from 1 to {len(stack)}, or to "mean".'
        )
    account.note(f"Took matrix {subject} of the {len(stack)} in {name}.")
    return stack[subject - 1]


def subjects_first(table: Array, path: Path, account: Account) -> Array:
    """Return a 3-D array as (subjects, nodes, nodes), from subjects first or last."""
    stacks = {"first": table, "last": np.moveaxis(table, -1, 0)}
    square = {axis: stack for axis, stack in stacks.items() if stack.shape[1] == stack.shape[2] > 1}
    if len(square) == 1:
        return square.popitem()[1]
    # In a cube, only the true matrices tend to have one value all along their diagonals.
    constant_diagonal = [
        axis for axis, stack in stacks.items() if len(np.unique(stack.diagonal(0, 1, 2))) == 1
    ]
    usual = "last" if path.suffix.lower() == ".mat" else "first"
    axis = constant_diagonal[0] if len(constant_diagonal) == 1 else usual
    account.note(f"The array is a cube, whose {axis} axis was taken to run over subjects.")
    return stacks[axis]


def _add_node_data(raw: RawNetwork, variables: dict[str, Any]) -> list[str]:
    """Give `raw` the coordinates and names among the variables. Return the variables used."""
    coordinates = {
        name: table if len(table) == raw.nodes else table.T
        for name, table in variables.items()
        if isinstance(table, np.ndarray) and is_numeric(table, 2)
        if sorted(table.shape) in ([2, raw.nodes], [3, raw.nodes]) and raw.nodes > 3
    }
    named = [name for name in coordinates if any(word in name.lower() for word in COORDINATE_NAMES)]
    choices, used = named or list(coordinates), []
    if len(choices) == 1:
        raw.positions = coordinates[choices[0]].astype(float)
        raw.account.note(f"Took coordinates from {choices[0]}.")
        used.append(choices[0])
    elif choices:
        raw.account.note(
            f"Took no coordinates, since {listed(choices)} could each be them. "
            f"Give a file with {option('coordinates')}."
        )
    if labels := names_among(variables, raw.nodes):
        name, raw.labels = next(iter(labels.items()))
        raw.account.note(f"Took names from {name}.")
        used.append(name)
    return used
