from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
import scipy

from fncore import InputError
from fncore.readers.electrodes import non_brain_channels, sites_of
from fncore.readers.layouts import read_layout, standard_positions
from fncore.readers.recordings.file import RecordingFile
from tests.readers.writers import write_edf, write_xdf
from tests.support import public

NAMES = ["F3", "F4", "O1", "O2"]
SIGNALS = np.random.default_rng(0).integers(-500, 500, (4, 600)) * 1.0


def read(path, **settings):
    return RecordingFile(path=path, **settings).read()


def table(**extra_columns):
    return pd.DataFrame(dict(zip(NAMES, SIGNALS, strict=True)) | extra_columns)


@pytest.mark.parametrize("name", ["recordings/bci2000-64ch.edf", "cohort/Subject00_2.edf"])
def test_edf_values_are_mnes(name):
    ours, theirs = read(public(name)), mne.io.read_raw(public(name), verbose="error")
    np.testing.assert_allclose(ours.signals, 1e6 * theirs.get_data()[: len(ours.names)], atol=1e-9)


def test_edf_units_rates_gaps_and_marks_are_honoured():
    rows = [*SIGNALS, SIGNALS[0, :60], SIGNALS[1]]
    units, onsets = ["uV", "MV", "V", "", "uV", "bpm"], [0, 1, 2, 50, 51, 52]
    marks = b"+51.5\x150.25\x14BAD_move\x14\x00"
    recording = read(write_edf("a.edf", rows, 100, [*NAMES, "Cz", "Pz"], units, onsets, marks))
    np.testing.assert_allclose(recording.signals, SIGNALS * [[0.1], [100], [1e5], [0.1]], atol=1e-5)
    assert recording.account.left_out == {
        "Cz": "sampled at 10 Hz, not 100",
        "Pz": "in bpm, not volts",
    }
    assert (recording.stream.breaks, recording.stream.bad_spans) == ([300], [(450, 475)])
    with pytest.raises(InputError, match="share one rate"):
        read("a.edf", channels=["F3", "Cz"])


def test_an_edf_that_was_cut_short_gives_its_whole_records_and_says_so():
    path = Path(write_edf("a.edf", SIGNALS, 100, NAMES))
    path.write_bytes(path.read_bytes()[:-900])
    assert read(path).stream.samples == 400
    assert "promises 6 records" in " ".join(read(path).account.notes)


def test_fif_gives_its_bad_channels_projectors_positions_and_trials():
    info = mne.create_info([*NAMES, "Cz", "MEG 1"], 100, ["eeg"] * 5 + ["mag"])
    raw = mne.io.RawArray(np.vstack([SIGNALS, SIGNALS[:2]]) / 1e6, info, 700, verbose="error")
    raw.set_montage("biosemi64").info["bads"] = ["Cz"]
    raw.set_eeg_reference(projection=True, verbose="error")
    raw.set_annotations(mne.Annotations([1, 4], [0.5, 0], ["bad blink", "EDGE boundary"]))
    raw.save("a_raw.fif", fmt="double", verbose="error")
    recording = read("a_raw.fif")
    np.testing.assert_allclose(recording.signals, SIGNALS - SIGNALS.mean(axis=0), atol=1e-9)
    assert recording.account.left_out == {"Cz": "marked bad", "MEG 1": "of type mag"}
    assert (recording.stream.bad_spans, recording.stream.breaks) == ([(100, 150)], [400])
    assert np.sign(recording.positions[:, 0]).tolist() == [-1, 1, -1, 1]
    assert read_layout(Path("a_raw.fif")).names == [*NAMES, "Cz"]

    raw.set_annotations(None)
    mne.make_fixed_length_epochs(raw, 2, verbose="error").save("a-epo.fif", verbose="error")
    assert read("a-epo.fif").stream.breaks == [200, 400]


def test_xdf_asks_which_of_two_eeg_streams_and_finds_a_gap():
    times = np.arange(600) / 100 + 5 * (np.arange(600) >= 250)
    channels = [(name, "mV") for name in NAMES]
    write_xdf("a.xdf", [(name, "EEG", 100, channels, SIGNALS, times) for name in ("Ann", "Bo")])
    with pytest.raises(InputError, match=r"Ann, Bo.*variable"):
        read("a.xdf")
    recording = read("a.xdf", variable="Bo")
    assert (recording.stream.breaks, list(recording.account.left_out)) == ([250], ["Ann"])
    assert np.array_equal(recording.signals, 1000 * SIGNALS)


def test_trials_in_arrays_are_kept_apart_whatever_their_lengths():
    trials = np.empty(2, object)
    trials[:] = SIGNALS[:, :250], SIGNALS[:, 250:]
    labels = np.array(NAMES, object)
    scipy.io.savemat("a.mat", {"d": {"trial": trials, "label": labels, "fsample": 100}})
    np.save("a.npy", np.stack(np.split(SIGNALS, 3, axis=1)))
    for path, breaks in (("a.mat", [250]), ("a.npy", [200, 400])):
        assert np.array_equal(read(path).signals, SIGNALS)
        assert read(path).stream.breaks == breaks


@pytest.mark.parametrize(
    ("extra_columns", "rate", "breaks"),
    [
        ({"time": np.arange(600) / 128 + (np.arange(600) >= 100)}, 128, [100]),
        ({"timestamps": 1.7e9 + np.arange(600) // 12 * 12 / 256}, 256, []),  # in packets
        ({"Time (ms)": np.arange(600) % 200 * 4, "epoch": np.arange(600) // 200}, 250, [200, 400]),
        ({"time": np.where(np.arange(600) == 9, np.nan, np.arange(600) / 50)}, 50, []),
        ({"clock": [f"12:00:{n / 200:06.3f}" for n in range(600)]}, 200, []),
        ({"time": np.cumsum(np.random.default_rng(0).exponential(1, 600))}, None, []),
    ],
)
def test_a_column_of_times_gives_the_rate_and_the_gaps(extra_columns, rate, breaks):
    table(**extra_columns).to_csv("a.csv", index=False)
    recording = read("a.csv")
    assert (recording.names, recording.rate_hz, recording.stream.breaks) == (NAMES, rate, breaks)


def test_a_row_of_units_converts_each_column():
    text = table().to_csv(index=False).replace("\n", "\nmV,µV,[V],nV\n", 1)
    Path("a.csv").write_text(text)
    np.testing.assert_allclose(read("a.csv").signals, SIGNALS * [[1e3], [1], [1e6], [1e-3]])


def test_a_headsets_dump_with_no_header_is_not_guessed_at():
    dump = np.column_stack([np.arange(600) % 256, *SIGNALS, 1.7e9 + np.arange(600) / 250])
    np.savetxt("a.csv", dump, "%.6f", "\t")
    with pytest.raises(InputError, match=r"recording\.channels"):
        read("a.csv")
    recording = read("a.csv", channels=["2", "3", "4"])
    assert (recording.rate_hz, recording.account.left_out["5"]) == (
        250,
        "not in recording.channels",
    )


def test_an_array_that_could_lie_either_way_is_refused():
    np.save("a.npy", SIGNALS.reshape(40, 60))
    with pytest.raises(InputError, match=r"recording\.samples_in"):
        read("a.npy", sampling_rate_hz=0.5)
    assert len(read("a.npy", sampling_rate_hz=0.5, samples_in="rows").names) == 60


@pytest.mark.parametrize(
    ("names", "left_out"),
    [
        ("EEG FP1-REF,EEG T3-REF,EEG CZ-REF,EEG A1-REF,EEG LOC-REF,EKG1,IBI", [3, 4, 5, 6]),
        ("Fp1-F7,F7-T3,C3-A2,P,VEOG,M2,Right AUX", [4, 5, 6]),
        ("A1,A2,A3,B1,B2,C1,EXG1,Status", [6, 7]),
        ("EXG Channel 0,EXG Channel 1,Accel Channel 0,AccX,Sample Index", [2, 3, 4]),
        ("E1,E2,LH3,ACC,Temporal_Sup_L", []),
    ],
)
def test_names_tell_the_brain_from_the_rest(names, left_out):
    assert sorted(non_brain_channels(dict(enumerate(names.split(","))))) == left_out


def test_standard_names_give_positions_in_any_spelling():
    assert sites_of(" eeg T5-Ref.. ") == sites_of("P7") == ("p7",)
    positions = standard_positions(["Cz..", "EEG T3", "t8", "FPZ", "RAW_TP9", "Oz-Fpz"])
    expected = [[0, 0, 1], [-1, 0, 0], [1, 0, 0], [0, 1, 0]]
    np.testing.assert_allclose(positions[:4], expected, atol=0.25)
    assert standard_positions(["Cz", "E5"]) is None


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.sfp", "F3 -5 6 5\nF4 5 6 5\nO1 -3 -9 1\nO2 3 -8 2\n"),
        ("a.txt", "Site Theta Phi\nF3 -60 -51\nF4 60 51\nO1 -92 72\nO2 92 -72\n"),
        ("a.ced", "labels\tX\tY\tZ\nF3\t6\t5\t5\nF4\t6\t-5\t5\nO1\t-9\t3\t1\nO2\t-8\t-3\t2\n"),
        (
            "a.lout",
            "0 1 0 1\n1 0 .8 .1 .1 F3\n2 .8 .8 .1 .1 F4\n3 .2 0 .1 .1 O1\n4 .6 0 .1 .1 O2\n",
        ),
    ],
)
def test_other_layout_formats_agree_on_left_and_front(name, text):
    Path(name).write_text(text)
    positions = read_layout(Path(name)).positions_of(NAMES, name)
    assert np.sign(positions[:, :2]).tolist() == [[-1, 1], [1, 1], [-1, -1], [1, -1]]
