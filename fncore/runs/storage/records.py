"""The small JSON files of a run folder."""

import contextlib
import dataclasses
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from fncore.basics import wording
from fncore.basics.files import write_json

Status = Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]
ACTIVE = ("queued", "running")


@dataclass(frozen=True)
class Placement:
    """Where tasks run. With nothing set, on as many local workers as fit."""

    workers: int | None = None
    cluster: str | None = None  # a profile in the user's config
    scheduler: str | None = None  # the address or file of a running Dask scheduler
    tls_ca: str | None = None
    tls_cert: str | None = None
    tls_key: str | None = None

    @property
    def is_local(self) -> bool:
        """Whether the tasks run on this machine, and not on a cluster."""
        return not (self.cluster or self.scheduler)


@dataclass(frozen=True)
class Ticket:
    """A run's name, queue position and placement. Any process may rewrite it."""

    name: str = ""
    study: str = ""
    created: float = 0.0
    position: float = 0.0  # in the queue, where the lowest goes first
    spec_sha256: str = ""
    placement: dict[str, Any] = field(default_factory=dict)
    title: str = ""  # what people are shown, if it says more than the name

    @property
    def shown_name(self) -> str:
        """The name that lists show: the title if there is one, and else the name."""
        return self.title or self.name

    @property
    def date(self) -> str:
        """The local date and time of the run's creation; empty if the ticket is damaged."""
        return wording.date(self.created) if self.created else ""


@dataclass(frozen=True)
class State:
    """A run's status and progress. Only the holder of its lease writes it."""

    status: Status = "queued"
    done: int = 0
    total: int = 0
    stage: str = ""
    workers: str = ""  # for example "2 workers, 1 job pending"
    seconds: float = 0.0  # over all attempts
    seconds_left: float = -1.0  # negative until there is something to go by
    error: str = ""
    begun: float = 0.0  # the finished pieces of unfinished tasks, counted in tasks

    @property
    def progress(self) -> str:
        """The progress as text, such as "3/20"; or "37 %" while a long task is under way."""
        percent = 100 * (self.done + self.begun) / max(self.total, 1)
        return f"{percent:.0f} %" if self.begun else f"{self.done}/{self.total}"

    def __post_init__(self) -> None:
        if self.status not in get_args(Status):
            raise ValueError(f"unknown status {self.status!r}")


Record = TypeVar("Record", Ticket, State)
FILES = {Ticket: "ticket.json", State: "state.json"}
_DEFAULTS = {kind: vars(kind()) for kind in (Ticket, State)}


def read_record(kind: type[Record], folder: Path) -> Record:
    """Read a run's `Ticket` or `State`. Raises `OSError` or `ValueError` if the file is damaged."""
    with open(f"{folder}/{FILES[kind]}", "rb", buffering=0) as file:  # noqa: PTH123 (twice as fast)
        content, defaults = json.loads(file.read()), _DEFAULTS[kind]
    if not isinstance(content, dict) or not content:
        raise ValueError("not a JSON object with keys")
    known = {name: content[name] for name in defaults if name in content}
    for name, value in known.items():
        expected = type(defaults[name])
        if not isinstance(value, float | int if expected is float else expected):
            raise ValueError(f"{name} has the wrong type")
    return kind(**known)


def write_record(record: Record, folder: Path) -> None:
    """Write a `Ticket` or `State` to its file in a run's folder, atomically."""
    write_json(folder / FILES[type(record)], dataclasses.asdict(record))


def announce(folder: Path) -> None:
    """Tell open apps that a run changed. They watch the folder of runs, not each run."""
    with contextlib.suppress(OSError):
        os.utime(folder.parent)
