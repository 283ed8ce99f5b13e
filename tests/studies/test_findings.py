"""Verdicts and findings on made-up results: equal, biased, and too few."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ttest_ind

import fncore
from fncore.basics.labelled import Labelled
from fncore.graphs.layout import spring_layout
from fncore.measures.catalog import MEASURES
from fncore.pipeline.comparison import compare
from fncore.stats.samples import difference, summarize
from tests.support import report, row

CLUSTERING, ASSORTATIVITY = map(MEASURES.index, ("clustering", "assortativity_in_in"))


def samples(repeats, mean, sd, seed):
    """(repeats, measures), with exactly this mean and SD."""
    draws = np.random.default_rng(seed).standard_normal((repeats, len(MEASURES)))
    return mean + sd * (draws - draws.mean(axis=0)) / draws.std(axis=0, ddof=1)


def made_up(repeats, factor, sd, **changes):
    """A functional run at 64 sensors, whose measures are `factor` times the structural ones."""
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    spec = fncore.load_spec(
        "functional-quick", {"sensors.counts": [64], "realizations": repeats, **changes}
    )
    arrays = {
        "point": np.zeros(repeats, int),
        "realization": np.arange(repeats),
        "revision": np.full(repeats, len(spec.study.corrections)),
        "sensors": np.full((repeats, 1), 64),
        "firing_rate_hz": np.full(repeats, 17.0),
        "functional": samples(repeats, factor, sd, 0)[:, None, None],
        "structural": samples(repeats, 1, sd, 1)[:, None, None],
    }
    return spec.report(arrays)


def said(found):
    return " ".join(found.table("findings")["finding"])


def test_equal_results_are_equivalent():
    found = made_up(30, 1.01, 0.02)
    assert set(found.table()["verdict"]) == {"equivalent"}
    assert "With 64 sensors, 32 of 32 measures are within 10 %" in said(found)
    assert "No measure is shown to be biased" in said(found)
    assert set(found.main_view.chart().signs.flat) == {"within"}


@pytest.mark.parametrize(
    ("factor", "words", "sign"),
    [
        (3, "3 times the structural", "high"),
        (1.4, "40 % too high", "high"),
        (0.7, "30 % too low", "low"),
    ],
)
def test_biased_results_are_given_their_size_and_side(factor, words, sign):
    found = made_up(30, factor, 0.02)
    assert set(found.table()["verdict"]) == {"biased"}
    assert "none of the 32 measures" in said(found)
    assert f"32 measures are biased. Clustering is {words}" in said(found)
    assert set(found.main_view.chart().signs.flat) == {sign}


def test_too_few_realizations_are_never_taken_for_agreement():
    found = made_up(2, 1.0, 0.2)
    own = row(found.table(), measure="clustering")
    assert (own["distinguishable"], own["verdict"]) == (False, "inconclusive")
    assert "none of the 32 measures" in said(found)
    assert "With 2 realizations, 32 of 32 comparisons cannot tell" in said(found)
    assert f"About {own['realizations_needed']} realizations" in said(found)
    assert set(found.main_view.chart().signs.flat) == {"unknown"}


def test_the_margins_are_the_specs_and_a_small_sure_difference_is_equivalent():
    def verdicts(**changes):
        table = made_up(30, 1.07, 0.02, **changes).table()
        assert all(table["distinguishable"])
        return table["verdict"][CLUSTERING], table["verdict"][ASSORTATIVITY]

    assert verdicts() == ("equivalent", "biased")
    changed = verdicts(comparison__margin=0.05, comparison__absolute_margin=0.1)
    assert changed == ("biased", "equivalent")


def compared(functional, structural):
    """By the default criteria. The first axis is the repeats, and the last the measures."""
    middle = {"case": range(functional.shape[1])} if functional.ndim == 3 else {}
    labelled = Labelled(
        functional, {"repeat": range(len(functional)), **middle, "measure": MEASURES}
    )
    criteria = fncore.load_spec("functional-quick").points[0].settings.criteria
    return compare(labelled, labelled.with_values(structural), criteria)


def test_means_near_0_that_differ_tenfold_are_not_equivalent():
    found = compared(samples(20, 0.01, 0.02, 0), samples(20, 0.001, 0.004, 1))
    assert found.verdicts[CLUSTERING] == "inconclusive"


def test_a_difference_at_the_margin_is_seldom_called_equivalent():
    rng = np.random.default_rng(0)
    functional, structural = rng.normal([[[[1.1]]], [[[1]]]], 0.05, (2, 20, 2000, len(MEASURES)))
    verdicts = compared(functional, structural).verdicts[:, CLUSTERING]
    assert 0.01 < np.mean(verdicts == "equivalent") < 0.04  # one tail of a 95 % interval


@given(st.floats(0.85, 1.15), st.floats(0.15, 0.4))
def test_the_repeats_asked_for_are_about_what_it_takes(factor, sd):
    def found(repeats):
        return compared(samples(repeats, factor, sd, 0), samples(repeats, 1, sd, 1))

    needed = int(found(6).repeats_needed[CLUSTERING])
    assert found(int(1.3 * needed)).verdicts[CLUSTERING] != "inconclusive"
    assert found(int(0.6 * needed)).verdicts[CLUSTERING] == "inconclusive"


def test_the_absolute_interval_is_welchs():
    a, b = samples(5, 1, 1, 0), samples(9, 0, 3, 1)
    found = difference(summarize(a), summarize(b), 0.9)
    expected = ttest_ind(a, b, equal_var=False).confidence_interval(0.9)
    np.testing.assert_allclose([found.low, found.high], expected)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"drive.rate_hz": 0, "controls.geometry": True, "controls.recovery": True}, "silent in 2"),
        ({"realizations": 1}, "A test needs at least 2"),
        ({"lesion.fraction": [0, 0.5]}, "differ from the first (fraction 0.0)"),
        ({"connectivity.estimators": [["pearson"], ["partial-correlation"]]}, "With Pearson"),
    ],
)
def test_findings_hold_for_odd_functional_runs(changes, words):
    found = report("functional-quick", {"realizations": 2, **changes})
    assert words in said(found)
    assert "good" not in found.table("findings")["tone"]
    assert found.table("findings")["tone"][-1] == "caveat"


def test_attractor_models_are_ranked_only_where_they_differ():
    assert "best separated in watts-strogatz" in said(report("attractors-quick"))
    assert "falls most clearly with the matching index" in said(report("attractors-quick"))
    seeds = {"network.model": "erdos-renyi", "seed": [1, 2, 3]}
    assert "cannot tell the settings apart" in said(report("attractors-quick", seeds))
    few = report("attractors-quick", {"realizations": 3})
    assert "No measure of topology is shown" in said(few)


def test_theory_is_praised_where_it_holds_and_not_where_it_fails():
    def first(degree):
        keys = {"network.model": "erdos-renyi", "network.nodes": 500, "network.mean_degree": degree}
        return report("generators-quick", keys).table("findings")["finding"][0]

    assert "2 of 2 predictions" in first(30)
    assert "0 of 2 predictions" in first(1.2)


def test_windows_are_called_biased_only_if_they_are():
    assert "too low" in report("subsampling-quick").table("findings")["finding"][0]
    whole = report("subsampling-quick", {"sampling.fractions": [1.0], "realizations": 1})
    assert "clustering is exact, path length is exact" in said(whole)
    empty = {"network.model": "erdos-renyi", "network.mean_degree": 0.01, "realizations": 1}
    assert "No window can be set against its whole" in said(report("subsampling-quick", empty))


def test_an_isolated_node_does_not_shrink_the_drawing():
    edges = np.column_stack(fncore.generate("watts-strogatz", nodes=40).edge_list()[:2])
    places = spring_layout(42, edges)
    assert (np.ptp(places[:40], axis=0) > 0.7 * np.ptp(places, axis=0)).all()
    assert len(np.unique(places, axis=0)) == 42
