"""Fitting text to a width."""

import io

from rich.console import Console
from rich.text import Text

from tui.drawing.text import one_line

_MEASURER = Console(file=io.StringIO())


def wrap(text: Text, width: int) -> list[Text]:
    text.plain = one_line(text.plain)
    return list(text.wrap(_MEASURER, width))


def fitted(text: str, width: int, style: str = "", right: bool = False) -> Text:
    """One line of exactly `width` cells."""
    line = Text(one_line(text), style)
    line.truncate(max(width, 1), overflow="ellipsis")
    line.align("right" if right else "left", width)
    return line
