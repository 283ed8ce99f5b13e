import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.measures.prototypes import FIRST, NONE, SHARED, voronoi_index
from fncore.studies.attractors.realization import TOPOLOGY, run
from fncore.studies.interface.task import Task
from tests.oracles import attractors as oracle
from tests.support import public, report, row, rows, verdicts

MODELS = ["erdos-renyi", "barabasi-albert", "watts-strogatz", "geographic"]


@pytest.fixture(scope="module")
def paper():
    return report("attractors-paper")


@given(st.sampled_from(MODELS), st.integers(10, 90), st.integers(3, 7), st.integers(0, 999))
def test_a_realization_equals_the_dense_equations(model, nodes, count, realization):
    changes = {"network.model": model, "network.nodes": nodes, "attractors.prototypes": count}
    task = Task(fncore.load_spec("attractors-quick", changes).points[0].settings, realization)
    whole = fncore.to_networkx(task.generate(task.settings.network))
    members = sorted(max(nx.connected_components(whole), key=len))
    graph = whole.subgraph(members)
    prototypes = task.stream("prototypes").permutation(len(graph))[:count]
    adjacency, distance = nx.to_numpy_array(graph, members), nx.floyd_warshall_numpy(graph, members)
    expected = oracle.realization(adjacency, distance, nx.average_clustering(graph), prototypes)
    assert run(task)["values"] == pytest.approx([*expected, nodes - len(graph)], rel=1e-6)


def test_each_tie_rule_shares_out_the_middle_of_a_path():
    distances = np.array([[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]], np.int32)
    indices = [voronoi_index(distances, rule) for rule in (FIRST, SHARED, NONE)]
    assert indices == pytest.approx([2 * np.sqrt(0.6 * 0.4), 1, 0.8])


def test_separation_has_the_reference_values_and_order(paper):
    means = [summary["mean"] for summary in rows(paper.table(), measure="separation")]
    assert means == pytest.approx([0.456, 0.369, 0.545, 0.518], abs=0.03)
    assert verdicts(paper)["model-order"] == "reproduced"
    assert "not applicable" not in verdicts(paper).values()


def test_tables_agree_with_the_samples(paper):
    samples = rows(paper.table("samples"), network__model="geographic")
    column = {
        measure: [sample["value"] for sample in samples if sample["measure"] == measure]
        for measure in ("separation", *TOPOLOGY)
    }
    pair = row(
        paper.table("correlations"),
        network__model="geographic",
        first="separation",
        second="matching_mean",
    )
    assert pair["correlation"] == pytest.approx(
        np.corrcoef(column["separation"], column["matching_mean"])[0, 1]
    )
    assert pair["published"] == -0.87
    for with_matching, count in ((True, 7), (False, 5)):
        paths = rows(
            paper.table("paths"),
            network__model="geographic",
            outcome="separation",
            with_matching=with_matching,
        )
        design = np.column_stack([np.ones(500), *(column[path["predictor"]] for path in paths)])
        solution = np.linalg.lstsq(design, column["separation"])[0]
        assert len(paths) == count
        assert [path["coefficient"] for path in paths] == pytest.approx(solution[1:])


def test_one_prototype_leaves_pair_measures_undefined_and_named():
    result = report(
        "attractors-quick", {"attractors.prototypes": 1, "network.model": "erdos-renyi"}
    )
    assert 0 < row(result.table(), measure="separation")["mean"] < 1
    assert row(result.table(), measure="distance_mean")["mean"] is None
    notes = set(result.table("paths")["note"])
    assert {"voronoi_index is constant", "matching_sd is undefined"} <= notes
    assert set(result.table("correlations")["published"]) == {None}
    assert set(verdicts(result).values()) == {"not applicable"}


def test_the_plateau_is_where_separation_comes_within_five_per_cent():
    changes = {"network.model": "watts-strogatz", "realizations": 150}
    result = report("attractors-size", changes)
    means = {r["network.nodes"]: r["mean"] for r in rows(result.table(), measure="separation")}
    start = result.table("plateau")["plateau_nodes"][0]
    assert {n for n, mean in means.items() if abs(mean / means[1000] - 1) <= 0.05} == {
        n for n in means if n >= start
    }
    short = report("attractors-size", changes | {"network.nodes": [15, 30]})
    assert short.table("plateau")["plateau_nodes"] == [None]


def test_a_users_network_is_cut_to_its_largest_component():
    path = public("networks/connectivity_76.zip")
    result = report("attractors-quick", {"network.model": "file", "network.path": path})
    assert row(result.table(), measure="dropped_nodes")["mean"] == 2
    assert "dropped 2 nodes" in result.diagnostics.readings[1]
