import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore import InputError
from fncore.readers.bids.sidecars import sidecars_of
from fncore.readers.layouts import standard_positions
from fncore.readers.recordings.conditions import condition_spans
from fncore.readers.recordings.file import RecordingFile
from tests.readers.writers import write_edf
from tests.support import cli

NAMES = [f"E{number}" for number in range(1, 9)]
SITES = ["Fz", "Cz", "Oz", "T7", "T8", "F3", "P4", "P3"]
SIGNALS = np.random.default_rng(0).integers(-500, 500, (8, 2000)) * 1.0
RECORDING = Path("bids/sub-01/ses-a/eeg/sub-01_ses-a_task-rest_eeg.edf")
UNSHARED = RECORDING.with_name("sub-01_ses-a_task-rest_channels.tsv")
SHARED = Path("bids/task-rest_channels.tsv")


@pytest.fixture(autouse=True)
def recording():
    RECORDING.parent.mkdir(parents=True)
    write_edf(RECORDING, SIGNALS, 100, NAMES)


def write_channels(path, names=NAMES, kind="EEG"):
    """Write a channels.tsv in which the second channel is bad, and the last records the eyes."""
    lines = [f"{name}\t{kind}\tuV\tgood" for name in names]
    lines[1], lines[-1] = f"{names[1]}\t{kind}\tuV\tbad", f"{names[-1]}\tVEOG\tuV\tn/a"
    path.write_text("\n".join(["name\ttype\tunits\tstatus", *lines]))


def read(**settings):
    return RecordingFile(path=RECORDING, **settings).read()


def test_the_table_of_channels_leaves_out_what_edf_cannot_mark():
    assert read().names == NAMES
    write_channels(UNSHARED)
    assert read().account.left_out == {"E2": "marked bad", "E8": "of type veog"}
    np.testing.assert_allclose(read().signals, 0.1 * SIGNALS[[0, 2, 3, 4, 5, 6]], atol=1e-5)
    assert read(channels=NAMES).names == NAMES


def test_a_table_that_does_not_fit_the_recording_is_said_not_to():
    write_channels(UNSHARED, ["n/a"] * len(NAMES))
    assert set(read().account.left_out) == {"E2", "E8"} and "in order" in read().account.notes[-1]
    write_channels(UNSHARED, ["E1", "E99", "E8"])
    assert set(read().account.left_out) == {"E8"} and "lists E99" in read().account.notes[-1]
    UNSHARED.write_text("label\ttype\nE1\tEEG\n")
    with pytest.raises(InputError, match=r"channels\.tsv needs a column called name"):
        read()


def test_contacts_inside_the_skull_are_not_judged_by_the_names_of_the_scalp():
    names = ["F1", "F2", "F3", "F4", "F5", "A1", "HIP1", "EOG"]
    write_edf(RECORDING, SIGNALS, 100, names)
    assert "HIP1" not in read().names
    write_channels(UNSHARED, names, "SEEG")
    assert read().names == ["F1", "F3", "F4", "F5", "A1", "HIP1"]


def test_the_nearest_table_whose_name_fits_applies():
    for unfit in ("channels.tsv", "bids/task-sums_channels.tsv", "bids/sub-02_channels.tsv"):
        Path(unfit).touch()
    assert sidecars_of(RECORDING).channels is None
    for nearer in (SHARED, Path("bids/sub-01/sub-01_channels.tsv"), UNSHARED):
        nearer.touch()
        assert sidecars_of(RECORDING).channels == nearer.absolute()


def test_a_run_keeps_a_shared_table_with_its_copy_of_the_recording():
    write_channels(SHARED)
    cli("run", str(RECORDING), "--set", "preprocessing.filter=false")
    shutil.rmtree("bids")
    copy = fncore.open_run().folder / "inputs/1" / RECORDING.name
    assert set(RecordingFile(path=copy).read().account.left_out) == {"E2", "E8"}


def beside(ending, text):
    path = RECORDING.with_name(f"sub-01_ses-a_{ending}")
    path.write_text(text if isinstance(text, str) else json.dumps(text))


def test_a_table_that_tells_types_apart_overrules_the_names():
    names = ["Fz", "Cz", "Pz", "C3", "Stim2", "A1", "Extra", "EOG"]
    write_edf(RECORDING, SIGNALS, 100, names)
    write_channels(UNSHARED, names)
    assert read().names == ["Fz", "Pz", "C3", "Stim2", "Extra"]
    UNSHARED.write_text("\n".join(["name\ttype", *(f"{name}\tEEG" for name in names)]))
    assert read().names == ["Fz", "Cz", "Pz", "C3"]


def test_bad_spans_come_from_the_events_and_a_row_with_no_onset_is_not_at_zero():
    rows = [
        "onset\tduration\ttrial_type",
        "4\t10\tBAD_muscle",
        "n/a\t3\tbad_eye",
        "2\t1\tbadminton",
    ]
    beside("task-rest_events.tsv", "\n".join([*rows, "16\tn/a\tboundary", "n/a\t5\trest"]))
    recording = read()
    assert (recording.stream.bad_spans, recording.stream.breaks) == ([(400, 1400)], [1600])
    assert "1 bad span with no onset" in recording.account.warnings[0]
    spans = condition_spans(RecordingFile(path=RECORDING), "trial_type")
    assert [span[:3] for span in spans] == [(200, 300, "badminton")]


@pytest.mark.parametrize(
    ("system", "is_nose_first", "names"),
    [
        ({"EEGCoordinateSystem": "CapTrak"}, False, NAMES),
        ({"EEGCoordinateSystem": "CTF"}, True, NAMES),
        ({"EEGCoordinateSystem": "EEGLAB"}, True, NAMES),
        (
            {
                "EEGCoordinateSystem": "Other",
                "AnatomicalLandmarkCoordinates": {
                    "NAS": [9, 0, 0],
                    "LPA": [0, 7, 0],
                    "RPA": [0, -7, 0],
                },
            },
            True,
            NAMES,
        ),
        ({"EEGCoordinateSystem": "Other"}, True, SITES),
        ({"EEGCoordinateSystem": "CTF"}, False, SITES),  # which is wrong, as the names show
    ],
)
def test_electrodes_are_turned_by_their_coordinate_system(system, is_nose_first, names):
    true = 90 * standard_positions(SITES)
    written = np.column_stack([true[:, 1], -true[:, 0], true[:, 2]]) if is_nose_first else true
    rows = ["\t".join(map(str, [name, *point])) for name, point in zip(names, written, strict=True)]
    write_edf(RECORDING, SIGNALS, 100, names)
    beside(
        "space-X_electrodes.tsv", "\n".join(["name\tx\ty\tz", *rows[::-1], "Ref\tn/a\tn/a\tn/a"])
    )
    beside("space-X_coordsystem.json", system)
    np.testing.assert_allclose(read().positions, true, atol=1e-9)


def test_electrodes_that_do_not_fit_are_named_and_not_used():
    beside("electrodes.tsv", "name\tx\ty\tz\nE1\t1\t2\t3\nE2\t3\t2\t1\n")
    assert read().positions is None and "no position for E3" in read().account.notes[-1]


def test_the_rate_is_inherited_and_the_files_own_wins_with_a_warning():
    series = Path("bids/sub-01/func/sub-01_task-rest_seg-A_timeseries.tsv")
    series.parent.mkdir()
    np.savetxt(series, SIGNALS.T / 7, delimiter="\t")
    Path("bids/task-rest_bold.json").write_text('{"RepetitionTime": 2}')
    assert RecordingFile(path=series).read().rate_hz == 0.5
    series.with_suffix(".json").write_text('{"SamplingFrequency": 1.25}')
    recording = RecordingFile(path=series).read()
    assert (recording.rate_hz, recording.are_regions) == (1.25, True)
    beside("task-rest_eeg.json", {"SamplingFrequency": 250})
    assert read().rate_hz == 100 and "JSON file suggests 250" in read().account.warnings[0]


@pytest.mark.parametrize("are_removed", [False, True])
def test_volumes_that_xcp_d_flags_are_censored_whether_or_not_it_removed_them(are_removed):
    flags, values = np.isin(np.arange(40), [3, 4, 20]), SIGNALS[:, :40] / 7
    series = RECORDING.with_name("sub-01_task-rest_seg-A_stat-mean_timeseries.tsv")
    np.savetxt(series, values.T[~flags] if are_removed else values.T, delimiter="\t")
    outliers = series.with_name("sub-01_task-rest_desc-filtered_outliers.tsv")
    np.savetxt(outliers, flags, "%d", header="framewise_displacement", comments="")
    recording = RecordingFile(path=series, sampling_rate_hz=0.5).read()
    assert recording.stream.censored == [3, 4, 20]
    np.testing.assert_array_equal(recording.signals, np.where(flags, np.nan, values))
