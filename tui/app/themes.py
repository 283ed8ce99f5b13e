"""The app's colours: a theme where the terminal has enough of them, and else its own 16."""

import contextlib
import os
from pathlib import Path

from textual.theme import BUILTIN_THEMES

from fncore.runs.execution.cluster.profiles import config_path
from tui.drawing.colors import TERMINAL, THEME_VARIABLE, has_many_colors

DEFAULT = "tokyo-night"


def theme_names() -> list[str]:
    if not has_many_colors():
        return [TERMINAL]
    return [TERMINAL, *sorted(name for name, theme in BUILTIN_THEMES.items() if not theme.ansi)]


def starting_theme() -> str:
    wanted = os.environ.get(THEME_VARIABLE, "")
    with contextlib.suppress(OSError, ValueError):
        wanted = wanted or _file().read_text().strip()
    return next(name for name in (wanted, DEFAULT, TERMINAL) if name in theme_names())


def textual_name(name: str) -> str:
    return "ansi-dark" if name == TERMINAL else name


def remember(name: str) -> None:
    with contextlib.suppress(OSError):  # it then lasts until the app closes
        _file().parent.mkdir(parents=True, exist_ok=True)
        _file().write_text(f"{name}\n")


def _file() -> Path:
    return config_path().with_name("theme")
