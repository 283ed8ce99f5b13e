"""One run folder, for reading."""

import contextlib
import dataclasses
import functools
import hashlib
import json
import os
import threading
from dataclasses import dataclass
from pathlib import Path

from fncore.basics.arrays import Arrays
from fncore.basics.errors import InputError
from fncore.basics.table import Table
from fncore.basics.text import printable, read_text
from fncore.runs.storage import lease
from fncore.runs.storage.provenance import now
from fncore.runs.storage.records import FILES, State, Status, Ticket, read_record
from fncore.runs.storage.store import RESULTS, Store, looks_whole
from fncore.specs.document import Document, read_document
from fncore.specs.spec import Spec, build_spec, load_document
from fncore.studies.interface.report import Report

SPEC = "spec.toml"
LOG = "log.txt"
CANCEL = "cancel"  # the file whose presence asks the run to stop


@dataclass(frozen=True)
class Listing:
    """A run at one moment, as lists show it."""

    id: str
    ticket: Ticket
    state: State


def read_listing(folder: Path) -> Listing:
    """Read a run's ticket and state. It never fails: a damaged run is listed as failed, with why.

    A run that is recorded as running, but whose lease nobody holds, is listed as interrupted.
    """
    ticket, file_name = Ticket(name="(damaged)"), FILES[Ticket]
    try:
        ticket, file_name = read_record(Ticket, folder), FILES[State]
        state = read_record(State, folder)
        if state.status == "running" and not lease.is_held(folder):
            state = read_record(State, folder)  # it may have ended as we looked
            if state.status == "running" and not lease.is_held(folder):
                state = dataclasses.replace(state, status="interrupted")
        if state.status == "done":
            ended_ns = os.stat(f"{folder}/{file_name}").st_mtime_ns  # noqa: PTH116 (twice as fast)
            if not looks_whole(folder / RESULTS, ended_ns):
                state = dataclasses.replace(
                    state, status="failed", done=0, error=_lost_results_message(folder)
                )
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        state = State(
            "failed", error=f"{file_name} is damaged ({cause}). Resume the run to repair it."
        )
    return Listing(folder.name, ticket, state)


def _lost_results_message(folder: Path) -> str:
    return f"{RESULTS} is damaged or missing. `fn-tui resume {folder.name}` computes it again."


def fingerprint(document: Document) -> str:
    """Return a hash of a stored spec that survives new comments, line endings or a new name."""
    content = {key: value for key, value in document.items() if key not in ("name", "description")}
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


class Run:
    """A stored run. `id`, `name`, `status`, `folder`, `spec`, `table` and `arrays` are public.

    >>> run = fncore.run("generators-quick", workers=1)
    >>> run.name, run.status, (run.folder / "results.npz").exists()
    ('generators-quick', 'done', True)
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._store = Store(folder)
        self._report: Report | None = None
        self._report_lock = threading.Lock()

    @property
    def id(self) -> str:
        """The run's short id, which is also the name of its folder."""
        return self.folder.name

    @property
    def listing(self) -> Listing:
        """The run's ticket and state, read afresh from the disk."""
        return read_listing(self.folder)

    @property
    def name(self) -> str:
        """The run's name: that of its spec, unless it has been renamed."""
        return self.listing.ticket.name

    @property
    def title(self) -> str:
        """The name that lists and reports show, which may say more than `name`."""
        return self.listing.ticket.shown_name

    @property
    def stored_spec_text(self) -> str:
        """The text of the run's `spec.toml`, whose input paths start from the run's folder."""
        return read_text(self.folder / SPEC)[0]

    @property
    def status(self) -> Status:
        """One of "queued", "running", "done", "failed", "cancelled" and "interrupted"."""
        return self.listing.state.status

    @functools.cached_property
    def spec(self) -> Spec:
        """The run's spec. Raises `InputError` if its file was edited after the run was made."""
        path, expected = self.folder / SPEC, self.listing.ticket.spec_sha256
        if expected and fingerprint(read_document(path)) != expected:
            raise InputError(
                f"{path} has changed since the run was made, so it no longer describes the "
                "results. Undo the change; to use it, run that file as a new run."
            )
        return build_spec(load_document(path))

    def arrays(self) -> Arrays:
        """Return the arrays of `results.npz`, or those of as many tasks as have finished.

        >>> arrays = fncore.run("generators-quick", workers=1).arrays()
        >>> arrays["values"].shape, str(arrays["labels/measure"][0])
        ((60, 10), 'path_length')
        """
        state, arrays = self.listing.state, self._store.load()
        is_unreadable = RESULTS in self._store.damaged or not len(arrays["point"])
        if is_unreadable and (
            state.status == "done" or state.error == _lost_results_message(self.folder)
        ):
            raise InputError(_lost_results_message(self.folder))
        return arrays

    def table(self, name: str | None = None) -> Table:
        """Return the study's table called `name`; by default, its first.

        >>> fncore.run("generators-quick", workers=1).table("summary").columns[:5]
        ['network.model', 'network.nodes', 'measure', 'n', 'mean']
        """
        return self.report().table(name)

    def report(self) -> Report:
        """Return the finished tasks' tables, charts and findings, cached until more finish."""
        with self._report_lock:  # the app reads from several threads
            arrays, spec = self.arrays(), self.spec
            if self._report is None or self._report.results.arrays is not arrays:
                self._report = spec.report(arrays)
            return self._report

    def log(self, message: str) -> None:
        """Append a time-stamped message to the run's log. A failure to write is ignored."""
        with contextlib.suppress(OSError), (self.folder / LOG).open("a", encoding="utf-8") as file:
            file.write(f"{now()} {printable(message)}\n")

    def read_log(self) -> str:
        """Return the text of the run's log, or a sentence that says why it cannot be read."""
        try:
            return (self.folder / LOG).read_text(encoding="utf-8", errors="replace")
        except OSError as error:
            return f"The log cannot be read: {error.strerror}."

    def __repr__(self) -> str:
        return f"<Run {self.id} {self.name!r}: {self.status}>"
