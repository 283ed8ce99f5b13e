"""Each person's covariates, from the search that finds them to the task that stores them."""

import functools
import itertools
import re

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.participants import as_numbers, regressors
from fncore.studies.cohort.fields import SUBJECT
from fncore.studies.cohort.roster import Roster

SEPARATOR = "\t"
MOTION_COLUMN = r"(\w+_)?(mean_?)?(fd|framewise_?displacement)(_?mean|_\w+)?|(head_?)?motion"


def covariate_cells(roster: Roster) -> list[str]:
    """Return the text of each file's covariates, or of each row's for a stack of people."""
    names, people = roster.cohort.covariates, roster.people
    if not names:
        return []
    if not people.columns and not set(names) <= set(roster.field_names):
        raise InputError("cohort.covariates are columns of cohort.participants, which is not set.")
    for name in names:
        roster.require_known(name)
    columns = [_cells(roster, name) for name in names]
    for name, cells in zip(names, columns, strict=True):
        _require_other_than_levels(roster, name, regressors(name, cells))
        words = sorted({cell.lower() for cell in cells if cell.isalpha()})
        for short, long in itertools.pairwise(words):
            if len(short) == 1 and long.startswith(short):
                roster.account.warn(
                    f"In {name}, {short} and {long} are taken for different values."
                )
        if not any(cells):
            raise InputError(f"Nobody who has a file has a value of the covariate {name}.")
    return [SEPARATOR.join(row) for row in zip(*columns, strict=True)]


def _cells(roster: Roster, column: str) -> list[str]:
    """Return a column's value for each file, or for each row of the table of a stack's people."""
    if SUBJECT not in roster.field_names and roster.people.table:
        return roster.people.table_values(column)
    return list(roster.values(column).values())


def _require_other_than_levels(roster: Roster, name: str, values: Array) -> None:
    """Refuse a covariate that says which group each person is in, since nothing is left to test."""
    if roster.cohort.marker or roster.numbers_matrices(roster.compare):
        return
    is_in_table = (
        SUBJECT not in roster.field_names and roster.compare.lower() not in roster.field_names
    )
    levels = np.array(
        _cells(roster, roster.compare) if is_in_table else [*roster.levels_of_files().values()]
    )
    if len(levels) != len(values):  # Each stack is one level, and has everyone.
        return
    is_known = (levels != "") & ~np.isnan(values).any(axis=1)
    model = np.column_stack([np.ones(len(values)), values])[is_known]
    in_first = levels[is_known] == levels[is_known][:1]
    rank = np.linalg.matrix_rank
    if 0 < in_first.mean() < 1 and rank(np.column_stack([model, in_first])) == rank(model) < len(
        model
    ):
        raise InputError(
            f"The covariate {name} tells exactly who has which {roster.compare}, so no difference "
            "between those can be told from one in it."
        )


def motion_column(roster: Roster) -> str | None:
    """Return the column of head motion: cohort.motion, or else one that is named so."""
    named = (name for name in roster.people.columns if re.fullmatch(MOTION_COLUMN, name.lower()))
    return roster.cohort.motion or next(named, None)


def motion_cells(roster: Roster) -> list[str]:
    """Return the head motion of each file, or of each row for a stack; nothing if it is unknown."""
    if not (column := motion_column(roster)):
        return []
    roster.require_known(column)
    cells = _cells(roster, column)
    if None in (numbers := as_numbers(cells)):
        if not roster.cohort.motion:
            return []
        raise InputError(
            f"cohort.motion must be numbers, and {column} has {cells[numbers.index(None)]!r}."
        )
    return [f"{number:.12g}" if cell else "" for number, cell in zip(numbers, cells, strict=True)]


def covariates_at(names: tuple[str, ...], cells: tuple[str, ...], index: int) -> tuple[Array, str]:
    """Return the regressors of one entry of `cells`, and why it is left out if it lacks any."""
    by_name = zip(names, cells[index].split(SEPARATOR), strict=True)
    values = _regressors(names, cells)[index]
    lacking = [name for name, cell in by_name if not cell] or (
        names if np.isnan(values).any() else []
    )
    return values, f"it lacks the covariate {listed(lacking)}" if lacking else ""


@functools.lru_cache(maxsize=1)
def _regressors(names: tuple[str, ...], cells: tuple[str, ...]) -> Array:
    columns = zip(*(row.split(SEPARATOR) for row in cells), strict=True)
    return np.hstack(
        [regressors(name, column) for name, column in zip(names, columns, strict=True)]
    )
