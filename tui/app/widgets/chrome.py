"""The lines that frame every screen."""

import getpass
import socket
from collections.abc import Iterator
from typing import Any

from rich.style import Style
from rich.text import Text
from textual.app import App
from textual.binding import Binding
from textual.dom import DOMNode
from textual.widgets import Static

from fncore.basics.machine import usable_cores
from fncore.basics.wording import count

SCREENS = ("runs", "results", "compare")


def user_and_host() -> str:
    """Return the user, host and usable cores for the top bar, as in "ada@login1 · 8 cores"."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # containers often run as a user with no name
        user = ""
    return f"{user}@{socket.gethostname().split('.')[0]} · {count(usable_cores(), 'core')}"


def show_text(widget: Static, text: Text) -> None:
    """Update a widget's text, but lay the screen out again only if it needs another height."""
    width, height = widget.size
    lines = len(text.wrap(widget.app.console, width, no_wrap=text.no_wrap)) if width else 0
    widget.update(text, layout=not width or lines != height)


def clickable(label: str, action: str, style: str = "") -> Text:
    """Return text that runs a Textual action when it is clicked."""
    return Text(label, Style.parse(style) + Style(meta={"@click": action}))


def tab(label: str, active: bool, action: str) -> Text:
    """Return a clickable tab. Brackets mark the active one, for terminals that show no styles."""
    if active:
        return clickable(f"[{label}]", action, "bold reverse")
    return clickable(f" {label} ", action)


class TopBar(Static):
    """The top line of every screen."""

    def __init__(self, active: str) -> None:
        super().__init__()
        self._active = active
        self.auto_links = False

    def render(self) -> Text:
        """Draw the user and host, a tab for each screen, and the link to help."""
        tabs = Text(" ").join(
            tab(f"{number} {name.title()}", name == self._active, f"app.open('{name}')")
            for number, name in enumerate(SCREENS, start=1)
        )
        heading = Text.assemble((" fn-tui  ", "bold"), (user_and_host(), "dim"))
        heading.truncate(max(8, self.size.width - len(tabs) - 10), overflow="ellipsis", pad=True)
        return Text.assemble(heading, tabs, "   ", clickable("? help", "app.help"))


class KeyBar(Static):
    """The bottom line, which lists the keys that work now.

    Textual's own footer is not used, because it remounts at each change of focus.
    """

    def on_mount(self) -> None:
        """Arrange to draw again whenever the active keys change."""
        self.auto_links = False
        self.screen.bindings_updated_signal.subscribe(self, lambda screen: self.refresh())

    def render(self) -> Text:
        """Draw a hint for each action, as many as fit."""
        bindings = (active.binding for active in self.screen.active_bindings.values())
        shown = (binding for binding in bindings if binding.show)
        unique: dict[str, Binding] = {}
        for binding in shown:  # an action's first key stands for all of them
            unique.setdefault(binding.action, binding)
        hints = [self._hint(binding) for binding in unique.values()]
        while len(hints) > 1 and sum(len(hint) + 2 for hint in hints) > self.size.width:
            del hints[-2]  # the last is how to quit
        return Text(" ") + Text("  ").join(hints)

    def _hint(self, binding: Binding) -> Text:
        """Return a key and its description, which press that key when clicked."""
        press = f"app.simulate_key({binding.key.split(',')[0]!r})"
        key = clickable(key_name(self.app, binding), press, "bold cyan")
        return Text.assemble(key, clickable(f" {binding.description}", press))


def key_name(app: App[Any], binding: Binding) -> str:
    """Return the name to show for the first key of a binding."""
    first = binding.key.split(",")[0]
    return (
        first if first in ("enter", "backspace") else app.get_key_display(binding.with_key(first))
    )


def described(node_class: type[DOMNode]) -> Iterator[Binding]:
    """Yield the key bindings of a widget, screen or app class that have a tooltip."""
    return (
        binding
        for binding in node_class.BINDINGS
        if isinstance(binding, Binding) and binding.tooltip
    )
