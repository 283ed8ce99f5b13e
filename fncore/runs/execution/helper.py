"""A Python process that calls functions for this one, over a pipe of its own.

The usual process pools share one pipe between their workers. A worker that is killed halfway
through an answer then leaves the reader waiting for ever. Here its death ends the pipe.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

# Read when the libraries load, so they must be set before a worker starts.
WORKER_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    # Left alone, glibc returns each task's arrays to the system, and the next faults them back in.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
}


def start_module(name: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Start `python -m name` with this process's import path, whatever folder it starts in."""
    path = {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
    command = [sys.executable, "-P", "-m", name, *arguments]
    return subprocess.Popen(command, env=os.environ | WORKER_ENVIRONMENT | path, **options)


class Helper:
    """A child process that runs one function call at a time.

    The process starts when it is first needed, and again after it has died.
    """

    def __init__(self, quiet: bool = False) -> None:
        """Start nothing yet. With `quiet`, the process's standard error is discarded."""
        self._errors = subprocess.DEVNULL if quiet else None
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._process_lock = threading.Lock()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call `function` in the child process, and return or raise what it does.

        Raises `BrokenExecutor` if the process dies.
        """
        process = self._live_process()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(pickle.dumps((function, arguments)))
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise BrokenExecutor(_cause(_stop(process))) from None
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        """Kill the process at once, even in the middle of a call, and take no more calls."""
        with self._process_lock:
            self._closed = True
            if self._process:
                _stop(self._process)

    def _live_process(self) -> "subprocess.Popen[bytes]":
        """Return the live child process, starting one if there is none."""
        with self._process_lock:
            if self._closed:
                raise BrokenExecutor("It has been closed.")
            if self._process is None or self._process.poll() is not None:
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
                self._process = start_module(
                    __name__, str(os.getpid()), stderr=self._errors, **pipes
                )
            return self._process


def _stop(process: "subprocess.Popen[bytes]") -> int:
    """Kill a process, and return its exit status."""
    process.kill()
    assert process.stdin
    with contextlib.suppress(OSError):  # with a request that was never read
        process.stdin.close()
    return process.wait()


def _cause(status: int) -> str:
    """Describe an exit status in a sentence."""
    if status < 0:
        return f"It got signal {-status} ({signal.strsignal(-status)})."
    return f"It ended with status {status}."


def _serve(parent: int) -> None:
    """Answer pickled calls from standard input until it closes. This is the child's main loop."""
    # The terminal sends these to the whole group, and the parent decides what they mean.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which a library prints passes for an answer
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        function, arguments = pickle.load(requests)
        try:
            answer = pickle.dumps((function(*arguments), None))
        except Exception as error:
            answer = pickle.dumps((None, _picklable(error)))
        answers.write(answer)
        answers.flush()


def _picklable(error: Exception) -> Exception:
    """Return the error, or a `RuntimeError` in its place if it cannot be rebuilt from a pickle."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(repr(error))


def _exit_with(parent: int) -> None:
    """Wait until the process with the PID `parent` has died, and then end this one."""
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(1)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
