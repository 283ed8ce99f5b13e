"""Filtering and sorting the rows of a table."""

import operator
import re
from collections.abc import Callable
from typing import Any

from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Cell, Table
from tui.drawing.text import cell_text

_TESTS: dict[str, Callable[[Any, Any], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_SIGN = "|".join(_TESTS)


def select_rows(table: Table, query: str, sort: tuple[str, bool] | None) -> list[int]:
    """Rows that meet every term: a word in any text, or a test such as `p_value<0.01`.

    `sort` is a column, and whether it falls. Undefined values go last either way.
    """
    rows = list(range(len(table)))
    for term in re.sub(rf"\s*({_SIGN})\s*", r"\1", query).split():
        if found := re.fullmatch(rf"(.+?)({_SIGN})(.*)", term):
            cells, meets = table[_column(table, found[1])], _test(found[2], found[3])
            rows = [row for row in rows if meets(cells[row])]
        else:
            columns = [table[name] for name in table.columns]
            rows = [r for r in rows if any(_mentions(cells[r], term.lower()) for cells in columns)]
    if sort and sort[0] in table.columns:
        cells = table[sort[0]]
        defined = [row for row in rows if cells[row] is not None]
        defined.sort(key=lambda row: (isinstance(cells[row], str), cells[row]), reverse=sort[1])
        rows = defined + [row for row in rows if cells[row] is None]
    return rows


def _column(table: Table, name: str) -> str:
    matches = [column for column in table.columns if name in (column, column.rpartition(".")[2])]
    if not matches:
        raise unknown("column", name, table.columns)
    return matches[0]


def _mentions(cell: Cell, word: str) -> bool:
    return word in cell.lower() if isinstance(cell, str) else word == str(cell)


def _test(sign: str, text: str) -> Callable[[Cell], bool]:
    try:
        value = float(text)
    except ValueError:
        if sign not in ("=", "!=") and text:
            raise InputError(f"{sign} needs a number, not {text!r}.") from None
        return lambda cell: not text or _TESTS[sign](cell_text(cell).lower(), text.lower())
    return lambda cell: isinstance(cell, int | float) and _TESTS[sign](cell, value)
