"""Helpers that many tests share."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
import psutil
import pytest
from hypothesis import strategies as st

import fncore
from fncore.basics.signals import Signals
from fncore.pipeline.settings import Graphs, Pipeline
from fncore.runs.execution.worker import Slice, run_batch
from fncore.signals.connectivity import Connectivity
from fncore.signals.epochs import SimulatedPreprocessing
from fncore.signals.thresholds import Threshold
from tui.cli import run_command

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"
COMMAND = [sys.executable, "-P", "-m", "tui"]


def public(name):
    if not (DATA / name).exists():
        pytest.skip(f"the public file {name} is not in ../shared/data")
    return DATA / name


def cli(*arguments, code=0):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=300,
    )
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def copy_of_the_product(folder, monkeypatch):
    """Source to change. From now on, `cli` runs it."""
    for package in ("fncore", "tui", "presets"):
        shutil.copytree(ROOT / package, folder / package)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    return folder


def command(*arguments, code=0):
    """As `cli`, in this process, which saves a second for each call."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        mock.patch.object(sys, "argv", ["fn-tui", *map(str, arguments)]),
        mock.patch.object(sys, "stdin", io.StringIO()),
        mock.patch.dict(os.environ),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as end,
    ):
        run_command()
    printed = (stream.buffer.getvalue().decode() for stream in (out, err))
    done = subprocess.CompletedProcess(arguments, end.value.code or 0, *printed)
    assert done.returncode == code, done.stderr
    return done


def sets(changes):
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


def report(source, changes=None):
    """Run a spec in this process, without a run folder."""
    spec = fncore.load_spec(source, changes)
    for point in spec.points:
        spec.study.check(point.settings)
    batch = [Slice(p.index, p.settings, range(spec.header.realizations)) for p in spec.points]
    outcome = run_batch(spec.study.name, batch)
    assert not outcome.failures, outcome.failures[0].details
    return spec.report(outcome.arrays)


def as_signals(values, rate_hz=100):
    return Signals(values, [str(row) for row in range(len(values))], rate_hz)


def pipeline(estimators=("pearson",), rule="fixed-density", **graphs):
    """One that cleans nothing. Keywords are those of [graphs]."""
    connectivity, threshold = Connectivity(estimators=estimators), Threshold(rule=rule)
    return Pipeline(
        SimulatedPreprocessing(), "none", None, connectivity, threshold, Graphs(**graphs)
    )


def rows(table, /, **wanted):
    """Write a dotted column with two underscores: network__beta."""
    wanted = {name.replace("__", "."): value for name, value in wanted.items()}
    return [row for row in table if all(row[name] == value for name, value in wanted.items())]


def row(table, /, **wanted):
    (only,) = rows(table, **wanted)
    return only


def verdicts(found):
    claims = found.table("claims")
    return dict(zip(claims["claim"], claims["verdict"], strict=True))


def assert_same_arrays(a, b):
    assert sorted(a) == sorted(b)
    for name in a:
        np.testing.assert_array_equal(a[name], b[name], err_msg=name, strict=True)


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return found


def processes_of(home):
    """Live processes started for this test's workspace."""
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            ours = process.environ().get("FN_TUI_HOME") == str(home)
            if ours and process.status() != psutil.STATUS_ZOMBIE and process != psutil.Process():
                found.append(process)
    return found


@st.composite
def graphs(draw, directed=None, sizes=(2, 24), weighted=False):
    """A NetworkX graph, from empty to complete."""
    is_directed = draw(st.booleans()) if directed is None else directed
    chance = draw(st.sampled_from([0.2, 0.1, 0.4, 0.04, 0.7, 0, 1]))
    seed = draw(st.integers(0, 2**31))
    graph = nx.gnp_random_graph(draw(st.integers(*sizes)), chance, seed, is_directed)
    if weighted:
        weights = np.random.default_rng(seed).uniform(0.1, 7, len(graph.edges))
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph
