"""A table with a row for each person, for each of their sessions, or for each matrix of a stack."""

import csv
import functools
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, unknown
from fncore.basics.files import version_of
from fncore.basics.text import as_name
from fncore.readers.sheet import MISSING, Sheet
from fncore.readers.sheet_files import read_sheet

# The names of a column of ids, the surest first.
ID_COLUMNS = (
    r"(participant|subject|subj?|person|patient)[ _-]?id",
    r"participant|subject|subj?|person",
    r"((participant|subject|subj?|person)[ _-]?)?(id|name|code|no|nr|number)|\w+[ _-]id",
)
# "None" is a value of many columns, such as medication. SAS and Stata write a dot.
NO_VALUE = MISSING - {"none"} | {".", "n.a.", "missing", "unknown", "#null!", "#value!", "#div/0!"}


@dataclass(frozen=True)
class Participants:
    """A table of participants, such as BIDS's participants.tsv."""

    columns: list[str]
    sheet: Sheet  # without its header

    @property
    def id_columns(self) -> list[str]:
        """The columns that could hold the ids: those that are named so, and then the first."""
        named = (
            name
            for pattern in ID_COLUMNS
            for name in self.columns
            if re.fullmatch(pattern, name.lower())
        )
        return list(dict.fromkeys([*named, self.columns[0]]))

    def names_subjects(self, column: str) -> bool:
        """Say whether a column's name leaves no doubt that it holds the subjects' ids."""
        return any(re.fullmatch(pattern, column.lower()) for pattern in ID_COLUMNS[:2])

    def numbers_rows(self, column: str) -> bool:
        """Say whether a column only counts the rows, with no name, as R and pandas write one."""
        cells = self.cells(column)
        counts_up = any(
            cells == [str(start + row) for row in range(len(cells))] for start in (0, 1)
        )
        return counts_up and bool(re.fullmatch(r"|x|unnamed: 0|index|\.\.\.1", column.lower()))

    def find(self, column: str) -> str | None:
        """Return the table's spelling of a column's name, matched in any case, or None."""
        matches = [name for name in self.columns if name.lower() == column.lower()]
        matches = [name for name in matches if name == column] or matches
        if len(matches) > 1 and column:
            raise InputError(f"{self.sheet.name} has more than one column called {column}.")
        return matches[0] if matches else None

    def cells(self, column: str) -> list[str]:
        """Return a column's cells as they are written."""
        if (name := self.find(column)) is None:
            raise unknown(f"column of {self.sheet.name}:", column, self.columns)
        return list(map(as_name, self.sheet.column(self.columns.index(name))))

    def texts(self, column: str) -> list[str]:
        """Return a column's cells, with an empty string where a value is missing.

        Numbers with a decimal comma get a point, so that they can be read without the table.
        """
        cells = ["" if cell.lower() in NO_VALUE else cell for cell in self.cells(column)]
        return [
            f"{value:.12g}"
            if "," in cell and (value := self.sheet.number(cell)) is not None
            else cell
            for cell in cells
        ]

    def excerpt(self, columns: Sequence[str]) -> bytes:
        """Return some columns as tab-separated text. The first must be that of the ids."""
        ids, *others = columns
        rows = zip(self.cells(ids), *map(self.texts, others), strict=True)
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows([columns, *([cell or "n/a" for cell in row] for row in rows)])
        return text.getvalue().encode()


def as_numbers(cells: Sequence[str]) -> list[float | None]:
    """Parse cells as numbers, with NaN for an empty one and None for text."""
    return list(map(Sheet("", [], []).number, cells))


def regressors(column: str, cells: Sequence[str]) -> Array:
    """Return a covariate's cells as (rows, regressors) numbers, with NaN for an empty cell.

    A column of words is dummy coded: a 0 or 1 for each word but the first in the alphabet.
    """
    values = as_numbers(cells)
    if None not in values:
        numbers = np.array(values, float)
        return np.where(np.isfinite(numbers), numbers, np.nan)[:, None]
    if any(value is not None and not np.isnan(value) for value in values):
        raise InputError(
            f"{cells[values.index(None)]!r} is not a number, as others in {column} are. Correct "
            "it, or list it in cohort.missing."
        )
    words = np.char.lower(cells)
    dummies = [
        np.where(words == "", np.nan, words == word) for word in sorted(set(words) - {""})[1:]
    ]
    return np.array(dummies, float).reshape(len(dummies), len(cells)).T


def read_participants(path: Path) -> Participants:
    """Read a table with a header and a row for each person. It is cached until the file changes."""
    return _read(path, version_of(path))


@functools.lru_cache(maxsize=4096)  # BIDS has a table of sessions for each person.
def _read(path: Path, version: object) -> Participants:
    sheet = read_sheet(path)
    if len(sheet.rows) < 2:
        raise InputError(f"{path.name} needs a header, and a row for each person.")
    columns = list(map(as_name, sheet.pop()))
    columns += [""] * (max(map(len, sheet.rows)) - len(columns))
    unnamed = [index for index, name in enumerate(columns) if not name and any(sheet.column(index))]
    if unnamed not in ([], [0]):  # R and pandas leave the first one blank
        raise InputError(
            f"The first row of {path.name} must name every column, and column {unnamed[-1] + 1} "
            "has no name. Remove any title above the header."
        )
    return Participants(columns, sheet)
