"""What the app needs of its terminal beyond Textual: noticing that it has gone, and plain ASCII."""

import os
import signal
import sys
import threading
import time

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from tui.drawing.alphabet import to_ascii


def exit_with_terminal() -> None:
    """Make the process exit when its terminal goes away.

    Textual would spin on a dead terminal. The app owns no run, so it can stop at once.
    """
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

    def watch() -> None:
        while os.isatty(0):  # no signal comes if the terminal does not control this process
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def draw_on_the_terminal() -> None:
    """Make Textual draw on standard output if standard error, its default, is redirected."""
    if not os.isatty(2):
        sys.__stderr__ = sys.__stdout__  # type: ignore[misc]


class AsciiFilter(LineFilter):
    """A Textual filter that replaces everything drawn with ASCII."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        """Return a line's segments with ASCII stand-ins for other characters."""
        return [
            segment if segment.text.isascii() else segment._replace(text=_same_width(segment.text))
            for segment in segments
        ]


def _same_width(text: str) -> str:
    """Convert text to ASCII that takes the same number of terminal cells."""
    return "".join(to_ascii(char) * cell_len(char) for char in text)
