"""The ASCII fallback, for terminals and fonts that lack line and block characters."""

import os
import sys

_STAND_INS = {
    "-": "─╌–−▁▔",
    "=": "━═",
    "|": "│┃║▏▕▎▊",
    "+": "┌┐└┘├┤┬┴┼╭╮╰╯┏┓┗┛",
    "#": "█▉▇▆▅▄▀▐▌▋▍■",
    "%": "▓",
    ":": "▒",
    ".": "░·▂▃",
    ">": "›▶→≥",
    "<": "‹←",
    "^": "▲↑",
    "v": "▼↓",
    "Y": "✓",
    "u": "µ",
    "x": "✗×",
    "~": "…",
    "*": "●",
    "o": "○",
}
_TABLE = {ord(char): plain for plain, chars in _STAND_INS.items() for char in chars}


def ascii_only() -> bool:
    """Return whether to draw in ASCII: as `FN_TUI_ASCII` says, else if the locale lacks Unicode."""
    if chosen := os.environ.get("FN_TUI_ASCII"):
        return chosen.lower() not in ("0", "false", "no")
    encoding = getattr(sys.__stdout__, "encoding", None) or "utf-8"
    return "utf" not in encoding.lower() or os.environ.get("LC_ALL") in ("C", "POSIX")


def to_ascii(text: str) -> str:
    """Replace drawing characters with ASCII stand-ins, and any other non-ASCII one with "?"."""
    return text.translate(_TABLE).encode("ascii", "replace").decode()
