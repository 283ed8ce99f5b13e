"""A table as an Excel workbook."""

import io
import math
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.table import Cell, Table, rows_of

MAX_ROWS = 2**20 - 1  # Excel's limit, less the header


def workbook(table: Table) -> bytes:
    """Return the bytes of an .xlsx file that holds the table.

    Numbers stay numbers, an undefined value is an empty cell, and text is never a formula.
    """
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(table) > MAX_ROWS:
        raise InputError(f"A sheet holds {MAX_ROWS:,} rows, not {len(table):,}: export as CSV.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("table")
    sheet.freeze_panes = "A2"
    for number, name in enumerate(table.columns, start=1):
        letter = openpyxl.utils.get_column_letter(number)
        sheet.column_dimensions[letter].width = max(12, len(name) + 2)

    def sheet_cell(value: Cell) -> Any:
        if isinstance(value, float) and math.isinf(value):
            value = str(value)
        if not isinstance(value, str):
            return value
        cell = openpyxl.cell.WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"
        return cell

    for row in (table.columns, *rows_of(table)):
        sheet.append([sheet_cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
