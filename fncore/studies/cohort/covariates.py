"""Each person's covariates, from the search that finds them to the task that stores them."""

import functools

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.participants import regressors
from fncore.studies.cohort.fields import SUBJECT
from fncore.studies.cohort.roster import Roster

SEPARATOR = "\t"


def covariate_cells(roster: Roster) -> list[str]:
    """Return the text of each file's covariates, or of each row's for a stack of people."""
    names, people = roster.cohort.covariates, roster.people
    if not names:
        return []
    if not people.columns and not set(names) <= set(roster.field_names):
        raise InputError("cohort.covariates are columns of cohort.participants, which is not set.")
    for name in names:
        roster.require_known(name)
    if SUBJECT not in roster.field_names and people.table:
        columns = [people.table_values(name) for name in names]
    else:
        columns = [list(roster.values(name).values()) for name in names]
    for name, cells in zip(names, columns, strict=True):
        regressors(name, cells)  # This refuses a stray word before any task runs.
        if not any(cells):
            raise InputError(f"Nobody who has a file has a value of the covariate {name}.")
    return [SEPARATOR.join(row) for row in zip(*columns, strict=True)]


def covariates_at(names: tuple[str, ...], cells: tuple[str, ...], index: int) -> tuple[Array, str]:
    """Return the regressors of one entry of `cells`, and why it is left out if it lacks any."""
    own = zip(names, cells[index].split(SEPARATOR), strict=True)
    values = _regressors(names, cells)[index]
    lacking = [name for name, cell in own if not cell] or (names if np.isnan(values).any() else [])
    return values, f"it lacks the covariate {listed(lacking)}" if lacking else ""


@functools.lru_cache(maxsize=1)
def _regressors(names: tuple[str, ...], cells: tuple[str, ...]) -> Array:
    columns = zip(*(row.split(SEPARATOR) for row in cells), strict=True)
    return np.hstack([regressors(name, own) for name, own in zip(names, columns, strict=True)])
