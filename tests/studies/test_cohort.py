import hashlib
import json
from pathlib import Path

import mne
import mne_connectivity
import numpy as np
import pytest
import scipy

import fncore
from tests.studies.cohorts import NAMES, RATE, SMALL, recording, save, write_cohort
from tests.support import command, public, report, row, rows, sets


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def said(found):
    return " ".join(found.table("findings")["finding"])


def strength(found, estimator="coherence"):
    return row(found.table(), estimator=estimator, measure="mean_strength")


def real_cohort():
    files = public("cohort") / "Subject{subject}_{condition}.edf"
    return {"cohort.files": files, "controls.geometry": "false", "graphs.densities": 0.2}


def test_one_command_says_that_the_fall_in_coherence_during_arithmetic_earns_no_tick():
    printed = " ".join(command("run", "cohort-eeg", *sets(real_cohort())).stdout.split())
    assert "✓" not in printed and "0.482 in condition 1" in printed
    assert "power could explain that, and it is not shown with the recorded reference" in printed
    run = fncore.open_run()
    own = strength(run)
    assert (own["n"], own["first"], own["second"], own["design"]) == (12, "1", "2", "paired")
    assert own["p_value"] < 0.05 < own["p_beyond_confounds"] and own["power_correlation"] > 0.7

    digest = hashlib.sha256(public("cohort/Subject03_1.edf").read_bytes()).hexdigest()
    assert digest in (run.folder / "provenance.json").read_text()
    assert not (run.folder / "inputs").exists() and run.spec.tasks == 24


def test_each_files_value_is_mne_connectivitys_on_the_same_segments():
    folder = public("cohort")
    uncleaned = {"cohort.seconds": 60, "preprocessing.filter": False, "preprocessing.reject_uv": 0}
    run = report("cohort-eeg", real_cohort() | uncleaned)
    own = strength(run)
    assert (own["first_mean"], own["second_mean"]) == pytest.approx((0.4822, 0.4445), abs=1e-4)
    for name in ("Subject03_1.edf", "Subject10_2.edf"):
        raw = mne.io.read_raw_edf(folder / name, verbose="error")
        values = raw.get_data(range(19), 0, 30_000)
        epochs = (values - values.mean(axis=0)).reshape(19, 30, 1000).swapaxes(0, 1)
        same = {"sfreq": 500, "mode": "fourier", "fmin": 8, "fmax": 13, "verbose": "error"}
        theirs = mne_connectivity.spectral_connectivity_epochs(
            epochs, method=["coh", "wpli"], **same
        )
        ours = [own["mean_strength"] for own in rows(run.table("files"), file=name)]
        assert ours == pytest.approx(
            [own.get_data("dense")[np.tril_indices(19, -1)].mean() for own in theirs]
        )


def test_a_planted_difference_is_found_with_its_links(rng):
    found = report(
        "cohort-eeg", write_cohort("c", rng, coupling=1.5) | {"preprocessing.reference": "none"}
    )
    own = strength(found)
    assert own["p_corrected"] < 0.01 and 0 < own["effect_size_low"] < own["effect_size"]
    assert not row(
        found.table("checks"), estimator="coherence", measure="mean_strength", check="power"
    )["passed"]
    assert "could explain that" in said(found)  # The planted source is added to one level.
    links = [
        own
        for own in rows(found.table("edges"), estimator="coherence")
        if own["p_corrected"] < 0.05
    ]
    planted = {(a, b) for i, a in enumerate(NAMES[:4]) for b in NAMES[i + 1 : 4]}
    assert planted <= {(own["from"], own["to"]) for own in links}
    weaker, stronger = (own for own in found.views["scalp"].chart().series if own.label)
    assert len(stronger.x) + len(weaker.x) == 2 * len(links) and len(stronger.x) >= 12


def test_unequal_lengths_make_a_difference_only_if_all_the_data_are_used(rng):
    changes = write_cohort("c", rng, 8, (48, 16))
    assert set(report("cohort-eeg", changes).table("files")["seconds"]) == {16}
    unequal = report("cohort-eeg", changes | {"cohort.seconds": "all"})
    assert strength(unequal)["p_corrected"] < 0.05 and "unequal lengths" in said(unequal)
    assert "good" not in unequal.table("findings")["tone"]


def test_bad_files_are_named_and_counted_and_channels_are_matched_by_name(rng):
    changes = write_cohort("c", rng, 9)
    before = row(
        report("cohort-eeg", changes).table("files"), file="8_a.npz", estimator="coherence"
    )
    values = np.load("c/8_a.npz")["data"]
    save(
        "c/8_a.npz",
        np.vstack([values[::-1], values[:1] ** 2]),
        [*map(str.upper, NAMES[::-1]), "Oz"],
    )
    Path("c/0_a.npz").write_text("broken")
    save("c/1_b.npz", recording(rng, 4))
    Path("c/2_b.npz").unlink()
    save("c/3_a.npz", recording(rng, 20)[:4], NAMES[:4])
    Path("c/4_a.npz").unlink(), Path("c/4_a.npz").symlink_to("absent")
    save("c/5_a.npz", recording(rng, 20) * np.c_[[1, 1, 50, 1, 1, 1, 1, 1]])
    found = report("cohort-eeg", changes)
    files = {own["file"]: own for own in rows(found.table("files"), estimator="coherence")}
    notes = {name: own["note"] for name, own in files.items() if not own["used"]}
    for name, cause in {
        "0_a.npz": "Cannot read",
        "1_b.npz": "too short: 2 clean epochs, and 10",
        "2_a.npz": "its pair",
        "3_a.npz": "lacks C4",
        "4_a.npz": "link to nothing",
    }.items():
        assert cause in notes[name] and any(name in text for text in found.diagnostics.warnings)
    assert (len(notes), strength(found)["n"]) == (9, 4) and "Left out: 9 of 17" in said(found)
    assert files["8_a.npz"]["mean_strength"] == pytest.approx(before["mean_strength"])
    assert files["5_a.npz"]["note"] == "filled in Pz"


def test_a_difference_that_is_only_power_or_only_age_is_said_to_be(rng):
    lines = ["participant_id,group,age,sex"]
    for subject in range(24):
        age = rng.normal(40 + 15 * (subject % 2), 8)
        values = recording(rng, 20)
        values += age / 50 * np.outer([1, -1] * 4, rng.standard_normal(20 * RATE))
        save(f"c/s{subject:02}.npz", values)
        lines.append(f"sub-{subject},{'ab'[subject % 2]},{age},{'fmm'[subject % 3]}")
    Path("people.csv").write_text("\n".join(lines))
    changes = SMALL | {"cohort.files": "c/s{subject}.npz", "cohort.participants": "people.csv"}
    found = report("cohort-eeg", changes)
    own = strength(found)
    assert own["design"] == "independent" and own["p_corrected"] < 0.05 < own["p_beyond_confounds"]
    assert "power in alpha (8–13 Hz) is higher" in said(found) and "power could" in said(found)
    assert (
        strength(report("cohort-eeg", changes | {"cohort.covariates": ["age", "sex"]}))["p_value"]
        > 0.05
    )


def test_a_bids_folder_with_events_gives_paired_conditions(rng):
    for subject in range(7):
        stem = Path(f"bids/sub-{subject}/eeg/sub-{subject}_task-sums")
        stem.parent.mkdir(parents=True)
        values = np.hstack([recording(rng, 21), recording(rng, 21, coupling=2)])
        raw = mne.io.RawArray(1e-6 * values, mne.create_info(NAMES, RATE, "eeg"), verbose="error")
        raw.set_annotations(mne.Annotations([0.5, 21], [0, 0], ["rest", "sums"]))
        raw.save(f"{stem}_eeg.fif", verbose="error")
        Path(f"{stem}_events.tsv").write_text(
            "onset\tduration\ttrial_type\n0.5\t20.5\trest\n21\t21\tsums\n"
        )
        table = np.column_stack([values.T.round(5), [""] * 25 + ["rest"] * 1025 + ["sums"] * 1050])
        np.savetxt(
            f"{subject}.csv", table, "%s", ",", header=",".join([*NAMES, "state"]), comments=""
        )
    sources = [("bids", "annotations"), ("bids", "trial_type"), ("{subject}.csv", "state")]
    found = [
        strength(report("cohort-eeg", SMALL | {"cohort.files": f, "cohort.marker": m}))
        for f, m in sources
    ]
    assert (found[0]["n"], found[0]["first"], found[0]["design"]) == (7, "rest", "paired")
    assert found[0]["p_value"] == 2 / 2**7 and found[0]["difference"] > 0.05
    assert [own["second_mean"] for own in found] == pytest.approx(
        [found[0]["second_mean"]] * 3, abs=1e-4
    )


@pytest.mark.parametrize(("names", "nodes"), [(NAMES, 8), (list("GHJKLQRS"), 4)])
def test_a_channel_marked_bad_is_filled_in_if_positions_are_known_and_else_is_no_node(
    rng, names, nodes
):
    changes = SMALL | {"cohort.files": "c/sub-{subject}_task-{condition}_eeg.npz"}
    values = {f"c/sub-{n}_task-{task}": recording(rng, 20) for n in range(4) for task in "ab"}
    for stem, own in values.items():
        save(f"{stem}_eeg.npz", own, names)
    for subject in range(4):
        marks = f"name\tstatus\n{names[subject]}\tbad\n"
        Path(f"c/sub-{subject}_task-a_channels.tsv").write_text(marks)
    found = report("cohort-eeg", changes)
    assert f"on {nodes} channels" in said(found) and strength(found)["n"] == 4
    first = row(found.table("files"), file="sub-0_task-a_eeg.npz", estimator="coherence")
    assert first["note"] == ("filled in Fz" if nodes == 8 else None)

    values["c/sub-0_task-a"][0] = values["c/sub-0_task-a"][5]  # bridged, but of a usual size
    save("c/sub-0_task-a_eeg.npz", values["c/sub-0_task-a"], names)
    assert strength(report("cohort-eeg", changes))["first_mean"] == strength(found)["first_mean"]


def test_a_stack_of_matrices_gives_what_the_same_matrices_in_files_do(rng):
    stack = np.array(
        [np.corrcoef(recording(rng, 4) + n % 2 * rng.standard_normal(200)) for n in range(16)]
    )
    scipy.io.savemat("stack.mat", {"fc": stack.T})
    Path("people.tsv").write_text(
        "\n".join(["id\tgroup", *(f"p{n}\t{'ab'[n % 2]}" for n in range(16))])
    )
    for number, matrix in enumerate(stack):
        np.savetxt(f"p{number}.txt", matrix)
    one, many = (
        report("cohort-eeg", {"cohort.files": files, "cohort.participants": "people.tsv"})
        for files in ("stack.mat", "p{subject}.txt")
    )
    assert (one.results.total, many.results.total) == (1, 16)
    assert one.table()["second_mean"] == pytest.approx(many.table()["second_mean"])
    own = strength(one, "matrix")
    assert own["first_mean"] == pytest.approx(np.abs(stack[::2][:, *np.triu_indices(8, 1)]).mean())
    assert own["p_corrected"] < 0.01 and "geometry" not in one.table_names
    Path("people.tsv").write_text("id\tgroup\np1\ta\np2\tb\n")
    with pytest.raises(fncore.InputError, match="16 matrices, and the participants have 2 rows"):
        fncore.load_spec(
            "cohort-eeg", {"cohort.files": "stack.mat", "cohort.participants": "people.tsv"}
        )


def test_region_series_of_unequal_length_run_with_their_own_preset(rng):
    for subject in range(12):
        series = recording(rng, 3 + subject % 2, coupling=0)
        series[:4] += 2 * (subject % 2) * rng.standard_normal(series.shape[1])
        np.savetxt(f"{'ab'[subject % 2]}_{subject // 2}.1D", series.T)
    found = report(
        "cohort-fmri", {"cohort.files": "{group}_{subject}.1D", "recording.sampling_rate_hz": 0.5}
    )
    own = strength(found, "pearson")
    assert own["design"] == "independent" and own["p_value"] < 0.01
    assert len(set(found.table("files")["seconds"])) == 1


def test_a_run_keeps_its_list_of_files_and_will_not_resume_on_a_changed_one(rng):
    run = fncore.run(fncore.load_spec("cohort-eeg", write_cohort("c", rng, 3)), workers=1)
    table = run.table().to_csv()
    for name in ("c/9_a.npz", "c/9_b.npz"):
        save(name, recording(rng, 20))
    assert fncore.load_spec(run.folder / "spec.toml").tasks == 6
    assert fncore.load_spec(run.folder / "spec.toml", {"seed": 2}).tasks == 8
    (run.folder / "results.npz").unlink()
    original = Path("c/0_a.npz").read_bytes()
    save("c/0_a.npz", recording(rng, 20))
    assert "has changed since the run was made" in " ".join(
        command("resume", run.id, code=1).stderr.split()
    )
    Path("c/0_a.npz").write_bytes(original)
    command("resume", run.id)
    Path("c").rename("gone")
    assert fncore.open_run(run.id).table().to_csv() == table
    assert len(json.loads((run.folder / "provenance.json").read_text())["hashed"]) == 6
    command("report", run.id, "-o", "report.html")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cohort.files": "c/{subject}.edf"}, "No file matches"),
        ({"cohort.files": "c"}, "give a pattern such as"),
        ({"cohort.files": "c/*_{condition}.npz"}, "needs {subject}"),
        ({"cohort.files": "c/{subject}.npz"}, "Set cohort.compare"),
        ({"cohort.compare": "conditon"}, "Did you mean 'condition'"),
        ({"cohort.compare": "subject"}, "3 values: 0, 1 and 2. Choose two with cohort.levels"),
        ({"cohort.levels": ["a", "c"]}, "Unknown value of condition: 'c'"),
        ({"cohort.covariates": ["age"]}, "cohort.participants, which is not set"),
        ({"cohort.marker": "annotations", "cohort.where": "condition=a"}, "has no annotations"),
        ({"preprocessing.epoch_ms": [2000, 4000]}, "cannot sweep"),
        ({"connectivity.band_hz": [20, 30]}, "half the sampling rate"),
        ({"recording.sampling_rate_hz": None}, "does not give its sampling rate"),
    ],
)
def test_a_cohort_that_cannot_be_compared_is_refused_with_the_cause(rng, changes, message):
    with pytest.raises(fncore.InputError, match=message):
        report("cohort-eeg", write_cohort("c", rng, 3) | changes)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Our study,,\nid,group,age\n0,a,30\n1,b,40\n", "column 3 has no name"),
        ("id,group\nann,a\nbob,b\n", "their ids match the files'"),
    ],
)
def test_participants_that_cannot_be_matched_are_refused_with_the_cause(rng, table, message):
    Path("people.csv").write_text(table)
    changes = {"cohort.participants": "people.csv", "cohort.compare": "group"}
    with pytest.raises(fncore.InputError, match=message):
        report("cohort-eeg", write_cohort("c", rng, 2) | changes)
