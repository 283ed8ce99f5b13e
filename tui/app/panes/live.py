"""The highlighted run as it goes: stage, progress, diagnostics and its first chart."""

from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from fncore.basics.text import printable
from fncore.basics.wording import count, duration
from fncore.runs.storage.run import Listing
from tui.app.panes.chart_view import ChartView
from tui.app.panes.run_list import LOOKS, progress_bar
from tui.app.state.background import LatestJobRunner
from tui.app.state.glance import Glance, Glancer
from tui.app.widgets.chrome import show_text
from tui.drawing.text import first_warning, time_left


class Live(Vertical):
    """The pane that follows the highlighted run."""

    def __init__(self) -> None:
        super().__init__()
        self.border_title = "Live"
        self._status, self._readings = Static(id="status"), Static(id="readings")
        self._chart = ChartView(can_focus=False)
        self._loader = LatestJobRunner(self, pause=0.15)
        self._glancer = Glancer()
        self._shown: tuple[str, int, str] | None = None

    def compose(self) -> ComposeResult:
        """Compose the status line, the chart and the line of diagnostics."""
        yield from (self._status, self._chart, self._readings)

    def on_unmount(self) -> None:
        """Stop the process that reads runs for this pane."""
        self._glancer.close()

    def show(self, listing: Listing | None, folder: Path | None) -> None:
        """Show a run's status, and load its chart again if its progress or status has changed."""
        show_text(self._status, _status(listing) if listing else Text())
        shown = (listing.id, listing.state.done, listing.state.status) if listing else None
        if shown != self._shown:
            self._shown = shown
            self._loader.submit(
                lambda: self._glancer.look(folder),
                self._show_report,
                self._show_problem,
                folder or "",
            )

    def _show_report(self, glance: Glance) -> None:
        """Show the chart, with the first warning or else the readings under it."""
        diagnostics, chart = glance
        remarks = [count(len(diagnostics.notes), "note")] if diagnostics.notes else []
        text = Text(" · ".join([*diagnostics.readings, *remarks]), "dim")
        if diagnostics.warnings:
            text = Text(first_warning(diagnostics.warnings, "see Results"), "yellow")
        show_text(self._readings, text)
        self._chart.show(chart)

    def _show_problem(self, cause: str) -> None:
        show_text(self._readings, Text(printable(cause), "red"))
        self._chart.show(None)


def _status(listing: Listing) -> Text:
    """Return a run's stage or status, its progress and time, and its error if it has one."""
    state = listing.state
    word = (state.stage if state.status == "running" else "") or state.status
    parts = [state.progress]
    if state.status == "running":
        parts = [f"{progress_bar(state, 8)} {parts[0]}", time_left(state), state.workers]
    elif state.seconds:
        parts.append(duration(state.seconds))
    color = LOOKS[state.status][1]
    text = Text.assemble((word, f"bold {color}"), " ", " · ".join(filter(None, parts)))
    return text + Text(f"\n{printable(state.error)}", "red") if state.error else text
