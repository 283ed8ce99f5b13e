import shutil
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore import InputError
from fncore.readers.recordings.bids import sidecar
from fncore.readers.recordings.file import RecordingFile
from tests.readers.writers import write_edf
from tests.support import cli

NAMES = [f"E{number}" for number in range(1, 9)]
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
    assert sidecar(RECORDING, "channels") is None
    for nearer in (SHARED, Path("bids/sub-01/sub-01_channels.tsv"), UNSHARED):
        nearer.touch()
        assert sidecar(RECORDING, "channels") == nearer.absolute()


def test_a_run_keeps_a_shared_table_with_its_copy_of_the_recording():
    write_channels(SHARED)
    cli("run", str(RECORDING), "--set", "preprocessing.filter=false")
    shutil.rmtree("bids")
    copy = fncore.open_run().folder / "inputs/1" / RECORDING.name
    assert set(RecordingFile(path=copy).read().account.left_out) == {"E2", "E8"}
