"""Small cohorts in the shapes that people really bring, each with its right reading."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore import InputError
from tests.readers.writers import write_edf
from tests.studies.cohorts import NAMES, SMALL, recording, save
from tests.support import ROOT, command, report, row, rows

FOLDER = ROOT / "tests/readers/awkward-cohorts"
TR = {"recording.sampling_rate_hz": 0.5}
QUICK = {"statistics.permutations": 999}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def fmri(files, changes=None, **cohort):
    """Run cohort-fmri on one of the awkward cohorts, or on a folder given by its whole path."""
    keys = {f"cohort.{name}": value for name, value in cohort.items()}
    if "cohort.participants" in keys:
        keys["cohort.participants"] = FOLDER / keys["cohort.participants"]
    return report("cohort-fmri", QUICK | {"cohort.files": FOLDER / files} | keys | (changes or {}))


def said(result):
    return " ".join(result.table("findings")["finding"])


def warned(result):
    return " ".join(result.diagnostics.warnings)


def strength(result):
    return rows(result.table(), measure="mean_strength")[0]


def people(result):
    """Return the subjects that are used, by level."""
    by_level = {}
    for file in rows(result.table("files"), used=True):
        by_level.setdefault(file["group"], set()).add(file["subject"])
    return by_level


def has_tick(result):
    return "good" in result.table("findings")["tone"]


def copied(name):
    return shutil.copytree(FOLDER / name, Path(name).absolute())


def test_ids_that_look_alike_stay_different_people():
    assert people(fmri("ids_with_p")) == {
        "control": {"01", "02", "03", "04"},
        "patient": {"P01", "P02", "P03", "11", "12", "13", "14"},
    }
    assert "4 subjects in session 1 are compared with 4 others" in said(fmri("p_and_s"))
    assert "4 subjects in control are compared with 4 others" in said(fmri("ids_with_s"))


def test_groups_that_number_their_people_alike_are_kept_apart():
    result = fmri("same_numbers/{group}_S{subject}_{condition}.csv", compare="condition")
    assert (strength(result)["n"], strength(result)["design"]) == (8, "paired")
    by_diagnosis = fmri("same_numbers/{dx}_S{subject}_EC.csv")
    assert (strength(by_diagnosis)["n"], strength(by_diagnosis)["design"]) == (8, "independent")
    with pytest.raises(InputError, match="more than one cap: H and MDD"):
        fmri("same_numbers/{cap}_S{subject}_{condition}.csv", compare="condition")
    with pytest.raises(InputError, match=r"Set cohort\.design"):
        fmri("same_numbers/{site}_S{subject}_EC.csv")


def test_a_parcel_that_someone_lacks_is_left_out_for_all_and_named():
    result = fmri("nan_parcels")
    assert not has_tick(result) and "on 7 nodes" in said(result) and "RH_d" in said(result)
    assert strength(result)["n"] == 16 and abs(strength(result)["difference"]) < 0.05
    assert has_tick(fmri("nan_parcels", empty="no-link"))
    series = fmri("zero_parcel/{subject}_rois.1D", TR, participants="zero_parcel/participants.tsv")
    assert strength(series)["n"] == 8 and "Left out for all: 4, missing" in said(series)


@pytest.mark.parametrize("missing", [np.nan, 0, -9999])
@pytest.mark.parametrize("as_stack", [False, True])
def test_no_spelling_of_a_missing_region_makes_a_difference(rng, missing, as_stack):
    stack = np.array([np.corrcoef(recording(rng, 6) + rng.standard_normal(300)) for _ in range(16)])
    stack[8:, 2] = stack[8:, :, 2] = missing
    stack[0, 0, 1] = stack[0, 1, 0] = np.nan  # one value, which costs that person and no node
    np.save("stack.npy", stack)
    for subject, matrix in enumerate(stack):
        np.savetxt(f"{subject}.txt", matrix)
    Path("people.csv").write_text(
        "\n".join(["id,group", *(f"{n},{'ab'[n // 8]}" for n in range(16))])
    )
    files = Path("stack.npy" if as_stack else "{subject}.txt").absolute()
    result = fmri(files, participants=Path("people.csv").absolute())
    assert "on 7 nodes" in said(result) and strength(result)["n"] == 15 and not has_tick(result)
    assert "2 missing or infinite values" in warned(result)


def test_a_second_task_is_chosen_compared_or_pooled_and_never_just_averaged():
    with pytest.raises(InputError, match="more than one task: movie and rest"):
        fmri("two_tasks", compare="group")
    assert not has_tick(fmri("two_tasks", where="task=rest"))
    assert strength(fmri("two_tasks", compare="task"))["n"] == 6
    assert "averaged over task" in said(fmri("two_tasks", pool="task"))
    folder = copied("two_tasks")
    for subject in range(7, 13):
        next(folder.glob(f"sub-{subject:02}/*/*rest*")).unlink()
    with pytest.raises(InputError, match="The files differ in task"):
        fmri(folder, compare="group")


def test_runs_are_averaged_and_a_field_that_goes_with_the_groups_costs_the_tick():
    folder = copied("ids_with_p")
    for path in list(folder.glob("sub-*/func/*")):
        scanner = "old" if path.name.startswith("sub-0") else "new"
        for run in (1, 2):
            shutil.copy(path, str(path).replace("_relmat", f"_acq-{scanner}_run-{run}_relmat"))
        path.unlink()
    result = fmri(folder)
    assert "averaged over run" in said(result) and "also differ in acquisition" in said(result)
    assert not has_tick(result) and has_tick(fmri(folder, pool="acq"))


def test_an_empty_room_is_passed_over(rng):
    for subject in ("01", "02", "emptyroom"):
        for task in ("rest", "noise"):
            Path(f"meg/sub-{subject}/meg").mkdir(parents=True, exist_ok=True)
            Path(f"meg/sub-{subject}/meg/sub-{subject}_task-{task}_meg.fif").touch()
    summary = json.loads(command("inspect", "meg", "--json").stdout)
    assert summary["subjects"] == ["01", "02"] and summary["fields"]["task"] == ["rest"]
    assert list(summary["left_out"].values()) == ["an empty room"] * 4


def test_a_third_axis_in_each_persons_file_is_chosen_compared_or_pooled():
    table = {"participants": "bands/participants.tsv"}
    with pytest.raises(InputError, match="3 matrices along a third axis"):
        fmri("bands/{subject}.npy", **table)
    third = fmri("bands/{subject}.npy", where="matrix=3", **table)
    assert strength(third)["first_mean"] == pytest.approx(0.8, abs=0.03)
    pooled = fmri("bands/{subject}.npy", pool="matrix", **table)
    assert strength(pooled)["first_mean"] == pytest.approx(0.5, abs=0.03)
    assert "averaged over matrix" in said(pooled)
    compared = fmri("bands/{subject}.npy", compare="matrix", levels="1,3")
    assert strength(compared)["difference"] == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize("files", ["fmriprep", "fmriprep/{subject}/func/*.tsv"])
def test_confounds_are_no_regions(files):
    with pytest.raises(InputError, match="confounds"):
        fmri(files, TR, participants="fmriprep/participants.tsv")


def test_xcp_ds_series_and_matrices_are_not_mixed_and_give_the_same():
    with pytest.raises(InputError, match="more than one stat"):
        fmri("xcpd", compare="group")
    whole = {"preprocessing.epoch_ms": 120_000}
    series, matrices = fmri("xcpd", whole, where="stat=mean"), fmri("xcpd", kind="matrices")
    assert set(series.table("files")["rate_hz"]) == {0.5}
    assert strength(series)["first_mean"] == pytest.approx(
        strength(matrices)["first_mean"], abs=1e-3
    )


def test_a_code_for_a_missing_value_is_no_covariate():
    cohort = {"participants": "missing_code/people.tsv", "compare": "DX_GROUP", "covariates": "FIQ"}
    result = fmri("missing_code/{subject}.csv", **cohort)
    assert strength(result)["n"] == 10 and "Took -9999 in FIQ" in warned(result)
    assert "3.csv: it lacks the covariate FIQ" in warned(result)
    assert strength(fmri("missing_code/{subject}.csv", missing="none", **cohort))["n"] == 12

    table = copied("missing_code") / "people.tsv"
    table.write_text(table.read_text().replace("-9999", "999"))
    with pytest.raises(InputError, match=r"999 lies far.*cohort\.missing"):
        fmri("missing_code/{subject}.csv", **cohort | {"participants": table})
    decided = fmri("missing_code/{subject}.csv", missing="999", **cohort | {"participants": table})
    assert strength(decided) == strength(result)


def test_the_same_change_in_everyone_gives_findings():
    assert "In 3 subjects" in said(fmri("same_change/{subject}_{condition}.csv"))


def test_depth_contacts_keep_their_own_names_and_get_no_scalp():
    changes = {"cohort.files": FOLDER / "depth_contacts", "connectivity.segment_ms": 1000}
    result = report("cohort-eeg", changes | QUICK)
    assert result.results.points[0].settings.found.channels == tuple(f"T{n}" for n in range(1, 9))
    assert len(result.table("geometry")) == 0


def test_a_recordings_bad_spans_and_electrodes_come_from_the_tables_beside_it():
    name = "sub-01/eeg/sub-01_task-rest_eeg.edf"
    summary = json.loads(command("inspect", FOLDER / "bad_in_events" / name, "--json").stdout)
    assert summary["bad_spans"] == [[400, 1400]]
    changes = {"recording.path": FOLDER / "own_electrodes" / name, "controls.geometry": True}
    assert len(report("recording-eeg", changes).table("geometry"))


def test_a_key_press_does_not_end_a_condition_or_is_said_to():
    changes = QUICK | {"cohort.marker": "trial_type", "cohort.levels": "open,closed"}
    changes |= {"connectivity.segment_ms": 1000, "controls.geometry": False}
    result = report("cohort-eeg", changes | {"cohort.files": FOLDER / "events"})
    assert set(result.table("files")["seconds"]) == {8}
    folder = copied("events")
    for table in folder.rglob("*events.tsv"):
        table.write_text(table.read_text().replace("n/a", "0"))
    with pytest.raises(InputError, match="ends at the next, 'keypress'"):
        report("cohort-eeg", changes | {"cohort.files": folder})


def test_the_table_of_sessions_says_which_condition_each_had():
    result = fmri("by_session", compare="treatment", covariates="age")
    assert (strength(result)["n"], strength(result)["design"]) == (6, "paired")
    assert row(result.table("files"), file="sub-02_ses-1_task-rest_relmat.tsv")["group"] == "drug"


def test_censored_volumes_are_skipped_and_the_person_stays():
    result = fmri("censored", TR | {"preprocessing.epoch_ms": 10_000})
    name = "sub-07_task-rest_timeseries.tsv"
    values = np.genfromtxt(FOLDER / "censored/sub-07/func" / name, skip_header=1)
    by_hand = np.corrcoef(values[~np.isnan(values[:, 0])].T)[np.triu_indices(8, 1)].mean()
    file = row(result.table("files"), file=name)
    assert file["used"] and file["seconds"] == 110 and "5 of its 60 volumes" in file["reading"]
    assert file["mean_strength"] == pytest.approx(by_hand, abs=0.02)
    assert strength(fmri("censored", TR))["n"] == 8


def test_a_truncated_file_is_named_with_what_it_costs_everyone(rng):
    for subject in range(4):
        for condition in "ab":
            write_edf(f"{subject}_{condition}.edf", np.rint(99 * recording(rng, 20)), 50, NAMES)
    short = Path("2_b.edf")
    short.write_bytes(short.read_bytes()[: -10 * 50 * 8 * 2])
    result = report("cohort-eeg", SMALL | {"cohort.files": "{subject}_{condition}.edf"})
    assert "2_b.edf cuts every file to 10 s, where most could give 20 s. That costs 50 %" in said(
        result
    )
    assert "2_b.edf: The header promises 20 records" in warned(result)


def test_a_file_that_is_there_twice_is_warned_of_and_a_name_split_wrongly_is_refused(rng):
    for subject in range(4):
        for condition in "ab":
            save(f"{subject}_{condition}.npz", recording(rng, 20))
    changes = SMALL | {"cohort.files": "{subject}_{condition}.npz"}
    assert "same data" not in warned(report("cohort-eeg", changes))
    shutil.copy("0_a.npz", "1_a.npz")
    assert "0_a.npz (0) and 1_a.npz (1) hold the same data" in warned(report("cohort-eeg", changes))
    shutil.copy("2_a.npz", "2_run2_a.npz")
    with pytest.raises(InputError, match="takes 2 and 2_run2 for two people"):
        report("cohort-eeg", changes)


@pytest.mark.parametrize("has_alike_ids", [True, False])
def test_a_run_of_the_earlier_search_gives_no_tick_if_it_may_have_mixed_people(has_alike_ids):
    spec = fncore.load_spec("cohort-fmri", QUICK | {"cohort.files": FOLDER / "ids_with_p"})
    text = spec.to_toml().replace("version = 2", "")
    Path("old.toml").write_text(text if has_alike_ids else text.replace('"P0', '"2'))
    result = report("old.toml")
    assert ("mixed up people" in said(result), has_tick(result)) == (
        has_alike_ids,
        not has_alike_ids,
    )


@pytest.mark.parametrize("fault", ["none", "copies", "Fisher's z", "covariate"])
def test_what_else_tells_the_groups_apart_costs_the_tick_or_is_refused(rng, fault):
    for subject in range(16):
        is_second = subject >= 8
        if not (fault == "copies" and subject > 8):
            matrix = np.corrcoef(recording(rng, 6) + (1 + is_second) * rng.standard_normal(300))
        is_z = fault == "Fisher's z" and is_second
        np.savetxt(f"{subject}.txt", np.arctanh(matrix - np.eye(8)) if is_z else matrix)
    lines = [f"{subject},{'ab'[subject // 8]},{'xy'[subject // 8]}" for subject in range(16)]
    Path("people.csv").write_text("\n".join(["id,group,site", *lines]))
    files, table = Path("{subject}.txt").absolute(), Path("people.csv").absolute()
    if fault == "covariate":
        with pytest.raises(InputError, match="site tells exactly who has which group"):
            fmri(files, participants=table, covariates="site")
    else:
        assert has_tick(fmri(files, participants=table)) == (fault == "none")
