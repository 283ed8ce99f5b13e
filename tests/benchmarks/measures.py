"""The `measure` command on large networks, and changed edges against bctpy."""

import contextlib
import io
import subprocess
import tempfile

import bct
import numpy as np

import fncore
from fncore.stats.edges import network_based_statistic
from fncore.stats.permutation import Shuffles, independent
from tests.benchmarks.timing import one_core, report, seconds, shown
from tests.support import COMMAND


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        measuring(200, 8, "--swp")  # to compile
        report("measure, 5,000 nodes and 100,000 edges", shown(measuring(5000, 40)))
        report("measure --swp, 1,000 nodes at 10 %", shown(measuring(1000, 100, "--swp")))
    against_bctpy()


def measuring(nodes, mean_degree, *flags):
    """Return the seconds that the command takes for a random network."""
    graph = fncore.generate("erdos-renyi", nodes=nodes, mean_degree=mean_degree)
    edges = np.column_stack(graph.edge_list()[:2])
    np.savetxt("edges.csv", edges, "%d", ",", header="source,target", comments="")
    command = [*COMMAND, "measure", "edges.csv", "--undirected", *flags]
    return seconds(lambda: subprocess.run(command, capture_output=True, check=True))


def against_bctpy():
    """bctpy is timed on a fiftieth of the permutations, since each takes as long as the next."""
    rng, tails_heads = np.random.default_rng(0), np.triu_indices(90, 1)
    matrices = rng.standard_normal((40, 90, 90))
    matrices += matrices.mT
    design = independent(np.arange(40) >= 20, np.empty((40, 0)))

    def ours():
        network_based_statistic(
            matrices[:, *tails_heads], tails_heads, design, 3, Shuffles(40, 5000, rng)
        )

    def theirs():
        with contextlib.redirect_stdout(io.StringIO()):
            bct.nbs_bct(matrices[:20].T, matrices[20:].T, 3, k=100)

    with one_core():
        ours()
        own, other = seconds(ours), 50 * seconds(theirs)
    figure = f"{shown(own)} against {shown(other)}, {other / own:.0f}x"
    report("network-based statistic, 5,000 permutations", figure, "50x", other / own >= 50)
