"""The lines that frame every screen."""

import getpass
import socket

from rich.style import Style
from rich.text import Text
from textual.widgets import Static

from fncore.basics.wording import count
from fncore.runs.resources import usable_cores

SCREENS = ("runs", "results", "compare")


def whereabouts() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # containers often run as a user with no name
        user = ""
    return f"{user}@{socket.gethostname().split('.')[0]} · {count(usable_cores(), 'core')}"


def tab(label: str, active: bool, action: str) -> Text:
    """Brackets mark the active one, for terminals that show no styles."""
    style = Style(bold=active, reverse=active, meta={"@click": action})
    return Text(f"[{label}]" if active else f" {label} ", style)


class TopBar(Static):
    def __init__(self, active: str) -> None:
        super().__init__()
        self._active = active
        self.auto_links = False

    def on_resize(self) -> None:
        tabs = Text(" ").join(
            tab(f"{number} {name.title()}", name == self._active, f"app.open('{name}')")
            for number, name in enumerate(SCREENS, start=1)
        )
        where = Text.assemble((" fn-tui  ", "bold"), (whereabouts(), "dim"))
        where.truncate(max(8, self.size.width - len(tabs) - 10), overflow="ellipsis", pad=True)
        self.update(Text.assemble(where, tabs, "   ? help"))
