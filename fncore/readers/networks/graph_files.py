"""Networks in GraphML, GML, Pajek and MatrixMarket files.

NetworkX parses GraphML and GML, and SciPy parses MatrixMarket. The text is first repaired where
NetworkX (3.6) would misread it: it takes a GML weight of 1e-05 for 1, loses the edges of nested
GraphML graphs, and refuses decimals under a key of type int.

Only Pajek is parsed here. `networkx.read_pajek` takes *Edges that follow *Arcs for arcs, reads the
*Arcslist line "1 2 3" as one arc of weight 3, merges vertices that share a label, and fails if the
vertices are not listed. It also takes twice as long on 20,000 arcs.
"""

import io
import itertools
import re
from pathlib import Path
from typing import TypeVar
from xml.etree import ElementTree

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.late import scipy
from fncore.basics.text import decode
from fncore.basics.wording import count
from fncore.readers.account import Account, choose, unique_name
from fncore.readers.limits import read_unpacked, require_size
from fncore.readers.networks.attributes import from_attributes, node_data
from fncore.readers.networks.options import NetworkOptions
from fncore.readers.networks.raw import RawNetwork, from_dense, from_sparse

T = TypeVar("T")
PajekSection = tuple[list[str], list[str]]  # the words of its title, and its lines
GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"
MAX_PAJEK_VERTICES = 10**6  # a line can claim them, and NetworkX then makes each


def read_graphml(path: Path, options: NetworkOptions) -> RawNetwork:
    """Read one graph of a GraphML file, with any nested graphs flattened into it."""
    import networkx as nx

    data = read_unpacked(path)
    encoding = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data, re.IGNORECASE)
    text = data.decode(encoding[1].decode()) if encoding else decode(data, path.name)[0]
    # The declaration goes, because editors change an encoding and leave it as it was.
    root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    for element in root.iter():
        element.tag = element.tag if "}" in element.tag else GRAPHML + element.tag
    for key in root.iter(f"{GRAPHML}key"):  # writers put decimals under a key of type int
        key.attrib = {"attr.name": key.get("id", "")} | key.attrib | {"attr.type": "string"}
    graphs: dict[str, ElementTree.Element] = {}
    for number, graph in enumerate(root.findall(f"{GRAPHML}graph"), start=1):
        graphs[unique_name(graph.get("id", str(number)), graphs)] = graph
        root.remove(graph)
    account = Account()
    root.append(_flattened(_choose_network(graphs, path, options, account), account))
    parsed = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    raw = from_attributes(parsed, options)
    raw.account.include(account)
    return raw


def _choose_network(
    networks: dict[str, T], path: Path, options: NetworkOptions, account: Account
) -> T:
    """Return the network that the `variable` option names, or the only one; note the others."""
    if not networks:
        raise InputError(f"{path.name} holds no network.")
    chosen = choose(path.name, list(networks), options.variable, "network")
    for name in networks:
        if name != chosen:
            account.leave_out(name, "another network")
    return networks[chosen]


def _flattened(graph: ElementTree.Element, account: Account) -> ElementTree.Element:
    """Return a GraphML graph with its nested nodes and edges at the top, where NetworkX looks."""
    if next(graph.iter(f"{GRAPHML}hyperedge"), None) is not None:
        raise InputError("The file has hyperedges, which join more than two nodes.")
    nodes, edges = (list(graph.iter(GRAPHML + tag)) for tag in ("node", "edge"))
    linked = {edge.get(end) for edge in edges for end in ("source", "target")}
    flat = ElementTree.Element(graph.tag, graph.attrib)
    for node in nodes:
        inner = node.findall(f"{GRAPHML}graph")
        node[:] = [child for child in node if child not in inner]
        node.attrib.pop("yfiles.foldertype", None)
        if inner and node.get("id") not in linked:
            account.leave_out(node.get("id", ""), "a group of nodes, whose members are kept")
        else:
            flat.append(node)
    for edge in edges:
        edge.attrib.pop("id", None)  # or NetworkX would merge edges that share one
    flat.extend(edges)
    return flat


def read_gml(path: Path, options: NetworkOptions) -> RawNetwork:
    """Read a GML file, which may have repeated edges, exponents and text that is not ASCII."""
    import networkx as nx

    # NetworkX refuses repeated edges unless the file declares them, and anything but ASCII.
    text = re.sub(r"\bmultigraph\s+\d", "", _text_of(path))
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    # It also reads 1e-05 as 1, followed by an attribute e.
    text = re.sub(r'"[^"]*"|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d)', _with_point, text)
    ascii_text = text.encode("ascii", "xmlcharrefreplace").decode()
    return from_attributes(nx.parse_gml(ascii_text, label=None), options)


def _with_point(match: re.Match[str]) -> str:
    """Add ".0" to a matched whole number before an exponent, and leave quoted text as it is."""
    return f"{match[1]}.0" if match[1] else match[0]


def read_pajek(path: Path, options: NetworkOptions) -> RawNetwork:
    """Read one network of a Pajek file, which may mix arcs, edges and adjacency lists."""
    import networkx as nx

    account = Account()
    (title, vertex_lines), *edge_sections = _choose_network(
        _pajek_networks(path, account), path, options, account
    )
    vertices = int(title[1])  # the title is "*Vertices N"
    if vertices > MAX_PAJEK_VERTICES:
        raise InputError(
            f"{path.name} has {count(vertices, 'node')}. The limits are lower for Pajek "
            f"({MAX_PAJEK_VERTICES:,}) than for a list of edges."
        )
    vertex_ids = [str(number) for number in range(1, vertices + 1)]
    directed = any(not words[0].startswith("edges") for words, lines in edge_sections if lines)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(vertex_ids)
    for line in vertex_lines:
        number, quoted, bare, rest = re.findall(r'(\d+)\s*(?:"([^"]*)"|(\S*))(.*)', line)[0]
        coordinates = itertools.takewhile(lambda word: word[0] in "-+.0123456789", rest.split())
        graph.nodes[number].update(
            zip("xyz", coordinates, strict=False), label=quoted or bare or number
        )
    for (kind, *_), lines in edge_sections:
        if kind == "matrix" and len(edge_sections) == 1:
            matrix, node_fields = np.loadtxt(lines, ndmin=2), node_data(graph, account)
            if len(matrix) == len(vertex_ids):
                return from_dense(matrix, path.name, account=account, **node_fields)
        if kind == "matrix":
            raise InputError(
                f"{path.name} must have one *Matrix alone, with a row for each vertex."
            )
        if kind.endswith("list"):
            lines = [f"{ends[0]} {head}" for ends in map(str.split, lines) for head in ends[1:]]
        for tail, head, *rest in map(str.split, lines):
            weight = {"weight": float(rest[0])} if rest and not rest[0].isalpha() else {}
            graph.add_edge(tail, head, **weight)
            if directed and kind.startswith("edges") and tail != head:
                graph.add_edge(head, tail, **weight)
    if len(graph) > len(vertex_ids):
        raise InputError(
            f"{path.name} has an edge to vertex {list(graph)[-1]}, of {len(vertex_ids)}."
        )
    raw = from_attributes(graph, options)
    raw.account.include(account)
    return raw


def _pajek_networks(path: Path, account: Account) -> dict[str, list[PajekSection]]:
    """Split a Pajek file into networks by name, each a list of sections that starts with *Vertices.

    A project file also has partitions and vectors, which are left out.
    """
    networks: dict[str, list[PajekSection]] = {}
    name, is_network, sections = "", True, []
    body: list[str] = []
    for line in map(str.strip, _text_of(path).split("\n")):
        if not line.startswith("*"):
            body += [line] if line and not line.startswith("%") else []
            continue
        words, body = line[1:].lower().split() or [""], []
        if words[0] == "vertices" and is_network:
            sections = [(words, body)]
            networks[unique_name(name or str(len(networks) + 1), networks)] = sections
        elif words[0] in ("arcs", "edges", "arcslist", "edgeslist", "matrix"):
            sections.append((words, body))
        elif words[0] == "network":
            name, is_network = line[len("*network") :].strip().strip('"'), True
        elif words[0] != "vertices":
            is_network = words[0] not in ("partition", "vector", "permutation", "cluster")
            account.leave_out(line, "not a list of nodes or edges")
    if not networks:
        raise InputError(f"{path.name} has no *Vertices line, so it is not a Pajek network.")
    return networks


def read_matrix_market(path: Path, options: NetworkOptions) -> RawNetwork:
    """Read a square MatrixMarket matrix, checking its header's size before loading it."""
    data = (_text_of(path).strip() + "\n").encode()
    rows, columns, entries, layout, *_ = scipy.io.mminfo(io.BytesIO(data))
    require_size(path.name, rows, entries)
    if entries > 2 * len(data) or rows != columns:
        raise InputError(f"{path.name} is not square, or is shorter than its header says.")
    matrix = scipy.io.mmread(io.BytesIO(data))
    return (from_dense if layout == "array" else from_sparse)(matrix, path.name)


def _text_of(path: Path) -> str:
    return decode(read_unpacked(path), path.name)[0]
