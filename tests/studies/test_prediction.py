import json

import numpy as np
import pytest

import fncore
from fncore.graphs.subgraphs import induced
from fncore.measures.weighted_paths import weighted_path_length
from fncore.studies.subsampling import prediction
from tests.studies.predicting import attempts, trusted
from tests.support import command, public


def predicted(*arguments):
    """Run `fn-tui predict` with these arguments, and return its JSON."""
    return json.loads(command("predict", *arguments, "--json").stdout)


def test_a_field_of_views_bias_is_corrected_and_the_bands_hold_the_truth():
    plane = fncore.generate("distance-dependent", nodes=150, density=0.08)
    trials = list(attempts(plane, (0.6, 0.8), ("placed", "shuffled")))
    assert all(
        trial.estimate.low <= trial.estimate.predicted <= trial.estimate.high for trial in trials
    )
    sure = trusted(trials)
    assert len(sure) >= 4
    assert np.mean([trial.is_covered for trial in sure]) >= 0.8
    after, before = np.median(
        [trial.errors for trial in trials if trial.quantity == "clustering"], axis=0
    )
    assert after < before


def test_a_measure_that_does_not_change_with_size_is_left_alone():
    """In a random graph, clustering is the density at any size."""
    part = fncore.generate("erdos-renyi", nodes=50, mean_degree=30)
    estimate = prediction.estimate(part, 80, sampling="random")["clustering"]
    assert estimate.predicted == pytest.approx(estimate.observed, rel=0.02)
    assert not estimate.doubt


@pytest.mark.parametrize("fits", ["own", "plane"])
def test_a_small_share_of_a_real_network_is_never_trusted(fits):
    output = predicted(public("networks/macaque47.mat"), "--nodes", 200, "--fits", fits)
    for name in ("clustering", "path_length"):
        estimate = output[name]
        assert (estimate["measure"], estimate["trusted"]) == (f"weighted_{name}", False)
        assert "too small to trust" in estimate["doubt"]
        assert estimate["low"] <= estimate["predicted"] <= estimate["high"]


@pytest.mark.parametrize("fits", ["own", "ring", "plane", "human"])
def test_the_whole_predicts_itself_and_nearly_the_whole_nearly_does(fits):
    np.save("ring.npy", fncore.generate("watts-strogatz", nodes=40, mean_degree=4).to_matrix())
    for estimate in list(predicted("ring.npy", "--nodes", 40, "--fits", fits).values())[2:]:
        assert estimate["observed"] == estimate["predicted"] == estimate["low"] == estimate["high"]
    estimate = predicted("ring.npy", "--nodes", 41, "--fits", fits)["clustering"]
    assert estimate["predicted"] == pytest.approx(estimate["observed"], rel=0.02)


def test_fits_are_trusted_only_where_they_help_inside_the_part():
    whole = fncore.generate("watts-strogatz", seed=9, nodes=250, mean_degree=30, rewiring=0.05)
    np.save("part.npy", induced(whole, np.arange(175)).to_matrix())
    for fits in (fncore.run("subsampling-quick", workers=1).id, "ring"):
        estimate = predicted("part.npy", "--nodes", 250, "--fits", fits)["path_length"]
        assert estimate["trusted"]
        assert estimate["low"] < weighted_path_length(whole) < estimate["high"]
    by_the_papers_law = estimate["observed"] * 175 * 174 / (250 * 249) / 0.7**2.068
    assert estimate["predicted"] == pytest.approx(by_the_papers_law)

    # Paths get shorter as a random graph is seen more fully, and the law says longer.
    np.save("random.npy", fncore.generate("erdos-renyi", nodes=175, mean_degree=12).to_matrix())
    estimate = predicted("random.npy", "--nodes", 250, "--fits", "ring")["path_length"]
    assert "worse than no correction" in estimate["doubt"]


@pytest.mark.parametrize("edges", ["a,b\nb,c\nc,d", "a,b\nc,d", "a,b\na,c\na,d\nb,c\nb,d\nc,d"])
def test_the_smallest_parts_get_an_answer_and_no_trust(edges, tmp_path):
    (tmp_path / "part.csv").write_text(f"source,target\n{edges}\n")
    output = predicted("part.csv", "--nodes", 1000)
    assert [estimate["trusted"] for estimate in list(output.values())[2:]] == [False] * 3
    assert "smaller than its part" in command("predict", "part.csv", "--nodes", 3, code=2).stderr
