"""Small files in the shapes that people really bring, each with its right reading."""

import json
import os
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import fncore
from fncore.readers.layouts import read_layout
from fncore.readers.recordings.file import RecordingFile
from tests.support import command, public, report

FOLDER = Path(__file__).with_name("awkward")
EEG4 = np.loadtxt(FOLDER / "eeg4.csv", delimiter=",", skiprows=1)[:, 1:].T


def inspected(name, *options):
    """Return what `inspect --json` says of one of the awkward files."""
    return json.loads(command("inspect", FOLDER / name, "--json", *options).stdout)


def weights(name, **settings):
    """Return a network's weights, each under its two nodes' labels joined together."""
    graph = fncore.read_graph(FOLDER / name, **settings)
    tails, heads, values = graph.edge_list()
    return {
        f"{graph.labels[tail]}{graph.labels[head]}": weight
        for tail, head, weight in zip(tails, heads, values, strict=True)
    }


def study(name, **changes):
    """Run the recording study on one of the awkward files, and return its report."""
    return report("recording-eeg", {"recording.path": FOLDER / name, **changes})


@pytest.mark.parametrize(
    ("name", "options", "nodes", "edges", "directed", "total"),
    [
        ("ids_64bit.csv", "", 6, 7, True, 58),
        ("flywire_header.csv", "", 6, 7, True, 58),
        ("feedforward_pre_post.csv", "", 5, 5, True, 20),
        ("send_receive_types.csv", "--where Type=S", 4, 3, True, 6),
        ("send_receive_types.csv", "--where type=S --where type=NMJ", 5, 4, True, 10),
        ("rectangular_named.csv", "", 5, 6, True, 16),
        ("stack_5x5x3.mat", "--subject 3", 5, 6, False, 63),
        ("stack_5x5x3.mat", "--subject mean", 5, 6, False, 42),
        ("stack_beside_distances.mat", "--variable sc --subject 1", 5, 6, False, 21),
        ("nested_struct.mat", "", 5, 6, False, 21),
        ("matrix_v73.mat", "", 5, 6, False, 21),
        ("matrix.csv.gz", "", 5, 6, False, 21),
        ("tvb_centres_none_column.zip", "", 5, 6, False, 21),
        ("brainnet.edge", "", 5, 6, False, 21),
        ("two_networks.net", "--variable b", 3, 1, False, 1),
        ("nested.graphml", "", 3, 3, False, 3),
        ("int_key_with_decimals.graphml", "", 3, 2, False, 2),
    ],
)
def test_networks_have_their_size(name, options, nodes, edges, directed, total):
    summary = inspected(name, *options.split())
    size = [summary[key] for key in ("kind", "nodes", "edges", "directed", "total_weight")]
    assert size == ["network", nodes, edges, directed, total]


def test_headers_decide_the_direction():
    graph = fncore.read_graph(FOLDER / "post_before_pre.csv")
    assert (graph.in_degrees.max(), graph.out_degrees.max()) == (1, 4)
    measured = json.loads(command("measure", FOLDER / "feedforward_pre_post.csv", "--json").stdout)
    assert measured["efficiency"] == pytest.approx(0.3)


def test_rows_that_are_no_copies_add_up():
    assert weights("equal_counts_two_regions.csv")["ab"] == 10
    assert weights("one_row_a_synapse.csv") == {"ab": 3, "bc": 2, "ca": 1, "ba": 1, "cd": 1}


def test_small_and_large_weights_in_gml_are_read_whole():
    assert sorted(weights("exponent_weights.gml").values()) == [2e-7, 1e-5, 0.5, 3e20]


def test_notes_name_a_column_of_types_and_count_a_dropped_edge_once():
    assert (
        "Type has the values S (3), R (3) and NMJ (1)"
        in inspected("send_receive_types.csv")["notes"][2]
    )
    notes = inspected("correlation_one_negative.csv", "--negative", "drop")["notes"]
    assert "Dropped 1 negative edge." in notes


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stack_beside_distances.mat", ["sc, dist", "--variable"]),
        ("stack_5x5x3.mat", ["3 matrices of 5 nodes", "--subject"]),
        ("two_networks.net", ["a, b", "--variable"]),
    ],
)
def test_two_readings_are_refused_with_the_option_that_decides(name, words):
    said = " ".join(command("measure", FOLDER / name, code=2).stderr.split())
    assert all(word in said for word in words)


def test_names_and_positions_come_from_groups_and_node_files():
    assert fncore.read_graph(FOLDER / "nested.graphml").labels == ("a", "b", "c")
    for name in ("brainnet.edge", "tvb_centres_none_column.zip"):
        graph = fncore.read_graph(FOLDER / name)
        assert (graph.labels[1].lower(), graph.positions[1].tolist()) == ("r1", [44.9, -18.8, -7.7])


@pytest.mark.parametrize("transpose", [False, True])
def test_the_virtual_brains_rows_are_targets_and_its_tracts_keep_their_lengths(transpose):
    path = public("networks/connectivity_76.zip")
    with zipfile.ZipFile(path) as archive:
        matrix, lengths = (
            np.loadtxt(archive.open(f"{n}.txt")) for n in ("weights", "tract_lengths")
        )
    np.fill_diagonal(matrix, 0)
    graph = fncore.read_graph(path, transpose=transpose)
    assert np.array_equal(graph.to_matrix(), matrix.T)
    assert np.array_equal(graph.lengths_mm, lengths[graph.heads, graph.tails])


@pytest.mark.parametrize(
    ("name", "left_out"),
    [
        ("eeg4.csv", ["time"]),
        ("openbci_no_header.txt", ["1", "6", "7", "8", "9"]),
        ("emotivpro.csv", ["Timestamp", "EEG.Counter", "EEG.RawCq"]),
        ("mindmonitor_event_rows.csv", ["TimeStamp", "Elements"]),
        ("other_signals.edf", ["ECG", "HEOG", "EMG", "Resp", "Photic-REF"]),
        ("nihon_kohden_pol.edf", ["POL $A1"]),
        ("unit_in_capitals.edf", []),
        ("rate_beside_array.mat", []),
        ("eeglab_onefile.set", []),
        ("fieldtrip_trials.mat", ["data.sampleinfo"]),
        (
            "mindmonitor_bands.csv",
            ["TimeStamp", "Elements", "Alpha_TP9", "Alpha_AF7", "Alpha_AF8", "Alpha_TP10"],
        ),
    ],
)
def test_recordings_give_four_channels_and_name_the_rest(name, left_out):
    summary = inspected(name)
    size = summary["kind"], len(summary["channels"]), summary["samples"], summary["rate_hz"]
    assert (size, list(summary["left_out"])) == (("recording", 4, 400, 100), left_out)
    signals = RecordingFile(path=FOLDER / name).read().signals
    assert signals.std(axis=1) == pytest.approx(EEG4.std(axis=1), rel=0.2)


def test_an_ear_pair_is_no_node():
    summary = inspected(public("cohort/Subject00_2.edf"))
    assert (len(summary["channels"]), summary["left_out"]["A2-A1"]) == (19, "an ear or mastoid")


def test_no_epoch_spans_two_trials():
    epochs = study("fieldtrip_trials.mat", **{"preprocessing.epoch_ms": 1500}).table("epochs")
    assert epochs["start_s"] == [0, 2]


def test_marked_spans_drop_the_epochs_that_mne_drops():
    import mne

    raw = mne.io.read_raw(FOLDER / "bad_span_raw.fif", verbose="error")
    theirs = mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error").selection
    epochs = study("bad_span_raw.fif").table("epochs")
    assert np.flatnonzero(epochs["kept"]).tolist() == theirs.tolist() == [0, 1, 8, 9]
    assert set(epochs["note"]) == {None, "marked bad"}


@pytest.mark.parametrize("limit", ["auto", 500])
def test_millivolts_are_converted_before_the_limit_applies(limit):
    result = study("eeg_mV.csv", **{"preprocessing.reject_uv": limit})
    assert (sum(result.table("epochs")["kept"]), sum(result.table("channels")["used"])) == (2, 6)


def test_units_of_time_rows_of_dashes_and_empty_channels():
    assert inspected("eeg_minutes.csv")["rate_hz"] == 125
    assert np.isfinite(RecordingFile(path=FOLDER / "eeg_dash_units.csv").read().signals).all()
    assert inspected("eeg_empty_channel.csv")["left_out"]["O2"] == "empty"


def test_a_heading_on_two_lines_is_one_channel():
    assert study("eeg_newline.csv").table("channels")["channel"] == [
        "Fp1",
        "Fp2",
        "C3",
        "C4",
        "O1",
        "O2",
    ]


def test_escape_codes_reach_no_output():
    path = FOLDER / "eeg_escape_codes.csv"
    done = [command("run", path), command("inspect", path), command("show", "last")]
    done.append(command("export", "last", "--table", "channels"))
    texts = [text for process in done for text in (process.stdout, process.stderr)]
    assert all(
        text.replace("\n", "").isprintable() for text in [*texts, fncore.open_run().read_log()]
    )
    assert "RED" in done[-1].stdout and "Flat channels" in done[0].stderr
    for view in ("traces", "matrix", "graph"):
        command("chart", "last", "--view", view, "-o", f"{view}.svg")
        ElementTree.parse(f"{view}.svg")  # which a control character would break
        assert "RED" in Path(f"{view}.svg").read_text()


def test_regions_have_names_alike_and_no_filter_or_limit():
    assert inspected("roi_hash_header.1D")["channels"] == ["2001", "2002", "2003", "2004"]
    np.savetxt("bold.1D", 10_000 + 900 * np.random.default_rng(0).standard_normal((100, 120)))
    settings = {"recording.sampling_rate_hz": 0.5, "recording.path": "bold.1D"}
    with pytest.raises(fncore.InputError, match="presets that end in -fmri"):
        report("recording-eeg", settings)
    settings |= {"preprocessing.epoch_ms": 100_000, "connectivity.estimators": "pearson"}
    for preset in ("recording-eeg", "recording-fmri"):
        result = report(preset, settings | {"preprocessing.reject_uv": 500})
        assert (result.table("epochs")["kept"], set(result.table()["sensors"])) == (
            [True] * 2,
            {120},
        )


@pytest.mark.parametrize("name", ["electrodes_na.tsv", "polar.locs", "asa.elc"])
def test_layouts_put_the_left_front_at_the_left_front(name):
    assert inspected(name)["kind"] == "layout"
    positions = (
        study("eeg4.csv", **{"recording.layout": FOLDER / name})
        .results.by_point[0]
        .example("sensors")
    )
    assert np.sign(positions[:, :2]).tolist() == [[-1, 1], [1, 1], [-1, -1], [1, -1]]
    assert len(read_layout(FOLDER / name).names) == 4


def test_a_file_name_that_is_not_utf_8_works_from_start_to_finish():
    name = os.fsdecode(b"caf\xe9 \x1b[31m.csv")
    shutil.copy(FOLDER / "eeg4.csv", name)
    said = command("run", name)
    assert "café" in said.stdout and "\x1b" not in said.stdout + said.stderr
    assert fncore.open_run().status == "done"
    command("report", "last", "-o", "report.html")
    assert "café" in command("show", "last", "--spec").stdout
    shutil.copy(FOLDER / "ids_64bit.csv", name)
    assert "café" in command("measure", name).stderr
