"""The app. It only reads run folders and files requests; a detached runner does the work."""

import functools
import sys
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.screen import Screen
from textual.widget import Widget

from fncore.runs.run import Listing, Run
from fncore.runs.workspace import Workspace
from tui.background import Latest
from tui.drawing.alphabet import ascii_only
from tui.help import described, help_page, key_name
from tui.screens.base import MainScreen
from tui.screens.compare import CompareScreen
from tui.screens.dialogs import Reader
from tui.screens.results import ResultsScreen
from tui.screens.runs import RunsScreen
from tui.terminal import AsciiFilter, exit_with_terminal
from tui.watcher import Watcher

POLL_SECONDS = 0.4


class Workbench(App[None]):
    TITLE = "fn-tui"
    CSS_PATH = "app.tcss"
    MODES: ClassVar = {"runs": RunsScreen, "results": ResultsScreen, "compare": CompareScreen}
    DEFAULT_MODE = "runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "open('runs')", show=False, tooltip="Go to the runs"),
        Binding("2", "open('results')", show=False, tooltip="Go to the highlighted run's results"),
        Binding("3", "open('compare')", show=False, tooltip="Compare the marked runs"),
        Binding("question_mark", "help", show=False, tooltip="Show the keys"),
        Binding("ctrl+p", "command_palette", show=False, priority=True, tooltip="Search commands"),
        Binding("q", "quit", "quit (runs go on)", tooltip="Quit; runs go on"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(ansi_color=True)  # without it, NO_COLOR paints black on black
        self.theme = "ansi-dark"  # the terminal's own 16 colours, on its own background
        self.animation_level = "none"
        self.workspace = workspace
        self.listings: list[Listing] = []
        self.current: Run | None = None
        self.marked: list[Run] = []
        self._watcher, self._poller = Watcher(workspace), Latest(self)
        self._ascii = [AsciiFilter()] if ascii_only() else []

    def on_mount(self) -> None:
        self.poll()
        self.set_interval(POLL_SECONDS, self.poll)

    def poll(self) -> None:
        self._poller.submit(self._watcher.poll, self._adopt, self._complain, subject="runs")

    def _adopt(self, listings: list[Listing]) -> None:
        if listings != self.listings:
            self.listings = listings
            if (screen := self.screen_stack[0]).is_mounted and isinstance(screen, MainScreen):
                screen.runs_changed()

    def _complain(self, cause: str) -> None:
        if isinstance(self.screen, MainScreen) and self.screen.is_mounted:
            self.screen.complain(cause)

    def choose(self, current: str | None, marked: Sequence[str]) -> None:
        """A run that stays chosen keeps what it has loaded."""
        loaded = {run.id: run for run in (self.current, *self.marked) if run}

        def run(run_id: str) -> Run:
            return loaded.setdefault(run_id, Run(self.workspace.runs / run_id))

        self.current, self.marked = run(current) if current else None, list(map(run, marked))

    def action_open(self, mode: str) -> None:
        if isinstance(self.screen, MainScreen):
            self.switch_mode(mode)

    def action_help(self) -> None:
        self.push_screen(Reader("Keys", help_page(self)))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        """Every described key of the screen and of the widgets in view."""
        nodes: list[Widget | App[Any]] = [screen, *(w for w in screen.query("*") if w.region), self]
        for node in nodes:
            for binding in described(type(node)):
                if binding.action != "command_palette":
                    act = functools.partial(node.run_action, binding.action)
                    yield SystemCommand(binding.tooltip, key_name(self, binding), act)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii]


def run_app(workspace: Workspace) -> None:
    exit_with_terminal()
    sys.setswitchinterval(0.0005)  # keys get the interpreter back quickly from background work
    app = Workbench(workspace)
    app.run()
    sys.exit(app.return_code)
