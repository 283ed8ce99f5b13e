"""A table of any length, with a cursor that moves by row and by column."""

import re
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.message import Message

from fncore.basics.table import Table
from tui.app.widgets.line_list import LineList
from tui.drawing.text import blank_for, cell_text
from tui.drawing.trim import fitted

WIDEST = 32
NAMING_COLUMNS = 4
SAMPLED_ROWS = 500


@dataclass(frozen=True)
class Column:
    name: str
    heading: list[str]  # on two lines
    width: int
    blank: str
    numeric: bool


def lay_out(table: Table) -> list[Column]:
    columns = []
    for name in table.columns:
        # An odd step, so as not to fall in with the table's own period.
        cells = table[name][:: len(table) // SAMPLED_ROWS * 2 + 1]
        blank, heading = blank_for(name, cells), ["", *re.split(r"[._](?=[^._]*$)", name)][-2:]
        texts = [*heading, *(cell_text(cell, blank) for cell in cells)]
        numeric = not any(isinstance(cell, str) for cell in cells)
        columns.append(Column(name, heading, min(WIDEST, max(map(len, texts))), blank, numeric))
    return columns


class TableView(LineList[int]):
    """Its items are row numbers."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,l", "column(1)", show=False),
        Binding("left,h", "column(-1)", show=False),
        Binding("s", "screen.sort", "sort", tooltip="Sort by this column: up, down, not at all"),
        Binding("slash", "screen.filter", "filter", tooltip="Filter by words, or as p_value<0.01"),
    ]
    heading_lines = 2
    when_empty = "No rows."

    class Moved(Message):
        pass

    def __init__(self) -> None:
        super().__init__()
        self.table = Table({})
        self.columns: list[Column] = []
        self.sort: tuple[str, bool] | None = None
        self._column = self._first = 0

    @property
    def column(self) -> Column | None:
        return self.columns[self._column] if self.columns else None

    def show(self, table: Table, columns: list[Column], rows: list[int]) -> None:
        if table.columns[:2] != self.table.columns[:2] or len(columns) <= self._column:
            self._column = self._first = self.cursor = 0
        self.table, self.columns = table, columns
        self.set_items(rows)
        self.highlighted()

    def shown(self) -> Table:
        """The table as filtered and sorted."""
        cells = {name: self.table[name] for name in self.table.columns}
        return Table({name: [own[row] for row in self.items] for name, own in cells.items()})

    def highlighted(self) -> None:
        self.post_message(self.Moved())

    def action_column(self, step: int) -> None:
        self._column = max(0, min(self._column + step, len(self.columns) - 1))
        self._first = min(self._first, self._column)
        room = self.scrollable_content_region.width - 1
        while self._first < self._column and room < sum(
            column.width + 1 for column in self.columns[self._first : self._column + 1]
        ):
            self._first += 1
        self.refresh()
        self.highlighted()

    def _visible(self, width: int) -> list[Column]:
        """A number that is cut off would read as another, so only whole ones show."""
        visible: list[Column] = []
        for column in self.columns[self._first :]:
            if column.numeric and column.width > width and visible:
                break
            visible.append(column)
            width -= column.width + 1
        return visible

    def draw_heading(self, line: int, width: int) -> Text:
        text = Text()
        for column in self._visible(width):
            style = "bold reverse" if column is self.column else "bold"
            sorted_here = line and self.sort and self.sort[0] == column.name
            text += fitted(column.heading[line], column.width, style, column.numeric)
            text.append("▲▼"[self.sort[1]] if self.sort and sorted_here else " ")
        return text

    def draw_item(self, item: int, width: int) -> Text:
        text = Text()
        for column in self._visible(width):
            cell = self.table[column.name][item]
            style = "dim" if cell is None else ""
            text += fitted(cell_text(cell, column.blank), column.width, style, column.numeric)
            text.append(" ")
        return text

    def detail(self) -> Text:
        """The cell under the cursor in full, and any text of its row that the table cuts short."""
        if self.current is None or self.column is None:
            return Text()
        # Once the columns that name the row have scrolled away, name it here.
        hidden = [self.table[column.name][self.current] for column in self.columns[: self._first]]
        names = [cell_text(cell) for cell in hidden[:NAMING_COLUMNS] if cell is not None]
        lines = [fitted(" · ".join(names), self.size.width, "dim")] if names else []
        for column in self.columns:
            cell = self.table[column.name][self.current]
            cut = isinstance(cell, str) and (len(cell) > column.width or column.name == "note")
            if cut or column is self.column:
                full = repr(cell) if isinstance(cell, float) else cell_text(cell, column.blank)
                lines.append(Text.assemble((f"{column.name}: ", "dim"), full))
        return Text("\n").join(lines)
