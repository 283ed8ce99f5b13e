import dataclasses

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.graphs.graph import from_edges
from fncore.stats.ranks import rank_correlation
from fncore.stats.samples import interval_of_mean
from fncore.studies.whole_brain.truth import Truth
from tests.support import graphs

IN_A_LINE = np.outer(np.arange(12) ** 1.01, [1, 0, 0])


@given(graphs(True, (4, 12)), st.integers(0, 99))
def test_scores_are_their_definitions(graph, seed):
    graph = fncore.from_networkx(graph)
    graph = dataclasses.replace(graph, positions=IN_A_LINE[: graph.nodes])
    arcs, strengths = graph.to_matrix() > 0, np.random.default_rng(seed).random((graph.nodes,) * 2)
    pairs = [(i, j) for i in range(graph.nodes) for j in range(i)]
    scored = sorted((max(strengths[p], strengths[p[::-1]]), arcs[p] | arcs[p[::-1]]) for p in pairs)
    true, false = ([value for value, linked in scored if linked == own] for own in (True, False))
    one_way = [strengths[i, j] > strengths[j, i] for i, j in np.argwhere(arcs & ~arcs.T)]
    expected = [
        np.mean([a > b for a in true for b in false]) if true and false else np.nan,
        np.mean([linked for _, linked in scored[-len(true) :]]) if true else np.nan,
        np.mean(one_way) if one_way else np.nan,
    ]
    assert Truth(graph).scores(strengths, directed=True) == pytest.approx(expected, nan_ok=True)


def test_equal_strengths_score_as_chance_and_neighbours_of_both_ends_are_beside_a_link():
    truth = Truth(from_edges(12, [2], [9], directed=True, positions=IN_A_LINE))
    assert truth.scores(np.ones((12, 12)), directed=True) == pytest.approx([0.5, 1 / 66, 0.5])
    beside = {(i, j) for i in (1, 2, 3) for j in (8, 9, 10)} - {(2, 9)}
    assert set(map(tuple, np.argwhere(np.triu(truth.beside)).tolist())) == beside
    kept = from_edges(12, [9, 8, 0], [2, 3, 5], directed=True).to_matrix() > 0
    assert truth.share_beside(kept) == 0.5


def test_rank_correlations_and_intervals_are_scipys():
    a, b = np.random.default_rng(0).integers(0, 9, (2, 30, 3)).astype(float)
    a[3, 0], b[:, 2] = np.nan, 4
    rho = rank_correlation(a, b)
    for column in range(2):
        theirs = scipy.stats.spearmanr(a[:, column], b[:, column], nan_policy="omit")
        assert rho[column] == pytest.approx(theirs.statistic)
    assert np.isnan(rho[2])
    theirs = scipy.stats.ttest_1samp(b[:, 0], 0).confidence_interval(0.9)
    assert interval_of_mean(b[:, 0], 0.9)[1:] == pytest.approx(tuple(theirs))
