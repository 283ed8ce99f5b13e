"""A table with a row for each person, or for each matrix of a stack."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, unknown
from fncore.basics.files import version_of
from fncore.basics.text import as_name
from fncore.readers.sheet import MISSING, Sheet
from fncore.readers.sheet_files import read_sheet

ID_COLUMN = r"(participant|subject|subj?|person)?[ _-]?(id|name|code)?"


def plain_id(name: str) -> str:
    """Return a subject's id without prefix or leading zeros, so that sub-07 and Subject7 are 7."""
    bare = re.sub(
        r"^(participant|subject|subj|sub|s|p)[ _-]?(?=\d)|^sub-", "", name.strip().lower()
    )
    return re.sub(r"^0+(?=\d)", "", bare)


@dataclass(frozen=True)
class Participants:
    """A table of participants, such as BIDS's participants.tsv."""

    columns: list[str]
    sheet: Sheet  # without its header

    @property
    def ids(self) -> list[str]:
        """Each row's subject id, from the column that is named like one, or else the first."""
        named = [name for name in self.columns if name and re.fullmatch(ID_COLUMN, name.lower())]
        return self.texts((named or self.columns)[0])

    def find(self, column: str) -> str | None:
        """Return the table's spelling of a column's name, matched in any case, or None."""
        return next((name for name in self.columns if name.lower() == column.lower()), None)

    def texts(self, column: str) -> list[str]:
        """Return a column's cells, with an empty string where a value is missing."""
        if not (name := self.find(column)):
            raise unknown(f"column of {self.sheet.name}:", column, self.columns)
        cells = self.sheet.column(self.columns.index(name))
        return ["" if cell.lower() in MISSING - {"none"} else as_name(cell) for cell in cells]

    def row_of(self, subject: str) -> int | None:
        """Return a subject's row, matched exactly or else by `plain_id`. None if there is none."""
        ids = self.ids
        rows = [row for row, name in enumerate(ids) if name == subject]
        rows = rows or [row for row, name in enumerate(ids) if plain_id(name) == plain_id(subject)]
        if len(rows) > 1:
            lines = " and ".join(str(self.sheet.lines[row]) for row in rows[:2])
            raise InputError(f"{self.sheet.name} has {subject} twice, on lines {lines}.")
        return rows[0] if rows else None

    def covariates(self, columns: tuple[str, ...]) -> Array:
        """Return these columns as (rows, regressors) numbers, with NaN where a value is missing.

        A column of words is dummy coded: a 0 or 1 for each word but the first in the alphabet.
        """
        regressors = []
        for column in columns:
            cells = self.texts(column)
            values = [self.sheet.number(cell) for cell in cells]
            if None not in values:
                regressors.append(
                    np.nan_to_num(np.array(values, float), nan=np.nan, posinf=np.nan, neginf=np.nan)
                )
            elif self.sheet.has_number(cells):
                row = values.index(None)
                raise InputError(
                    f"{self.sheet.name}, line {self.sheet.lines[row]}: {cells[row]!r} is not a "
                    f"number, as others in {column} are."
                )
            else:
                words = np.char.lower(cells)
                for word in sorted(set(words) - {""})[1:]:
                    regressors.append(np.where(words == "", np.nan, words == word))
        return np.array(regressors, float).reshape(len(regressors), len(self.sheet.rows)).T


def read_participants(path: Path) -> Participants:
    """Read a table with a header and a row for each person. It is cached until the file changes."""
    return _read(path, version_of(path))


@functools.lru_cache(maxsize=1)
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
