"""Protect signal handlers from libraries that replace them on import.

Brian2 and dask-jobqueue take over Ctrl-C as they are imported, which fails in a thread.
"""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

_PATCH_LOCK = threading.RLock()


@contextlib.contextmanager
def handlers_left_alone() -> Iterator[None]:
    """Make this thread's calls of `signal.signal` do nothing for the length of the block."""
    with _PATCH_LOCK:
        set_handler, this_thread = signal.signal, threading.current_thread()

        def for_other_threads(number: int, handler: Any) -> Any:
            return (
                None if threading.current_thread() is this_thread else set_handler(number, handler)
            )

        signal.signal = for_other_threads  # type: ignore[assignment]
        try:
            yield
        finally:
            signal.signal = set_handler
