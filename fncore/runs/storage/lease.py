"""The right to write in a folder, held by one live process at a time, on any host.

Leases are numbered files. Taking over from a dead holder means creating the next number, which
only one process can do. That needs no locks, which NFS does not reliably give.
"""

import contextlib
import json
import os
import socket
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

HEARTBEAT_SECONDS = 5
STALE_SECONDS = 90  # longer than NFS caches a file's times
RELEASED = 0  # a modification time: setting it needs no free space


@dataclass(frozen=True)
class Lease:
    folder: Path
    number: int

    @property
    def path(self) -> Path:
        return self.folder / f".lease-{self.number}"

    def is_newest(self) -> bool:
        """False once another process, having taken this one for dead, has taken over."""
        return newest(self.folder) == self

    def is_alive(self) -> bool:
        try:
            beat, text = self.path.stat().st_mtime, self.path.read_text()
        except (OSError, ValueError):
            return False
        beating = time.time() - beat < STALE_SECONDS
        try:
            holder = json.loads(text)
            if beat == RELEASED or holder["host"] != socket.gethostname():
                return beating
            process = psutil.Process(holder["pid"])
            same_process = abs(process.create_time() - holder["started"]) < 2
            return process.status() != psutil.STATUS_ZOMBIE and (same_process or beating)
        except psutil.NoSuchProcess:
            return False
        except (ValueError, KeyError, TypeError, psutil.AccessDenied):  # perhaps not yet written
            return beating

    def release(self) -> None:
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
    numbers = [path.name.removeprefix(".lease-") for path in folder.glob(".lease-*")]
    highest = max((int(number) for number in numbers if number.isdecimal()), default=None)
    return None if highest is None else Lease(folder, highest)


def is_held(folder: Path) -> bool:
    current = newest(folder)
    return current is not None and current.is_alive()


def acquire(folder: Path) -> Lease | None:
    """Take the folder's lease, unless a live process has it."""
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
        holder = {"host": socket.gethostname(), "pid": os.getpid(), "started": started}
        lease.path.write_text(json.dumps(holder))
    if not lease.is_newest():  # its number had been used and cleared away while we looked
        lease.path.unlink(missing_ok=True)
        return None
    if previous:
        previous.path.unlink(missing_ok=True)
    return lease
