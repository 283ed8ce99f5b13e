"""A sheet from delimited text or a workbook.

openpyxl and calamine read the workbooks. The delimiter of text is found here, because `csv.Sniffer`
gets it wrong or gives up on 7 of the 42 forms of one table in the tests, such as semicolons with
decimal commas, a title above the table, and a ragged lower triangle.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fncore.basics.errors import InputError, option
from fncore.basics.keys import key
from fncore.basics.text import decode
from fncore.basics.wording import count
from fncore.readers.account import choose
from fncore.readers.delimited import COMMENT, MiddleLines, rows_in, trimmed
from fncore.readers.limits import (
    MAX_TEXT_BYTES,
    parsing,
    read_unpacked,
    require_readable,
)
from fncore.readers.sheet import GROUPED, Sheet

Decimal = Literal["auto", "point", "comma"]
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
HEAD_LINES, TAIL_LINES = 1100, 200  # of a long file: all that is needed to tell what it is
LONG_TEXT = 10**6  # characters: under that, loading the kernels takes longer than it saves
_COMMA_NUMBER = re.compile(r"[-+\u2212]?(\d{1,3}([. \xa0\u202f]\d{3})+|\d*),\d+([eE][-+]?\d+)?")
_SPACED_NUMBERS = re.compile(r"[-+.\de]*\d[ \t]+[-+.\d][-+.\de \t]*", re.IGNORECASE)


def decimal_key() -> Any:
    """Declare the `decimal` key, which the readers of networks and of recordings share."""
    return key("auto", "The decimal mark of a text file. Set it if 1,234 could be read either way.")


def read_sheet(
    path: Path, decimal: Decimal = "auto", page: str | None = None, *, lazily: bool = False
) -> Sheet:
    """Read delimited text or a workbook as a sheet. `page` names one of a workbook's sheets.

    `lazily` leaves the middle of a long text unparsed: see `Sheet.middle`.
    """
    if path.suffix.lower() in WORKBOOKS and _is_workbook(path):
        return _finish(_read_workbook(path, page), decimal, False)
    text, notes = decode(read_unpacked(path), path.name)
    sheet = parse_sheet(text, path.name, decimal, lazily=lazily)
    sheet.account.notes[:0] = notes
    return sheet


def _is_workbook(path: Path) -> bool:
    """Say whether a file really is a workbook. Many programs name tab-separated text .xls."""
    require_readable(path, MAX_TEXT_BYTES)
    with path.open("rb") as file:
        start = file.read(2)
    is_quoted_text = start.startswith(b'"')  # as a run's excerpt of a workbook is
    return start in (b"PK", b"\xd0\xcf") or (path.suffix.lower() != ".xls" and not is_quoted_text)


def parse_sheet(text: str, name: str, decimal: Decimal = "auto", *, lazily: bool = False) -> Sheet:
    """Split text into a sheet. The delimiter is told from the content, since suffixes often lie.

    `lazily` leaves the middle of a long text unparsed: see `Sheet.middle`.
    """
    data = text.encode() if lazily and len(text) > LONG_TEXT else b""
    start, stop = _middle_of(data) if data else (0, 0)
    head = (data[: start - 1].decode() if start else text).split("\n")
    tail = data[stop:].decode().split("\n") if start else []
    if re.match(r'"?sep=.', head[0]):  # a hint for Excel
        head[0] = ""
    sheet = Sheet(name, [], [])
    for line in head:
        if COMMENT.match(line):
            sheet.comments.append(line.strip().lstrip("#%/ "))
        elif line.strip():
            break
    sample = [line for line in head + tail if line.strip() and not COMMENT.match(line)]
    delimiter = _delimiter(sample[-200:], name)
    middle = np.frombuffer(data, np.uint8)[start:stop]
    middle_lines = int(np.count_nonzero(middle == ord("\n")))
    sheet.extend(rows_in(head, 1, delimiter, name))
    sheet.extend(rows_in(tail, len(head) + middle_lines + 1, delimiter, name))
    if start:
        sheet.middle = MiddleLines.from_bytes(
            middle, middle_lines, len(head) + 1, delimiter, sheet.width
        )
        if not sheet.middle or len(sheet.rows) < HEAD_LINES / 2:
            return parse_sheet(text, name, decimal)
    if sheet.comments:
        sheet.account.note(f"Skipped {count(len(sheet.comments), 'comment line')} at the top.")
    if inner_comments := sum(map(bool, map(COMMENT.match, head + tail))) - len(sheet.comments):
        sheet.account.note(f"Skipped {count(inner_comments, 'comment line')} among the data.")
    return _finish(sheet, decimal, delimiter == ";")


def _middle_of(data: bytes) -> tuple[int, int]:
    """Return the byte range between the head and tail lines, or (0, 0) if they cannot be split."""
    start, stop = 0, len(data)
    for _ in range(HEAD_LINES):
        start = data.find(b"\n", start) + 1 or len(data)
    for _ in range(TAIL_LINES):
        stop = max(0, data.rfind(b"\n", 0, stop))
    is_cut_in_a_cell = data.count(b'"', 0, start) % 2 or data.count(b'"', stop) % 2
    return (start, stop + 1) if start < stop and not is_cut_in_a_cell else (0, 0)


def _delimiter(sample: list[str], name: str) -> str:
    """Return the delimiter that splits most of the sample lines, or " " for any whitespace."""
    sample = [re.sub(r'"[^"]*"', "quoted", line[:5000]) for line in sample]
    for delimiter in "\t;|,":
        with parsing(Path(name), "a table"):
            rows = list(csv.reader(io.StringIO("\n".join(sample)), delimiter=delimiter))
        counted_lines = [line for line in sample if delimiter in line.strip() or delimiter != "\t"]
        if 2 * sum(delimiter in line for line in counted_lines) < len(sample):
            continue
        cells = [cell.strip() for row in rows for cell in row[:50]]
        # "0,5 1,5" has commas, but its cells are parted by spaces.
        spaced_cells = sum(bool(_SPACED_NUMBERS.fullmatch(cell)) for cell in cells)
        if 2 * sum(len(row) > 1 for row in rows) >= len(rows) and (
            delimiter == ";" or 10 * spaced_cells <= len(cells)
        ):
            return delimiter
    return " "


def _read_workbook(path: Path, wanted: str | None) -> Sheet:
    """Read the wanted sheet of a workbook, or its only table, and account for the others."""
    sheets = {}
    with parsing(path, "a workbook"):
        for title, rows in _pages(path):
            sheet = Sheet(path.name, [], [])
            sheet.extend(trimmed(enumerate((list(map(_text, row)) for row in rows), start=1)))
            if sheet.rows:
                sheets[title] = sheet
    if not sheets:
        return Sheet(path.name, [], [])
    tables = [title for title, sheet in sheets.items() if sheet.width > 1] or list(sheets)
    title = choose(path.name, list(sheets) if wanted else tables, wanted, "sheet")
    for other in sheets:
        if other != title:
            sheets[title].account.leave_out(other, "another sheet")
    return sheets[title]


def _pages(path: Path) -> Iterator[tuple[str, Iterable[Sequence[object]]]]:
    """Yield the title and the rows of values of each sheet in a workbook."""
    with path.open("rb") as file:
        if path.suffix.lower() in (".xlsx", ".xlsm"):  # row by row, however far apart the cells
            import openpyxl

            for page in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # other programs write wrong ones
                yield page.title, page.values
        else:
            from python_calamine import CalamineWorkbook

            book = CalamineWorkbook.from_filelike(file)
            for title in book.sheet_names:
                yield title, book.get_sheet_by_name(title).to_python(skip_empty_area=False)


def _text(value: object) -> str:
    """Return a workbook's cell as text.

    A whole number is written as one, unless it is too long for a spreadsheet to have kept its
    digits.
    """
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def _finish(sheet: Sheet, decimal: Decimal, semicolons: bool) -> Sheet:
    """Refuse an empty sheet, and decide whether commas in its numbers mark decimals."""
    if not sheet.rows:
        raise InputError(f"{sheet.name} holds no data.")
    with_comma = (cell for row in sheet.rows for cell in row if "," in cell)
    numbers = [cell for cell in with_comma if _COMMA_NUMBER.fullmatch(cell)]
    if decimal == "auto" and numbers and not semicolons and all(map(GROUPED.fullmatch, numbers)):
        if not any(re.fullmatch(r"[-+\d,]*\.\d+", cell) for row in sheet.rows for cell in row):
            raise InputError(
                f"In {sheet.name}, the comma in {numbers[0]!r} could mark decimals or thousands. "
                f'Set {option("decimal")} to "comma" or "point".'
            )
        numbers = []
    sheet.decimal_comma = decimal == "comma" or (decimal == "auto" and bool(numbers))
    return sheet
