"""The app's colours: a theme where the terminal has enough of them, and else its own 16."""

import contextlib
import os
from pathlib import Path

from textual.theme import BUILTIN_THEMES

from fncore.runs.execution.cluster.profiles import config_path
from tui.drawing.colors import TERMINAL, THEME_VARIABLE, has_many_colors

DEFAULT = "tokyo-night"


def theme_names() -> list[str]:
    """List the themes that this terminal has enough colours for."""
    if not has_many_colors():
        return [TERMINAL]
    return [TERMINAL, *sorted(name for name, theme in BUILTIN_THEMES.items() if not theme.ansi)]


def starting_theme() -> str:
    """Return the theme to open with: `FN_TUI_THEME`, else the remembered one, else the default."""
    wanted = os.environ.get(THEME_VARIABLE, "")
    with contextlib.suppress(OSError, ValueError):
        wanted = wanted or _theme_file().read_text().strip()
    return next(name for name in (wanted, DEFAULT, TERMINAL) if name in theme_names())


def textual_name(name: str) -> str:
    """Return Textual's name for one of our themes."""
    return "ansi-dark" if name == TERMINAL else name


def remember(name: str) -> None:
    """Save the theme's name beside the config file, for the next time that the app opens."""
    with contextlib.suppress(OSError):  # it then lasts until the app closes
        _theme_file().parent.mkdir(parents=True, exist_ok=True)
        _theme_file().write_text(f"{name}\n")


def _theme_file() -> Path:
    return config_path().with_name("theme")
