"""Keeps the list of runs current at almost no cost. NFS has no inotify, so it polls."""

import contextlib
import time

from fncore.runs.execution.runner import ensure_runner
from fncore.runs.storage.records import ACTIVE
from fncore.runs.storage.run import Listing, read_listing
from fncore.runs.storage.workspace import Workspace

RESCAN_SECONDS = 30  # catches what nobody announces, such as a file damaged by hand
SETTLE_SECONDS = 1  # two changes can share one time stamp, so a fresh stamp is read twice
REVIVE_SECONDS = 5  # between checks that queued runs have a runner


class Watcher:
    """Polls a workspace for changes to its runs, and starts a runner if queued runs lack one."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._listings: list[Listing] = []
        self._active = False
        self._stamp: int | None = None
        self._next_scan = self._next_revival = 0.0

    def is_due(self) -> bool:
        """Return whether a poll could find any change. It costs one `stat`."""
        return (
            self._active or time.monotonic() >= self._next_scan or self._touched_at() != self._stamp
        )

    def poll(self) -> list[Listing]:
        """Return the listings of all the runs, oldest first.

        Only running runs are read again, unless the folder of runs has been touched or a rescan is
        due.
        """
        stamp, now = self._touched_at(), time.monotonic()
        if stamp != self._stamp or now >= self._next_scan:
            touched = self._stamp not in (stamp, None)
            self._next_scan = now + (SETTLE_SECONDS if touched else RESCAN_SECONDS)
            self._stamp, self._listings = stamp, self._workspace.listings()
        else:
            self._listings = [
                read_listing(self._workspace.runs / listing.id)
                if listing.state.status == "running"
                else listing
                for listing in self._listings
            ]
        statuses = {listing.state.status for listing in self._listings}
        self._active = not statuses.isdisjoint(ACTIVE)
        if "queued" in statuses and now >= self._next_revival:
            self._next_revival = now + REVIVE_SECONDS
            with contextlib.suppress(OSError):
                ensure_runner(self._workspace)
        return self._listings

    def _touched_at(self) -> int:
        """Return the modification time of the folder of runs in ns, or 0 if it cannot be read."""
        try:
            return self._workspace.runs.stat().st_mtime_ns
        except OSError:
            return 0
