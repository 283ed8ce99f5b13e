"""Delimited text (CSV, TSV) as cells: one row at a time, or whole columns at once.

Python's `csv` splits the rows. That alone takes 35 times as long for a million edges as the kernels
in `bulk` do, so the middle of a long file goes to them. See `bulk` for how they compare with pandas
and NumPy.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.text import as_cell
from fncore.readers import bulk

COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|NUM!|REF!|VALUE!|NAME\?)|%|//)")
MAX_CELLS, MAX_PACKED_BYTES = 10**8, 10**9
NumberedRows = Iterator[tuple[int, list[str]]]  # each row, with its line in the file


def rows_in(lines: Iterable[str], first_line: int, delimiter: str, name: str) -> NumberedRows:
    """Yield the line number and trimmed cells of each row, skipping comments and blank rows.

    A `delimiter` of " " stands for any run of spaces and tabs. `name` is the file's, for errors.
    """
    lines = ("" if COMMENT.match(line) else line for line in lines)
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from trimmed((first_line + reader.line_num - 1, row) for row in reader)
    except csv.Error as error:
        raise InputError(f"{name}, line {first_line + reader.line_num - 1}: {error}.") from None


def trimmed(rows: Iterable[tuple[int, list[str]]]) -> NumberedRows:
    """Yield numbered rows with each cell trimmed, without blank rows or trailing blank cells."""
    for line, row in rows:
        cells = list(map(as_cell, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


@dataclass(frozen=True)
class Categorical:
    """Columns of text as integer codes, with each distinct value stored once."""

    codes: Array  # (rows, columns): indices into `values`
    values: list[str]
    are_sorted_integers: bool = False  # whether the values are known to be whole numbers, in order

    @classmethod
    def from_columns(cls, columns: Sequence[Sequence[str]]) -> "Categorical":
        """Encode columns of strings, which then share one list of values."""
        code_of: dict[str, int] = {}
        codes = [[code_of.setdefault(cell, len(code_of)) for cell in column] for column in columns]
        return cls(np.array(codes, np.int32).T, list(code_of))

    @classmethod
    def from_integers(cls, numbers: Array) -> "Categorical":
        """Encode (rows, columns) whole numbers of 0 or more, with the values in rising order."""
        if numbers.max() < numbers.size:  # small enough to index a table directly
            codes, is_used = numbers, np.zeros(numbers.max() + 1, bool)
            is_used[numbers] = True
            distinct, rank = np.flatnonzero(is_used), np.cumsum(is_used) - 1
        else:
            codes, unsorted = bulk.factorize(numbers.reshape(-1, 1).view(np.uint64))
            distinct, rank = np.unique(unsorted.ravel(), return_inverse=True)
        codes = rank.astype(np.int32)[codes].reshape(numbers.shape)
        return cls(codes, list(map(str, distinct.tolist())), are_sorted_integers=True)

    def with_rows_inserted(self, at: int, inserted: "Categorical") -> "Categorical":
        """Return these rows with `inserted` put in before row `at`.

        The inserted rows keep their codes, since they are by far the more numerous.
        """
        current_values = set(self.values)
        code_of = {
            value: code for code, value in enumerate(inserted.values) if value in current_values
        }
        added = [value for value in self.values if value not in code_of]
        code_of |= {value: code for code, value in enumerate(added, start=len(inserted.values))}
        recoded = np.array([code_of[value] for value in self.values], np.int32)[self.codes]
        return Categorical(
            np.concatenate([recoded[:at], inserted.codes, recoded[at:]]), inserted.values + added
        )


@dataclass(frozen=True)
class MiddleLines:
    """The lines between a long file's head and tail, as UTF-8, with the bounds of each cell."""

    data: Array
    bounds: Array  # (columns, rows, 2): where each cell starts and stops in `data`
    first_line: int
    delimiter: str

    @classmethod
    def from_bytes(
        cls, data: Array, lines: int, first_line: int, delimiter: str, width: int
    ) -> Self | None:
        """Find the cells in `data`. Return None unless it is plain, and no wider than `width`."""
        if not 0 < width * lines <= MAX_CELLS:
            return None
        bounds = np.empty((width, lines, 2), np.uint32)
        rows = bulk.find_cells(data, ord(delimiter), bounds)
        return cls(data, bounds[:, :rows], first_line, delimiter) if rows > 0 else None

    def __len__(self) -> int:
        return self.bounds.shape[1]

    def rows(self, name: str) -> NumberedRows:
        """Yield the rows one at a time, which is slow but handles any cell."""
        lines = self.data.tobytes().decode().split("\n")
        return rows_in(lines, self.first_line, self.delimiter, name)

    def integers(self, columns: Sequence[int], out: Array) -> bool:
        """Parse columns into (rows, columns) `out`, and say whether all are plain whole numbers."""
        pairs = zip(columns, out.T, strict=True)
        return all(
            bulk.parse_integers(self.data, self._bounds(column), values) for column, values in pairs
        )

    def texts(self, columns: Sequence[int]) -> Categorical | None:
        """Return columns as codes, or None if padding every cell would take too much memory."""
        bounds = np.concatenate([self._bounds(column) for column in columns])
        longest = int((bounds[:, 1] - bounds[:, 0]).max(initial=1))
        cell_bytes = (longest + 7) // 8 * 8  # whole 64-bit words
        if cell_bytes * len(bounds) > MAX_PACKED_BYTES:
            return None
        packed = np.zeros((len(bounds), cell_bytes), np.uint8)
        bulk.pack_cells(self.data, bounds, packed)
        codes, distinct = bulk.factorize(packed.view(np.uint64))
        joined = b"\n".join(distinct.view(f"S{cell_bytes}").ravel().tolist()).decode()
        values = joined.split("\n")
        if not joined.isascii() or not joined.replace("\n", "").isprintable() or " " in joined:
            cleaned = Categorical.from_columns([list(map(as_cell, values))])
            codes, values = cleaned.codes[codes, 0], cleaned.values
        return Categorical(codes.reshape(len(columns), -1).T, values)

    def numbers(
        self, column: int, point: str, parse: Callable[[str], float | None]
    ) -> Array | None:
        """Return a column as floats, with NaN for empty cells, or None if a cell is not a number.

        `point` is the decimal mark. `parse` is called for the unusual cells that the kernel leaves.
        """
        bounds = self._bounds(column)
        values = bulk.parse_floats(self.data, bounds, ord(point))
        unusual = np.flatnonzero(np.isnan(values))
        unusual = unusual[bounds[unusual, 1] > bounds[unusual, 0]]
        for row, (start, stop) in zip(unusual.tolist(), bounds[unusual].tolist(), strict=True):
            if (value := parse(as_cell(self.data[start:stop].tobytes().decode()))) is None:
                return None
            values[row] = value
        return values

    def _bounds(self, column: int) -> Array:
        return self.bounds[column] if column < len(self.bounds) else np.zeros_like(self.bounds[0])
