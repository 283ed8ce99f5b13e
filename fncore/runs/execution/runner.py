"""The detached process that drains a workspace's queue, and exits when it is empty."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from fncore.runs.execution.attempt import Attempt
from fncore.runs.execution.helper import start_module
from fncore.runs.storage import lease
from fncore.runs.storage.records import Status
from fncore.runs.storage.run import Run
from fncore.runs.storage.workspace import Workspace

LOG = "runner.log"
NICENESS = 10
POLL_SECONDS = 1  # between looks at the queue, while a run is under way


def ensure_runner(workspace: Workspace) -> None:
    """Start a runner unless one is alive. A spare one finds the lease taken, and exits."""
    if lease.is_held(workspace.home):
        return
    # Not multiprocessing: it cannot spawn from inside a Textual app, and its children die with us.
    with (workspace.home / LOG).open("ab") as log:
        process = start_module(
            __name__,
            str(workspace.home),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd=workspace.home,
            start_new_session=True,
        )
    threading.Thread(target=process.wait, daemon=True).start()  # leaves no zombie


@contextlib.contextmanager
def stopping_on(statuses: dict[signal.Signals, Status]) -> Iterator[Callable[[], Status | None]]:
    """Turn signals into a request to stop, so that a run saves what it has.

    Yields a function that returns the status for the first signal received, or None before any.
    """
    received: list[Status] = []

    def receive(number: int, frame: object) -> None:
        received.append(statuses[signal.Signals(number)])

    # A signal that is ignored, as under nohup, stays ignored.
    heeded = [number for number in statuses if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, receive) for number in heeded}
    try:
        yield lambda: received[0] if received else None
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def drain(workspace: Workspace, should_stop: Callable[[], Status | None]) -> None:
    """Execute queued runs until none is left, or `should_stop` returns a status.

    Each target (this machine, a cluster or a scheduler) has one run at a time, so that waiting for
    a cluster holds up nothing else.
    """
    stuck: set[str] = set()  # runs that we cannot write to must not hold up the rest
    busy: set[tuple[str, str]] = set()
    run_ended = threading.Event()

    def startable() -> dict[tuple[str, str], Run]:
        """Return the first queued run for each target that is not busy."""
        next_runs: dict[tuple[str, str], Run] = {}
        for listing in [] if should_stop() else workspace.queued():
            folder, placement = workspace.runs / listing.id, listing.ticket.placement
            target = str(placement.get("cluster")), str(placement.get("scheduler"))
            can_start = target not in next_runs and target not in busy and listing.id not in stuck
            if can_start and not lease.is_held(folder):
                next_runs[target] = Run(folder)
        return next_runs

    def work(target: tuple[str, str], run: Run) -> None:
        stuck.add(run.id)  # until it is known to have left the queue
        try:
            if _attempt(run, should_stop):
                stuck.discard(run.id)
        finally:
            busy.remove(target)
            run_ended.set()

    # Look again after letting go: whoever queued a run just then saw us alive, and started nobody.
    while startable() and (runner_lease := lease.acquire(workspace.home)):
        with runner_lease.held():
            while (ready := startable()) or busy:
                for target, run in ready.items():
                    busy.add(target)
                    threading.Thread(target=work, args=(target, run)).start()
                run_ended.wait(POLL_SECONDS)
                run_ended.clear()


def _attempt(run: Run, should_stop: Callable[[], Status | None]) -> bool:
    """Execute a queued run unless another process has it. Returns False if it is stuck queued."""
    try:
        claim = lease.acquire(run.folder)
    except OSError as error:
        print(f"Cannot start run {run.id}: {error}", file=sys.stderr)
        return False
    if claim is None:
        return True
    if run.status != "queued":
        claim.release()
        return True
    state = Attempt(run, claim, should_stop=should_stop).execute()
    if state.status == "done":  # if it is queued again by now, that is a new request
        return True
    return run.status != "queued"  # it still is, if its state could not be written


def _yield_to_interactive_work() -> None:
    """Lower our priority, so that the app and the shell stay quick while every core works."""
    os.nice(NICENESS)
    with contextlib.suppress(OSError):  # where Linux shares CPU by session, only this one counts
        Path("/proc/self/autogroup").write_text(str(NICENESS))


if __name__ == "__main__":
    _yield_to_interactive_work()
    with stopping_on({signal.SIGTERM: "interrupted", signal.SIGINT: "interrupted"}) as stop:
        drain(Workspace(sys.argv[1]), stop)
