"""The single files among the awkward cohorts, and others of the same kinds."""

import gzip
import json
import struct
from pathlib import Path

import mne
import numpy as np
import pytest
import scipy

import fncore
from fncore import InputError
from fncore.readers.recordings import xdf
from fncore.readers.recordings.conditions import condition_spans
from fncore.readers.recordings.file import RecordingFile
from tests.readers.writers import write_edf, write_xdf
from tests.support import command, report

FOLDER = Path(__file__).with_name("awkward-cohorts")
TR = ("--set", "recording.sampling_rate_hz=0.5")
SITES = ["F3", "F4", "C3", "C4", "P3", "P4"]
REGIONS = [f"{side}H_{letter}" for side in "LR" for letter in "abcd"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def inspected(name, *options):
    return json.loads(command("inspect", FOLDER / name, "--json", *options).stdout)


def refusal(name, *options):
    return " ".join(command("inspect", FOLDER / name, *options, code=2).stderr.split())


def read(path, **settings):
    return RecordingFile(path=path, **settings).read()


def names_kept(rng, labels):
    write_edf("a.edf", rng.integers(-99, 99, (len(labels), 200)), 100, labels)
    return read("a.edf").names


@pytest.mark.parametrize(
    ("name", "options", "channels", "samples", "rate_hz"),
    [
        ("numbered_header.csv", TR, "2001 2002 2101 2102 2111 2112 2201 2202", 200, 0.5),
        ("rows_are_regions.netts", TR, "1 2 3 4 5 6 7 8 9 10", 200, 0.5),
        ("sleep_psg.edf", (), "C3 C4 O1 O2", 2560, 128),
        ("bipolar.edf", (), "FP1-F7 F7-T7 T7-P7 P7-O1 FP2-F8 F8-T8 T8-P8 P8-O2", 2000, 100),
        ("ear_chain.edf", (), "A1-T3 T3-C3 C3-CZ CZ-C4 C4-T4 T4-A2", 2000, 100),
        ("fieldtrip_meg.mat", (), "MLC11 MLC12 MLF11 MRC11 MRC12 MRF11", 1400, 100),
        ("nuisance_regions.csv", TR, " ".join(REGIONS), 150, 0.5),
        ("fieldtrip_short.mat", (), " ".join(f"E{n}" for n in range(12)), 24, 100),
        ("neuroscan.cnt", (), " ".join(SITES), 2000, 100),
        ("nicolet.data", (), " ".join(SITES), 2000, 100),
        ("rest.ptseries.nii", (), " ".join(REGIONS), 100, 0.5),
        ("emotiv_few_fields.csv", (), "AF3 T7 Pz T8 AF4", None, 128),
        ("packets.xdf", (), "1 2 3 4 5 6", 4000, 200),
    ],
)
def test_recordings_have_their_channels_length_and_rate(name, options, channels, samples, rate_hz):
    summary = inspected(name, *options)
    assert (summary["kind"], summary["channels"]) == ("recording", channels.split())
    assert summary["rate_hz"] == rate_hz and samples in (None, summary["samples"])


def test_networks_and_layouts_are_told_from_recordings():
    assert inspected("stack.mat").items() >= {"kind": "network", "matrices": 5, "nodes": 12}.items()
    matrix = inspected("two_target_matrix.csv")
    assert (matrix["nodes"], matrix["edges"], matrix["directed"]) == (5, 7, True)
    places = inspected("places.node")
    assert (places["kind"], len(places["channels"])) == ("layout", 30)
    assert "30 positions in 2-D" in refusal("sub-01_electrodes.tsv")
    assert "looks like spikes" in refusal("spikes.txt")
    assert inspected("spikes.txt", "--layout", "edges")["kind"] == "network"


def test_conns_targets_are_matched_with_its_sources_by_name():
    path = FOLDER / "resultsROI_Subject001_Condition001.mat"
    saved = scipy.io.loadmat(path, simplify_cells=True)
    backwards = {"Z": saved["Z"][:, ::-1], "names2": saved["names2"][::-1], "names": saved["names"]}
    scipy.io.savemat("backwards.mat", backwards)
    for graph in map(fncore.read_graph, (path, "backwards.mat")):
        assert list(graph.labels) == list(saved["names"])
        np.testing.assert_allclose(graph.to_matrix(), np.nan_to_num(saved["Z"][:, :8]))


def test_two_names_of_one_site_are_both_known_and_a_simulation_has_one_sensor_there():
    assert inspected("aliases.elc")["channels"] == ["Fz", "Cz", "Pz", "T7", "T8", "T3", "T4"]
    spec = fncore.load_spec("functional-quick", {"sensors.layout": FOLDER / "aliases.elc"})
    assert "gives 5 sensors" in " ".join(spec.study.check(spec.points[0].settings))


@pytest.mark.parametrize("header", ["%d", "%.18e"])
@pytest.mark.parametrize("scale", [1, 1000])
def test_an_atlas_codes_are_a_header_however_they_and_the_samples_are_written(rng, header, scale):
    values = rng.standard_normal((50, 9)) * scale
    codes = np.arange(9) * 3 + 1001
    first_row = ",".join(header % code for code in codes)
    np.savetxt("a.csv", values, "%.3f" if scale == 1 else "%d", ",", header=first_row, comments="")
    assert read("a.csv", sampling_rate_hz=1).names == list(map(str, codes))
    np.savetxt("b.csv", values, "%.3f" if scale == 1 else "%d", ",")
    assert read("b.csv", sampling_rate_hz=1).stream.samples == 50


def test_series_with_a_row_for_each_region_are_never_read_the_other_way(rng):
    slow = scipy.signal.lfilter([1], [1, -0.7], rng.standard_normal((100, 120)))
    np.savetxt("by_region.txt", slow), np.savetxt("by_volume.txt", slow.T)
    np.savetxt("few.txt", rng.standard_normal((10, 200)))
    np.save("fine_atlas.npy", np.tile(slow, (8, 1)) + 0.1 * rng.standard_normal((800, 120)))
    for name in ("by_region.txt", "few.txt", "fine_atlas.npy"):
        with pytest.raises(InputError, match="either axis could be time"):
            read(name, sampling_rate_hz=0.5)
    assert read("by_volume.txt", sampling_rate_hz=0.5).stream.samples == 120
    np.savetxt("named.csv", np.column_stack([REGIONS, slow[:8].round(3)]), "%s", ",")
    assert read("named.csv", sampling_rate_hz=0.5).names == REGIONS


def test_sleep_labels_are_left_out_and_contacts_with_such_names_are_not(rng):
    assert names_kept(rng, ["C3-M2", "C4-M1", "E1-M2", "E2-M1", "Leg/L", "Chest"]) == [
        "C3-M2",
        "C4-M1",
    ]
    shafts = [f"{shaft}{contact}" for shaft in ("LOC", "RAT") for contact in range(1, 5)]
    assert names_kept(rng, [*shafts, "F1"]) == [*shafts, "F1"]
    declared = ["SEEG EMG1", "SEEG T3", "SEEG T7", "EEG Cz", "ECG 1"]
    assert names_kept(rng, declared) == ["EMG1", "T3", "T7"]
    assert names_kept(rng, ["T3-T5", "P7-T7", "F7-T7", "T7-F7"]) == ["T3-T5", "F7-T7"]


def test_eeglabs_channel_types_come_before_the_names(rng):
    locations = np.array(
        [(name, "EOG" if name == "F3" else "EEG") for name in SITES],
        [("labels", "O"), ("type", "O")],
    )
    fields = {
        "data": rng.standard_normal((6, 300)),
        "nbchan": 6,
        "srate": 100,
        "chanlocs": locations,
    }
    scipy.io.savemat("a.mat", {"EEG": fields})
    assert read("a.mat").names == SITES[1:]


def test_neuroscans_samples_are_read_at_either_width():
    narrow = (FOLDER / "neuroscan.cnt").read_bytes()
    header, samples = bytearray(narrow[:1350]), np.frombuffer(narrow[1350:-9], "<i2")
    struct.pack_into("<i", header, 886, 1350 + 4 * len(samples))
    Path("wide.cnt").write_bytes(header + samples.astype("<i4").tobytes() + narrow[-9:])
    by_mne = mne.io.read_raw_cnt(FOLDER / "neuroscan.cnt", data_format="int16", verbose="error")
    for path in (FOLDER / "neuroscan.cnt", "wide.cnt"):
        np.testing.assert_allclose(read(path).signals, 1e6 * by_mne.get_data())


def test_cifti_gives_nibabels_values_and_images_are_refused():
    import nibabel

    image = nibabel.load(FOLDER / "rest.ptseries.nii")
    np.testing.assert_array_equal(read(FOLDER / "rest.ptseries.nii").signals, image.get_fdata().T)
    parcels, matrix = image.header.get_axis(1), np.corrcoef(image.get_fdata().T)
    nibabel.Cifti2Image(matrix, (parcels, parcels)).to_filename("a.pconn.nii")
    graph = fncore.read_graph("a.pconn.nii")
    assert list(graph.labels) == REGIONS
    np.testing.assert_allclose(graph.to_matrix(), matrix - np.eye(8), atol=1e-12)
    nibabel.Nifti1Image(np.zeros((3, 3, 3, 9)), np.eye(4)).to_filename("bold.nii.gz")
    with pytest.raises(InputError, match="voxels or vertices"):
        read("bold.nii.gz")


def test_jitter_is_no_gap_and_the_packets_run():
    recording = read(FOLDER / "packets.xdf")
    assert recording.stream.breaks == []
    assert (
        len(report("recording-eeg", {"recording.path": FOLDER / "packets.xdf"}).table("epochs"))
        == 10
    )


@pytest.mark.parametrize("packet", [1, 10, 50])
@pytest.mark.parametrize("as_table", [False, True])
def test_a_true_gap_is_found_among_jitter_and_a_late_packet_is_none(rng, packet, as_table):
    delays = np.repeat(rng.normal(0, 0.01, 6000 // packet), packet)
    delays[1000 : 1000 + packet] += 0.2
    times = 50 + np.arange(6000) / 100 + delays + 1.5 * (np.arange(6000) >= 3000)
    values = rng.standard_normal((6, 6000))
    write_xdf("a.xdf", [("cap", "EEG", 100, [(name, "uV") for name in SITES], values, times)])
    header = ",".join(["time (s)", *SITES])
    np.savetxt("a.csv", np.vstack([times, values]).T, "%.5f", ",", header=header, comments="")
    assert read("a.csv" if as_table else "a.xdf").stream.breaks == [3000]


def test_xdf_markers_become_conditions_and_bad_spans(rng):
    times = 50 + np.arange(2000) / 100 + rng.normal(0, 0.01, 2000)
    eeg = (
        "cap",
        "EEG",
        100,
        [(name, "uV") for name in SITES],
        rng.standard_normal((6, 2000)),
        times,
    )
    write_xdf("a.xdf", [eeg, ("task", "Markers", 0, [("code", "")], [[1, 2, 3]], [52, 60, 99])])
    spans = condition_spans(RecordingFile(path="a.xdf"), "annotations")
    assert [span[:3] for span in spans] == [(200, 1000, "1"), (1000, 2000, "2")]


def test_a_packed_xdf_has_a_limit_on_its_unpacked_size(monkeypatch):
    content = (FOLDER / "packets.xdf").read_bytes()
    Path("a.xdfz").write_bytes(gzip.compress(content))
    Path("large.xdfz").write_bytes(gzip.compress(content + bytes(10**6)))
    monkeypatch.setattr(xdf, "MAX_BINARY_BYTES", 500_000)
    assert read("a.xdfz").stream.samples == 4000
    with pytest.raises(InputError, match="unpacks to over"):
        read("large.xdfz")
