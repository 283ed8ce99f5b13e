"""A table of any length, with a cursor that moves by row and by column."""

import itertools
import re
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message

from fncore.basics.table import Cell, Table
from fncore.studies.interface.terms import Glossary
from tui.app.widgets.line_list import LineList
from tui.drawing.text import blank_for, cell_text, reading_order
from tui.drawing.trim import fitted

MAX_COLUMN_WIDTH = 32
SAMPLED_ROWS = 500
MAX_PINNED_FRACTION = 0.65  # of the width
COUNTER_COLUMNS = ("seed", "realization", "sensors", "epoch", "size", "degree", "with_matching")
TERM_COLUMNS = ("measure", "estimator", "score", "quantity", "outcome", "predictor")
VERDICT_MARKS = {
    "equivalent": ("✓", "green"),
    "reproduced": ("✓", "green"),
    "biased": ("✗", "red"),
    "not reproduced": ("✗", "red"),
    "inconclusive": ("?", "yellow"),
    "not applicable": ("-", "dim"),
}


@dataclass(frozen=True)
class Column:
    """How one column of a table is laid out on the screen."""

    name: str
    heading: list[str]  # on two lines
    width: int
    blank: str  # what an undefined cell shows
    numeric: bool

    @property
    def identifies_rows(self) -> bool:
        """Whether the column identifies a row, as a label, a swept key or a counter does."""
        is_label = not self.numeric and self.name not in ("verdict", "finding", "note")
        return is_label or "." in self.name or self.name in COUNTER_COLUMNS

    def show(self, cell: Cell) -> tuple[str, str]:
        """Return the text of a cell, and its style."""
        if self.name == "verdict" and cell in VERDICT_MARKS:
            sign, style = VERDICT_MARKS[str(cell)]
            return f"{sign} {cell}", style
        return cell_text(cell, self.blank), "dim" if cell is None else ""


def lay_out(table: Table) -> list[Column]:
    """Work out each column's heading, width and alignment, from a sample of the rows."""
    columns = []
    for name in reading_order(table):
        # Sample the rows at an odd step, so as not to fall in with a period in the table.
        cells = table[name][:: len(table) // SAMPLED_ROWS * 2 + 1]
        blank = blank_for(name, cells)
        # The heading breaks at the name's last dot or underscore, or else has an empty first line.
        heading = ["", *re.split(r"[._](?=[^._]*$)", name)][-2:]
        numeric = not any(isinstance(cell, str) for cell in cells)
        column = Column(name, heading, 0, blank, numeric)
        widest = max(map(len, [*heading, *(column.show(cell)[0] for cell in cells)]))
        columns.append(Column(name, heading, min(MAX_COLUMN_WIDTH, widest), blank, numeric))
    return columns


class TableView(LineList[int]):
    """A scrolling table whose items are row numbers.

    The columns that identify a row stay pinned while the others scroll sideways.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,l", "column(1)", show=False),
        Binding("left,h", "column(-1)", show=False),
        Binding("s", "screen.sort", "sort", tooltip="Sort by this column: up, down, not at all"),
        Binding("slash", "screen.filter", "filter", tooltip="Filter by words, or as p_value<0.01"),
    ]
    heading_lines = 2
    when_empty = "No rows."
    striped = True

    class Moved(Message):
        """Posted when the cursor has moved to another row or column."""

    def __init__(self) -> None:
        super().__init__()
        self.table = Table({})
        self.columns: list[Column] = []
        self._drawn: list[Column] = []
        self.sort: tuple[str, bool] | None = None  # a column, and whether it is descending
        self._column = self._scrolled = 0  # how many columns have gone behind the pinned ones

    @property
    def column(self) -> Column | None:
        """The column under the cursor, or None if there are no columns."""
        return self.columns[self._column] if self.columns else None

    def show(self, table: Table, columns: list[Column], rows: list[int]) -> None:
        """Show these `rows` of a table, in that order. Another kind of table resets the cursor."""
        if table.columns[:2] != self.table.columns[:2] or len(columns) <= self._column:
            self._column = self._scrolled = self.cursor = 0
        self.table, self.columns = table, columns
        self.set_items(rows)
        self.highlighted()

    def shown(self) -> Table:
        """Return the table as it is filtered and sorted."""
        cells = {name: self.table[name] for name in self.table.columns}
        return Table({name: [column[row] for row in self.items] for name, column in cells.items()})

    def highlighted(self) -> None:
        """Tell the screen that the cursor has moved."""
        self.post_message(self.Moved())

    @property
    def _usable_width(self) -> int:
        """The width left for columns beside the cursor's mark."""
        return self.scrollable_content_region.width - 1

    def _pinned(self, width: int) -> list[Column]:
        """Return the leading columns that identify a row, and so do not scroll.

        If they do not all fit, the last ones are kept, since those change from row to row.
        """
        pinned = list(itertools.takewhile(lambda column: column.identifies_rows, self.columns))
        while _width_of(pinned) > MAX_PINNED_FRACTION * width:
            del pinned[0]
        return pinned

    def _in_view(self, width: int) -> list[Column]:
        """Return the columns that have not scrolled off to the left."""
        pinned = self._pinned(width)
        hidden = [column for column in self.columns if column not in pinned][: self._scrolled]
        return [column for column in self.columns if column not in hidden]

    def action_column(self, step: int) -> None:
        """Move the cursor `step` columns to the right, and scroll to keep it in view."""
        self._column = max(0, min(self._column + step, len(self.columns) - 1))
        pinned = self._pinned(self._usable_width)
        scrolling = [column for column in self.columns if column not in pinned]
        if self.column in scrolling:
            index, free_width = scrolling.index(self.column), self._usable_width - _width_of(pinned)
            self._scrolled = min(self._scrolled, index)
            while (
                self._scrolled < index
                and _width_of(scrolling[self._scrolled : index + 1]) > free_width
            ):
                self._scrolled += 1
        self.refresh()
        self.highlighted()

    async def on_click(self, event: events.Click) -> None:  # type: ignore[override]
        """Move the cursor to the clicked column, and sort by it if the click was on its heading."""
        if offset := event.get_content_offset(self):
            visible = self._visible(self._usable_width)
            ends = itertools.accumulate(column.width + 1 for column in visible)
            hits = (
                candidate for candidate, end in zip(visible, ends, strict=True) if offset.x <= end
            )
            if column := next(hits, None):
                self.action_column(self.columns.index(column) - self._column)
                if offset.y < self.heading_lines:
                    await self.run_action("screen.sort")

    def _visible(self, width: int) -> list[Column]:
        """Return the columns that fit. A cut-off number would mislead, so only whole ones show."""
        visible: list[Column] = []
        for column in self._in_view(width):
            if width <= 0 or (column.numeric and column.width > width and visible):
                break
            visible.append(column)
            width -= column.width + 1
        return visible

    def before_drawing(self, width: int) -> None:
        """Choose the columns to draw in this frame."""
        self._drawn = self._visible(width)

    def draw_heading(self, line: int, width: int) -> Text:
        """Draw one of the two lines of headings, with an arrow beside the sorted column."""
        text = Text()
        for column in self._drawn:
            style = "bold reverse" if column is self.column else "bold"
            sorted_here = line and self.sort and self.sort[0] == column.name
            text += fitted(column.heading[line], column.width, style, column.numeric)
            text.append("▲▼"[self.sort[1]] if self.sort and sorted_here else " ")
        return text

    def draw_item(self, item: int, width: int) -> Text:
        """Draw the visible cells of the row with the number `item`."""
        text = Text()
        for column in self._drawn:
            shown, style = column.show(self.table[column.name][item])
            text += fitted(shown, column.width, style, column.numeric)
            text.append(" ")
        return text

    def detail(self, glossary: Glossary) -> Text:
        """Return the cursor's cell in full, its definition, and the row's text that is cut off."""
        if self.current is None or self.column is None:
            return Text()
        row = {column.name: self.table[column.name][self.current] for column in self.columns}
        cell, term = row[self.column.name], glossary(self.column.name)
        full_value = repr(cell) if isinstance(cell, float) else cell_text(cell, self.column.blank)
        line = Text.assemble((f"{term.axis if term else self.column.name}: ", "bold"), full_value)
        lines = [line + Text(f"  {term.definition}", "dim") if term else line]
        term_column = (
            self.column.name if self.column.name in (*TERM_COLUMNS, "first", "second") else ""
        )
        term_name = row.get(term_column) or next(
            (row[name] for name in TERM_COLUMNS if name in row), None
        )
        if meaning := glossary(str(term_name)):
            lines.append(Text.assemble((f"{meaning.name}: ", "bold"), (meaning.definition, "dim")))
        for column in self.columns:
            text = row[column.name]
            is_cut = isinstance(text, str) and (len(text) > column.width or column.name == "note")
            if is_cut and column is not self.column:
                lines.append(Text.assemble((f"{column.name}: ", "bold"), cell_text(text)))
        return Text("\n").join(lines)


def _width_of(columns: list[Column]) -> int:
    return sum(column.width + 1 for column in columns)
