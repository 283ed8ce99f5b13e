"""The user's own network, as a model like any other."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.keys import Section, key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models import ErdosRenyi, NetworkModel
from fncore.graphs.models.model import edges_at
from fncore.graphs.subgraphs import thinned
from fncore.readers import cifti
from fncore.readers.account import Account
from fncore.readers.limits import format_suffix, parsing
from fncore.readers.networks import graph_files
from fncore.readers.networks.arrays import read_array_file
from fncore.readers.networks.node_files import attach, find_beside
from fncore.readers.networks.options import NetworkOptions
from fncore.readers.networks.raw import RawNetwork, from_dense
from fncore.readers.networks.tables import read_table
from fncore.readers.networks.tidy import summarize, tidy
from fncore.readers.networks.virtual_brain import read_virtual_brain
from fncore.readers.sheet_files import read_sheet
from fncore.readers.variables import ARRAY_FILES

# By suffix: the format's name, and its reader.
PARSERS = {
    ".graphml": ("GraphML", graph_files.read_graphml),
    ".xml": ("GraphML", graph_files.read_graphml),
    ".gml": ("GML", graph_files.read_gml),
    ".net": ("Pajek", graph_files.read_pajek),
    ".paj": ("Pajek", graph_files.read_pajek),
    ".pajek": ("Pajek", graph_files.read_pajek),
    ".mtx": ("MatrixMarket", graph_files.read_matrix_market),
    ".zip": ("The Virtual Brain's archive", read_virtual_brain),
}


class Reading(NamedTuple):
    """What a network's file gave."""

    graph: Graph
    account: Account
    blanks: Array | None  # (blanks, 2): the row and column of each empty or NaN value of a matrix
    has_unit_diagonal: bool  # as correlations have


class Source(Section):
    """Where a network's file is, and where it was published."""

    path: Path | None = key(None, "The file that holds the network. Each run keeps a copy of it.")
    source: str = key("", "Where the file is published, so that others can get their own copy.")


class NetworkFile(NetworkModel, NetworkOptions, Source):
    """A matrix, an edge list or a graph file. Rows of a matrix are sources."""

    name = "file"
    random = False
    bytes_per_arc = 200

    coordinates: Path | None = key(None, "A file of node coordinates, with one row for each node.")
    labels: Path | None = key(None, "A file of node names, with one row for each node.")

    @model_validator(mode="after")
    def _has_a_file(self) -> Self:
        if self.path is None:
            where = f" It is published at: {self.source}" if self.source else ""
            raise ValueError(f"Set network.path to your copy of the network's file.{where}")
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Return no keys, since a file's network has the size that it has."""
        return {}

    @property
    def graph(self) -> Graph:
        """The network in the file. It is read once, and again only if a file changes."""
        return self.read().graph

    @property
    def has_coordinates(self) -> bool:
        """Whether the file, or one beside it, gives the nodes' positions."""
        return self.graph.positions is not None

    @property
    def has_weights(self) -> bool:
        """Whether any edge has a weight other than 1."""
        return self.graph.weights is not None

    @property
    def account(self) -> Account:
        """What was done with each part of the file."""
        return self.read().account

    def check(self) -> list[str]:
        """Read the file, and return the notes on how it was read. Raise if it cannot be."""
        return self.account.lines()

    def generate(self, rng: np.random.Generator) -> Graph:
        """Return the file's network, which is the same in every realization."""
        return self.graph

    def expected_size(self) -> tuple[int, float]:
        """Return the exact numbers of nodes and arcs."""
        return self.graph.nodes, self.graph.arcs

    def miniature(self) -> NetworkModel:
        """Return a tiny random model, which compiles the kernels without reading the file."""
        return ErdosRenyi().miniature()

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Return the subgraph on `nodes` random nodes. Past the network's size, nodes repeat."""
        graph = self.graph
        members = np.resize(rng.permutation(graph.nodes), nodes)
        neighbours = (
            graph.heads[graph.offsets[node] : graph.offsets[node + 1]] for node in members
        )
        tails, heads = np.nonzero([np.isin(members, targets) for targets in neighbours])
        return from_edges(nodes, tails, heads, directed=graph.directed)

    def at_density(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Return a `twin` thinned to `density`. No edge is invented, so it may stay sparser."""
        twin = self.twin(nodes, density, rng)
        return thinned(twin, edges_at(nodes, density, twin.directed), rng)

    def companions(self, path: Path) -> list[Path]:
        """Return the files of labels and coordinates that are read along with `path`."""
        return list(self._files_beside().values()) if path == self.path else []

    def _files_beside(self) -> dict[str, Path]:
        """Find labels and coordinates beside the network's file, if the user named none."""
        assert self.path
        wanted = [kind for kind in ("labels", "coordinates") if getattr(self, kind) is None]
        return {kind: path for kind in wanted if (path := find_beside(self.path, kind))}

    def read(self) -> Reading:
        """Read the file, or return the last reading if no file has changed."""
        files = [self.path, self.labels, self.coordinates, *self._files_beside().values()]
        return _read(self, tuple(map(version_of, files)))


@functools.lru_cache(maxsize=4)
def _read(options: NetworkFile, versions: object) -> Reading:
    """Parse the file, attach labels and coordinates, and tidy. `versions` only keys the cache."""
    assert options.path
    raw, beside = _parse(options.path, options), options._files_beside()
    if options.subject and not raw.is_stack:
        raise InputError(f"{options.path.name} holds no stack of matrices to pick a subject from.")
    if options.where and (raw.is_matrix or options.path.suffix.lower() in ARRAY_FILES):
        raise InputError(
            f"--where picks rows of a list of edges, which {options.path.name} is not."
        )
    for kind in ("labels", "coordinates"):
        if named_file := getattr(options, kind):
            attach(raw, kind, named_file)
        elif kind in beside:
            try:
                attach(raw, kind, beside[kind])
            except InputError as error:  # it was only a guess that the file belongs
                raw.account.note(f"Took no {kind} from the file beside it: {error}")
    loops = raw.weights[raw.tails == raw.heads]
    has_unit_diagonal = bool(2 * np.isclose(loops, 1).sum() > raw.nodes)  # A node may be missing.
    graph = tidy(raw, options)
    raw.account.notes.insert(0, summarize(options.path.name, graph))
    return Reading(graph, raw.account, raw.blanks, has_unit_diagonal)


def _parse(path: Path, options: NetworkOptions) -> RawNetwork:
    """Parse a network's file with the reader that its suffix calls for."""
    if format_suffix(path) in (".pkl", ".pickle", ".gpickle"):
        raise InputError(
            f"{path.name} is a pickle, which can run code when loaded: save as GraphML."
        )
    if path.suffix.lower() in ARRAY_FILES:
        return read_array_file(path, options)
    if cifti.is_matrix(path):
        values, names, _ = cifti.read_parcels(path)
        return from_dense(values, path.name, labels=names)
    if format_suffix(path) in PARSERS:
        kind, parser = PARSERS[format_suffix(path)]
        with parsing(path, kind):
            return parser(path, options)
    return read_table(read_sheet(path, options.decimal, options.variable, lazily=True), options)
