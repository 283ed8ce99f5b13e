import json
import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fncore.runs.storage import lease

NO_SUCH_PROCESS = {"pid": 2**22 + 1, "started": 0}


@pytest.fixture
def foreign(tmp_path):
    """Give a fresh lease that is held on another host."""
    held = lease.acquire(tmp_path)
    held.path.write_text(json.dumps({"host": "another-node"} | NO_SUCH_PROCESS))
    return held


def test_one_of_many_gets_a_lease(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        assert len(list(filter(None, pool.map(lease.acquire, [tmp_path] * 32)))) == 1


def test_a_silent_host_loses_its_lease(foreign, monkeypatch):
    monkeypatch.setattr(lease, "WATCH_SECONDS", 0.2)
    assert lease.acquire(foreign.folder) is None
    os.utime(foreign.path, (time.time() - 2 * lease.STALE_SECONDS,) * 2)
    assert lease.acquire(foreign.folder)
    assert not foreign.is_newest()


@pytest.mark.parametrize("skew", [-95, 95, -3600])
def test_a_host_with_a_wrong_clock_keeps_its_lease(foreign, skew):
    ended = threading.Event()

    def beat():
        os.utime(foreign.path, (time.time() + skew,) * 2)

    def heart():
        while not ended.wait(0.05):
            beat()

    beat()
    with ThreadPoolExecutor() as pool:
        pool.submit(heart)
        taken = lease.acquire(foreign.folder)
        ended.set()
    assert taken is None


def test_a_missing_process_counts_as_dead_only_in_our_own_container(tmp_path):
    held = lease.acquire(tmp_path)
    ours = json.loads(held.path.read_text()) | NO_SUCH_PROCESS
    held.path.write_text(json.dumps(ours | {"pids": f"{socket.gethostname()} pid:[1]"}))
    assert held.is_alive()
    held.path.write_text(json.dumps(ours))
    assert not held.is_alive()
