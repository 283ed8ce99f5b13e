"""Generation and path length against igraph."""

import igraph
import numpy as np

from fncore import generate
from fncore.measures.paths import path_measures
from tests.benchmarks.timing import in_new_process, race, report, shown

N = 10**6
PEERS = {
    "erdos-renyi": lambda: igraph.Graph.Erdos_Renyi(N, 10 / N),
    "watts-strogatz": lambda: igraph.Graph.Watts_Strogatz(1, N, 5, 0.1),
    "barabasi-albert": lambda: igraph.Graph.Barabasi(N, 5),
    "klemm-eguiluz": None,
}


def to_igraph(graph):
    return igraph.Graph(graph.nodes, np.column_stack(graph.edge_list()[:2]).tolist())


def main():
    for model, peer in PEERS.items():
        for directed in (False, True):
            elapsed, peak = in_new_process(
                f"from fncore import generate; generate({model!r}, directed={directed})\n"
                f"work = lambda: generate({model!r}, nodes={N}, directed={directed})"
            )
            what = f"{'directed ' * directed}{model}, a million nodes"
            report(what, f"{shown(elapsed)}, {peak / 1e6:.0f} MB", "1 GB", peak < 1e9)
        if peer:
            race(f"{model} against igraph", lambda m=model: generate(m, nodes=N), peer, 1, 3)
    for model in PEERS:
        path_length(model, generate(model, nodes=5000), 10)
    path_length("ring lattice", generate("watts-strogatz", nodes=5000, rewiring=0), 1)


def path_length(what, graph, goal):
    peer = to_igraph(graph).average_path_length
    assert np.isclose(path_measures(graph, "skip")["path_length"], peer())
    race(f"path length, {what}", lambda: path_measures(graph, "skip"), peer, goal)
