"""How many colours the terminal has, and scales of them."""

import os

import numpy as np
from rich.color import Color

THEME_VARIABLE = "FN_TUI_THEME"
TERMINAL = "terminal"  # the theme that keeps to the terminal's own 16 colours
# Evenly spaced stops. Lightness rises along the first, and peaks in the middle of the second.
ONE_SIDED = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)])
TWO_SIDED = np.array(
    [(33, 102, 172), (146, 197, 222), (247, 247, 247), (244, 165, 130), (178, 24, 43)]
)


def has_many_colors() -> bool:
    """Return whether the terminal has 256 colours or more, and `NO_COLOR` is not set."""
    if os.environ.get("NO_COLOR"):
        return False
    has_millions = os.environ.get("COLORTERM", "").lower() in ("truecolor", "24bit")
    return has_millions or os.environ.get("TERM", "").endswith(("256color", "kitty"))


def full_color() -> bool:
    """Return whether charts may use any colour, and not only the terminal's 16."""
    return has_many_colors() and os.environ.get(THEME_VARIABLE) != TERMINAL


def color_at(fraction: float, two_sided: bool = False) -> Color:
    """Return the colour at `fraction`, from 0 to 1, of the sequential or the diverging scale."""
    stops = TWO_SIDED if two_sided else ONE_SIDED
    stop_positions = np.linspace(0, 1, len(stops))
    red, green, blue = (float(np.interp(fraction, stop_positions, channel)) for channel in stops.T)
    return Color.from_rgb(red, green, blue)
