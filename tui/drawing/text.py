"""Values as text on a terminal."""

from collections.abc import Sequence

from fncore.basics.table import Cell, Table
from fncore.basics.text import printable
from fncore.basics.wording import UNDEFINED, duration, number
from fncore.runs.storage.records import State


def one_line(text: str) -> str:
    """Return the text on one line, without control characters."""
    return printable(text).replace("\n", " ")


def cell_text(cell: Cell, blank: str = UNDEFINED) -> str:
    """Format a table's cell for people to read. An undefined one reads as `blank`."""
    if cell is None:
        return blank
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return number(cell) if isinstance(cell, float) else one_line(str(cell))


def blank_for(name: str, cells: list[Cell]) -> str:
    """Return what a column's missing cells show: "undefined" for numbers, and else nothing.

    Missing text, or a key that a model lacks, is just absent.
    """
    is_text = name == "note" or "." in name or any(isinstance(cell, str) for cell in cells)
    return "" if is_text else UNDEFINED


def time_left(state: State) -> str:
    """Format a run's remaining time, as in "3 min left"; empty until there is an estimate."""
    return f"{duration(state.seconds_left)} left" if state.seconds_left >= 0 else ""


def reading_order(table: Table) -> list[str]:
    """Return a table's columns in the order for people, with a verdict straight after its measure.

    In a file, new columns go last, so that programs find the old ones where they were.
    """
    columns = table.columns
    if {"measure", "verdict"} <= set(columns):
        columns.remove("verdict")
        columns.insert(columns.index("measure") + 1, "verdict")
    if "claim" in columns:
        columns.sort(key=lambda name: name in ("measured", "paper", "rule"))
    return columns


def first_warning(warnings: Sequence[str], hint: str) -> str:
    """Write the first warning after a count of them all, which a narrow screen then keeps."""
    lead = f"Warning 1 of {len(warnings):,} ({hint})" if len(warnings) > 1 else "Warning"
    return f"{lead}: {one_line(warnings[0])}"
