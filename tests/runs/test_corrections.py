"""Tasks from before and after a correction never share a run."""

import dataclasses

import numpy as np

import fncore
from fncore.runs.storage.records import write_record
from fncore.runs.storage.store import Store
from tests.release.pinned import RELEASES
from tests.support import cli, command, copy_of_the_product

CORRECTION = """
import dataclasses
from fncore.studies.interface.study import Correction

def _is_large(settings):
    return settings.network.nodes == 60

def _doubled(task, run=STUDY.run):
    arrays = run(task)
    return arrays | {"values": 2 * arrays["values"]} if _is_large(task.settings) else arrays

_DOUBLING = Correction("Large graphs were half of what they should be.", _is_large)
STUDY = dataclasses.replace(STUDY, run=_doubled, corrections=[*STUDY.corrections, _DOUBLING])
"""


def cancelled_before_its_last_task(run):
    """Make a finished run look as if it had been cancelled with one task to go."""
    last = np.arange(run.spec.tasks) == run.spec.tasks - 1
    (run.folder / Store(run.folder).set_aside(last, run.spec)).unlink()
    state = dataclasses.replace(run.listing.state, status="cancelled", done=run.spec.tasks - 1)
    write_record(state, run.folder)
    return run


def test_resume_computes_outdated_tasks_again_and_says_so(home, tmp_path, monkeypatch):
    whole = RELEASES[0].install("generators", home)
    run = cancelled_before_its_last_task(RELEASES[0].install("generators", home, "-part"))
    old, _ = whole.arrays(), run.arrays()  # as an open app would have read it
    product = copy_of_the_product(tmp_path / "corrected", monkeypatch)
    with (product / "fncore/studies/generators/__init__.py").open("a") as source:
        source.write(CORRECTION)

    said = " ".join(cli("resume", run.id).stderr.split())
    assert "half of what they should be. So 7 finished tasks will be computed again" in said
    large = old["sweep/network.nodes"][old["point"]] == 60
    expected = np.where(large[:, None], 2, 1) * old["values"]
    np.testing.assert_allclose(run.arrays()["values"], expected)
    assert np.array_equal(np.isnan(run.arrays()["revision"]), ~large)  # the rest were kept
    assert "kept in outdated-1.npz" in run.read_log()
    set_aside = np.load(run.folder / "outdated-1.npz")["values"]
    np.testing.assert_array_equal(set_aside, old["values"][large][:-1])
    assert "before a correction" not in cli("show", run.id).stdout

    cli("resume", whole.id)  # a finished run is left as it is, with a warning
    np.testing.assert_array_equal(fncore.open_run(whole.id).arrays()["values"], old["values"])
    assert "before a correction" in cli("show", whole.id).stdout


def test_a_run_with_every_task_set_aside_starts_afresh(home):
    run = fncore.run("generators-quick")
    old = run.arrays()
    Store(run.folder).set_aside(np.ones(run.spec.tasks, bool), run.spec)
    command("resume", run.id)
    assert sorted(run.arrays()) == sorted(old)
    np.testing.assert_array_equal(run.arrays()["values"], old["values"])
