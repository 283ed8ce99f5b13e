"""Numbers and durations as people read them."""

import math
import time
from collections.abc import Sequence

UNDEFINED = "undefined"


def number(value: float | None, digits: int = 4) -> str:
    """Format a number to `digits` significant digits, with no exponent from there up to 1e9.

    None and NaN read "undefined".
    """
    if value is None or math.isnan(value):
        return UNDEFINED
    if 10**digits <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def count(amount: int, noun: str) -> str:
    """Format an amount with its noun, such as "1 task" or "1,200 tasks"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listed(items: Sequence[str], last: str = "and", max_items: int | None = None) -> str:
    """Join items as in "a, b and c"; or with `max_items` of 2, as in "a, b and 3 more"."""
    if max_items and len(items) > max_items + 1:
        items = [*items[:max_items], f"{len(items) - max_items} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def percent(share: float) -> str:
    """Format a fraction as a percentage, such as "8.6 %" or "120 %"."""
    if math.isnan(share):
        return UNDEFINED
    return f"{100 * share:,.0f} %" if abs(share) >= 0.0995 else f"{100 * share:.2g} %"


def span(low: str, high: str) -> str:
    """Format a range, such as "20 % to 30 %"; or one end alone, if both read the same."""
    return low if low == high else f"{low} to {high}"


def sentence(text: str) -> str:
    """Capitalize the first letter, and leave the rest as it is."""
    return f"{text[:1].upper()}{text[1:]}"


def date(seconds: float) -> str:
    """Format a Unix time as a local date and time, to the minute."""
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(seconds))


def duration(seconds: float) -> str:
    """Format a duration in seconds, minutes or hours, whichever reads best."""
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 6000:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"


def size(amount: float) -> str:
    """Format a number of bytes in MB, GB or TB."""
    for unit, scale in (("TB", 1e12), ("GB", 1e9)):
        if amount >= scale:
            return f"{amount / scale:,.1f} {unit}"
    return f"{amount / 1e6:.0f} MB"
