"""One file of ready matrices: which of them are used, and which nodes have no values."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.account import Account
from fncore.readers.electrodes import are_unnamed, sites_of
from fncore.readers.networks.stacks import read_matrices
from fncore.readers.subject_ids import match_ids
from fncore.studies.cohort.fields import MATRIX
from fncore.studies.cohort.nodes import Montage
from fncore.studies.cohort.settings import CohortSettings


class MatrixFile(NamedTuple):
    """The matrices of one file that cohort.where leaves, by their numbers from 1."""

    matrices: dict[int, Array]
    names: list[str]
    account: Account
    has_unit_diagonal: bool
    subjects: Sequence[str]  # of all the file's matrices, if it says whose they are

    def montage(self, number: int, zeros_are_missing: bool) -> Montage:
        """Return the nodes of one matrix. A node is missing if it has no value but 0 or NaN."""
        has_value = np.nan_to_num(self.matrices[number]) != 0
        is_linked = has_value.any(axis=0) | has_value.any(axis=1)
        missing = [self.names[node] for node in np.flatnonzero(~is_linked) if zeros_are_missing]
        numbered = len(self.names) if are_unnamed(self.names) else 0
        return Montage(self.names, all(map(sites_of, self.names)), set(missing), numbered)


def read_matrix_file(settings: CohortSettings, path: Path) -> MatrixFile:
    """Read a file's matrices, with NaN for what is missing unless cohort.empty says otherwise."""
    file = read_matrices(path, settings.recording.variable, settings.recording.decimal)
    stack = file.values
    if settings.cohort.empty == "no-link":
        stack = np.where(np.isnan(stack), 0, stack)
    matrices = dict(enumerate(stack, start=1))
    for name, is_wanted, values in settings.cohort.conditions():
        if name == MATRIX and all(map(str.isdecimal, values)):
            numbers = set(map(int, values))
            matrices = {n: matrix for n, matrix in matrices.items() if (n in numbers) == is_wanted}
    if not matrices:
        raise InputError(f"It has {len(stack)} matrices, and cohort.where leaves none of them.")
    return MatrixFile(matrices, file.names, file.account, file.has_unit_diagonal, file.subjects)


def table_rows(name: str, subjects: Sequence[str], size: int, ids: list[str]) -> list[int]:
    """Return the participants' row for each of a stack's matrices, from the table's `ids`.

    Rows go by the stack's own `subjects` if it has any, and else in order.
    """
    matches = match_ids(subjects, ids).table_ids
    if subjects and [matches.get(subject) for subject in subjects] != ids:
        if unknown := [
            subject
            for subject in subjects
            if ids.count(matches.get(subject, "")) != 1 or subject not in matches
        ]:
            raise InputError(
                f"{name} says whose its matrices are, and the participants have no single row for "
                f"{listed(unknown, max_items=3)}. See cohort.id_column."
            )
        return [ids.index(matches[subject]) for subject in subjects]
    if size != len(ids):
        raise InputError(
            f"{name} holds {size} matrices, and the participants have {len(ids)} rows. A stack "
            "needs a row for each, in order; other files need {subject} in their pattern."
        )
    return list(range(size))
