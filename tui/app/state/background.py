"""Slow work, kept off the thread that answers keys."""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from textual.message_pump import MessagePump

from fncore.basics.errors import explain

T = TypeVar("T")


class LatestJobRunner:
    """Runs one job at a time for a widget. A job that waits is replaced by a newer one.

    Its thread is a daemon, unlike those of Textual's workers, so quitting never waits for it.
    """

    def __init__(self, owner: MessagePump, pause: float = 0) -> None:
        """A `pause` before each job lets the screen be drawn first, and a newer job overtake it."""
        self._owner, self._pause = owner, pause
        self._lock = threading.Lock()
        self._waiting: Callable[[], None] | None = None
        self._subject: object = None
        self._busy = False

    def submit(
        self,
        work: Callable[[], T],
        then: Callable[[T], Any],
        otherwise: Callable[[str], Any],
        subject: object = None,
    ) -> None:
        """Run `work` in the background, and then call back on the app's thread.

        `then` gets the result, or `otherwise` gets the cause of an error. A result is dropped if a
        later job is about another subject. Without a `subject`, every job is about a new one.
        """
        job_subject = self._subject = object() if subject is None else subject

        def deliver(callback: Callable[[Any], Any], value: Any) -> None:
            if self._subject == job_subject and self._owner.is_attached:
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
            if not self._busy:
                self._busy = True
                threading.Thread(target=self._drain, daemon=True).start()

    def _drain(self) -> None:
        """Run the waiting job, again and again until none is waiting."""
        while True:
            time.sleep(self._pause)
            with self._lock:
                job, self._waiting = self._waiting, None
                if job is None:
                    self._busy = False
                    return
            job()
