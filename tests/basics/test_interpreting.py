"""Kernels that run as plain Python give exactly what they give when compiled."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numba.core.compiler_lock import global_compiler_lock

import fncore
from fncore.basics import interpreting
from fncore.basics.kernel import interpretable_kernel, kernel
from fncore.graphs.graph import from_edges
from fncore.graphs.subgraphs import components, pairings
from tests.support import COMMAND
from tui.cli import progress


@given(st.integers(1, 70), st.floats(0, 4), st.booleans(), st.booleans(), st.integers(0, 99))
def test_a_graph_is_built_and_measured_alike(nodes, degree, directed, is_weighted, seed):
    rng = np.random.default_rng(seed)
    tails, heads = rng.integers(nodes, size=(2, int(degree * nodes)))
    weights = rng.uniform(0.1, 1, len(tails)) if is_weighted else None

    def described():
        graph = from_edges(nodes, tails, heads, directed=directed, weights=weights)
        parts = graph.to_matrix().tolist(), components(graph).tolist(), pairings(graph)
        return repr((parts, fncore.measure(graph)))

    with interpreting.allowed(np.inf):
        interpreted = described()
    assert interpreted == described()


@kernel
def _double(number):
    return 2 * number


@interpretable_kernel(lambda number: number)
def _quadruple(number):
    return _double(_double(number))


def test_a_kernel_is_compiled_only_once_the_budget_is_spent():
    with interpreting.allowed(10):
        assert (_quadruple(4), _quadruple(4)) == (16, 16)
        assert "_compiled" not in vars(_quadruple) | vars(_double)
        assert _quadruple(4) == 16
    assert "_compiled" in vars(_quadruple)


def test_the_first_measure_of_a_small_network_compiles_nothing():
    np.savetxt("small.csv", fncore.generate("erdos-renyi", nodes=47).to_matrix(), delimiter=",")
    environment = os.environ | {"NUMBA_CACHE_DIR": "kernels"}
    output = subprocess.check_output([*COMMAND, "measure", "small.csv"], env=environment, text=True)
    assert "closeness_vitality" in output
    assert not list(Path("kernels").rglob("*.nb?"))


def test_progress_says_that_it_is_compiling_and_forecasts_nothing_from_that(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))
    with progress.showing_fraction_done("measuring") as report, ThreadPoolExecutor(1) as other:
        other.submit(global_compiler_lock.acquire).result()
        now[0] = 100
        report(0.0)
        other.submit(global_compiler_lock.release).result()
        now[0] = 110
        report(0.5)
    assert capsys.readouterr().err.splitlines() == [
        "measuring: 0 %, compiling",
        "measuring: 50 %, 10 s left",
    ]
