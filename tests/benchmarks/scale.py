"""Large networks, long runs, many sensors and long sweeps."""

import numpy as np

from fncore import generate, load_spec
from fncore.measures.catalog import all_measures
from tests.benchmarks.functional_peers import measure_by_igraph
from tests.benchmarks.timing import (
    in_new_process,
    one_core,
    one_task,
    queue_overhead,
    race,
    report,
    seconds,
    shown,
)

SPARSE = {"network.nodes": 200_000, "network.alpha": 15.6}
SMALL_TASKS = {
    "network.model": "watts-strogatz",
    "network.nodes": 300,
    "network.rewiring": "0.0001:1:0.0001",
    "realizations": 1,
}


def task(what, changes, limit=None):
    changes = {"network.beta": 0.4, **changes}
    spec = load_spec("functional-paper", changes)
    elapsed, peak = one_task("functional-paper", changes)
    synapses = spec.points[0].settings.network.expected_size()[1]
    figure = f"{shown(elapsed)}, {peak / 1e6:.0f} MB, {1e9 * elapsed / synapses:.0f} ns a synapse"
    report(what, figure, limit and f"{limit} GB", limit and peak < limit * 1e9)
    return peak


def main():
    short = task("2,000 neurons", {})
    for nodes in (5000, 10_000, 20_000):
        task(f"{nodes:,} neurons", {"network.nodes": nodes}, 1)
    task("200,000 neurons, 200 synapses each", SPARSE, 2)
    for nodes in (25_000, 200_000):
        alpha = SPARSE["network.alpha"] * (nodes / 200_000) ** (1 / 3)
        script = "from fncore import generate as g; g('spatial')\n"
        script += f"work = lambda: g('spatial', nodes={nodes}, alpha={alpha})"
        elapsed, arcs = (
            in_new_process(script)[0],
            generate("spatial", nodes=nodes, alpha=alpha).arcs,
        )
        report(
            f"building {nodes:,} neurons",
            f"{arcs / nodes:.0f} synapses each, {1e9 * elapsed / arcs:.0f} ns a synapse",
        )
    long = task("30 s of activity", {"simulation.duration_ms": 30_000})
    report(
        "growth from 3 s to 30 s",
        f"{(long - short) / 1e6:.0f} MB, of which signals {490 * 27_000 * 4 / 1e6:.0f} MB",
    )
    many_sensors()
    queue_overhead("10,000 small tasks", load_spec("generators-quick", SMALL_TASKS), 10)


def many_sensors():
    graph = generate("spatial", nodes=256)
    matrix = graph.to_matrix() > 0
    race(
        "32 measures, 256 nodes, against igraph",
        lambda: all_measures(graph, "size"),
        lambda: measure_by_igraph(matrix),
        1,
        3,
    )
    large = generate("spatial", nodes=1000)
    with one_core():
        ours = np.median([seconds(lambda: all_measures(large, "size")) for _ in range(3)])
        theirs = seconds(lambda: measure_by_igraph(large.to_matrix() > 0))
    report(
        "32 measures, 1,000 nodes, against igraph",
        f"{shown(ours)} against {shown(theirs)}, {theirs / ours:.0f}x",
        "1x",
        theirs > ours,
    )
    task("256 and 1,000 sensors", {"sensors.counts": [256, 1000]})
