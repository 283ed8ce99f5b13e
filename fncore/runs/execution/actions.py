"""What the app and the command line can do to a run."""

import dataclasses
import time
from typing import Any

from fncore.basics.errors import InputError
from fncore.runs.execution.placement import check_placement
from fncore.runs.execution.resources import estimate
from fncore.runs.execution.runner import ensure_runner
from fncore.runs.storage import lease, provenance, trash
from fncore.runs.storage.records import ACTIVE, Placement, State, announce, write_record
from fncore.runs.storage.run import CANCEL, SPEC, Run
from fncore.runs.storage.workspace import Workspace
from fncore.specs.spec import Spec

STOP_SECONDS = 10


def check_runnable(spec: Spec, placement: Placement) -> list[str]:
    """Raise `InputError` if the spec cannot run there, and else return the notes for its user."""
    check_placement(placement, estimate(spec))  # first, since it needs only a file's header
    notes = [note for point in spec.points for note in spec.study.check(point.settings)]
    return list(dict.fromkeys([*spec.notes, *notes]))


def hand_to_runner(workspace: Workspace, claim: lease.Lease) -> None:
    """Release a queued run's lease, and make sure that a detached runner is there to take it."""
    claim.release()
    announce(claim.folder)
    ensure_runner(workspace)


def reopen(run: Run, placement: Placement | None = None) -> lease.Lease | None:
    """Queue a run again, and return its lease; None if it is complete or being worked on."""
    if _is_complete(run):
        return None
    spec = run.spec
    if placement:
        check_placement(placement, estimate(spec))
    claim = lease.acquire(run.folder)
    if claim is None:
        return None
    try:
        before = run.listing
        changes: dict[str, Any] = {"position": time.time(), "study": spec.study.name}
        if placement:
            changes["placement"] = dataclasses.asdict(placement)
        if not before.ticket.created:  # it was damaged
            created = provenance.created(run.folder) or (run.folder / SPEC).stat().st_mtime
            changes |= {"name": spec.name, "created": created}
        _change_ticket(run, **changes)
        (run.folder / CANCEL).unlink(missing_ok=True)
        state = State("queued", before.state.done, spec.tasks, seconds=before.state.seconds)
        write_record(state, run.folder)
    except OSError:
        claim.release()
        raise
    return claim


def _is_complete(run: Run) -> bool:
    try:
        return run.status == "done" and len(run.arrays()["point"]) == run.spec.tasks
    except InputError:
        return False


def cancel(run: Run) -> None:
    """Ask a run to stop, keeping its finished tasks. A running one stops a moment later."""
    if run.status not in (*ACTIVE, "interrupted"):
        raise InputError(f"Run {run.id} is {run.status}, so there is nothing to cancel.")
    (run.folder / CANCEL).touch()
    if claim := lease.acquire(run.folder):
        with claim.held():
            state = run.listing.state
            if state.status != "done":
                write_record(dataclasses.replace(state, status="cancelled", stage=""), run.folder)
                run.log("Cancelled.")
            (run.folder / CANCEL).unlink(missing_ok=True)
        announce(run.folder)


def wait_until_stopped(run: Run) -> bool:
    """Wait until no process works on the run. Returns False if `STOP_SECONDS` pass first."""
    deadline = time.monotonic() + STOP_SECONDS
    while lease.is_held(run.folder):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def delete(run: Run) -> trash.Deleted:
    """Move a run to the trash, unless it is running."""
    if run.status == "running":
        raise InputError(f"Run {run.id} is running: cancel it first.")
    return trash.put(run.folder)


def rename(run: Run, name: str) -> None:
    """Give a run a new name, which also replaces its title."""
    if not name.strip():
        raise InputError("A run needs a name.")
    _change_ticket(run, name=name.strip(), title="")


def move(workspace: Workspace, run: Run, offset: int) -> None:
    """Swap a queued run with the one `offset` later in the queue, or earlier if it is negative."""
    queue = workspace.queued()
    ids = [listing.id for listing in queue]
    if run.id not in ids:
        raise InputError("Only a queued run can be moved.")
    index = ids.index(run.id)
    other_index = min(max(index + offset, 0), len(queue) - 1)
    for listing, other in ((queue[index], queue[other_index]), (queue[other_index], queue[index])):
        _change_ticket(Run(workspace.runs / listing.id), position=other.ticket.position)


def _change_ticket(run: Run, **changes: Any) -> None:
    """Rewrite some fields of a run's ticket, and tell open apps."""
    write_record(dataclasses.replace(run.listing.ticket, **changes), run.folder)
    announce(run.folder)
