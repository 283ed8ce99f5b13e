"""`measure` and `subsampling-ring` against release 0.1.0, and changed edges against bctpy."""

import contextlib
import io
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import bct
import numpy as np

import fncore
from fncore.stats.edges import network_based_statistic
from fncore.stats.permutation import Shuffles, independent
from tests.benchmarks.timing import one_core, report, seconds, shown
from tests.support import COMMAND, ROOT

RELEASE = "ac58984"


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        archive = subprocess.run(
            ["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=True
        )
        Path("release").mkdir()
        subprocess.run(["tar", "-x", "-C", "release"], input=archive.stdout, check=True)
        against_the_release()
    against_bctpy()


def both(*arguments):
    """The seconds and the output of today's command, and of the release's."""
    found = []
    for source in (ROOT, Path("release").absolute()):
        environment, start = os.environ | {"PYTHONPATH": str(source)}, time.perf_counter()
        done = subprocess.run(
            [*COMMAND, *arguments], env=environment, capture_output=True, check=True, text=True
        )
        found.append((time.perf_counter() - start, done.stdout))
    return found


def compare(what, arguments, goal=None):
    (own, output), (other, theirs) = both(*arguments)
    figure = f"{shown(own)} against {shown(other)}, {other / own:.1f}x"
    report(what, figure, f"{goal}x", other / own >= goal if goal else None)
    return output, theirs


def save(name, nodes, mean_degree):
    graph = fncore.generate("erdos-renyi", nodes=nodes, mean_degree=mean_degree)
    np.savetxt(
        name, np.column_stack(graph.edge_list()[:2]), "%d", ",", header="source,target", comments=""
    )


def against_the_release():
    for name, size in {
        "small": (200, 8),
        "full": (100, 99),
        "dense": (1000, 100),
        "large": (5000, 40),
    }.items():
        save(f"{name}.csv", *size)
    flags = "--undirected", "--json"
    both("measure", "small.csv", "--swp", *flags)  # to compile
    compare("measure --swp, complete, 100 nodes", ["measure", "full.csv", "--swp", *flags])
    compare("measure --swp, 1,000 nodes at 10 %", ["measure", "dense.csv", "--swp", *flags])
    ours, theirs = compare("measure, 5,000 nodes", ["measure", "large.csv", *flags], 10)
    report("the same values", json.loads(ours) == json.loads(theirs))

    both("run", "subsampling-ring", "--set", "network.nodes=250", "--set", "realizations=1")
    outputs = compare("subsampling-ring", ["run", "subsampling-ring"], 3)
    ours, theirs = (fncore.open_run(output.split()[-1]).arrays()["windows"] for output in outputs)
    report("the same values", np.array_equal(ours, theirs, equal_nan=True))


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
