"""Null models against bctpy, and weighted paths against igraph and SciPy."""

import bct
import numpy as np
import scipy

from fncore import read_graph
from fncore.graphs.nulls import maslov_sneppen_rewire
from fncore.measures.weighted_paths import weighted_path_length
from tests.benchmarks.generators import to_igraph
from tests.benchmarks.timing import race
from tests.support import DATA


def main():
    path = DATA / "networks/Coactivation_matrix.mat"
    if not path.exists():
        print(f"  skipped: {path} is absent")
        return
    graph, rng = read_graph(path), np.random.default_rng(0)
    matrix, lengths = graph.to_matrix(), (1 / graph.edge_list()[2]).tolist()
    for what, ring, peer, goal in (
        ("randomisation", False, bct.randmio_und_connected, 100),
        ("latticisation", True, bct.latmio_und_connected, 30),
    ):
        race(
            f"{what}, one swap an edge, against bctpy",
            lambda ring=ring: maslov_sneppen_rewire(graph, 1, rng, towards_ring=ring),
            lambda peer=peer: peer(matrix, 1, seed=0),
            goal,
            rounds=3,
        )
    theirs, sparse = (
        to_igraph(graph),
        scipy.sparse.csr_array((1 / graph.weights, graph.heads, graph.offsets)),
    )
    for name, peer in (
        ("igraph", lambda: theirs.average_path_length(weights=lengths)),
        ("SciPy", lambda: scipy.sparse.csgraph.dijkstra(sparse).sum()),
    ):
        race(f"weighted path length, against {name}", lambda: weighted_path_length(graph), peer, 1)
