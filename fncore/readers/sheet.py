"""Rows of cells, as every reader of tables sees them."""

import bisect
import itertools
import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.readers.account import Account
from fncore.readers.delimited import Categorical, MiddleLines
from fncore.readers.limits import require_size

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014", "?"}
TOTALS = ("total", "totals", "sum", "mean", "average")
# A number with commas between its thousands.
GROUPED = re.compile(r"[-+\u2212]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_SPACED_GROUPS = re.compile(r"(?<=\d)[ \xa0\u202f'](?=\d{3}\b)")


def cell_at(row: Sequence[str], column: int) -> str:
    """Return a row's cell in this column, or an empty string past the end of a short row."""
    return row[column] if column < len(row) else ""


@dataclass
class Sheet:
    """A table as rows of trimmed text cells, without blank rows or trailing blank cells."""

    name: str
    rows: list[list[str]]
    lines: list[int]  # where each row is in the file
    comments: list[str] = field(default_factory=list)  # the comment lines above the first row
    account: Account = field(default_factory=Account)
    decimal_comma: bool = False
    # Lines that `rows` lacks so far. `columns` reads them in bulk, and `parse_middle` one by one.
    middle: MiddleLines | None = None

    def extend(self, rows: Iterable[tuple[int, list[str]]]) -> None:
        """Append rows, each given with its line number in the file."""
        for line, row in rows:
            self.lines.append(line)
            self.rows.append(row)

    def skip_top_row(self) -> None:
        """Remove the first row, and note that it was skipped."""
        self.account.note(f"Skipped {' '.join(self.pop()).strip()[:60]!r}, above the table.")

    def parse_middle(self) -> None:
        """Parse the unread middle of a long file, if there is one, so that `rows` is complete."""
        if middle := self.middle:
            cut = bisect.bisect_left(self.lines, middle.first_line)
            tail = list(zip(self.lines[cut:], self.rows[cut:], strict=True))
            del self.lines[cut:], self.rows[cut:]
            self.extend(middle.rows(self.name))
            self.extend(tail)
            self.middle = None

    def line_of(self, row: int) -> int:
        """Return the file's line number for a row of the result of `columns`.

        A long file's middle rows are read in bulk, without their line numbers, so they are parsed
        first.
        """
        self.parse_middle()
        return self.lines[min(row, len(self.lines) - 1)]

    def columns(
        self, texts: Sequence[Sequence[int]], numbers: Sequence[int]
    ) -> tuple[list[Categorical], Array]:
        """Return whole columns, including the middle of a long file, as coded text and as numbers.

        Each group of columns in `texts` is coded with one list of values. The columns in `numbers`
        come as (rows, columns), with NaN where a value is missing.
        """
        coded = [
            Categorical.from_columns([self.column(column) for column in group]) for group in texts
        ]
        if not (middle := self.middle):
            return coded, self.numbers(numbers)
        cut = bisect.bisect_left(self.lines, middle.first_line)
        point = "," if self.decimal_comma else "."
        merged = [
            _with_middle(outer, cut, middle, group)
            for outer, group in zip(coded, texts, strict=True)
        ]
        parsed = (middle.numbers(column, point, self.number) for column in numbers)
        middle_numbers = [values for values in parsed if values is not None]
        if None in merged or len(middle_numbers) < len(numbers):
            self.parse_middle()  # which also finds the line of a mistake
            return self.columns(texts, numbers)
        values = np.empty((len(numbers), len(self.rows) + len(middle)))
        outer_numbers = self.numbers(numbers).T  # of the head and the tail
        for row, outer, inner in zip(values, outer_numbers, middle_numbers, strict=True):
            np.concatenate([outer[:cut], inner, outer[cut:]], out=row)
        return list(filter(None, merged)), values.T

    def number(self, cell: str) -> float | None:
        """Parse a cell as a number. Return NaN for a missing value, and None for text."""
        if self.decimal_comma and "," in cell:
            cell = cell.replace(".", "").replace(",", ".")
        try:
            return None if "_" in cell else float(cell)
        except ValueError:
            pass
        if (word := cell.lower()) in MISSING or word in ("true", "false"):
            return {"true": 1.0, "false": 0.0}.get(word, np.nan)
        plain = _SPACED_GROUPS.sub("", cell).replace("\u2212", "-")
        plain = plain.replace(",", "") if GROUPED.fullmatch(plain) else plain
        return None if plain == cell else self.number(plain)

    def is_text(self, cell: str) -> bool:
        """Say whether a cell is neither a number nor a missing value."""
        return self.number(cell) is None

    def has_number(self, cells: Iterable[str]) -> bool:
        """Say whether any of the cells is a number that is not missing."""
        return any(value is not None and not math.isnan(value) for value in map(self.number, cells))

    def column(self, index: int) -> list[str]:
        """Return one column's cells from `rows`, which may lack the middle of a long file."""
        return [row[index] if index < len(row) else "" for row in self.rows]

    def is_text_column(self, index: int) -> bool:
        """Say whether a column is mostly text. One stray word among numbers is a mistake."""
        filled = list(itertools.islice(filter(None, self.column(index)), 1000))
        return 2 * sum(map(self.is_text, filled)) > len(filled)

    @property
    def width(self) -> int:
        """The number of cells in the longest row."""
        return max(map(len, self.rows), default=0)

    def numbers(self, columns: Sequence[int]) -> Array:
        """Return columns of `rows` as (rows, columns) floats, NaN if missing. Raise on text."""
        require_size(self.name, len(columns), len(self.rows) * len(columns))
        values = np.empty((len(self.rows), len(columns)))
        for index, row in enumerate(self.rows):
            cells: list[Any] = [row[column] if column < len(row) else "" for column in columns]
            try:
                values[index] = cells
            except ValueError:
                parsed = [self.number(cell) for cell in cells]
                if None in parsed:
                    wrong = parsed.index(None)
                    raise InputError(
                        f"{self.name}, line {self.lines[index]}, column {columns[wrong] + 1}: "
                        f"{cells[wrong]!r} is not a number."
                    ) from None
                values[index] = parsed
        return values

    def pop(self, index: int = 0) -> list[str]:
        """Remove a row, by default the first, and return its cells."""
        self.lines.pop(index)
        return self.rows.pop(index)

    def drop_captions(self) -> None:
        """Drop any title above the table, any footer below it, and empty columns to its left."""
        usual_width = statistics.median_low(map(len, self.rows[-200:]))
        for end in (0, -1):
            while len(self.rows) > 1 and self._is_caption(self.rows[end], usual_width):
                text = " ".join(self.pop(end))
                self.comments.append(text)
                self.account.note(f"Skipped {text[:60]!r}, which is not part of the table.")
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in self.rows)
        if margin:
            self.parse_middle()
            margin = min(next(i for i, cell in enumerate(row) if cell) for row in self.rows)
            self.rows = [row[margin:] for row in self.rows]

    def _is_caption(self, row: list[str], usual_width: int) -> bool:
        """Say whether the first or last row is a title, a footer or a row of totals."""
        filled = [cell for cell in row if cell]
        if row is self.rows[-1] and filled[0].lower() in TOTALS:
            self.parse_middle()
            return not any(filled[0] in other for other in self.rows[:-1])
        if usual_width < 2 or not self.is_text(filled[0]):
            return False
        return len(filled) == 1 or (
            len(row) < usual_width - 1 and row is self.rows[0] and usual_width > 3
        )


def _with_middle(
    outer: Categorical, cut: int, middle: MiddleLines, columns: Sequence[int]
) -> Categorical | None:
    """Insert the middle's rows of these columns before row `cut` of the head's and tail's rows.

    Columns of whole numbers, such as node ids, take a faster path. Returns None if the middle must
    be parsed row by row.
    """
    if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", value) for value in outer.values):
        outer_numbers = np.array(outer.values, np.int64)[outer.codes]
        numbers = np.empty((len(outer_numbers) + len(middle), len(columns)), np.int64)
        numbers[:cut], numbers[cut + len(middle) :] = outer_numbers[:cut], outer_numbers[cut:]
        if middle.integers(columns, numbers[cut : cut + len(middle)]):
            return Categorical.from_integers(numbers)
    middle_texts = middle.texts(columns)
    return outer.with_rows_inserted(cut, middle_texts) if middle_texts else None
