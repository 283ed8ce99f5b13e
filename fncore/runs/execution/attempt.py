"""One attempt to finish a run: feed the workers, save what they return, and record the end."""

import contextlib
import dataclasses
import math
import time
import traceback
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from fncore.basics.errors import InputError, explain
from fncore.basics.wording import count, listed
from fncore.runs.execution.backlog import MAX_TRIES, Backlog
from fncore.runs.execution.pieces import Joiner
from fncore.runs.execution.placement import open_pool
from fncore.runs.execution.pool import Pool
from fncore.runs.execution.resources import estimate
from fncore.runs.execution.worker import Outcome, Slice
from fncore.runs.storage import inputs, provenance
from fncore.runs.storage.lease import Lease
from fncore.runs.storage.records import Placement, State, Status, announce, write_record
from fncore.runs.storage.run import CANCEL, Run
from fncore.runs.storage.store import Store
from fncore.studies.interface.report import Report

POLL_SECONDS = 0.1
WRITE_SECONDS = 0.25  # between writes of the state, while only its numbers change
RESERVE = ".reserve"  # space set aside, so that a full disk can be recorded as the cause
RESERVE_BYTES = 32_768
DEAD_WORKER = (
    f"A worker died {MAX_TRIES} times on the same task. The usual cause is that the system "
    "killed it for lack of memory: try fewer workers or a smaller spec."
)
UNREADABLE = "Some finished tasks could not be read back from the disk ({}). Nothing was deleted."


class _StopError(Exception):
    """Raised to end an attempt early, and leave the run in `status`."""

    def __init__(self, status: Status, error: str = "") -> None:
        self.status, self.error = status, error


def recompute_notice(report: Report) -> str:
    """Return the message for whoever resumes a run with outdated tasks; empty if it has none."""
    tasks, reasons = int(report.outdated.tasks.sum()), " ".join(report.outdated.reasons)
    if not tasks:
        return ""
    return f"{reasons} So {count(tasks, 'finished task')} will be computed again."


class Attempt:
    """One try at computing a run's remaining tasks, by the process that holds its lease."""

    def __init__(
        self,
        run: Run,
        lease: Lease,
        on_progress: Callable[[State], None] = lambda state: None,
        should_stop: Callable[[], Status | None] = lambda: None,
    ) -> None:
        """`should_stop` is polled, and returns the status in which to leave the run, or None."""
        self._run, self._lease = run, lease
        self._on_progress, self._should_stop = on_progress, should_stop
        self._store = Store(run.folder)
        self._state = run.listing.state
        self._started = time.monotonic() - self._state.seconds
        self._written = (State(), 0.0)
        self._failures: list[str] = []

    def execute(self) -> State:
        """Work until the run ends or is stopped. Releases the lease, and returns the last state."""
        with self._lease.held():
            try:
                self._work()
                if self._failures:
                    self._end("failed", self._failures[0])
                else:
                    self._end("done")
            except _StopError as stop:
                self._end(stop.status, stop.error)
            except KeyboardInterrupt:
                self._end("interrupted")
                raise
            except (InputError, OSError) as error:
                self._end("failed", explain(error))
            except Exception as error:
                self._run.log(traceback.format_exc())
                self._end("failed", repr(error))
        return self._state

    def _work(self) -> None:
        """Check the inputs, compute the missing and outdated tasks, and merge the results."""
        self._update(status="running", stage="starting", error="", seconds_left=-1.0, begun=0.0)
        announce(self._run.folder)
        (self._run.folder / RESERVE).write_bytes(bytes(RESERVE_BYTES))
        provenance.record_attempt(self._run.folder)
        spec, finished = self._run.spec, self._store.load()
        self._watch = inputs.Watch(spec, self._run.folder)
        for copy in inputs.verify_inputs(spec, self._run.folder):
            self._watch.accept(self._run.folder / copy)
            self._run.log(f"{copy} had changed, and was copied again from its original.")
        for name in self._store.damaged:
            self._run.log(f"{name} is damaged, so its tasks will run again.")
        report = spec.report(finished)
        if message := recompute_notice(report):
            kept_in = self._store.set_aside(report.outdated.tasks, spec)
            self._run.log(f"{message} The old ones are kept in {kept_in}.")
            finished = self._store.load()
        self._update(done=len(finished["point"]), total=spec.tasks)
        needs = estimate(spec)
        backlog = Backlog(spec, needs, finished)
        if backlog:
            placement = Placement(**self._run.listing.ticket.placement)
            with contextlib.closing(open_pool(placement, needs, self._run)) as pool:
                self._run.log(f"Started on {pool.describe()}, at {self._progress}.")
                self._compile(pool)
                self._drain(pool, backlog, Joiner(spec, needs.pieces))
        self._update(stage="saving")
        self._store.consolidate(spec)
        self._update(done=len(self._store.load()["point"]))
        if self._state.done < spec.tasks and not self._failures:
            raise _StopError("failed", UNREADABLE.format(listed(self._store.damaged, max_items=3)))

    def _compile(self, pool: Pool) -> None:
        """Compile the kernels of each network model once, before the workers all need them."""
        spec = self._run.spec
        by_model = {point.swept.get("network.model"): point.settings for point in spec.points}
        for future in pool.compile(spec.study.name, list(by_model.values())):
            while not future.done():
                self._poll_pool(pool, "compiling")
                self._wait([future])
            if error := future.exception():  # the real tasks will show whether it matters
                self._run.log(f"Compiling ahead failed: {error!r}")

    def _drain(self, pool: Pool, backlog: Backlog, joiner: Joiner) -> None:
        """Keep the pool supplied with batches until no task is left."""
        running: dict[Future[Outcome], list[Slice]] = {}
        while backlog or running:
            slots = max(1, pool.slots)
            # A spare batch keeps workers busy while the last one is being saved.
            while backlog and len(running) < slots + math.ceil(slots / 4):
                batch = backlog.take(slots)
                running[pool.submit(self._run.spec.study.name, batch)] = batch
            self._poll_pool(pool, "computing", seconds_left=backlog.seconds_left(slots))
            for future in self._wait(list(running)):
                self._collect(future, running.pop(future), backlog, joiner)

    def _poll_pool(self, pool: Pool, stage: str, **changes: Any) -> None:
        """Let the pool catch up with its workers, and record the stage and the workers."""
        pool.tend()
        self._update(stage=stage if pool.slots else "waiting", workers=pool.describe(), **changes)

    def _collect(
        self, future: Future[Outcome], batch: list[Slice], backlog: Backlog, joiner: Joiner
    ) -> None:
        """Take in a finished batch, or queue it again if its worker died."""
        try:
            outcome = future.result()
        except BrokenExecutor as error:
            self._run.log(f"A worker died, and its tasks go back in the queue. {error}")
            if not backlog.put_back(batch):
                raise _StopError("failed", DEAD_WORKER) from None
            return
        backlog.finish(batch, outcome.seconds)
        joined_tasks = filter(None, map(joiner.add, outcome.pieces))
        for finished in (outcome, *joined_tasks):
            self._record(finished, backlog)
        if outcome.pieces:
            self._update(begun=joiner.tasks_begun)

    def _record(self, outcome: Outcome, backlog: Backlog) -> None:
        """Save an outcome's finished tasks, and log its failures and abandon their points."""
        if finished := len(outcome.arrays["point"]):
            self._watch.require_unchanged(outcome.arrays["realization"].tolist())
            self._store.save_part(outcome.arrays)
            self._update(done=self._state.done + finished)
        for failure in outcome.failures:
            backlog.abandon(failure.point)
            task = self._run.spec.points[failure.point].titled(f"Realization {failure.realization}")
            self._failures.append(f"{task}: {failure.cause}")
            self._run.log(f"{task} failed.\n{failure.details}")

    def _wait(self, futures: list[Future[Any]]) -> set[Future[Any]]:
        """Return the futures that end within one poll. Raises `_StopError` if told to stop."""
        if (self._run.folder / CANCEL).exists():
            raise _StopError("cancelled")
        if status := self._should_stop():
            raise _StopError(status)
        if not self._lease.is_newest():
            raise _StopError("interrupted")
        return wait(futures, POLL_SECONDS, FIRST_COMPLETED).done

    def _update(self, **changes: Any) -> None:
        """Change the state, and write it if the stage is new or `WRITE_SECONDS` have passed."""
        clock = time.monotonic()
        self._state = dataclasses.replace(self._state, seconds=clock - self._started, **changes)
        self._on_progress(self._state)
        written, written_at = self._written
        is_new_stage = (written.status, written.stage) != (self._state.status, self._state.stage)
        if is_new_stage or clock - written_at > WRITE_SECONDS:
            write_record(self._state, self._run.folder)
            self._written = self._state, clock

    def _end(self, status: Status, error: str = "") -> None:
        """Merge what was saved and record the final status, as far as the disk allows."""
        self._state = dataclasses.replace(self._state, status=status, error=error)
        if not self._lease.is_newest():  # the folder is someone else's now, or is gone
            return
        with contextlib.suppress(OSError):
            (self._run.folder / RESERVE).unlink(missing_ok=True)
            (self._run.folder / CANCEL).unlink(missing_ok=True)
        with contextlib.suppress(OSError, InputError):  # the parts are as good, if this fails
            self._store.consolidate(self._run.spec)
        self._run.log(f"{status.capitalize()} at {self._progress}. {error}".strip())
        with contextlib.suppress(OSError):
            provenance.record_attempt(
                self._run.folder, ended=provenance.now(), status=status, workers=self._state.workers
            )
        with contextlib.suppress(OSError):  # with no state written, the run shows as interrupted
            self._update(stage="", seconds_left=-1.0, begun=0.0)
        announce(self._run.folder)

    @property
    def _progress(self) -> str:
        return f"{self._state.done} of {self._state.total} tasks"
