"""Rows of cells from delimited text or a workbook, for every reader of tables."""

import csv
import io
import re
import statistics
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, option, unknown
from fncore.basics.keys import key
from fncore.basics.text import read_text
from fncore.basics.wording import count
from fncore.readers.limits import MOST_TEXT_BYTES, parsing, require_readable

Decimal = Literal["auto", "point", "comma"]
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014", "?"}
TOTALS = ("total", "totals", "sum", "mean", "average")
WORKBOOKS = (".xlsx", ".xlsm")
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|NUM!|REF!|VALUE!|NAME\?)|%|//)")
_COMMA_NUMBER = re.compile(r"[-+\u2212]?(\d{1,3}([. \xa0\u202f]\d{3})+|\d*),\d+([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+\u2212]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_SPACED_NUMBERS = re.compile(r"[-+.\de]*\d[ \t]+[-+.\d][-+.\de \t]*", re.IGNORECASE)
_SPACED_GROUPS = re.compile(r"(?<=\d)[ \xa0\u202f'](?=\d{3}\b)")


def decimal_key() -> Any:
    return key("auto", "The decimal mark in text, where 1,234 could be read either way.")


@dataclass
class Sheet:
    """Trimmed cells, without blank rows or the blank cells that end a row."""

    name: str
    rows: list[list[str]]
    lines: list[int]  # where each row is in the file
    comments: list[str] = field(default_factory=list)  # the comment lines above the first row
    notes: list[str] = field(default_factory=list)
    decimal_comma: bool = False

    def number(self, cell: str) -> float | None:
        """NaN for a missing value, and None for text."""
        if self.decimal_comma and "," in cell:
            cell = cell.replace(".", "").replace(",", ".")
        try:
            return None if "_" in cell else float(cell)
        except ValueError:
            pass
        if (word := cell.lower()) in MISSING or word in ("true", "false"):
            return {"true": 1.0, "false": 0.0}.get(word, np.nan)
        plain = _SPACED_GROUPS.sub("", cell).replace("\u2212", "-")
        plain = plain.replace(",", "") if _GROUPED.fullmatch(plain) else plain
        return None if plain == cell else self.number(plain)

    def is_text(self, cell: str) -> bool:
        return self.number(cell) is None

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def is_text_column(self, index: int) -> bool:
        """Mostly text: one stray word among numbers is a mistake to report, not a label."""
        filled = [cell for cell in self.column(index)[:1000] if cell]
        return 2 * sum(map(self.is_text, filled)) > len(filled)

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def numbers(self, columns: Sequence[int]) -> Array:
        """(rows, columns), with NaN where a value is missing."""
        values = np.empty((len(self.rows), len(columns)))
        for place, row in enumerate(self.rows):
            cells: list[Any] = [row[column] if column < len(row) else "" for column in columns]
            try:
                values[place] = cells
            except ValueError:
                parsed = [self.number(cell) for cell in cells]
                if None in parsed:
                    wrong = parsed.index(None)
                    raise InputError(
                        f"{self.name}, line {self.lines[place]}, column {columns[wrong] + 1}: "
                        f"{cells[wrong]!r} is not a number."
                    ) from None
                values[place] = parsed
        return values

    def pop(self, index: int = 0) -> list[str]:
        self.lines.pop(index)
        return self.rows.pop(index)

    def drop_captions(self) -> None:
        """Drop a title above the table and a footer below it: text that is not a table's row."""
        usual = statistics.median_low(map(len, self.rows[-200:]))
        for end in (0, -1):
            while len(self.rows) > 1 and self._is_caption(self.rows[end], usual):
                text = " ".join(self.pop(end))
                self.comments.append(text)
                self.notes.append(f"Skipped {text[:60]!r}, which is not part of the table.")
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in self.rows)
        self.rows = [row[margin:] for row in self.rows] if margin else self.rows

    def _is_caption(self, row: list[str], usual: int) -> bool:
        filled = [cell for cell in row if cell]
        if row is self.rows[-1] and filled[0].lower() in TOTALS:
            return not any(filled[0] in other for other in self.rows[:-1])
        if usual < 2 or not self.is_text(filled[0]):
            return False
        return len(filled) == 1 or (len(row) < usual - 1 and row is self.rows[0] and usual > 3)


def read_sheet(path: Path, decimal: Decimal = "auto", sheet: str | None = None) -> Sheet:
    require_readable(path, MOST_TEXT_BYTES)
    if path.suffix.lower() in WORKBOOKS:
        return _finish(_read_workbook(path, sheet), decimal, False)
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{path.name} is in a spreadsheet format not read here: save it as .xlsx.")
    text, notes = read_text(path)
    parsed = parse_sheet(text, path.name, decimal)
    parsed.notes[:0] = notes
    return parsed


def parse_sheet(text: str, name: str, decimal: Decimal = "auto") -> Sheet:
    """The delimiter comes from the content, since a file's ending often lies."""
    lines = re.sub(r'\A"?sep=."?.*', "", text).split("\n")
    comments: list[str] = []
    started, inside = False, 0
    for index, line in enumerate(lines):
        if _COMMENT.match(line):
            comments += [] if started else [line.strip().lstrip("#%/ ")]
            inside += started
            lines[index] = ""
        started = started or bool(lines[index].strip())
    delimiter = _delimiter([line for line in lines if line.strip()][-200:])
    if delimiter == " ":
        lines = [line.strip().replace("\t", " ") for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        sheet = _collect(name, ((reader.line_num, row) for row in reader))
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}.") from None
    sheet.comments = comments
    if inside:
        sheet.notes.append(f"Skipped {count(inside, 'comment line')} among the data.")
    return _finish(sheet, decimal, delimiter == ";")


def _delimiter(sample: list[str]) -> str:
    sample = [line[:5000] for line in sample]
    for delimiter in "\t;|,":
        rows = list(csv.reader(io.StringIO("\n".join(sample)), delimiter=delimiter))
        inside = [line for line in sample if delimiter in line.strip() or delimiter != "\t"]
        if 2 * sum(delimiter in line for line in inside) < len(sample):
            continue
        cells = [cell.strip() for row in rows for cell in row[:50]]
        # "0,5 1,5" has commas, but its cells are parted by spaces.
        spaced = sum(bool(_SPACED_NUMBERS.fullmatch(cell)) for cell in cells)
        if 2 * sum(len(row) > 1 for row in rows) >= len(rows) and (
            delimiter == ";" or 10 * spaced <= len(cells)
        ):
            return delimiter
    return " "


def _read_workbook(path: Path, wanted: str | None) -> Sheet:
    import openpyxl

    with parsing(path, "a workbook"), path.open("rb") as file:
        sheets = {}
        for page in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            page.reset_dimensions()  # other programs write wrong ones
            cells = (["" if v is None else str(v) for v in row] for row in page.values)
            if (sheet := _collect(path.name, enumerate(cells, start=1))).rows:
                sheets[page.title] = sheet
    tables = [title for title, sheet in sheets.items() if sheet.width > 1] or list(sheets)
    if wanted and wanted not in sheets:
        raise unknown("sheet", wanted, sheets)
    if not wanted and len(tables) > 1:
        raise InputError(
            f"{path.name} has {count(len(tables), 'sheet')}: {', '.join(tables)}. "
            f"Choose one with {option('variable')}."
        )
    return sheets[wanted or tables[0]] if sheets else Sheet(path.name, [], [])


def _collect(name: str, numbered: Iterable[tuple[int, list[str]]]) -> Sheet:
    sheet = Sheet(name, [], [])
    for line, row in numbered:
        if not "".join(row).isascii():  # names that look the same must be the same
            row = [unicodedata.normalize("NFKC", cell) for cell in row]
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            sheet.rows.append(cells)
            sheet.lines.append(line)
    return sheet


def _finish(sheet: Sheet, decimal: Decimal, semicolons: bool) -> Sheet:
    if not sheet.rows:
        raise InputError(f"{sheet.name} holds no data.")
    with_comma = (cell for row in sheet.rows for cell in row if "," in cell)
    numbers = [cell for cell in with_comma if _COMMA_NUMBER.fullmatch(cell)]
    if decimal == "auto" and numbers and not semicolons and all(map(_GROUPED.fullmatch, numbers)):
        if not any(re.fullmatch(r"[-+\d,]*\.\d+", cell) for row in sheet.rows for cell in row):
            raise InputError(
                f"In {sheet.name}, the comma in {numbers[0]!r} could mark decimals or thousands. "
                f'Set {option("decimal")} to "comma" or "point".'
            )
        numbers = []
    sheet.decimal_comma = decimal == "comma" or (decimal == "auto" and bool(numbers))
    return sheet
