"""What a run needs of its workers, and the pool of local processes that is the default."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from pathlib import Path
from typing import Any, Protocol

from fncore.basics.wording import count
from fncore.runs.execution.worker import Outcome, Slice, compile_kernels, run_batch
from fncore.studies.interface.task import Settings

# Read when the libraries load, so they must be set before a worker starts.
WORKER_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    # Left alone, glibc returns each task's arrays to the system, and the next faults them back in.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
}


def start_module(name: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """`python -m name` with this process's import path, whatever folder it starts in."""
    path = {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
    command = [sys.executable, "-P", "-m", name, *arguments]
    return subprocess.Popen(command, env=os.environ | WORKER_ENVIRONMENT | path, **options)


class Pool(Protocol):
    """A future whose worker died raises `BrokenExecutor`, and the pool goes on working."""

    @property
    def slots(self) -> int:
        """How many batches can be under way; 0 while no worker is there."""

    def tend(self) -> None:
        """Called often, to keep up with workers that come and go."""

    def describe(self) -> str: ...

    def compile(self, study: str, settings: Sequence[Settings]) -> Future[None]: ...

    def submit(self, study: str, batch: Sequence[Slice]) -> Future[Outcome]: ...

    def close(self) -> None:
        """Stop all work at once."""


class LocalPool:
    def __init__(self, workers: int) -> None:
        self.slots = workers
        self._executor = self._start()

    def tend(self) -> None:
        pass

    def describe(self) -> str:
        return count(self.slots, "worker")

    def compile(self, study: str, settings: Sequence[Settings]) -> Future[None]:
        return self._submit(compile_kernels, study, settings)

    def submit(self, study: str, batch: Sequence[Slice]) -> Future[Outcome]:
        return self._submit(run_batch, study, batch)

    def close(self) -> None:
        self._executor.shutdown(wait=True, kill_workers=True)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            future: Future[Any] = self._executor.submit(function, *arguments)
        except BrokenExecutor:  # one dead worker takes a loky executor down with it
            self.close()
            self._executor = self._start()
            future = self._executor.submit(function, *arguments)
        return future

    def _start(self) -> Any:
        import loky

        return loky.ProcessPoolExecutor(
            self.slots, initializer=_start_worker, initargs=(os.getpid(),), env=WORKER_ENVIRONMENT
        )


def _start_worker(parent: int) -> None:
    # The terminal sends these to the whole group, and the parent decides what they mean.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
