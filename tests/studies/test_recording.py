import shutil
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore import InputError
from fncore.basics.signals import Stream
from fncore.readers.recordings.file import RecordingFile
from fncore.runs.execution import resources
from fncore.runs.execution.attempt import Attempt
from fncore.runs.storage.records import Placement
from fncore.runs.storage.workspace import Workspace
from fncore.signals.epochs import Epochs, Preprocessing
from fncore.signals.spectral import band_pass
from tests.readers.writers import edf_header
from tests.support import assert_same_arrays, command, public, report, row, rows

NAMES = ["Fz", "Cz", "Pz", "Oz", "C3"]
SIGNALS = np.round(20 * np.random.default_rng(0).standard_normal((5, 1000)), 2)


def write(header=None, columns=SIGNALS, before="", delimiter=","):
    lines = [delimiter.join(map(str, own)) for own in [header or NAMES, *np.transpose(columns)]]
    Path("eeg.csv").write_text(before + "\n".join(lines))
    return "eeg.csv"


def study(path, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return report("recording-eeg", {"recording.path": path, **changes})


@pytest.mark.parametrize(
    ("name", "shape", "rate", "keys"),
    [
        ("bci2000-64ch.edf", (64, 15_872), 128, {}),
        ("test.vhdr", (26, 7900), 1000, {}),  # of its 32 channels, 6 are not in volts
        ("eeg-eye-state.csv", (14, 14_980), 128, {"recording__sampling_rate_hz": 128}),
    ],
)
def test_public_recordings_run_to_tables_and_charts(name, shape, rate, keys):
    found = study(public(f"recordings/{name}"), **keys)
    recording = found.results.points[0].settings.recording.read()
    assert (recording.signals.shape, recording.rate_hz) == (shape, rate)
    own = row(found.table(), estimator="lagged-correlation", measure="clustering")
    assert own["functional_mean"] > own["structural_mean"] > 0
    assert all(view.chart().title for view in found.views.values())


def test_edf_names_lose_their_padding_and_values_are_in_microvolts():
    read = RecordingFile(path=public("recordings/bci2000-64ch.edf"), channels=["FC5"]).read()
    assert (read.names, read.signals[0, :3]) == (["Fc5"], pytest.approx([21, 7, 11]))


def test_the_epochs_with_spikes_are_dropped_and_reported():
    found = study(public("recordings/eeg-eye-state.csv"), recording__sampling_rate_hz=128)
    dropped = {own["epoch"] for own in rows(found.table("epochs"), kept=False)}
    assert {sample // 256 for sample in (898, 10_386, 11_509, 13_179)} <= dropped
    assert f"Dropped {len(dropped)} epochs" in found.diagnostics.notes[-1]


def test_a_brainvision_run_keeps_all_three_files(tmp_path):
    copies = [
        shutil.copy(public(f"recordings/test.{end}"), tmp_path) for end in ("vhdr", "eeg", "vmrk")
    ]
    first = fncore.run(fncore.load_spec("recording-eeg", {"recording.path": copies[0]}))
    for copy in copies:
        Path(copy).unlink()
    assert_same_arrays(first.arrays(), fncore.run(first.folder / "spec.toml").arrays())


def test_fif_and_numpy_files_read_alike():
    mne = pytest.importorskip("mne")
    info = mne.create_info([*NAMES, "STI"], 100, ["eeg"] * 5 + ["stim"])
    mne.io.RawArray(np.vstack([SIGNALS * 1e-6, np.zeros(1000)]), info, verbose="error").save(
        "a_raw.fif", verbose="error"
    )
    np.savez("a.npz", data=SIGNALS.T, names=NAMES, sfreq=100)
    for path in ("a_raw.fif", "a.npz"):
        read = RecordingFile(path=path).read()
        assert (read.names, read.rate_hz) == (NAMES, 100)
        assert read.signals == pytest.approx(SIGNALS, abs=1e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: write(before="% OpenBCI\n% Sample Rate = 100 Hz\n"),
        lambda: write(before="Subject 4, eyes closed\nSampling rate: 100 Hz\n\n", delimiter=";"),
        lambda: write(["time", *NAMES], [np.arange(1000) / 100, *SIGNALS], delimiter="\t"),
        lambda: write(
            ["Time (ms)", *NAMES, "cue"], [np.arange(1000) * 10, *SIGNALS, np.arange(1000) // 400]
        ),
    ],
)
def test_text_gives_its_channels_and_rate(make):
    read = RecordingFile(path=make()).read()
    assert (read.names, read.rate_hz) == (NAMES, 100)
    assert np.array_equal(read.signals, SIGNALS)


def test_a_missing_rate_is_asked_for_by_name_even_beside_a_sample_count():
    with pytest.raises(InputError, match=r"recording\.sampling_rate_hz"):
        study(write(["time", *NAMES], [np.arange(1000), *SIGNALS]))


def test_flat_channels_and_gaps_are_reported_and_spoil_nothing_else():
    signals = SIGNALS.copy()
    signals[1], signals[3, 450] = 7, np.nan
    found = study(write(columns=signals), recording__sampling_rate_hz=100, threshold__density=0.5)
    assert found.diagnostics.warnings == ["Flat channels were left out: Cz."]
    assert found.table("epochs")["kept"] == [True, True, False, True, True]
    assert row(found.table(), measure="efficiency", estimator="lagged-correlation")["n"] == 4


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"recording__channels": "Fz, Czz"}, "Did you mean 'Cz'"),
        ({"recording__exclude": "fz, cz, pz"}, "has 2 channels"),
        ({"preprocessing__reject_uv": 1}, "Every epoch exceeds.*largest channels are"),
        ({"preprocessing__epoch_ms": 60_000}, "less than one"),
        ({"preprocessing__epoch_ms": 500}, "needs 5 segments"),
        ({"preprocessing__band_hz": [1, 70]}, "half the"),
    ],
)
def test_impossible_settings_name_their_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        study(write(), recording__sampling_rate_hz=100, **changes)


def test_raw_eeg_keeps_its_epochs_by_default_and_a_given_limit_names_who_is_to_blame():
    path = public("recordings/bci2000-64ch.edf")
    automatic, fixed = study(path), study(path, preprocessing__reject_uv=500)
    left_out = {own["channel"] for own in rows(automatic.table("channels"), used=False)}
    assert {"Fp1", "Fpz", "Fp2"} <= left_out and len(left_out) < 10
    assert sum(automatic.table("epochs")["kept"]) > 50
    assert (sum(fixed.table("epochs")["kept"]), all(fixed.table("channels")["used"])) == (3, True)
    assert any("to blame are Fp" in warning for warning in fixed.diagnostics.warnings)


def test_bad_channels_and_epochs_are_found_where_they_are_planted_and_nowhere_else():
    signals = 20 * np.random.default_rng(0).standard_normal((12, 4000))

    def outcome():
        np.savez("eeg.npz", x=signals, fs=100)
        found = study("eeg.npz")
        channels = {
            own["channel"]: own["note"] for own in rows(found.table("channels"), used=False)
        }
        return channels, [own["epoch"] for own in rows(found.table("epochs"), kept=False)]

    assert outcome() == ({}, [])
    signals[1] *= 5
    signals[4] /= 100
    signals[7, 2000:] = 0
    signals[9, 700] += 900
    notes = [
        "much larger than the others",
        "much smaller than the others",
        "often stuck or missing",
    ]
    assert outcome() == (dict(zip("258", notes, strict=True)), [3])


def test_epochs_read_in_batches_equal_those_of_the_whole_filtered_recording():
    signals = np.random.default_rng(0).standard_normal((3, 30_050)).cumsum(axis=1)
    stream = Stream(30_050, 100, lambda start, stop: signals[:, start:stop], breaks=[20_020])
    epochs = Epochs(stream, 100, Preprocessing())
    ours = np.concatenate([epochs.read(slice(at, at + 7)).signals for at in range(0, 150, 7)])
    stretches = [band_pass(one, 100, (1, 40)) for one in np.split(signals, [20_020], axis=1)]
    whole = np.hstack([stretches[0][:, :20_000], stretches[1][:, :10_000]])
    np.testing.assert_allclose(np.hstack(ours), whole, atol=1e-9)


@pytest.mark.real_workers
def test_a_long_recording_is_shared_among_workers_with_progress_and_the_same_numbers(home):
    np.savez("eeg.npz", x=np.random.default_rng(0).standard_normal((5, 90_000)), fs=100)
    changes = {"recording.path": "eeg.npz", "connectivity.estimators": "pearson"}
    spec, seen = fncore.load_spec("recording-eeg", changes), []
    run, claim = Workspace().create(spec, Placement(workers=2))
    assert Attempt(run, claim, lambda state: seen.append(state.progress)).execute().status == "done"
    assert {"20 %", "80 %", "1/1"} <= set(seen)
    assert "on 2 workers" in run.read_log()
    for name, values in report("recording-eeg", changes).results.arrays.items():
        np.testing.assert_array_equal(run.arrays()[name], values, err_msg=name)


def test_a_recording_that_is_too_large_is_refused_from_its_header(monkeypatch):
    header = edf_header([f"E{n}" for n in range(64)], ["uV"] * 64, [500] * 64, 36_000)
    with Path("long.edf").open("wb") as file:
        file.write(header)
        file.truncate(len(header) + 36_000 * 64 * 1000)
    monkeypatch.setattr(resources, "usable_memory", lambda: 4e9)
    monkeypatch.setattr(Epochs, "read", None)
    spec = fncore.load_spec("recording-eeg", {"recording.path": "long.edf"})
    assert resources.estimate(spec).worker_bytes < 400e6
    said = command("run", "long.edf", "--set", "preprocessing.epoch_ms=36000000", code=2).stderr
    assert "lower preprocessing.epoch_ms" in " ".join(said.split())


def test_the_pictures_and_findings_are_of_the_whole_recording_and_geometry_is_on():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((8, 6000))
    values[1, :200] = values[0, :200]  # Only the first epoch links Fz with Cz.
    values[6, 200:] += 2 * values[7, 200:]
    np.savez(
        "eeg.npz", data=values, channels=["Fz", "Cz", "Pz", "C3", "C4", "F3", "F4", "P3"], rate=100
    )
    result = report("recording-eeg", {"recording.path": "eeg.npz"})
    chart = result.views["matrix"].chart()
    assert (
        "whole recording (30 epochs)" in chart.title
        and chart.values[0, 1] < 0.2 < chart.values[6, 7]
    )
    quality, network, geometry, *rest = result.table("findings")["finding"]
    assert "30 of 30 epochs" in quality and "are F4 with P3" in network
    assert geometry.startswith("Volume conduction alone") and "biased" not in " ".join(rest)
