"""The folder of runs: finding them, and making new ones."""

import contextlib
import dataclasses
import errno
import math
import os
import secrets
import shutil
import time
from collections.abc import Sequence
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.basics.files import home_folder
from fncore.basics.wording import listed
from fncore.runs.storage import inputs, lease, provenance, trash
from fncore.runs.storage.records import (
    ACTIVE,
    Placement,
    Record,
    State,
    Ticket,
    read_record,
    write_record,
)
from fncore.runs.storage.run import SPEC, Listing, Run, fingerprint, read_listing
from fncore.specs.document import to_toml
from fncore.specs.spec import Spec


class Workspace:
    """The user's home for fn-tui, whose `runs` folder holds one folder for each run."""

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self.home = home_folder(home)
        self.runs = self.home / "runs"

    def ids(self) -> list[str]:
        """Return the ids of all the runs, in no particular order."""
        try:
            with os.scandir(self.runs) as entries:
                return [
                    entry.name
                    for entry in entries
                    if not entry.name.startswith(".") and entry.is_dir()
                ]
        except FileNotFoundError:
            return []

    def listings(self) -> list[Listing]:
        """Return the listings of all the runs, oldest first."""
        listings = (read_listing(self.runs / name) for name in self.ids())
        return sorted(listings, key=lambda listing: (listing.ticket.created, listing.id))

    def queued(self) -> list[Listing]:
        """Return the listings of the queued runs, in the order in which they will run."""
        ids = [id_ for id_, state in self._records(State).items() if state.status == "queued"]
        listings = (read_listing(self.runs / id_) for id_ in ids)
        waiting = [listing for listing in listings if listing.state.status == "queued"]
        return sorted(waiting, key=lambda run: (run.ticket.position, run.ticket.created, run.id))

    def _records(self, kind: type[Record]) -> dict[str, Record]:
        """Return every readable `Ticket` or `State`, by run id.

        This is cheaper than whole listings, which check results and watch leases.
        """
        records = {}
        for id_ in self.ids():
            with contextlib.suppress(OSError, ValueError):
                records[id_] = read_record(kind, self.runs / id_)
        return records

    def find(self, reference: str) -> Run:
        """Find a run by its id, the start of its id, or its name; "last" is the newest run."""
        matches = self.matching(reference)
        if not matches:
            raise InputError(f"No run in {self.home} matches {reference!r}. See `fn-tui runs`.")
        if len(matches) > 1:
            raise InputError(f"{reference!r} matches several runs: {', '.join(matches[:8])}.")
        return Run(self.runs / matches[0])

    def matching(self, reference: str) -> list[str]:
        """Return the ids of all the runs that `find` could take this reference for."""
        if reference == "last":
            return self._newest()
        if reference in (ids := self.ids()):
            return [reference]
        # Ids come first, so that a run's name never changes what a prefix means.
        by_prefix = sorted(name for name in ids if reference and name.startswith(reference))
        return by_prefix or self._named(reference)

    def _newest(self) -> list[str]:
        """Return the id of the newest run in a list, which is empty if there are no runs.

        A damaged ticket must not make another run the newest, so any doubt raises `InputError`.
        """
        spans = {}  # the earliest and the latest time at which each can have been made
        for listing in self.listings():
            folder = self.runs / listing.id
            if listing.ticket.created:
                spans[listing.id] = listing.ticket.created, listing.ticket.created
            elif (second := provenance.created(folder)) is not None:
                spans[listing.id] = second, second + 1
            elif (folder / SPEC).exists():
                spans[listing.id] = -math.inf, math.inf
        if not spans:
            return []
        newest = max(reversed(spans), key=lambda id_: spans[id_][0])
        earliest, _ = spans[newest]
        rivals = [id_ for id_, (_, latest) in spans.items() if id_ != newest and latest > earliest]
        if rivals:
            raise InputError(
                f"'last' could be {listed([newest, *rivals], 'or', max_items=4)}, since a run's "
                "ticket.json is damaged. Name the run by its id."
            )
        return [newest]

    def _named(self, name: str) -> list[str]:
        """Return the ids of the runs with this title, or failing that, with this name."""
        listings = self.listings()
        shown = [listing.id for listing in listings if listing.ticket.shown_name == name]
        return shown or [listing.id for listing in listings if listing.ticket.name == name]

    def reference_to(self, run: Run) -> str:
        """Return what a user can type to mean this run: its name if that finds it, else its id."""
        with contextlib.suppress(InputError):
            if run.title != "last" and self.find(run.title).id == run.id:
                return run.title
        return run.id

    def same_as(self, spec: Spec) -> Listing | None:
        """Return the newest done, running or queued run with the same spec and input files."""
        wanted = fingerprint(inputs.reading_copies(spec))
        for listing in reversed(self.listings()):
            is_usable = listing.state.status in (*ACTIVE, "done")
            has_same_spec = is_usable and listing.ticket.spec_sha256 == wanted
            if has_same_spec and inputs.has_same_inputs(spec, self.runs / listing.id):
                return listing
        return None

    def create(
        self, spec: Spec, placement: Placement, notes: Sequence[str] = ()
    ) -> tuple[Run, lease.Lease]:
        """Create a queued run, and return it with its lease, which keeps others from starting it.

        The folder appears whole or not at all. `notes` start its log.
        """
        self.runs.mkdir(parents=True, exist_ok=True)
        trash.purge(self.runs)
        draft = self.runs / f".new-{secrets.token_hex(8)}"
        try:
            draft.mkdir()
            document = inputs.keep_inputs(spec, draft)
            (draft / SPEC).write_text(to_toml(document), encoding="utf-8")
            # Later than every other run, even one from a host whose clock is ahead.
            after_others = (ticket.created + 1e-3 for ticket in self._records(Ticket).values())
            created = max([time.time(), *after_others])
            ticket = Ticket(
                name=spec.name,
                study=spec.study.name,
                created=created,
                position=created,
                spec_sha256=fingerprint(document),
                placement=dataclasses.asdict(placement),
                title=spec.title,
            )
            write_record(ticket, draft)
            write_record(State(total=spec.tasks), draft)
            for line in ["Created.", *notes]:
                Run(draft).log(line)
            claim = lease.acquire(draft)
            assert claim, "nobody else knows the draft's name"
            folder = draft.rename(self._unused_folder())
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                error.filename = f"the workspace, {self.home}"
            raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return Run(folder), dataclasses.replace(claim, folder=folder)

    def _unused_folder(self) -> Path:
        """Return the folder for a new random run id of six characters."""
        while True:
            # The letter keeps a spreadsheet from reading an id such as 12e345 as a number.
            folder = self.runs / (secrets.choice("abcdf") + secrets.token_hex(3)[1:])
            if not folder.exists():
                return folder
