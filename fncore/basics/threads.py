"""Run jobs on threads that share the cores. It suits kernels, which release the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent import futures
from typing import Any, NamedTuple

from fncore.basics.machine import usable_cores

Advance = Callable[[float], None]  # takes the fraction of a job done since the last call
REPORT_SECONDS = 0.2


class Job(NamedTuple):
    """A function to run on a thread. It reports progress through the callback that it is passed."""

    work: Callable[[Advance], Any]
    seconds: float  # a rough forecast, which orders the jobs and weights their progress


class _FairSemaphore:
    """A semaphore that serves in order of arrival, which `threading`'s does not."""

    def __init__(self, free: int) -> None:
        self._free, self._lock = free, threading.Lock()
        self._waiting: deque[threading.Event] = deque()

    def acquire(self) -> None:
        """Wait until a slot is free, and take it."""
        with self._lock:
            if self._free:
                self._free -= 1
                return
            self._waiting.append(granted := threading.Event())
        granted.wait()

    def release(self) -> None:
        """Pass the slot to the thread that has waited longest, or else free it."""
        with self._lock:
            if self._waiting:
                self._waiting.popleft().set()
            else:
                self._free += 1


def run_jobs(jobs: Sequence[Job], report: Callable[[float], None] | None = None) -> list[Any]:
    """Run the jobs in parallel, and return their results in order.

    Meanwhile `report` gets the fraction of all the work that is done. A job gives up its core
    whenever it reports progress, so three long jobs keep two cores busy to the end.
    """
    fractions, stopping, cores = [0.0] * len(jobs), threading.Event(), usable_cores()
    core_slots = _FairSemaphore(cores)

    def wait_for_a_core() -> None:
        core_slots.acquire()
        if stopping.is_set():
            raise futures.CancelledError

    def run(index: int) -> Any:
        def advance(fraction: float) -> None:
            fractions[index] += fraction
            core_slots.release()
            wait_for_a_core()

        try:
            wait_for_a_core()
            return jobs[index].work(advance)
        finally:
            fractions[index] = 1
            core_slots.release()

    longest_first = sorted(range(len(jobs)), key=lambda index: -jobs[index].seconds)
    pool = futures.ThreadPoolExecutor(2 * cores)
    try:
        running = {index: pool.submit(run, index) for index in longest_first}
        while futures.wait(running.values(), REPORT_SECONDS).not_done:
            if report:
                done = sum(
                    fraction * job.seconds for fraction, job in zip(fractions, jobs, strict=True)
                )
                report(done / (sum(job.seconds for job in jobs) or 1))
        return [running[index].result() for index in range(len(jobs))]
    finally:
        stopping.set()
        pool.shutdown(wait=False, cancel_futures=True)
