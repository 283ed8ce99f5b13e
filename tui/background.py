"""Slow work, kept off the thread that answers keys."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from textual.message_pump import MessagePump

from fncore.basics.errors import InputError

T = TypeVar("T")


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}{f': {error.filename}' if error.filename else ''}."
    return str(error) if isinstance(error, InputError) else f"Unexpected error: {error!r}"


class Latest:
    """Runs one job at a time for a widget. A job that waits is replaced by a newer one.

    Its thread is a daemon, unlike those of Textual's workers, so quitting never waits for it.
    """

    def __init__(self, owner: MessagePump) -> None:
        self._owner = owner
        self._lock = threading.Lock()
        self._waiting: Callable[[], None] | None = None
        self._subject: object = None
        self.busy = False

    def submit(
        self,
        work: Callable[[], T],
        then: Callable[[T], Any],
        otherwise: Callable[[str], Any],
        subject: object = None,
    ) -> None:
        """Call `then`, or `otherwise` with the cause, on the app's thread.

        A result is dropped if a later job is about another subject. Without a `subject`, every
        job is about a new one.
        """
        own = self._subject = object() if subject is None else subject

        def deliver(callback: Callable[[Any], Any], value: Any) -> None:
            if self._subject == own and self._owner.is_attached:
                callback(value)

        def job() -> None:
            try:
                outcome: tuple[Any, Any] = then, work()
            except Exception as error:  # one damaged run must not take the app down
                outcome = otherwise, explain(error)
            with contextlib.suppress(RuntimeError):  # the app has closed meanwhile
                self._owner.call_later(deliver, *outcome)

        with self._lock:
            self._waiting = job
            if not self.busy:
                self.busy = True
                threading.Thread(target=self._drain, daemon=True).start()

    def _drain(self) -> None:
        while True:
            with self._lock:
                job, self._waiting = self._waiting, None
                if job is None:
                    self.busy = False
                    return
            job()
