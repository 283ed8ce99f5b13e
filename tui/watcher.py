"""Keeps the list of runs current at almost no cost. NFS has no inotify, so it polls."""

import contextlib
import time

from fncore.runs.run import Listing, read_listing
from fncore.runs.runner import ensure_runner
from fncore.runs.workspace import Workspace

RESCAN_SECONDS = 30  # catches what nobody announces, such as a file damaged by hand
SETTLE_SECONDS = 1  # two changes can share one time stamp, so a fresh stamp is read twice
REVIVE_SECONDS = 5


class Watcher:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._listings: list[Listing] = []
        self._stamp: int | None = None
        self._next_scan = self._next_revival = 0.0

    def poll(self) -> list[Listing]:
        """Oldest first. Only running runs are read, unless the folder of runs has been touched."""
        runs, now = self._workspace.runs, time.monotonic()
        stamp = runs.stat().st_mtime_ns if runs.exists() else 0
        if stamp != self._stamp or now >= self._next_scan:
            touched = self._stamp not in (stamp, None)
            self._next_scan = now + (SETTLE_SECONDS if touched else RESCAN_SECONDS)
            self._stamp, self._listings = stamp, self._workspace.listings()
        else:
            self._listings = [
                read_listing(runs / one.id) if one.state.status == "running" else one
                for one in self._listings
            ]
        if now >= self._next_revival and any(
            one.state.status == "queued" for one in self._listings
        ):
            self._next_revival = now + REVIVE_SECONDS
            with contextlib.suppress(OSError):
                ensure_runner(self._workspace)
        return self._listings
