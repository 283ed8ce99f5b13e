"""Damaged files and failing disks lose nothing, and are never passed off as sound."""

import errno
import json
import os
import shutil
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.runs.storage import trash
from fncore.runs.storage.records import Placement
from fncore.runs.storage.store import Store, looks_whole
from fncore.runs.storage.workspace import Workspace
from tests.support import assert_same_arrays, command, report, sets

now = time.time
SMALL = {"realizations": 2}
FROM_FILE = SMALL | {"network.model": "file", "network.path": "net.txt"}


def small_run():
    return fncore.run(fncore.load_spec("generators-quick", SMALL))


def queued(preset="generators-quick", changes=SMALL):
    """Create a queued run that nothing has started."""
    run, claim = Workspace().create(fncore.load_spec(preset, changes), Placement(1))
    claim.release()
    return run


@pytest.fixture
def network():
    """Write a random network as an edge list, and give its path."""
    matrix = fncore.generate("erdos-renyi", nodes=200, mean_degree=40).to_matrix()
    np.savetxt("net.txt", np.argwhere(matrix), "%d")
    return Path("net.txt")


def test_last_is_the_newest_run_even_with_its_ticket_emptied():
    older = queued()
    ticket = json.loads((older.folder / "ticket.json").read_text())
    (older.folder / "ticket.json").write_text(json.dumps(ticket | {"created": time.time() - 60}))
    (queued().folder / "ticket.json").write_text("")
    command("rm", "last")
    assert Workspace().ids() == [older.id]


def test_last_is_refused_when_nothing_says_which_run_it_is():
    _, newer = queued(), queued()
    for name in ("ticket.json", "provenance.json"):
        (newer.folder / name).write_text("")
    assert "Name the run by its id" in command("rm", "last", code=2).stderr
    assert len(Workspace().ids()) == 2


def test_last_is_not_a_run_from_a_host_whose_clock_is_ahead(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: now() + 600)
        queued()
    assert queued().id == fncore.open_run().id


def test_a_deleted_run_comes_back_whole_for_a_week(monkeypatch):
    run = small_run()
    table = run.table().to_csv()
    assert f"fn-tui restore {run.id}" in command("rm", "last").stderr
    assert Workspace().ids() == [] and run.id in command("restore").stdout
    assert command("restore", "last").stdout.strip() == run.id
    assert command("export", run.id).stdout == table
    command("rm", run.id)
    for days, kept in ((trash.KEPT_DAYS - 1, 1), (trash.KEPT_DAYS + 1, 0)):
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda days=days: now() + days * 86_400)
            queued()
        assert len(trash.contents(Workspace().runs)) == kept
    assert "No deleted run" in command("restore", run.id, code=2).stderr


def test_rm_now_frees_the_space(home):
    earlier, other = queued(), queued()
    command("rm", earlier.id)
    command("rm", earlier.id, other.id, "--now")
    assert not list(home.glob("runs/*"))


def test_resume_never_computes_from_a_copy_that_was_cut_short(network):
    expected = report("functional-quick", FROM_FILE).table().to_csv()
    run = queued("functional-quick", FROM_FILE)
    lines = network.read_text().splitlines(keepends=True)
    (run.folder / "inputs/1/net.txt").write_text("".join(lines[:-500]))
    network.rename("away")
    assert "SHA-256" in command("resume", run.id, code=1).stderr
    assert run.status == "failed"
    Path("away").rename(network)
    command("resume", run.id)
    assert run.table().to_csv() == expected


@pytest.mark.parametrize("failures", [1, 1000])
def test_a_read_error_while_merging_loses_no_task(failures, monkeypatch):
    whole, run = small_run().arrays(), queued()
    real_open, failed = Path.open, []

    def failing(path, mode="r", *more, **options):
        is_part = path.parent.name == "parts" and mode == "rb"
        if is_part and len(failed) < failures and path in (failed or [path]):
            failed.append(path)
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        return real_open(path, mode, *more, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", failing)
        done = command("resume", run.id, code=int(failures > 1))
    if failures > 1:
        assert failed[0].name in done.stderr and failed[0].exists()
        assert len(Store(run.folder).load()["point"]) == run.spec.tasks
        command("resume", run.id)
    assert failed and run.status == "done"
    assert_same_arrays(run.arrays(), whole)


@pytest.mark.parametrize("damage", ["cut", "gone", "changed"])
def test_runs_does_not_call_damaged_results_done(damage):
    run = small_run()
    path = run.folder / "results.npz"
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 400] = b"?" * 400
    path.write_bytes(content[:-30] if damage == "cut" else content)
    os.utime(path, (time.time() + 1,) * 2)
    if damage == "gone":
        path.unlink()
    (listed,) = json.loads(command("runs", "--json").stdout)
    assert listed["status"] == "failed" and "results.npz is damaged" in run.listing.state.error


def test_a_copied_run_is_still_done(home):
    copy = shutil.copytree(small_run().folder, home / "runs/copy", copy_function=shutil.copy)
    os.utime(copy / "results.npz", (time.time() + 1,) * 2)
    assert fncore.open_run("copy").status == "done"


def test_a_full_disk_is_not_blamed_on_the_file_that_is_copied(network, home, monkeypatch):
    real_open = Path.open

    def onto_a_full_disk(path, mode="r", *more, **options):
        is_copy = "inputs" in path.parts and "r" not in mode
        return (
            real_open(Path("/dev/full"), "wb")
            if is_copy
            else real_open(path, mode, *more, **options)
        )

    monkeypatch.setattr(Path, "open", onto_a_full_disk)
    said = command("run", "functional-quick", *sets(FROM_FILE), code=1).stderr
    assert said.endswith(f"No space left on device: the workspace, {home}.\n")
    assert not list(home.glob("runs/*"))


def test_a_read_that_fails_once_does_not_mark_results_as_damaged_for_good(tmp_path, monkeypatch):
    def fail(archive):
        raise OSError(errno.ESTALE, "Stale file handle")

    results = tmp_path / "results.npz"
    np.savez(results, values=np.arange(3))
    with monkeypatch.context() as during:
        during.setattr(zipfile.ZipFile, "testzip", fail)
        assert not looks_whole(results, written_by=0)
    assert looks_whole(results, written_by=0)
