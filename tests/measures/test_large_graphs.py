"""The fast ways to measure a large graph give what the slow ways do."""

import csv
import functools
import io
import json
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.basics import threads
from fncore.graphs import nulls
from fncore.measures import jobs, small_world
from fncore.measures.standard import STANDARD
from fncore.measures.vitality import closeness_vitality
from fncore.measures.wide_search import count_all_distances
from tests.support import command, graphs
from tui.cli import progress


def distances(matrix):
    """List SciPy's finite, nonzero shortest path lengths, ignoring weights."""
    lengths = scipy.sparse.csgraph.shortest_path(scipy.sparse.csr_array(matrix), unweighted=True)
    return lengths[np.isfinite(lengths) & (lengths > 0)].astype(int)


def rings(sizes):
    """Return a Hypothesis strategy of Watts-Strogatz graphs whose sizes lie in this range."""

    def ring_graph(nodes, degree, rewiring, directed):
        parameters = {
            "nodes": nodes,
            "mean_degree": degree,
            "rewiring": rewiring,
            "directed": directed,
        }
        return fncore.generate("watts-strogatz", **parameters)

    degrees, rewirings = st.sampled_from([2, 4, 8, 12]), st.sampled_from([0, 0.02, 0.3])
    return st.builds(ring_graph, st.integers(*sizes), degrees, rewirings, st.booleans())


@given(st.one_of(graphs().map(fncore.from_networkx), rings((14, 600))))
def test_wide_searches_count_scipys_distances(graph):
    expected = np.bincount(distances(graph.to_matrix()), minlength=graph.nodes)
    assert np.array_equal(count_all_distances(graph), expected)


@given(rings((14, 50)))
def test_vitality_by_dominators_is_that_of_removing_each_node(graph):
    matrix = graph.to_matrix()
    without_each_node = (
        np.delete(np.delete(matrix, node, 0), node, 1) for node in range(graph.nodes)
    )
    expected = (
        np.mean([distances(remaining).sum() for remaining in without_each_node])
        - distances(matrix).sum()
    )
    assert closeness_vitality(graph) == pytest.approx(expected)


def test_sharing_the_work_changes_no_value(monkeypatch):
    graph = fncore.generate("watts-strogatz", nodes=150, mean_degree=6)
    whole = fncore.measure(graph, swp=True, measures="all")
    monkeypatch.setattr(jobs, "SOURCES_PER_JOB", 7)
    monkeypatch.setattr(nulls, "TRIES_PER_REPORT", 10_000)
    monkeypatch.setattr(threads, "usable_cores", lambda: 3)
    assert fncore.measure(graph, swp=True, measures="all") == whole
    in_turn = small_world.with_nulls(graph, nulls.Nulls(draws=3), jobs.stream(1, 0, "nulls"))
    assert whole["small_world_propensity"] == small_world.propensity(in_turn)[0]
    monkeypatch.setattr(jobs, "MIN_SECONDS_TO_SHARE", 0)
    shared = fncore.measure(graph, swp=True)["small_world_propensity"]
    assert shared == pytest.approx(whole["small_world_propensity"], abs=0.03)


def test_jobs_take_turns_on_no_more_cores_than_there_are(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 2)
    working, started, counts = set(), set(), []

    def work(name, advance):
        started.add(name)
        for _ in range(20_000):
            working.add(name)
            time.sleep(0.001)
            counts.append(len(working))
            working.remove(name)
            if len(started) == 3:  # which needs one of the first two to have made way
                return name
            advance(0)
        return None

    three = [threads.Job(functools.partial(work, name), 1) for name in "abc"]
    assert threads.run_jobs(three) == ["a", "b", "c"] and max(counts) <= 2


def test_a_complete_graph_gets_no_swaps_and_is_told_of_the_other_nulls(monkeypatch):
    weights = np.random.default_rng(0).random((30, 30))
    np.save("full.npy", weights + weights.T)
    monkeypatch.setattr(nulls, "_swap", None)
    done = command("measure", "full.npy", "--swp", "--json")
    assert json.loads(done.stdout)["small_world_propensity"] is None
    assert "--nulls muldoon" in done.stderr
    dealt = command("measure", "full.npy", "--swp", "--nulls", "muldoon", "--json").stdout
    assert 0 < json.loads(dealt)["small_world_propensity"] <= 1


def test_long_work_shows_progress_and_time_left(monkeypatch):
    np.save("ring.npy", fncore.generate("watts-strogatz", nodes=200).to_matrix())
    assert "left" not in command("measure", "ring.npy", "--json").stderr
    for module, name in ((progress, "QUIET_SECONDS"), (progress, "LOG_SECONDS")):
        monkeypatch.setattr(module, name, 0)
    monkeypatch.setattr(threads, "REPORT_SECONDS", 0.001)
    assert " s left" in command("measure", "ring.npy", "--json", "--swp").stderr


def test_many_files_give_a_row_each_or_a_row_a_node_and_a_bad_one_stops_nothing():
    Path("=star.csv").write_text("source,target,weight\n@hub,a,2\n@hub,b,1\n@hub,c,-1\n")
    np.save("ring.npy", nx.to_numpy_array(nx.cycle_graph(6)))
    Path("empty.csv").write_text("")
    files = "=star.csv", "empty.csv", "ring.npy"
    done = command("measure", *files, "--measures", "standard", "-o", "out.csv", code=2)
    assert "Left out empty.csv: empty.csv is empty" in done.stderr and "1 of 3 files" in done.stderr
    star, ring = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    assert list(star) == ["file", "nodes", "edges", "directed", "density", *STANDARD]
    assert (star["file"], ring["strength"], ring["small_world_omega"]) == ("'=star.csv", "2.0", "")
    command("measure", "ring.npy", "-o", "out.csv", code=2)

    nodes = command(
        "measure", "=star.csv", "ring.npy", "--undirected", "--per-node", "--csv"
    ).stdout
    hub, *others = csv.DictReader(io.StringIO(nodes))
    assert (hub["node"], hub["strength"], hub["betweenness"], len(others)) == (
        "'@hub",
        "3.0",
        "2.0",
        9,
    )
    both = json.loads(command("measure", "ring.npy", "ring.npy", "--json").stdout)
    assert both == 2 * [
        {"file": "ring.npy"} | json.loads(command("measure", "ring.npy", "--json").stdout)
    ]
