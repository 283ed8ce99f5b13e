"""The right to write in a folder, held by one live process at a time, on any host.

Leases are numbered files. Taking over from a dead holder means creating the next number, which
only one process can do. That needs no locks, which NFS does not reliably give.
"""

import contextlib
import functools
import json
import math
import os
import socket
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

HEARTBEAT_SECONDS = 2
STALE_SECONDS = 90  # longer than NFS caches a file's times
WATCH_SECONDS = 7  # how long to wait for a heartbeat; the first release's came every 5 s
MAX_CLOCK_SKEW_SECONDS = 86_400
RELEASED = 0  # the modification time of a released lease: setting it needs no free space
# For each lease file: the time stamp of its last heartbeat, and when we saw that arrive.
_LAST_BEATS: dict[Path, tuple[float, float]] = {}


@functools.cache
def _pid_space() -> str:
    """Identify this PID namespace. Containers can share a host's name and not its PIDs."""
    parts = [socket.gethostname()]
    with contextlib.suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)


@dataclass(frozen=True)
class Lease:
    """One numbered lease on a folder. Its file's modification time is the holder's heartbeat."""

    folder: Path
    number: int

    @property
    def path(self) -> Path:
        """The lease's file, which names the host and process that hold it."""
        return self.folder / f".lease-{self.number}"

    def is_newest(self) -> bool:
        """Return False once another process, having taken this one for dead, has taken over."""
        return newest(self.folder) == self

    def is_alive(self) -> bool:
        """Return whether the holder lives: by its PID on this host, and else by its heartbeat."""
        if (beat := self._last_beat()) == RELEASED:
            return False
        try:
            holder = json.loads(self.path.read_text())
            if holder["host"] == socket.gethostname() and holder["pids"] == _pid_space():
                process = psutil.Process(holder["pid"])
                if process.status() == psutil.STATUS_ZOMBIE:
                    return False
                if abs(process.create_time() - holder["started"]) < 2:
                    return True
        except psutil.NoSuchProcess:
            return False
        except (OSError, ValueError, KeyError, TypeError, psutil.AccessDenied):
            pass  # perhaps not yet written
        return self._is_beating(beat)

    def _last_beat(self) -> float:
        """Return the Unix time of the last heartbeat, or `RELEASED`."""
        try:
            with self.path.open("rb") as file:  # opening makes NFS ask the server
                return os.fstat(file.fileno()).st_mtime
        except FileNotFoundError:
            return RELEASED
        except OSError:  # A failed read is no sign that the holder has died.
            return time.time()

    def _is_beating(self, beat: float) -> bool:
        """Return whether the heartbeat goes on, given the time of the last one.

        A beat that looks old may come from a clock that is wrong, so this can wait up to
        `WATCH_SECONDS` for the next.
        """
        if abs(time.time() - beat) < STALE_SECONDS:
            return True
        if abs(time.time() - beat) > MAX_CLOCK_SKEW_SECONDS:
            return False
        known_beat, seen_at = _LAST_BEATS.get(self.path, (None, -math.inf))
        if time.monotonic() - seen_at < STALE_SECONDS:
            if beat != known_beat:
                _LAST_BEATS[self.path] = beat, time.monotonic()
            return True
        deadline = time.monotonic() + WATCH_SECONDS
        while time.monotonic() < deadline:
            time.sleep(0.1)
            if (next_beat := self._last_beat()) != beat:
                _LAST_BEATS[self.path] = next_beat, time.monotonic()
                return next_beat != RELEASED
        self.release()  # Nobody need wait again. A holder that only paused undoes this.
        return False

    def release(self) -> None:
        """Give up the lease, so that another process can take the folder."""
        with contextlib.suppress(OSError):
            os.utime(self.path, (RELEASED, RELEASED))

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keep the heartbeat going, and release the lease at the end."""
        ended = threading.Event()

        def beat() -> None:
            while not ended.wait(HEARTBEAT_SECONDS):
                with contextlib.suppress(OSError):
                    os.utime(self.path)

        heart = threading.Thread(target=beat, daemon=True)
        heart.start()
        try:
            yield
        finally:
            ended.set()
            heart.join()
            self.release()


def newest(folder: Path) -> Lease | None:
    """Return the folder's highest-numbered lease, alive or not; None if it has none."""
    numbers = [path.name.removeprefix(".lease-") for path in folder.glob(".lease-*")]
    highest = max((int(number) for number in numbers if number.isdecimal()), default=None)
    return None if highest is None else Lease(folder, highest)


def is_held(folder: Path) -> bool:
    """Return whether a live process holds the folder's lease."""
    current = newest(folder)
    return current is not None and current.is_alive()


def acquire(folder: Path) -> Lease | None:
    """Take the folder's lease, or return None if a live process has it."""
    previous = newest(folder)
    if previous and previous.is_alive():
        return None
    lease = Lease(folder, previous.number + 1 if previous else 1)
    try:
        lease.path.touch(exist_ok=False)
    except FileExistsError:
        return None
    started = psutil.Process().create_time()
    with contextlib.suppress(OSError):  # on a full disk the heartbeat alone shows life
        holder: dict[str, object] = {"host": socket.gethostname(), "pids": _pid_space()}
        holder |= {"pid": os.getpid(), "started": started}
        lease.path.write_text(json.dumps(holder))
    if not lease.is_newest():  # its number had been used and cleared away while we looked
        lease.path.unlink(missing_ok=True)
        return None
    if previous:
        previous.path.unlink(missing_ok=True)
    return lease
