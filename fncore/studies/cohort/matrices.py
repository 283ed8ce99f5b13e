"""One file of ready matrices: which of them are used, and which nodes have no values."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.readers.account import Account
from fncore.readers.electrodes import are_unnamed, sites_of
from fncore.readers.networks.stacks import read_matrices
from fncore.studies.cohort.fields import MATRIX
from fncore.studies.cohort.nodes import Montage
from fncore.studies.cohort.settings import CohortSettings


class MatrixFile(NamedTuple):
    """The matrices of one file that cohort.where leaves, by their numbers from 1."""

    matrices: dict[int, Array]
    names: list[str]
    account: Account

    def montage(self, number: int, zeros_are_missing: bool) -> Montage:
        """Return the nodes of one matrix. A node is missing if it has no value but 0 or NaN."""
        has_value = np.nan_to_num(self.matrices[number]) != 0
        is_linked = has_value.any(axis=0) | has_value.any(axis=1)
        missing = [self.names[node] for node in np.flatnonzero(~is_linked) if zeros_are_missing]
        numbered = len(self.names) if are_unnamed(self.names) else 0
        return Montage(self.names, all(map(sites_of, self.names)), set(missing), numbered)


def read_matrix_file(settings: CohortSettings, path: Path) -> MatrixFile:
    """Read a file's matrices, with NaN for what is missing unless cohort.empty says otherwise."""
    stack, names, account = read_matrices(
        path, settings.recording.variable, settings.recording.decimal
    )
    if settings.cohort.empty == "no-link":
        stack = np.where(np.isnan(stack), 0, stack)
    matrices = dict(enumerate(stack, start=1))
    for name, is_wanted, values in settings.cohort.conditions():
        if name == MATRIX and all(map(str.isdecimal, values)):
            numbers = set(map(int, values))
            matrices = {n: matrix for n, matrix in matrices.items() if (n in numbers) == is_wanted}
    if not matrices:
        raise InputError(f"It has {len(stack)} matrices, and cohort.where leaves none of them.")
    return MatrixFile(matrices, names, account)
