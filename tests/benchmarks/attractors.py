"""A realization against a dense NumPy and igraph script, and what the queue adds to it."""

import igraph
import numpy as np

from fncore import load_spec
from fncore.studies.interface.task import Task
from tests.benchmarks.timing import one_task, queue_overhead, race, report, shown
from tests.oracles.attractors import realization

REPEATS = 50
MODELS = (
    lambda: igraph.Graph.Erdos_Renyi(100, 6 / 99),
    lambda: igraph.Graph.Barabasi(100, 3),
    lambda: igraph.Graph.Watts_Strogatz(1, 100, 3, 0.1),
    lambda: igraph.Graph.GRG(100, np.sqrt(6 / 100 / np.pi)),
)


def dense_script():
    rng = np.random.default_rng(0)
    for model in MODELS * REPEATS:
        while (graph := model().connected_components().giant()).vcount() < 90:
            pass
        distance = np.array(graph.distances())
        clustering = graph.transitivity_avglocal_undirected("zero")
        realization(
            1.0 * (distance == 1), distance, clustering, rng.choice(len(distance), 3, False)
        )


def main():
    spec = load_spec("attractors-paper")

    def ours():
        return [spec.study.run(Task(p.settings, r)) for p in spec.points for r in range(REPEATS)]

    race(f"{4 * REPEATS} realizations, against NumPy + igraph", ours, dense_script, 5, 9)
    queue_overhead("attractors-paper through the queue", spec, 25)
    for model in ("barabasi-albert", "geographic"):
        elapsed, peak = one_task(
            "attractors-paper", {"network.model": model, "network.nodes": 10_000}
        )
        report(
            f"{model}, 10,000 nodes", f"{shown(elapsed)}, {peak / 1e6:.0f} MB", "1 GB", peak < 1e9
        )
