import io
import pickle
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy

from fncore import InputError, read_graph
from fncore.graphs.subgraphs import components
from fncore.readers import limits
from fncore.readers.networks.file import NetworkFile
from tests.support import public

NAMES = ["Précunéus", "V1", "17", "left MT", "NA", "Cz"]
UPPER = np.triu(np.arange(36).reshape(6, 6) % 5 / 4, 1)
MATRIX = UPPER + UPPER.T
FRAME = pd.DataFrame(MATRIX, NAMES, NAMES)
GRAPH = nx.from_pandas_adjacency(FRAME)
EDGES = nx.to_pandas_edgelist(GRAPH, "node1", "node2")
BARE = {"header": False, "index": False}


def read(content, name="net.csv", **settings):
    """Write text or bytes to a file, and read it as a graph."""
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_graph(name, **settings)


def notes(name="net.csv", **settings):
    """Return the notes on how a file was read, as one string."""
    return " ".join(NetworkFile(path=name, **settings).check())


def assert_is_the_network(graph, named=False):
    order = [graph.labels.index(name) for name in NAMES] if named else slice(None)
    assert not graph.directed
    assert graph.to_matrix()[order][:, order] == pytest.approx(MATRIX)


def bare(matrix, **csv_options):
    """Return a matrix as delimited text with no header or row names."""
    return pd.DataFrame(matrix).to_csv(**BARE, **csv_options)


UNNAMED = {
    "plain": bare(MATRIX),
    "whitespace": "\n".join("   " + "  \t".join(f"{value:.7e}" for value in row) for row in MATRIX),
    "semicolons and decimal commas": bare(MATRIX, sep=";", decimal=","),
    "spaces and decimal commas": bare(MATRIX, sep=" ", decimal=","),
    "quoted decimal commas": bare(MATRIX, decimal=","),
    "excel's hint": "sep=;\n" + bare(MATRIX, sep=";"),
    "tabs": bare(MATRIX, sep="\t"),
    "numbered both ways": pd.DataFrame(MATRIX).to_csv(),
    "numbered columns": pd.DataFrame(MATRIX).to_csv(index=False),
    "numbered rows": pd.DataFrame(MATRIX).to_csv(header=False),
    "title, blank rows and a footer": "My matrix\n\n"
    + bare(MATRIX).replace("\n", "\n,,,,,\n")
    + "End",
    "wordy title": "The matrix of my six best areas\n" + bare(MATRIX, sep=" "),
    "comments": "# made by hand\n% really\n" + bare(MATRIX),
    "trailing commas": bare(MATRIX).replace("\n", ",\n"),
    "NaN diagonal": bare(MATRIX + np.diag([np.nan] * 6), na_rep="NaN"),
    "empty diagonal": bare(MATRIX + np.diag([np.nan] * 6)),
    "infinite diagonal": bare(MATRIX + np.diag([np.inf] * 6)),
    "upper triangle": bare(UPPER),
    "blank lower triangle": bare(np.where(np.tri(6, k=-1), np.nan, MATRIX)),
    "ragged lower triangle": "\n".join(" ".join(map(str, MATRIX[i, : i + 1])) for i in range(6)),
    "rounding": bare(MATRIX + UPPER * 1e-9),
    "numbered edges": "\n".join(
        f"{i + 1} {j + 1} {UPPER[i, j]}" for i, j in np.argwhere(UPPER)[::-1]
    ),
    "networkx's edges": "\n".join(nx.generate_edgelist(nx.from_numpy_array(MATRIX))),
}
NAMED = {
    "labelled": FRAME.to_csv(),
    "corner": FRAME.to_csv(index_label="region"),
    "header only": FRAME.to_csv(index=False),
    "row names only": FRAME.to_csv(header=False),
    "as R writes it": FRAME.to_csv(sep=" ", index_label=False),
    "names last, and a total": FRAME.assign(area=NAMES).to_csv(index=False) + "Total,1,2,3,4,5",
    "names spelled two ways": EDGES.to_csv(index=False)
    .replace("é", "e\u0301", 1)
    .replace(" ", "\xa0", 1),
    "one stray byte": b"# \xb5\n" + FRAME.to_csv().encode(),
    "padded": FRAME.to_csv().replace(",", " , "),
    "shuffled and extra columns": FRAME[NAMES[::-1]].assign(total=3, note="x").to_csv(),
    "bom": FRAME.to_csv().encode("utf-8-sig"),
    "utf-16": FRAME.to_csv(sep="\t", lineterminator="\r\n").encode("utf-16"),
    "windows-1252": FRAME.to_csv(sep=";", decimal=",").encode("cp1252"),
    "edges": EDGES.to_csv(index=False),
    "edges without a header": EDGES.to_csv(**BARE),
    "edges with other headings": EDGES.to_csv(index=False, header=["one", "other", "fibres"]),
    "edges among other columns": "Tracts\n" + EDGES.assign(mm=4.5, by="me").iloc[:, ::-1].to_csv(),
    "edges both ways": nx.to_pandas_edgelist(GRAPH.to_directed()).to_csv(index=False),
    "repeated edges": pd.concat([EDGES, EDGES[:3]]).to_csv(index=False),
}


@pytest.mark.parametrize("form", [*UNNAMED, *NAMED])
def test_tables_as_people_save_them_give_the_same_graph(form):
    assert_is_the_network(read((UNNAMED | NAMED)[form]), named=form in NAMED)


WRITERS = {
    "net.xlsx": FRAME.to_excel,
    "edges.xlsx": lambda path: EDGES.to_excel(path, index=False, startrow=2, startcol=1),
    "net.graphml": lambda path: nx.write_graphml(GRAPH, path),
    "net.gml": lambda path: nx.write_gml(GRAPH, path),
    "net.net": lambda path: nx.write_pajek(GRAPH, path),
    "net.npz": lambda path: np.savez(path, w=MATRIX, names=NAMES),
    "net.mat": lambda path: scipy.io.savemat(path, {"w": MATRIX, "n": np.array(NAMES, object)}),
    "bare.npy": lambda path: np.save(path, MATRIX),
    "bare.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(MATRIX)),
    "bare.mat": lambda path: scipy.io.savemat(path, {"s": {"w": scipy.sparse.csc_array(MATRIX)}}),
    "bare.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(MATRIX)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_graph_or_a_plain_error_once_cut(name):
    WRITERS[name](name)
    assert_is_the_network(read_graph(name), named=not name.startswith("bare"))
    with pytest.raises(InputError, match=name):
        read(Path(name).read_bytes()[:9], name)


@pytest.mark.parametrize(
    ("name", "settings", "nodes", "edges", "directed", "axes"),
    [
        ("Coactivation_matrix.mat", {}, 638, 18_625, False, 3),
        ("cat.mat", {"variable": "CIJctx"}, 52, 818, True, 0),
        ("cat.mat", {"variable": "CIJall"}, 95, 2126, True, 0),
        ("macaque47.mat", {}, 47, 505, True, 0),
        ("Cat53_cortex.net", {}, 53, 826, True, 0),
        ("Cat53_cortex.txt", {}, 53, 826, True, 0),
        ("celegansneural.gml", {}, 297, 2345, True, 0),
        ("celegansneural.mtx", {}, 297, 2345, True, 0),
        ("celegans277matrix.csv", {}, 277, 2105, True, 2),
        ("connectivity_76.zip", {}, 76, 1494, True, 3),
        ("connectivity_68.zip", {}, 68, 588, False, 3),
    ],
)
def test_public_networks_read_as_stated(name, settings, nodes, edges, directed, axes):
    graph = read_graph(public(f"networks/{name}"), **settings)
    assert (graph.nodes, graph.edges, graph.directed) == (nodes, edges, directed)
    assert (0 if graph.positions is None else graph.positions.shape[1]) == axes


def test_public_networks_in_two_formats_agree_and_say_what_was_done():
    for a, b in (
        ("Cat53_cortex.net", "Cat53_cortex.txt"),
        ("celegansneural.gml", "celegansneural.mtx"),
    ):
        assert np.array_equal(
            *(read_graph(public(f"networks/{name}")).to_matrix() for name in (a, b))
        )
    assert "Merged 14 repeated edges" in notes(public("networks/celegansneural.gml"))
    assert "Dropped 66 self-loops" in notes(public("networks/connectivity_76.zip"))
    assert len(set(components(read_graph(public("networks/connectivity_76.zip"))))) == 3
    with pytest.raises(InputError, match=r"CIJall, CIJctx.*--variable"):
        read_graph(public("networks/cat.mat"))


def test_files_beside_it_give_names_and_coordinates_by_name():
    positions = pd.DataFrame(np.arange(18.0).reshape(6, 3) ** 2, NAMES, list("xyz"))
    positions[::-1].to_csv("brain_coordinates.csv", index_label="name")
    Path("brain_labels.txt").write_text("\n".join(NAMES), encoding="utf-8")
    graph = read(bare(MATRIX), "brain_matrix.csv")
    assert graph.labels == tuple(NAMES)
    assert np.array_equal(graph.positions, positions)


def test_a_list_of_nodes_brings_back_those_with_no_edges():
    Path("names.txt").write_text("a\nb\nc\nd\ne")
    for edges in ("u,v\n1,2\n2,4", "u,v\na,b\nb,d"):
        graph = read(edges, labels="names.txt")
        assert (graph.labels, graph.out_degrees.tolist()) == (tuple("abcde"), [1, 2, 0, 1, 0])
    with pytest.raises(InputError, match="lists 5 nodes, and the network has 6"):
        read(bare(UPPER[:, ::-1]), "other.csv", labels="names.txt")


def test_pajek_mixes_arcs_and_edges():
    graph = read('*Vertices 3\n1 "a"\n2 "a"\n*Arcs\n1 2\n*Edges\n2 3 5', "mixed.net")
    assert graph.to_matrix().tolist() == [[0, 1, 0], [0, 0, 5], [0, 5, 0]]


def test_options_overrule_each_guess():
    assert np.array_equal(read(bare(UPPER), directed=True).to_matrix(), UPPER)
    assert np.array_equal(read_graph("net.csv", directed=True, transpose=True).to_matrix(), UPPER.T)
    assert "Only one triangle" in notes()
    signed = "source,target,weight\na,b,2\na,b,4\nb,c,-1"
    for settings, weights in (
        ({}, [6, -1]),
        ({"repeats": "mean", "negative": "absolute"}, [3, 1]),
        ({"repeats": "max", "negative": "drop"}, [4]),
    ):
        assert read(signed, **settings).edge_list()[2].tolist() == weights


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("0,1,1\n1,0,1\n1,1,0", 3),
        ("0 1 1\n1 2 1\n2 3 1", 3),
        ("a,b\nb,c", 2),
        ("1 2", 1),
        ("0 0\n0 0", 0),
        ("1 2\n2 3", 2),
    ],
)
def test_tiny_tables_are_told_apart(content, edges):
    assert read(content).edges == edges


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("# nothing\n", "no data"),
        (b"\x00\x01\x02\x03" * 9, "not a text file"),
        ("1 2 5\n3 1 4\n2 3 1", "3 × 3 matrix or a list of 3 edges.*--layout"),
        ("a\tb\t1,234\nb\tc\t2,500\nc\td\t7", "decimals or thousands.*--decimal"),
        ("source,target,fa,mm\na,b,1,2", "fa, mm could each be the weight.*--weight-column"),
        ("source,target,weight\na,b,1\nb,c,\nc,d,3", "line 3, has no weight"),
        ("source,target,weight\na,b,1\nb,c,inf", "from node b to c weighs inf"),
        (bare(MATRIX[:5]), "5 rows of 6 numbers"),
        ("a,b,c,d,e\n" + "0,0,0,0,0\n" * 4 + "#DIV/0!,0,0,0,0", "line 6, column 1: '#DIV/0!'"),
        (bare(MATRIX)[:-9], "line 6, has 4 values"),
        (bare(MATRIX).replace("0.75", "O.75", 1), "line 1, column 4: 'O.75' is not a number"),
    ],
)
def test_what_cannot_be_read_names_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


class Marker:
    """An object that creates a file if it is ever unpickled."""

    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    np.save("a.npy", np.array([Marker()]), allow_pickle=True)
    np.savez("a.npz", w=MATRIX, extra=np.array([Marker()]))
    for name in ("a.pkl", "b.npy"):
        Path(name).write_bytes(pickle.dumps(Marker()))
    for name in ("a.npy", "a.npz", "a.pkl", "b.npy"):
        with pytest.raises(InputError, match=name):
            read_graph(name)
    assert not Path("unpickled").exists()


def test_sizes_past_the_limits_are_refused_from_the_header():
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    for content, name in (
        (header.getvalue(), "a.npy"),
        ("%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n1 2 1", "a.mtx"),
        ("*Vertices 999999999\n", "a.net"),
    ):
        with pytest.raises(InputError, match="The limits are"):
            read(content, name)
    with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("weights.txt", "0" * 10**6)
    with pytest.raises(InputError, match="holds 1 MB"):
        limits.require_readable(Path("a.zip"), 10**5)


def test_a_rewritten_file_is_read_again():
    assert [read(f"a,b,{weight}\nb,c,1").weights.max() for weight in range(2, 9)] == [*range(2, 9)]


@pytest.mark.parametrize(
    "header",
    [
        "source,target",
        "From Region,To Region",
        "bodyId_pre,bodyId_post",
        "presynapticNeuron,postsynapticNeuron",
        "pre_pt_root_id,post_pt_root_id",
        "Pre-synaptic cell,Post-synaptic cell",
    ],
)
def test_headers_give_roles_and_direction_in_either_order(header):
    backwards = ",".join(header.split(",")[::-1])
    for text in (f"{header}\na,b\nb,c", f"{backwards}\nb,a\nc,b"):
        assert read(text).to_matrix().tolist() == [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
    assert not read_graph("net.csv", directed=False).directed


def test_a_synapse_table_counts_its_rows_and_accounts_for_every_column():
    columns = "id,pre_pt_supervoxel_id,pre_pt_root_id,post_pt_supervoxel_id,post_pt_root_id,x,y,z"
    rows = [
        f"{n},9{n},{a},8{n},{b},{n}.5,7,{n}" for n, (a, b) in enumerate([(1, 2), (1, 2), (2, 3)])
    ]
    assert read("\n".join([columns, *rows])).weights.tolist() == [2, 1]
    left_out = NetworkFile(path="net.csv").account.left_out
    assert set(left_out) == {name for name in columns.split(",") if "root" not in name}
    with pytest.raises(InputError, match="--source-column"):
        read("pre_a,post_a,pre_b,post_b\n1,2,3,4")
    assert read_graph("net.csv", source_column="pre_b", target_column="post_b").labels == ("3", "4")


def test_ids_are_names():
    assert read("from,to\n7,007\n1.0,7\n1,10").labels == ("1", "007", "7", "10")
    assert read("from,to\n1.1,1.10\n1.10,1.2").labels == ("1.1", "1.10", "1.2")
    with pytest.raises(InputError, match="saved as a float"):
        read("from,to\n7.20576E+17,7.20577E+17")
    chain = 720575940600000000 + np.arange(5000)
    np.save("chain.npy", np.column_stack([chain[:-1], chain[1:]]))
    assert read_graph("chain.npy").labels == tuple(map(str, chain))


def test_a_matrix_with_groups_and_repeated_names_around_it_loses_no_node():
    text = (
        ",,,PHARYNX,,,MUSCLES,,\n"
        ",,,I1,I2,I3,m1,m2,\n"
        "PHARYNX,,I1,,3,,,1,I1\n"
        ",,I2,1,,2,,,I2\n"
        ",,I3,,,,4,5,I3\n"
        "OTHER,,X9,6,,,,,X9\n"
        ",,,I1,I2,I3,m1,m2,\n"
    )
    graph = read(text)
    assert (graph.labels, graph.edges, graph.weights.sum()) == (
        ("I1", "I2", "I3", "X9", "m1", "m2"),
        7,
        22,
    )


def test_rows_and_columns_with_other_names_are_paired_only_as_told():
    text = ",p,q,r,s\na,0,1,0,0\nb,0,0,2,0\nc,3,0,0,0\nd,1,0,0,0"
    with pytest.raises(InputError, match="--layout"):
        read(text)
    assert [read(text, layout=layout).nodes for layout in ("matrix", "rectangular")] == [4, 8]


def test_a_pajek_project_and_graphml_attributes_are_accounted_for():
    project = "*Network a\n*Vertices 3\n*Edges\n1 2\n*Partition p\n*Vertices 3\n1\n1\n2\n"
    assert read(project, "a.paj").edges == 1
    assert "*Partition p" in notes("a.paj")
    typed = nx.MultiDiGraph(
        [(0, 1, {"kind": "gap"}), (0, 1, {"kind": "chem"}), (1, 2, {"kind": "gap"})]
    )
    nx.set_node_attributes(typed, 3, "volume")
    nx.write_graphml(typed, "a.graphml")
    assert read_graph("a.graphml", where="kind=chem").edges == 1
    assert list(NetworkFile(path="a.graphml").account.left_out) == ["volume", "kind"]
