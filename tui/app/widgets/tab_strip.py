"""Rows of tabs. A row that is too long slides, so that the active tab is always in view."""

from collections.abc import Sequence

from rich.text import Text
from textual.widgets import Static

from tui.app.widgets.chrome import clickable, tab

Tab = tuple[str, str]  # its kind, and its name
HEADINGS = {"table": "tables ", "chart": "charts "}


class TabStrip(Static):
    """A row of chart tabs and a row of table tabs. A click runs the screen's `jump(index)`."""

    def __init__(self) -> None:
        super().__init__(id="tabs")
        self.auto_links = False
        self._tabs: Sequence[Tab] = ()
        self._active: Tab | None = None

    def show(self, tabs: Sequence[Tab], active: Tab) -> None:
        """Show these tabs, with `active` marked."""
        is_new = tabs != self._tabs
        self._tabs, self._active = tabs, active
        self.refresh(layout=is_new)

    def render(self) -> Text:
        """Draw the row of charts and the row of tables."""
        numbered = list(enumerate(self._tabs))
        charts = [(index, (kind, name)) for index, (kind, name) in numbered if kind != "table"]
        tables = [(index, (kind, name)) for index, (kind, name) in numbered if kind == "table"]
        rows = sorted(filter(None, (charts, tables)))  # the row with the first tab goes on top
        return Text("\n", no_wrap=True, overflow="crop").join(map(self._row, rows))

    def _row(self, row: list[tuple[int, Tab]]) -> Text:
        """Draw the (index, tab) pairs that fit around the active tab, with arrows for the rest."""
        _, (row_kind, _) = row[-1]
        heading = Text(HEADINGS.get(row_kind, ""), "dim")
        parts = [
            tab(name, (kind, name) == self._active, f"screen.jump({index})")
            for index, (kind, name) in row
        ]
        active = next((column for column, (_, entry) in enumerate(row) if entry == self._active), 0)
        free_width = (self.size.width or 200) - len(heading) - 2
        first, last = 0, len(parts)
        while sum(map(len, parts[first:last])) > free_width and last - first > 1:
            if last > active + 1:
                last -= 1
            else:
                first += 1
        before = clickable("‹", f"screen.jump({row[first - 1][0]})") if first else Text()
        after = clickable("›", f"screen.jump({row[last][0]})") if last < len(row) else Text()
        return Text.assemble(heading, before, *parts[first:last], after)
