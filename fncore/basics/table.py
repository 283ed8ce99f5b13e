"""A tidy table, and its CSV form."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fncore.basics.errors import unknown
from fncore.basics.text import printable

Cell = str | int | float | bool | None


class Table:
    """Named columns of equal length. An undefined value is `None`.

    `table["mean"]` is a column, and iterating gives each row as a dict, so
    `pandas.DataFrame(table)` works.

    >>> table = fncore.Table({"measure": ["a", "b"], "mean": [0.5, float("nan")]})
    >>> table["mean"], next(iter(table))
    ([0.5, None], {'measure': 'a', 'mean': 0.5})
    """

    def __init__(self, columns: Mapping[str, Any]) -> None:
        """Build a table from columns, each a list, an array, or a single value to repeat."""
        full_columns = {
            name: _cells(values) for name, values in columns.items() if _is_column(values)
        }
        lengths = {len(cells) for cells in full_columns.values()} or {1 if columns else 0}
        if len(lengths) > 1:
            raise ValueError(f"Columns differ in length: {sorted(lengths)}")
        self._length = lengths.pop()
        self._columns = {
            name: full_columns[name] if name in full_columns else [_cell(values)] * self._length
            for name, values in columns.items()
        }

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return list(self._columns)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self._columns:
            raise KeyError(str(unknown("column", column, self._columns)))
        return self._columns[column]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self._columns, row, strict=True)) for row in rows_of(self))

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self._columns)}>"

    def to_csv(self) -> str:
        """Return the table as CSV at full precision, with undefined values empty.

        >>> print(fncore.Table({"measure": ["a", "b"], "mean": [0.5, None]}).to_csv(), end="")
        measure,mean
        a,0.5
        b,
        """
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(_csv_safe, self._columns))
        writer.writerows(map(_csv_safe, row) for row in rows_of(self))
        return text.getvalue()


def rows_of(table: Table) -> Iterator[tuple[Cell, ...]]:
    """Iterate over a table's rows as tuples, in the order of its columns."""
    return zip(*columns_of(table).values(), strict=True)


def columns_of(table: Table) -> dict[str, list[Any]]:
    """Return a table's columns as a dict of lists, by name."""
    return {name: table[name] for name in table.columns}


def from_rows(rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> Table:
    """Build a table from one dict a row. `columns` come first, and exist even with no rows."""
    names = dict.fromkeys([*columns, *(name for row in rows for name in row)])
    return Table({name: [row.get(name) for row in rows] for name in names})


def stack(tables: Iterable[Table]) -> Table:
    """Join tables one under another. A column that a table lacks is undefined in its rows."""
    parts = list(tables)
    stacked: dict[str, list[Cell]] = {name: [] for part in parts for name in part.columns}
    for part in parts:
        present = columns_of(part)
        for name, cells in stacked.items():
            cells.extend(present.get(name, [None] * len(part)))
    return Table(stacked)


def _is_column(values: Any) -> bool:
    return isinstance(values, list | range) or (isinstance(values, np.ndarray) and values.ndim > 0)


def _cells(values: Any) -> list[Cell]:
    if isinstance(values, np.ndarray):
        values = values.ravel().tolist()
    return [_cell(value) for value in values]


def _cell(value: Any) -> Cell:
    """Convert a value to a plain Python cell: NaN becomes None, and a sequence becomes text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if value is None or isinstance(value, str | int):
        return value
    return " ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def _csv_safe(cell: Cell) -> Cell:
    """Escape a cell, so that no spreadsheet runs it as a formula and no terminal obeys it."""
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"  # the spelling that pandas, R and Excel all know
    if isinstance(cell, str):
        cell = "\t".join(map(printable, cell.replace("\r", "\n").split("\t")))
        if cell.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{cell}"
    return cell


def moved_last(table: Table, *names: str) -> Table:
    """Return a copy of the table with the named columns moved to the end."""
    columns = columns_of(table)
    for name in names:
        columns[name] = columns.pop(name)
    return Table(columns)
