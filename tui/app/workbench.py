"""The app. It only reads run folders and files requests; a detached runner does the work."""

import functools
import gc
import importlib
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.screen import Screen
from textual.widget import Widget

from fncore.runs.storage.workspace import Workspace
from tui.app import themes
from tui.app.dialogs.questions import Picker, Reader
from tui.app.screens.base import MainScreen
from tui.app.state.session import Session
from tui.app.terminal import AsciiFilter, draw_on_the_terminal, exit_with_terminal
from tui.app.widgets.chrome import SCREENS, described, key_name
from tui.drawing.alphabet import ascii_only
from tui.drawing.colors import THEME_VARIABLE, has_many_colors

POLL_SECONDS = 0.5


class Workbench(App[None]):
    """The Textual app: the Runs, Results and Compare screens over one workspace."""

    TITLE = "fn-tui"
    CSS_PATH = "workbench.tcss"
    DEFAULT_MODE = "runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "open('runs')", show=False, tooltip="Go to the runs"),
        Binding("2", "open('results')", show=False, tooltip="Go to the highlighted run's results"),
        Binding("3", "open('compare')", show=False, tooltip="Compare the marked runs"),
        Binding("question_mark", "help", show=False, tooltip="Show the keys"),
        Binding("ctrl+p", "command_palette", show=False, priority=True, tooltip="Search commands"),
        Binding("t", "pick_theme", show=False, tooltip="Choose a colour theme"),
        Binding("q", "quit", "quit", tooltip="Quit; runs go on"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        # Without its own colours, NO_COLOR paints black on black. Otherwise the theme decides.
        super().__init__(ansi_color=None if has_many_colors() else True)
        self._use_theme(themes.starting_theme())
        self.animation_level = "none"
        self.session = Session(workspace, self, self._runs_changed, self._complain)
        for name in SCREENS:
            self.add_mode(name, functools.partial(self._make_screen, name))
        self._ascii = [AsciiFilter()] if ascii_only() else []

    def _make_screen(self, name: str) -> Screen[None]:
        """Import and build a screen when it is first opened, which keeps the start short."""
        module = importlib.import_module(f"tui.app.screens.{name}")
        return getattr(module, f"{name.title()}Screen")(self.session)

    def on_mount(self) -> None:
        """Start polling the workspace."""
        self.set_interval(POLL_SECONDS, self.session.poll)

    def on_ready(self) -> None:
        """Turn garbage collection back on, now that the first screen is up."""
        gc.enable()

    def _runs_changed(self) -> None:
        screen = self.screen_stack[0]
        if screen.is_mounted and isinstance(screen, MainScreen):
            screen.runs_changed()

    def _complain(self, cause: str) -> None:
        if isinstance(self.screen, MainScreen) and self.screen.is_mounted:
            self.screen.complain(cause)

    def action_open(self, mode: str) -> None:
        """Switch to another screen, unless a dialog is open."""
        if isinstance(self.screen, MainScreen):
            self.switch_mode(mode)

    def _use_theme(self, name: str) -> None:
        os.environ[THEME_VARIABLE] = name  # which charts read
        self.theme = themes.textual_name(name)

    def action_pick_theme(self) -> None:
        """Ask for a colour theme, use it and remember it."""

        def adopt(name: str | None) -> None:
            if name:
                self._use_theme(name)
                themes.remember(name)

        question = (
            "Which theme?" if has_many_colors() else "This terminal has colours for one theme."
        )
        self.push_screen(Picker(question, themes.theme_names()), adopt)

    def action_help(self) -> None:
        """Open the page that lists the keys."""
        from tui.app.help import help_page  # it imports every screen

        self.push_screen(Reader("Keys", help_page(self)))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        """Fill the command palette with the described keys of the screen and visible widgets."""
        nodes: list[Widget | App[Any]] = [
            screen,
            *(widget for widget in screen.query("*") if widget.region),
            self,
        ]
        for node in nodes:
            for binding in described(type(node)):
                if binding.action != "command_palette":
                    act = functools.partial(node.run_action, binding.action)
                    yield SystemCommand(_title(binding), f"Key: {key_name(self, binding)}", act)

    def clear_selection(self) -> None:
        """Clear the text selection, unless there is no screen yet."""
        # From Python 3.12 Textual mounts a mode's widgets before their screen is on the stack, and
        # a mounting Input calls this.
        if self.screen_stack:
            super().clear_selection()

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Add the ASCII filter to Textual's, on a terminal that needs it."""
        return [*super().get_line_filters(), *self._ascii]


def _title(binding: Binding) -> str:
    """Return a binding's title in the palette, with the key bar's word, which people search for."""
    if binding.description.lower() in binding.tooltip.lower():
        return binding.tooltip
    return f"{binding.tooltip} ({binding.description})"


def run_app() -> None:
    """Run the app on the default workspace, and exit with its status."""
    exit_with_terminal()
    draw_on_the_terminal()
    sys.setswitchinterval(0.0005)  # keys get the interpreter back quickly from background work
    # Full collections stop every thread, for a tenth of a second once a long sweep is loaded.
    gc.set_threshold(20_000, 20, 100)
    gc.disable()  # until the first screen is up
    app = Workbench(Workspace())
    app.run()
    sys.exit(app.return_code)
