"""Deleted runs, which can be brought back for a week.

They stay in the folder of runs under a hidden name, so deleting also works on a full disk.
"""

import contextlib
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.runs.storage.records import announce
from fncore.runs.storage.run import read_listing

KEPT_DAYS = 7


@dataclass(frozen=True)
class Deleted:
    """A run in the trash: its hidden folder, its id, and the Unix time of its deletion."""

    folder: Path
    id: str
    when: float

    @property
    def title(self) -> str:
        """The name under which the run was listed."""
        return read_listing(self.folder).ticket.shown_name


def put(folder: Path) -> Deleted:
    """Move a run's folder to the trash, and erase the runs that have expired there."""
    purge(folder.parent)
    now = time.time()
    hidden = folder.rename(folder.with_name(f".deleted-{now:.6f}-{folder.name}"))
    return Deleted(hidden, folder.name, now)


def contents(runs: Path) -> list[Deleted]:
    """List the deleted runs in a folder of runs, in the order of their deletion."""
    pattern = r"\.deleted-(?P<when>\d+\.\d+)-(?P<id>.+)"
    matches = (re.fullmatch(pattern, path.name) for path in runs.glob(".deleted-*"))
    deleted = [
        Deleted(runs / match[0], match["id"], float(match["when"])) for match in matches if match
    ]
    return sorted(deleted, key=lambda run: run.when)


def find(runs: Path, reference: str) -> Deleted:
    """Find a deleted run by its id, the start of its id, or its name; "last" is the latest."""
    deleted = contents(runs)
    if reference == "last":
        matches = deleted[-1:]
    else:
        matches = [run for run in deleted if reference and run.id.startswith(reference)]
        matches = matches or [run for run in deleted if run.title == reference]
    if not matches:
        raise InputError(f"No deleted run matches {reference!r}. `fn-tui restore` lists them.")
    if len(matches) > 1:
        ids = ", ".join(run.id for run in matches[:8])
        raise InputError(f"{reference!r} matches several deleted runs: {ids}.")
    return matches[0]


def restore(deleted: Deleted) -> None:
    """Bring a deleted run back under its old id."""
    destination = deleted.folder.with_name(deleted.id)
    if destination.exists():
        raise InputError(f"There is another run with the id {deleted.id}.")
    announce(deleted.folder.rename(destination))


def erase(deleted: Deleted) -> None:
    """Remove a deleted run from the disk for good."""
    # Renamed first, so that half a run can never be restored.
    doomed = deleted.folder.rename(deleted.folder.with_name(f".erased{deleted.folder.name}"))
    if doomed.is_symlink():
        doomed.unlink()
    else:
        shutil.rmtree(doomed)


def purge(runs: Path) -> None:
    """Erase the runs that were deleted more than `KEPT_DAYS` ago."""
    for deleted in contents(runs):
        if time.time() - deleted.when > KEPT_DAYS * 86_400:
            with contextlib.suppress(OSError):  # someone else may be purging too
                erase(deleted)
