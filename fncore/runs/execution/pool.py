"""What a run needs of its workers, and the pool of local processes that is the default."""

import queue
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from fncore.basics.wording import count
from fncore.runs.execution.helper import Helper
from fncore.runs.execution.worker import Outcome, Slice, compile_kernels, run_batch
from fncore.studies import find_study
from fncore.studies.interface.task import Settings

T = TypeVar("T")


class Pool(Protocol):
    """The workers of a run, whether local or on a cluster.

    A future whose worker died raises `BrokenExecutor`, and the pool goes on working.
    """

    @property
    def slots(self) -> int:
        """How many batches can be under way; 0 while no worker is there."""

    def tend(self) -> None:
        """Catch up with workers that have come or gone. It is called often."""

    def describe(self) -> str:
        """Describe the workers for the user, as in "2 workers"."""

    def compile(self, study: str, settings: Sequence[Settings]) -> list[Future[None]]:
        """Compile the study's kernels for these settings, ahead of the real tasks."""

    def submit(self, study: str, batch: Sequence[Slice]) -> Future[Outcome]:
        """Send a batch of the study's tasks to a worker."""

    def close(self) -> None:
        """Stop all work at once."""


class LocalPool:
    """A `Pool` of local processes. A worker's death costs only the batch that it was on."""

    def __init__(self, workers: int) -> None:
        self.slots = workers
        self._helpers = [Helper() for _ in range(workers)]
        self._idle: queue.SimpleQueue[Helper] = queue.SimpleQueue()
        for helper in self._helpers:
            self._idle.put(helper)
        self._threads = ThreadPoolExecutor(workers)

    def tend(self) -> None:
        """Do nothing, since a local worker that died restarts at its next call."""

    def describe(self) -> str:
        """Describe the workers for the user, as in "2 workers"."""
        return count(self.slots, "worker")

    def compile(self, study: str, settings: Sequence[Settings]) -> list[Future[None]]:
        """Share the warm-up's stages among the workers. Any others import what they will need."""
        stages = range(len(find_study(study).warm_up_stages))
        compiling = [
            self._threads.submit(self._call, compile_kernels, study, settings, stage)
            for stage in stages
        ]
        for _ in range(self.slots - len(stages)):
            self._threads.submit(self._call, compile_kernels, study, [])
        return compiling

    def submit(self, study: str, batch: Sequence[Slice]) -> Future[Outcome]:
        """Send a batch of the study's tasks to the next idle worker."""
        return self._threads.submit(self._call, run_batch, study, batch)

    def close(self) -> None:
        """Kill the workers, and drop the batches that have not started."""
        for helper in self._helpers:
            helper.close()
        self._threads.shutdown(cancel_futures=True)

    def _call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call `function` in an idle worker, waiting for one if need be."""
        helper = self._idle.get()
        try:
            return helper.call(function, *arguments)
        finally:
            self._idle.put(helper)
