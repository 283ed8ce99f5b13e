"""Progress on standard error: a bar on a terminal, and a few plain lines in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from fncore.basics.kernel import is_compiling
from fncore.basics.wording import duration
from fncore.runs.storage.records import State
from tui.cli.output import say
from tui.drawing.text import time_left

LOG_SECONDS = 5
QUIET_SECONDS = 1.5


@contextlib.contextmanager
def showing_progress() -> Iterator[Callable[[State], None]]:
    """Show a run's progress during the block, and yield the function that takes each new state."""
    if not sys.stderr.isatty():
        yield _LogLines()
        return
    bar = Progress(
        TextColumn("{task.description:10}"),
        BarColumn(),
        TextColumn("{task.fields[progress]}"),
        TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        transient=True,
    )
    task = bar.add_task("starting", total=None, progress="", detail="")

    def update(state: State) -> None:
        detail = ", ".join(filter(None, [time_left(state), state.workers]))
        stage = state.stage or state.status
        bar.update(task, description=stage, completed=state.done + state.begun, total=state.total)
        bar.update(task, progress=state.progress, detail=detail)

    bar.start()
    try:
        yield update
    finally:
        with contextlib.suppress(OSError):  # the terminal may be gone
            bar.stop()


@contextlib.contextmanager
def showing_fraction_done(label: str) -> Iterator[Callable[[float], None]]:
    """Show the progress of work that is not a run, and yield a function of the fraction done.

    Nothing shows unless the work lasts longer than `QUIET_SECONDS`.
    """
    start = time.monotonic()
    due, is_terminal = start + QUIET_SECONDS, sys.stderr.isatty()
    paced_from = start, 0.0  # a time, and the fraction that was done by then
    bar = Progress(
        BarColumn(), TextColumn("{task.description}"), console=Console(stderr=True), transient=True
    )
    task = bar.add_task("", total=1)

    def report(fraction: float) -> None:
        nonlocal due, paced_from
        now, is_held_up = time.monotonic(), is_compiling()
        if is_held_up:  # That says nothing of the work's own pace, so the forecast starts again.
            paced_from = now, fraction
        if now < due or fraction >= 1:
            return
        text = f"{label}: {100 * fraction:.0f} %"
        if is_held_up:
            text += ", compiling"
        elif (elapsed := now - paced_from[0]) >= QUIET_SECONDS and fraction > paced_from[1]:
            text += f", {duration(elapsed * (1 - fraction) / (fraction - paced_from[1]))} left"
        if is_terminal:
            bar.update(task, completed=fraction, description=text)
            bar.start()
        else:
            due = now + LOG_SECONDS
            say(text)

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()


class _LogLines:
    """Prints a line of progress at each new stage, and every `LOG_SECONDS` within one."""

    def __init__(self) -> None:
        self._stage, self._printed_at = ("", False), 0.0

    def __call__(self, state: State) -> None:
        stage = state.stage, state.seconds_left >= 0
        if state.stage and (
            stage != self._stage or time.monotonic() - self._printed_at > LOG_SECONDS
        ):
            self._stage, self._printed_at = stage, time.monotonic()
            with contextlib.suppress(OSError):  # a closed log must not end the run
                say(f"{state.stage}: {state.progress} {time_left(state)}".strip())
