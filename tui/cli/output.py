"""Plain text for the command line. Results go to standard output, all else to standard error."""

import re
import shutil
import sys
import textwrap
from collections import Counter

from fncore.basics.table import Table
from fncore.basics.text import printable
from fncore.studies.interface.study import Diagnostics
from tui.drawing.text import blank_for, cell_text, one_line, reading_order

MAX_ROWS = 1000
MIN_WIDTH = 110  # better that a narrow terminal wraps than that it loses the main columns


def say(message: str) -> None:
    """Print a message on standard error, without control characters."""
    print(printable(message), file=sys.stderr)


def print_table(table: Table, *, fit: bool = False) -> None:
    """Print a table in aligned columns. With `fit`, leave out what is too much to read."""
    free_width = max(MIN_WIDTH, shutil.get_terminal_size().columns) if fit else float("inf")
    columns, left_out = [], []
    for name in reading_order(table):
        cells = table[name][: MAX_ROWS if fit else None]
        blank = blank_for(name, cells)
        heading = ["", *re.split(r"[._]", name, maxsplit=1)][-2:] if fit else [one_line(name)]
        texts = [*heading, *(cell_text(cell, blank) for cell in cells)]
        width = max(map(len, texts))
        free_width -= width + 2
        if free_width < -2:
            left_out.append(name)
        else:
            is_text = any(isinstance(cell, str) for cell in cells)
            columns.append([text.ljust(width) if is_text else text.rjust(width) for text in texts])
    for row in zip(*columns, strict=True):
        print("  ".join(row).rstrip())
    if fit and len(table) > MAX_ROWS:
        left_out.append(f"{len(table) - MAX_ROWS:,} more rows")
    if left_out:
        print(wrapped(f"Not shown, but exported: {', '.join(left_out)}."))


def wrapped(text: str, indent: str = "") -> str:
    """Wrap text to the terminal's width, at most 100 columns, with a hanging indent."""
    width = min(100, shutil.get_terminal_size().columns)
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_on_hyphens=False,
        break_long_words=False,
    )


def remarks(diagnostics: Diagnostics) -> list[str]:
    """Return a run's notes and warnings, each labelled and wrapped."""
    return [
        *(wrapped(f"Note: {note}") for note in diagnostics.notes),
        *(wrapped(f"Warning: {warning}") for warning in diagnostics.warnings),
    ]


def verdict_counts(claims: Table) -> str:
    """Count the verdicts on a paper's claims, as in "27 reproduced, 2 not reproduced"."""
    return ", ".join(f"{n} {verdict}" for verdict, n in Counter(claims["verdict"]).most_common())
