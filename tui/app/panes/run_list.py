"""The queue and the runs that have left it."""

from collections.abc import Callable
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from fncore.basics.wording import duration
from fncore.runs.storage.records import State
from fncore.runs.storage.run import Listing
from tui.app.widgets.line_list import LineList
from tui.drawing.text import time_left
from tui.drawing.trim import fitted

# The symbol and the color of each status.
LOOKS = {
    "running": ("▶", "cyan"),
    "queued": ("·", ""),
    "done": ("✓", "green"),
    "failed": ("✗", "red"),
    "cancelled": ("-", "yellow"),
    "interrupted": ("!", "yellow"),
}


def progress_bar(state: State, width: int) -> str:
    """Draw a run's progress as a bar of `width` characters."""
    filled = int(width * (state.done + state.begun) / max(state.total, 1))
    return "■" * filled + "·" * (width - filled)


def _list_order(listing: Listing) -> tuple[int, float]:
    """Return a sort key: running runs, then the queue in order, then the rest newest first."""
    if listing.state.status == "queued":
        return 1, listing.ticket.position
    return (0 if listing.state.status == "running" else 2), -listing.ticket.created


class RunList(LineList[Listing]):
    """The list of running, queued and ended runs, in which several can be marked."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "app.open('results')", "results", tooltip="Open the run's results"),
        Binding("space", "mark", "mark", tooltip="Mark the run, to compare or export several"),
        Binding("c", "screen.cancel", "cancel", tooltip="Cancel the run, keeping finished tasks"),
        Binding("u", "screen.resume", "resume", tooltip="Resume the run, or retry a failed one"),
        Binding("x", "screen.export", "export", tooltip="Export a table of the marked runs"),
        Binding("l", "screen.log", "log", show=False, tooltip="View the run's log"),
        Binding("b", "screen.base", "reuse", show=False, tooltip="Start from the run's spec"),
        Binding("n", "screen.rename", "rename", show=False, tooltip="Rename the run"),
        Binding("d", "screen.delete", "delete", show=False, tooltip="Delete the run"),
        Binding("K,shift+up", "screen.move(-1)", show=False, tooltip="Move the run up the queue"),
        Binding(
            "J,shift+down", "screen.move(1)", show=False, tooltip="Move the run down the queue"
        ),
    ]
    when_empty = "No runs yet. Press r to start one."

    def __init__(self, on_change: Callable[[], None]) -> None:
        """`on_change` is called when the highlighted run, its state or the marks have changed."""
        super().__init__("Queue")
        self._on_change = on_change
        self.marked: list[str] = []
        self.wanted: str | None = None  # a run to move to once it is listed

    def show(self, listings: list[Listing]) -> None:
        """Replace the listed runs, keeping the cursor on its run unless one is `wanted`."""
        items, previous = sorted(listings, key=_list_order), self.current
        indices = {listing.id: index for index, listing in enumerate(items)}
        self.marked = [run_id for run_id in self.marked if run_id in indices]
        target = previous.id if previous else ""
        if self.wanted in indices:
            target, self.wanted = self.wanted, None
        self.styles.height = max(len(items), 1) + 2  # with its border; the style sheet caps it
        self.set_items(items, indices.get(target))
        self.highlighted()

    def highlighted(self) -> None:
        """Tell the screen that the highlighted run, its state or the marks have changed."""
        self._on_change()

    def action_mark(self) -> None:
        """Mark the highlighted run, or unmark it."""
        if self.current:
            toggle = self.marked.remove if self.current.id in self.marked else self.marked.append
            toggle(self.current.id)
            self.refresh()
            self.highlighted()

    def draw_item(self, item: Listing, width: int) -> Text:
        """Return a run's line: its mark, symbol, id, name and status, with details if they fit."""
        state, is_wide = item.state, width > 64
        symbol, color = LOOKS[state.status]
        tasks = state.progress
        if state.status == "running":
            status = f"{progress_bar(state, 10)} {tasks} {time_left(state)}" if is_wide else tasks
        elif state.status == "done":
            status = (
                f"done in {duration(state.seconds):7} {item.ticket.date}" if is_wide else "done"
            )
        else:
            status = f"{state.status} {tasks}" if is_wide and state.done else state.status
        status_width = 34 if is_wide else len(status)
        return Text.assemble(
            ("*" if item.id in self.marked else " ", "bold yellow"),
            (symbol, color),
            " ",
            fitted(item.id, 7, "dim"),
            fitted(item.ticket.shown_name, width - 11 - status_width),
            " ",
            fitted(status, status_width, color),
        )
