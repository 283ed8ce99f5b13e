"""The user's own network, as a model like any other."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.keys import Section, key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models import ErdosRenyi, NetworkModel
from fncore.graphs.models.model import edges_at
from fncore.graphs.subgraphs import thinned
from fncore.readers.account import Account
from fncore.readers.limits import ending, parsing
from fncore.readers.networks import graph_files
from fncore.readers.networks.arrays import read_array_file
from fncore.readers.networks.node_files import attach, find_beside
from fncore.readers.networks.options import Reading
from fncore.readers.networks.raw import RawNetwork
from fncore.readers.networks.tables import read_table
from fncore.readers.networks.tidy import summarize, tidy
from fncore.readers.networks.virtual_brain import read_virtual_brain
from fncore.readers.sheet_files import read_sheet
from fncore.readers.variables import ARRAY_FILES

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


class Source(Section):
    path: Path | None = key(None, "The network's file. A run keeps a copy.")
    source: str = key("", "Where the file is published.")


class NetworkFile(NetworkModel, Reading, Source):
    """A matrix, an edge list or a graph file. Rows of a matrix are sources."""

    name = "file"
    random = False
    bytes_per_arc = 200

    coordinates: Path | None = key(None, "A file of coordinates, one node a row.")
    labels: Path | None = key(None, "A file of names, one node a row.")

    @model_validator(mode="after")
    def _has_a_file(self) -> Self:
        if self.path is None:
            where = f" It is published at: {self.source}" if self.source else ""
            raise ValueError(f"Set network.path to your copy of the network's file.{where}")
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, given: Mapping[str, Any]) -> dict[str, Any]:
        return {}

    @property
    def graph(self) -> Graph:
        return self._read()[0]

    @property
    def has_coordinates(self) -> bool:
        return self.graph.positions is not None

    @property
    def has_weights(self) -> bool:
        return self.graph.weights is not None

    @property
    def account(self) -> Account:
        return self._read()[1]

    def check(self) -> list[str]:
        return self.account.lines()

    def generate(self, rng: np.random.Generator) -> Graph:
        return self.graph

    def expected_size(self) -> tuple[int, float]:
        return self.graph.nodes, self.graph.arcs

    def miniature(self) -> NetworkModel:
        return ErdosRenyi().miniature()

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """The edges among random nodes. Past the network's size, nodes stand in more than once."""
        graph = self.graph
        members = np.resize(rng.permutation(graph.nodes), nodes)
        rows = (graph.heads[graph.offsets[node] : graph.offsets[node + 1]] for node in members)
        tails, heads = np.nonzero([np.isin(members, row) for row in rows])
        return from_edges(nodes, tails, heads, directed=graph.directed)

    def at_density(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Edges can be dropped but not invented, so a higher density is not reached."""
        twin = self.twin(nodes, density, rng)
        return thinned(twin, edges_at(nodes, density, twin.directed), rng)

    def companions(self, path: Path) -> list[Path]:
        return list(self._files_beside().values()) if path == self.path else []

    def _files_beside(self) -> dict[str, Path]:
        assert self.path
        wanted = [kind for kind in ("labels", "coordinates") if getattr(self, kind) is None]
        return {kind: found for kind in wanted if (found := find_beside(self.path, kind))}

    def _read(self) -> tuple[Graph, Account]:
        files = [self.path, self.labels, self.coordinates, *self._files_beside().values()]
        return _read(self, tuple(map(version_of, files)))


@functools.lru_cache(maxsize=4)
def _read(options: NetworkFile, versions: object) -> tuple[Graph, Account]:
    assert options.path
    raw, beside = _parse(options.path, options), options._files_beside()
    if options.subject and not raw.is_stack:
        raise InputError(f"{options.path.name} holds no stack of matrices to pick a subject from.")
    if options.where and (raw.is_matrix or options.path.suffix.lower() in ARRAY_FILES):
        raise InputError(
            f"--where picks rows of a list of edges, which {options.path.name} is not."
        )
    for kind in ("labels", "coordinates"):
        if named := getattr(options, kind):
            attach(raw, kind, named)
        elif kind in beside:
            try:
                attach(raw, kind, beside[kind])
            except InputError as error:  # it was only a guess that the file belongs
                raw.account.note(f"Took no {kind} from the file beside it: {error}")
    graph = tidy(raw, options)
    raw.account.notes.insert(0, summarize(options.path.name, graph))
    return graph, raw.account


def _parse(path: Path, reading: Reading) -> RawNetwork:
    if ending(path) in (".pkl", ".pickle", ".gpickle"):
        raise InputError(
            f"{path.name} is a pickle, which can run code when loaded: save as GraphML."
        )
    if path.suffix.lower() in ARRAY_FILES:
        return read_array_file(path, reading)
    if ending(path) in PARSERS:
        kind, parser = PARSERS[ending(path)]
        with parsing(path, kind):
            return parser(path, reading)
    return read_table(read_sheet(path, reading.decimal, reading.variable, lazily=True), reading)
