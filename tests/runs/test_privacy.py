"""What a report and a run folder hold of the people in a study."""

import re
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.runs.execution.attempt import Attempt
from fncore.runs.storage.records import Placement
from fncore.runs.storage.workspace import Workspace
from tests.studies.cohorts import SMALL, recording, save
from tests.support import command, sets

SECRETS = ("Wendla", "Quirin", "clinic", "71.25", "HIV")


@pytest.fixture
def cohort():
    rng, lines = np.random.default_rng(0), ["id,group,age,serology"]
    for number in range(10):
        name = f"{('Wendla', 'Quirin')[number % 2]}{number}"
        save(f"clinic/{name}.npz", recording(rng, 12 if number == 4 else 20))
        lines.append(f"{name},{'ab'[number % 2]},{71.25 + number},HIV{number}")
    Path("clinic/Quirin3.npz").write_text("broken")
    Path("clinic/people.csv").write_text("\n".join(lines))
    return SMALL | {
        "cohort.files": "clinic/{subject}.npz",
        "cohort.participants": "clinic/people.csv",
        "cohort.covariates": "age",
        "cohort.where": "subject!=Wendla0",
    }


def page(*arguments):
    command("report", *arguments, "-o", "page.html", "--force")
    return re.sub(r"base64,[^\"]+", "", Path("page.html").read_text())


def test_a_report_names_no_person_value_or_path_unless_asked(cohort, home):
    first, second = (
        command("run", "cohort-eeg", *sets(cohort | more)).stdout.split()[-1]
        for more in ({}, {"cohort.where": "subject!=Quirin1,age!=71.25"})
    )
    for shared in (page(first), page(first, second)):
        assert not [word for word in (*SECRETS, str(home), str(Path.cwd())) if word in shared]
        assert "One file cuts every file" in shared and "Left out: 1 of 9" in shared
        assert "warnings about particular people" in shared and "coherence" in shared
    whole = page(first, "--with-subjects")
    assert "Quirin3.npz" in whole and str(Path.cwd()) in whole


def test_a_report_of_recordings_does_not_name_their_files():
    for name in ("Wendla", "Quirin"):
        save(f"clinic/{name}.npz", recording(np.random.default_rng(len(name)), 20))
    rate = {"recording.sampling_rate_hz": 100}
    alone = command("run", "clinic/Wendla.npz", *sets(rate)).stdout.split()[-1]
    both = rate | {"recording.path": ["clinic/Wendla.npz", "clinic/Quirin.npz"]}
    swept = fncore.run(fncore.load_spec("recording-eeg", both), workers=1).id
    shared = page(alone, swept)
    assert not [word for word in SECRETS if word in shared] and "file-1.npz" in shared


def test_a_run_copies_only_the_columns_that_it_uses_and_can_be_run_again_from_them(cohort):
    run = fncore.run(fncore.load_spec("cohort-eeg", cohort), workers=1)
    kept = b"".join(path.read_bytes() for path in run.folder.rglob("*") if path.is_file())
    assert b"71.25" in kept and b"HIV" not in kept and b"serology" not in kept
    Path("clinic/people.csv").unlink()
    again = fncore.run(fncore.load_spec(run.folder / "spec.toml", {"seed": 2}), workers=1)
    assert again.table()["difference"] == run.table()["difference"]
    with pytest.raises(fncore.InputError, match="only the columns that it used"):
        fncore.load_spec(run.folder / "spec.toml", {"cohort.covariates": "serology"})


@pytest.mark.parametrize("change", ["rewritten", "put back", "permissions"])
def test_a_file_that_changes_during_a_run_is_not_used_under_its_old_hash(cohort, home, change):
    spec, path = fncore.load_spec("cohort-eeg", cohort), Path("clinic/Wendla8.npz")
    original = path.read_bytes()

    def meddle(state):
        if state.stage == "computing" and not meddle.is_done:
            meddle.is_done = True
            if change == "permissions":
                return path.chmod(0o600)
            save(path, recording(np.random.default_rng(1), 20))
            if change == "put back":
                path.write_bytes(original)
        return None

    meddle.is_done = False
    run, lease = Workspace(home).create(spec, Placement(1), [])
    state = Attempt(run, lease, meddle).execute()
    if change == "permissions":
        assert state.status == "done"
        return
    assert state.status == "failed" and "Wendla8.npz changed during the run" in state.error
    assert spec.tasks - 1 not in run.arrays()["realization"]
    path.write_bytes(original)
    command("resume", run.id)
