"""Filtering and sorting the rows of a table."""

import operator
import re
from collections.abc import Callable
from typing import Any

from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Cell, Table
from tui.drawing.text import cell_text

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_SIGN = "|".join(_COMPARISONS)


def select_rows(table: Table, query: str, sort: tuple[str, bool] | None) -> list[int]:
    """Return the numbers of the rows that meet every term of `query`, in the order of `sort`.

    A term is a word in any cell, or a test such as `p_value<0.01`. `sort` is a column, and whether
    the order is descending. Undefined values go last either way.
    """
    rows = list(range(len(table)))
    for term in re.sub(rf"\s*({_SIGN})\s*", r"\1", query).split():
        if match := re.fullmatch(rf"(.+?)({_SIGN})(.*)", term):
            column_name, sign, value = match.groups()
            cells, meets = table[_column(table, column_name)], _cell_test(sign, value)
            rows = [row for row in rows if meets(cells[row])]
        else:
            columns = [table[name] for name in table.columns]
            word = term.lower()
            rows = [row for row in rows if any(_mentions(cells[row], word) for cells in columns)]
    if sort and sort[0] in table.columns:
        sort_column, descending = sort
        cells = table[sort_column]
        defined = [row for row in rows if cells[row] is not None]
        defined.sort(key=lambda row: (isinstance(cells[row], str), cells[row]), reverse=descending)
        rows = defined + [row for row in rows if cells[row] is None]
    return rows


def _column(table: Table, name: str) -> str:
    """Find a column by its full name, or by the part after its last dot."""
    matches = [column for column in table.columns if name in (column, column.rpartition(".")[2])]
    if not matches:
        raise unknown("column", name, table.columns)
    return matches[0]


def _mentions(cell: Cell, word: str) -> bool:
    """Return whether a text cell contains the lower-case word, or any other cell equals it."""
    return word in cell.lower() if isinstance(cell, str) else word == str(cell)


def _cell_test(sign: str, text: str) -> Callable[[Cell], bool]:
    """Return a function that compares a cell with `text`, as a number if it is one."""
    try:
        value = float(text)
    except ValueError:
        if sign not in ("=", "!=") and text:
            raise InputError(f"{sign} needs a number, not {text!r}.") from None
        return lambda cell: not text or _COMPARISONS[sign](cell_text(cell).lower(), text.lower())
    return lambda cell: isinstance(cell, int | float) and _COMPARISONS[sign](cell, value)
