"""Real processes, really killed."""

import contextlib
import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import fncore
from fncore.runs.execution import actions, helper, runner
from fncore.runs.storage import lease
from fncore.runs.storage.records import Placement
from fncore.runs.storage.workspace import Workspace
from tests.support import (
    COMMAND,
    ROOT,
    assert_same_arrays,
    cli,
    command,
    processes_of,
    public,
    report,
    sets,
    wait_for,
)

pytestmark = pytest.mark.real_workers
LONG = {"realizations": 120}
ENDLESS = {"network.model": "erdos-renyi", "network.nodes": [100, 400_000], "realizations": 1}


@pytest.fixture(scope="module")
def undisturbed():
    """Give the arrays of the long run when nothing goes wrong."""
    return report("functional-quick", LONG).results.arrays


def detach(preset="functional-quick", changes=LONG, workers=2):
    """Queue a run for the detached runner, and return it."""
    return fncore.open_run(
        cli("run", preset, *sets(changes), "--workers", workers, "--detach").stdout.strip()
    )


def foreground(*arguments):
    """Start a command that makes a run in the foreground, and return its process and the run."""
    process = subprocess.Popen(
        [*COMMAND, *arguments, "--workers", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # Under nohup the command would inherit an ignored SIGHUP, and rightly keep ignoring it.
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    wait_for(Workspace().ids)
    return process, fncore.open_run()


def under_way(run):
    """Wait until a run has finished a task, and check that it is still running."""
    wait_for(lambda: run.listing.state.done)
    assert run.status == "running"


def running(module, home):
    """Return the workspace's processes that were started as `python -m module`."""
    processes = []
    for process in processes_of(home):
        with contextlib.suppress(psutil.Error):  # it may end as we look
            if module.__name__ in process.cmdline():
                processes.append(process)
    return processes


def kill_the_worker(run, home):
    """Kill the worker of a run that has only one, and wait until its task is queued again."""

    def deaths():
        return run.read_log().count("go back in the queue")

    before, killed = deaths(), set()

    def kill_once_more():
        # A worker killed between tasks is replaced without a word, and its successor has the task.
        new = set(running(helper, home)) - killed
        if deaths() > before:
            return True
        for worker in new:
            worker.kill()
            killed.add(worker)
        return False

    wait_for(kill_once_more)


def assert_as_undisturbed(run, undisturbed):
    stored = {k: v for k, v in run.arrays().items() if not k.startswith("labels/")}
    assert_same_arrays(stored, undisturbed)


def attempts(run):
    """Return the attempts in a run's provenance record."""
    return json.loads((run.folder / "provenance.json").read_text())["attempts"]


def test_a_killed_worker_costs_nothing(home, undisturbed):
    run = detach()
    under_way(run)
    for worker in running(helper, home):  # both, since one may be between tasks
        worker.kill()
    wait_for(lambda: run.status != "running")
    assert run.status == "done"
    assert "It got signal 9" in run.read_log()
    assert_as_undisturbed(run, undisturbed)
    wait_for(lambda: not processes_of(home))


def test_a_task_that_keeps_killing_its_worker_fails_the_run_with_the_cause(home):
    run = detach("generators-quick", ENDLESS, workers=1)
    under_way(run)
    for _ in range(3):
        assert run.status == "running"
        kill_the_worker(run, home)
    wait_for(lambda: run.status == "failed")
    assert "died 3 times" in run.listing.state.error


def die_halfway_through_answering():
    """Called in a worker. Its parent is held still, so the pipe fills and the writing stalls."""
    parent = os.getppid()
    os.kill(parent, signal.SIGSTOP)

    def die():
        os.kill(parent, signal.SIGCONT)
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Timer(0.5, die).start()
    return bytes(50_000_000)


def test_a_worker_killed_halfway_through_its_answer_is_missed_and_replaced():
    script = f"""
import os, pytest
from concurrent.futures import BrokenExecutor
from {helper.__name__} import Helper
from tests.runs.test_faults import die_halfway_through_answering

worker = Helper()
with pytest.raises(BrokenExecutor, match="signal 9"):
    worker.call(die_halfway_through_answering)
with pytest.raises(ValueError, match="invalid literal"):
    worker.call(int, "x")
assert worker.call(print, "noise") is None and worker.call(os.getppid) == os.getpid()
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, timeout=90)


def test_a_killed_runner_leaves_an_interrupted_run_that_resumes_identically(home, undisturbed):
    run = detach()
    under_way(run)
    running(runner, home)[0].kill()
    wait_for(lambda: not processes_of(home))
    assert run.status == "interrupted"
    assert "partial" in run.table().columns
    saved = len(run.arrays()["point"])
    assert cli("resume", run.id).stdout.split()[-1] == run.id
    assert f"at {saved} of 120" in run.read_log()
    assert_as_undisturbed(run, undisturbed)


def test_cancel_stops_a_long_task_and_keeps_the_finished_one(home):
    run = detach("generators-quick", ENDLESS)
    under_way(run)
    queued = detach("generators-quick", {})
    cli("cancel", queued.id)
    assert "is running: cancel it first" in cli("rm", run.id, code=2).stderr
    cli("cancel", run.id)
    assert (run.status, queued.status, running(helper, home)) == ("cancelled", "cancelled", [])
    assert set(run.table()["partial"]) == {"1 of 2 tasks"}


def test_sigterm_saves_a_run_that_another_host_can_resume(home, tmp_path, undisturbed):
    process, run = foreground("run", "functional-quick", *sets(LONG))
    under_way(run)
    for member in processes_of(home):  # as Slurm does it
        member.terminate()
    assert (process.communicate()[0].strip(), process.returncode) == (run.id, 1)
    assert run.status == "interrupted"
    moved = shutil.copytree(home, tmp_path / "mounted elsewhere")
    held = lease.newest(moved / "runs" / run.id).path
    times = held.stat().st_atime, held.stat().st_mtime
    held.write_text(json.dumps({"host": "another-node", "pid": 1, "started": 0}))
    os.utime(held, times)
    cli("resume", run.id, "--home", moved)
    assert_as_undisturbed(fncore.open_run(home=moved), undisturbed)


def test_a_dropped_terminal_hands_a_foreground_run_to_the_runner():
    process, run = foreground("run", "functional-quick", *sets(LONG))
    under_way(run)
    process.send_signal(signal.SIGHUP)
    process.communicate()
    wait_for(lambda: run.status == "done")
    assert [attempt["status"] for attempt in attempts(run)] == ["queued", "done"]


def test_many_takers_run_each_run_once_and_in_the_queues_order(home):
    workspace, spec = Workspace(), fncore.load_spec("generators-quick")
    created = [workspace.create(spec, Placement(1)) for _ in range(3)]
    runs = [run for run, _ in created]
    actions.move(workspace, runs[2], -1)
    for _, claim in created:
        claim.release()
    with ThreadPoolExecutor() as pool:
        list(pool.map(runner.ensure_runner, [workspace] * 3))
        list(pool.map(lambda run: cli("resume", run.id), [runs[0]] * 2))
    wait_for(lambda: not processes_of(home))
    assert [len(attempts(run)) for run in runs] == [1, 1, 1]
    ends = [(run.folder / "results.npz").stat().st_mtime for run in runs]
    assert ends[2] < ends[1]


def test_a_full_disk_fails_one_run_with_the_cause_and_it_resumes(monkeypatch):
    earlier = fncore.run("generators-quick")

    def full(file, **arrays):
        file.write(b"PK half a file")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full)
        with pytest.raises(fncore.RunError, match="No space left"):
            fncore.run("generators-quick")
    assert [listing.state.status for listing in Workspace().listings()] == ["done", "failed"]
    cli("resume", "last")
    assert_same_arrays(fncore.open_run().arrays(), earlier.arrays())


@pytest.mark.parametrize("name", ["ticket.json", "state.json", "results.npz", "provenance.json"])
def test_a_damaged_file_hides_no_run_and_resume_repairs_it(name, home):
    whole = fncore.run("generators-quick")
    damaged = shutil.copytree(whole.folder, home / "runs" / "zzz")
    (damaged / name).write_bytes((damaged / name).read_bytes()[:40])
    (home / "runs" / "empty").mkdir()
    assert {listed["id"] for listed in json.loads(command("runs", "--json").stdout)} == {
        whole.id,
        "zzz",
        "empty",
    }
    if name == "results.npz":
        assert "is damaged" in command("export", "zzz", code=2).stderr
    cli("resume", "zzz")
    assert command("export", "zzz").stdout == whole.table().to_csv()
    command("rm", "empty")


def test_an_edited_spec_is_not_passed_off_as_the_results_own():
    path = fncore.run("generators-quick").folder / "spec.toml"
    path.write_text("# a comment is harmless\n" + path.read_text())
    command("export", "last")
    path.write_text(path.read_text().replace("seed = 1", "seed = 2"))
    assert "has changed" in command("export", "last", code=2).stderr


def test_a_run_keeps_its_network_and_the_files_beside_it(tmp_path):
    copies = [
        shutil.copy(public(f"networks/celegans277{kind}.csv"), tmp_path)
        for kind in ("matrix", "positions")
    ]
    changes = {"network.model": "file", "network.path": copies[0], "realizations": 2}
    run, claim = Workspace().create(fncore.load_spec("functional-quick", changes), Placement())
    claim.release()
    expected = report("functional-quick", changes).table().to_csv()
    list(map(os.remove, copies))
    cli("resume", run.id)
    assert run.table().to_csv() == fncore.run(run.folder / "spec.toml").table().to_csv() == expected
    assert len(json.loads((run.folder / "provenance.json").read_text())["inputs"]) == 2
