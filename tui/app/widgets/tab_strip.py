"""Rows of tabs. A row that is too long slides, so that the active tab is always in view."""

from collections.abc import Sequence

from rich.text import Text
from textual.widgets import Static

from tui.app.widgets.chrome import clickable, tab

Tab = tuple[str, str]  # its kind, and its name
HEADINGS = {"table": "tables ", "chart": "charts "}


class TabStrip(Static):
    """A click calls the screen's `jump` action with the tab's place."""

    def __init__(self) -> None:
        super().__init__(id="tabs")
        self.auto_links = False
        self._tabs: Sequence[Tab] = ()
        self._active: Tab | None = None

    def show(self, tabs: Sequence[Tab], active: Tab) -> None:
        is_new = tabs != self._tabs
        self._tabs, self._active = tabs, active
        self.refresh(layout=is_new)

    def render(self) -> Text:
        numbered = list(enumerate(self._tabs))
        rows = [
            [(n, t) for n, t in numbered if (t[0] == "table") == wanted] for wanted in (False, True)
        ]
        rows = sorted(filter(None, rows))
        return Text("\n", no_wrap=True, overflow="crop").join(map(self._row, rows))

    def _row(self, row: list[tuple[int, Tab]]) -> Text:
        heading = Text(HEADINGS.get(row[-1][1][0], ""), "dim")
        parts = [tab(own[1], own == self._active, f"screen.jump({n})") for n, own in row]
        active = next((place for place, (_, own) in enumerate(row) if own == self._active), 0)
        room = (self.size.width or 200) - len(heading) - 2
        first, last = 0, len(parts)
        while sum(map(len, parts[first:last])) > room and last - first > 1:
            if last > active + 1:
                last -= 1
            else:
                first += 1
        before = clickable("‹", f"screen.jump({row[first - 1][0]})") if first else Text()
        after = clickable("›", f"screen.jump({row[last][0]})") if last < len(row) else Text()
        return Text.assemble(heading, before, *parts[first:last], after)
