"""Fitting text to a width."""

import io
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from tui.drawing.text import one_line

_MEASURER = Console(file=io.StringIO())


def wrap(text: Text, width: int) -> list[Text]:
    """Wrap styled text into lines of at most `width` cells."""
    text.plain = one_line(text.plain)
    return list(text.wrap(_MEASURER, width))


def fitted(text: str, width: int, style: str = "", right: bool = False) -> Text:
    """Pad or cut text to one line of exactly `width` cells, aligned left or `right`."""
    line = Text(one_line(text), style)
    line.truncate(max(width, 1), overflow="ellipsis")
    line.align("right" if right else "left", width)
    return line


def flow(entries: Iterable[Text], width: int) -> list[Text]:
    """Pack entries into lines of at most `width` cells, without splitting any across lines."""
    lines: list[Text] = []
    for entry in entries:
        if lines and lines[-1].cell_len + entry.cell_len + 2 <= width:
            lines[-1] += Text("  ") + entry
        else:
            lines.append(wrap(entry, width)[0])
    return lines
