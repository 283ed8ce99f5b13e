"""Progress of work that is done before a run, such as reading and hashing a cohort's files."""

import contextlib
from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
# Given a label, it opens a display, and yields the function that takes the fraction done.
Display = Callable[[str], contextlib.AbstractContextManager[Callable[[float], None]]]
_DISPLAY: ContextVar[Display | None] = ContextVar("display", default=None)


@contextlib.contextmanager
def shown_by(display: Display) -> Iterator[None]:
    """Show the progress of whatever is `tracked` during the block."""
    token = _DISPLAY.set(display)
    try:
        yield
    finally:
        _DISPLAY.reset(token)


def tracked(items: Collection[T], label: str) -> Iterator[T]:
    """Yield the items, and show how far that has come if anyone is watching."""
    if not (display := _DISPLAY.get()):
        yield from items
        return
    with display(label) as report:
        for done, item in enumerate(items):
            report(done / len(items))
            yield item
