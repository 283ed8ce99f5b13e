"""Random graphs and recordings, written by other people's writers, come back exactly."""

import bz2
import gzip
import zipfile
from pathlib import Path

import edfio
import eeglabio.raw
import hdf5storage
import igraph
import mne
import networkx as nx
import numpy as np
import pandas as pd
import pybv
import pytest
import scipy
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from fncore import InputError, read_graph
from fncore.readers import limits, sheet_files
from fncore.readers.recordings.file import RecordingFile
from tests.readers.writers import write_xdf

SITES = ["Fp1", "Fp2", "F7", "Fz", "T3", "C3", "Cz", "P4", "O1", "O2"]
NAMES = st.sampled_from(["{}", "7205759406000000{:02}", "n{}", "Précunéus {}", "L, {}", "1.{}x"])


@st.composite
def matrices(draw):
    """Draw a directed matrix with no isolated node, and with both one-way and two-way pairs."""
    size, rng = draw(st.integers(5, 12)), np.random.default_rng(draw(st.integers(0, 2**31)))
    values = {
        "counts": rng.integers(1, 300, (size, size)).astype(float),
        "wide": 10 ** rng.uniform(-30, 14, (size, size)),
        "signed": rng.standard_normal((size, size)),
    }[draw(st.sampled_from(["counts", "wide", "signed"]))]
    linked = (rng.random((size, size)) < draw(st.floats(0, 1))) | np.eye(size, k=1, dtype=bool)
    linked[1, 0], linked[2, 1] = True, False
    pattern = draw(NAMES)
    names = [pattern.format(number + 11) for number in range(size)]
    return pd.DataFrame(values * linked * (1 - np.eye(size)), names, names)


def digraph(frame):
    return nx.from_pandas_adjacency(frame, nx.DiGraph)


def edges(frame):
    return nx.to_pandas_edgelist(digraph(frame), "pre_id", "post_id")


def write_xls(frame, path):
    book = xlwt.Workbook()
    page = book.add_sheet("matrix")
    rows = [["", *frame.columns], *([name, *row] for name, row in frame.iterrows())]
    for index, cell in np.ndenumerate(np.array(rows, object)):
        page.write(*index, cell)
    book.save(path)


def write_virtual_brain(frame, path):
    with zipfile.ZipFile(path, "w") as archive:
        text = frame.T.to_csv(sep=" ", header=False, index=False)
        archive.writestr("brain/weights.txt.bz2", bz2.compress(text.encode()))


def cells(words):
    """Return strings as an array that is saved as a MATLAB cell array."""
    return np.array(list(words), object)


# Those with no names start with "bare". Three writers keep only 15 or 16 digits.
NETWORKS = {
    "matrix.csv": lambda frame, path: frame.to_csv(path),
    "matrix.tsv.gz": lambda frame, path: frame.iloc[:, ::-1].to_csv(path, sep="\t"),
    "edges.csv": lambda frame, path: edges(frame).iloc[:, ::-1].to_csv(path, index=False),
    "edges.txt.xz": lambda frame, path: edges(frame).to_csv(path, sep=";", decimal=","),
    "matrix.xls": write_xls,
    "rounded.xlsx": lambda frame, path: edges(frame).to_excel(path),
    "net.graphml.gz": lambda frame, path: nx.write_graphml(digraph(frame), path),
    "net.gml": lambda frame, path: nx.write_gml(digraph(frame), path),
    "net.net": lambda frame, path: nx.write_pajek(digraph(frame), path),
    "bare-rounded.gml": lambda frame, path: igraph.Graph.Weighted_Adjacency(frame.values).write(
        path
    ),
    "bare-rounded.graphml": lambda frame, path: igraph.Graph.Weighted_Adjacency(frame.values).write(
        path
    ),
    "net.npz": lambda frame, path: np.savez(path, w=frame.values, names=list(frame)),
    "net.mat": lambda frame, path: scipy.io.savemat(
        path, {"s": {"w": frame.values, "labels": cells(frame), "year": 2020}}
    ),
    "hdf5.mat": lambda frame, path: hdf5storage.savemat(
        path,
        {"s": {"w": frame.values, "labels": cells(frame)}},
        truncate_existing=True,
        store_python_metadata=False,
    ),
    "bare.npz": lambda frame, path: scipy.sparse.save_npz(
        path, scipy.sparse.csr_array(frame.values)
    ),
    "bare.mtx": lambda frame, path: scipy.io.mmwrite(path, scipy.sparse.coo_array(frame.values)),
    "bare.zip": write_virtual_brain,
}


@pytest.mark.parametrize("name", NETWORKS)
@settings(max_examples=12)
@given(frame=matrices())
def test_a_random_graph_comes_back(name, frame):
    NETWORKS[name](frame, name)
    graph = read_graph(name)
    order = slice(None) if "bare" in name else [graph.labels.index(label) for label in frame]
    assert graph.directed
    tolerance = 1e-14 if "rounded" in name else 0
    np.testing.assert_allclose(graph.to_matrix()[order][:, order], frame, rtol=tolerance)


@settings(max_examples=16)
@given(st.integers(0, 2**31), NAMES, st.sampled_from([",", "\t", " ", ";"]), st.data())
def test_a_long_list_reads_the_same_in_bulk_as_row_by_row(
    monkeypatch, seed, pattern, delimiter, data
):
    rng, rows = np.random.default_rng(seed), 1500
    ends = rng.integers(0, data.draw(st.sampled_from([30, 5000])), (2, rows))
    table = {
        key: [pattern.format(end) for end in nodes]
        for key, nodes in zip(("from", "to"), ends, strict=True)
    }
    table |= {"weight": 10 ** rng.uniform(-25, 25, rows), "kind": rng.choice(["a", "b"], rows)}
    csv_options = {"sep": delimiter, "index": False, "decimal": "," if delimiter == ";" else "."}
    lines = (
        pd.DataFrame(table)
        .to_csv(quoting=data.draw(st.sampled_from([0, 1])), **csv_options)
        .split("\n")
    )
    odd = [
        "",
        "# a remark",
        lines[1200],
        f" {lines[1200]} ",
        delimiter * 3,
        delimiter.join(["007", "7", "1", "a"]),
    ]
    lines.insert(1201, data.draw(st.sampled_from(odd)))
    Path("long.csv").write_text("\n".join(lines))
    results = []
    for limit, where in [(limit, where) for where in ([], ["kind=a"]) for limit in (0, 10**9)]:
        monkeypatch.setattr(sheet_files, "LONG_TEXT", limit)
        graph = read_graph("long.csv", where=where, source=str(limit))  # past the cache
        results.append((graph.labels, *(array.tolist() for array in graph.edge_list())))
    assert results[0] == results[1] and results[2] == results[3]


@given(
    st.lists(st.floats() | st.integers(-(10**20), 10**20) | st.floats(0, 1), min_size=1), st.data()
)
def test_numbers_in_bulk_are_pythons_to_the_last_bit(monkeypatch, numbers, data):
    monkeypatch.setattr(sheet_files, "LONG_TEXT", 0)
    form = data.draw(st.sampled_from(["{}", "{:.17g}", "{:.18e}", "{:+.3f}", "{:.19f}"]))
    noise = np.random.default_rng(len(numbers)).standard_normal(2000).tolist()
    texts = [form.format(number) for number in [*noise[:1100], *numbers, *noise]]
    sheet = sheet_files.parse_sheet("\n".join(f"1,{text}" for text in texts), "a", lazily=True)
    np.testing.assert_array_equal(sheet.columns([], [1])[1][:, 0], list(map(float, texts)))
    assert sheet.middle


def frame_of(signals, names, rate):
    return pd.DataFrame(signals.T, np.arange(signals.shape[1]) / rate, names).rename_axis("time")


def raw_of(signals, names, rate):
    return mne.io.RawArray(signals / 1e6, mne.create_info(names, rate, "eeg"), verbose="error")


def write_with_edfio(signals, names, rate, path):
    file_class, signal_class, limit = (
        (edfio.Bdf, edfio.BdfSignal, 2**23)
        if "bdf" in path
        else (edfio.Edf, edfio.EdfSignal, 2**15)
    )
    header = {"physical_range": (-limit, limit - 1), "physical_dimension": "uV"}
    file_class(
        [
            signal_class(row, rate, label=name, **header)
            for row, name in zip(signals, names, strict=True)
        ]
    ).write(path)


RECORDINGS = {
    "eeg.csv": lambda *recording, path: frame_of(*recording).to_csv(path),
    "eeg.tsv.gz": lambda *recording, path: frame_of(*recording).to_csv(path, sep="\t", decimal=","),
    "eeg.xlsx": lambda *recording, path: frame_of(*recording).to_excel(path),
    "eeg.npz": lambda signals, names, rate, path: np.savez(path, x=signals.T, ch=names, fs=rate),
    "eeg.mat": lambda signals, names, rate, path: scipy.io.savemat(
        path, {"data": {"trial": signals, "label": cells(names), "fsample": rate}}
    ),
    "hdf5.mat": lambda signals, names, rate, path: hdf5storage.savemat(
        path,
        {"x": signals, "labels": cells(names), "srate": float(rate)},
        truncate_existing=True,
        store_python_metadata=False,
    ),
    "eeg.edf": write_with_edfio,
    "eeg.bdf": write_with_edfio,
    "eeg_raw.fif.gz": lambda *recording, path: raw_of(*recording).save(
        path, fmt="double", overwrite=True, verbose="error"
    ),
    "eeg.set": lambda signals, names, rate, path: eeglabio.raw.export_set(
        path, signals / 1e6, rate, names
    ),
    "eeg.vhdr": lambda signals, names, rate, path: pybv.write_brainvision(
        data=signals / 1e6,
        sfreq=rate,
        ch_names=names,
        fname_base="eeg",
        folder_out=".",
        overwrite=True,
    ),
    "eeg.xdf": lambda signals, names, rate, path: write_xdf(
        path,
        [
            (
                "Cap",
                "EEG",
                rate,
                [(name, "microvolts") for name in names],
                signals,
                9 + np.arange(signals.shape[1]) / rate,
            ),
            ("Eyes", "Gaze", 60, [("x", "")], [[1, 2]], [9, 10]),
        ],
    ),
}


@pytest.mark.parametrize("name", RECORDINGS)
@settings(max_examples=6)
@given(names=st.lists(st.sampled_from(SITES), min_size=3, unique=True), data=st.data())
def test_a_random_recording_comes_back(name, names, data):
    rate, rng = data.draw(st.sampled_from([100, 128, 250])), np.random.default_rng(len(names))
    signals = rng.integers(-9000, 9000, (len(names), rate * data.draw(st.integers(1, 3)))) * 1.0
    RECORDINGS[name](signals, names, rate, path=name)
    read = RecordingFile(path=name).read()
    assert (read.names, read.rate_hz) == (names, rate)
    np.testing.assert_allclose(read.signals, signals, rtol=0, atol=1e-9)  # MNE works in volts
    start = data.draw(st.integers(0, rate - 1))
    np.testing.assert_array_equal(read.stream.read(start, rate), read.signals[:, start:rate])


def test_compression_is_told_by_content_and_cannot_exhaust_memory(monkeypatch):
    Path("net.csv").write_bytes(gzip.compress(b"a,b\nb,c\n" + b"\n" * 10**6))
    assert read_graph("net.csv").edges == 2
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacks to over"):
        read_graph("net.csv", directed=True)
