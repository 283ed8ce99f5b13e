import numpy as np
import pytest

from fncore.studies.subsampling import scaling
from fncore.studies.subsampling.observations import observe
from tests.support import command, public, report, row, rows, verdicts


@pytest.fixture(scope="module")
def quick():
    return report("subsampling-quick")


def test_rings_of_up_to_1000_nodes_give_the_papers_exponents():
    changes = {"network.nodes": [250, 500, 1000], "sampling.windows": 3, "realizations": 2}
    result = report("subsampling-ring", changes)
    exponents = [fit["value"] for fit in rows(result.table("fits"), quantity="path_length")]
    assert exponents == pytest.approx([2.068, 2.828, 2.132], abs=0.05)
    slopes = [fit["value"] for fit in rows(result.table("fits"), parameter="slope")]
    assert slopes == pytest.approx([1.002, 0.996], abs=0.01)
    assert set(verdicts(result).values()) == {"not applicable"}


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("subsampling-ring", {"sampling.fractions": [0.1, 0.3, 0.85]}),
        ("subsampling-ring-weighted", {}),
        (
            "subsampling-plane",
            {"sampling.half_widths": [0.15, 0.3, 0.9], "nulls.swaps_per_edge": 1},
        ),
        ("subsampling-human", {"sampling.half_widths": [0.2, 0.4, 0.9], "nulls.swaps_per_edge": 1}),
    ],
)
def test_each_presets_claims_get_a_verdict(preset, changes):
    if preset == "subsampling-human":
        changes = changes | {"network.path": public("networks/Coactivation_matrix.mat")}
    result = report(preset, changes | {"sampling.windows": 1, "realizations": 1})
    assert set(verdicts(result).values()) <= {"reproduced", "not reproduced"}


def test_fits_are_of_the_summed_ratios_in_the_windows_table(quick):
    windows = {
        name: np.array(quick.table("windows")[name], float)
        for name in quick.table("windows").columns
    }
    whole_sum = windows["whole_clustering"] * windows["whole_nodes"]
    summed = windows["clustering"] * windows["nodes"] / whole_sum
    fitted = [r["value"] for r in rows(quick.table("fits"), quantity="clustering", graph="real")]
    assert fitted == pytest.approx(np.polyfit(windows["fraction"], summed, 1))
    assert {"biexponential", "logistic", "linear", "power"} == set(quick.table("curves")["form"])


def test_errors_come_from_graphs_that_the_fit_did_not_see(quick):
    observations = observe(quick.results.by_point)
    odd = observations.realization % 2 == 1
    expected = scaling.predict_windows(scaling.fit_law(observations.where(~odd)), observations)[
        "path_length"
    ]
    assert np.array_equal(
        scaling.predict_held_out(observations, True)["path_length"][odd], expected[odd]
    )
    errors = rows(quick.table("errors"), quantity="path_length", held_out=True)
    assert errors[0]["error_percent"] > 5 * errors[-1]["error_percent"]


@pytest.mark.parametrize("method", ["auto", "random", "electrodes"])
def test_a_users_network_can_be_sampled_every_way(method):
    path = public("networks/celegans277matrix.csv")
    changes = {"network.model": "file", "network.path": path, "sampling.method": method}
    result = report("subsampling-quick", changes | {"realizations": 1})
    assert row(result.table("summary"), size=0.5, measure="pagerank")[
        "ratio_mean"
    ] == pytest.approx(2, rel=0.01)
    assert set(result.table("errors")["held_out"]) == {False}


def test_boxes_need_coordinates_and_the_human_preset_needs_its_file():
    assert (
        "needs coordinates"
        in command("run", "subsampling-quick", "--set", "sampling.method=box", code=2).stderr
    )
    assert "Brain Connectivity Toolbox" in command("run", "subsampling-human", code=2).stderr
