import contextlib
import io

import bct
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from fncore.stats.edges import network_based_statistic
from fncore.stats.permutation import (
    Model,
    Shuffles,
    independent,
    paired,
    permutation_tests,
    westfall_young_p,
)

seeds = st.integers(0, 2**31)


def run_tests(values, design, count=999):
    """Run permutation tests of the design's effect, with `count` shuffles from a fixed seed."""
    return permutation_tests(
        values, design, Shuffles(len(values), count, np.random.default_rng(0)), 0.95
    )


@given(seeds, st.integers(3, 9))
def test_a_paired_p_is_scipys_exact_one(seed, subjects):
    differences = np.random.default_rng(seed).normal(0.5, 1, (subjects, 2))
    result = run_tests(differences, paired(np.empty((subjects, 0))))
    theirs = scipy.stats.permutation_test(
        [differences], np.mean, permutation_type="samples", axis=0
    )
    assert result.p == pytest.approx(theirs.pvalue)
    assert result.abs_t[0] == pytest.approx(abs(scipy.stats.ttest_1samp(differences, 0).statistic))
    assert result.effect_size == pytest.approx(
        differences.mean(axis=0) / differences.std(axis=0, ddof=1)
    )


@given(seeds, st.integers(2, 9), st.integers(2, 9))
def test_two_groups_get_welchs_t_and_cohens_d_with_its_interval(seed, first, second):
    rng, n = np.random.default_rng(seed), first + second
    a, b = rng.normal(0, 1, first), rng.normal(1, 3, second)
    result = run_tests(
        np.r_[a, b][:, None], independent(np.arange(n) >= first, np.empty((n, 0))), 9
    )
    assert result.abs_t[0, 0] == pytest.approx(abs(scipy.stats.ttest_ind(b, a, equal_var=False)[0]))
    t, scale = scipy.stats.ttest_ind(b, a)[0], np.sqrt(first * second / n)
    assert (result.difference, result.effect_size) == pytest.approx(
        (b.mean() - a.mean(), t / scale)
    )
    ends = np.r_[result.low, result.high] * scale
    assert scipy.stats.nct.cdf(t, n - 2, ends) == pytest.approx([0.975, 0.025], abs=1e-4)


def test_a_covariate_that_explains_a_difference_removes_it_and_keeps_a_real_one():
    rng, is_second = np.random.default_rng(0), np.arange(60) >= 30
    age = 1.5 * is_second + rng.standard_normal(60)
    values = age[:, None] + np.outer(is_second, [0, 1]) + 0.5 * rng.standard_normal((60, 2))
    assert run_tests(values, independent(is_second, np.empty((60, 0)))).p.max() < 0.01
    result = run_tests(values, design := independent(is_second, age[:, None]))
    assert result.p[0] > 0.05 and result.p[1] < 0.01
    weights = np.linalg.lstsq(np.column_stack([design.others, is_second]), values)[0]
    assert result.difference == pytest.approx(weights[-1])
    assert np.isnan(run_tests(values, independent(is_second, 2.0 * is_second[:, None])).p).all()


def test_missing_values_cost_only_their_own_measure_and_a_constant_has_no_test():
    values = np.random.default_rng(0).normal(1, 1, (8, 4))
    values[:2, 1], values[:, 2], values[:, 3] = np.nan, 0, np.nan
    result = run_tests(values, paired(np.empty((8, 0))))
    assert result.n.tolist() == [8, 6, 8, 0]
    assert result.p[1] == run_tests(values[2:, 1:2], paired(np.empty((6, 0)))).p[0]
    assert np.isnan(result.p[2:]).all() and np.isnan(westfall_young_p(result.abs_t)[2:]).all()


def test_the_correction_steps_down_and_costs_nothing_for_copies():
    values = np.random.default_rng(0).normal([0.9, 0.6, 0, 0], 1, (14, 4))
    result = run_tests(values, paired(np.empty((14, 0))))
    order, expected = np.argsort(-result.abs_t[0]), []
    for rank, measure in enumerate(order):
        reached = result.abs_t[:, order[rank:]].max(axis=1) >= result.abs_t[0, measure]
        expected.append(max([reached.mean(), *expected]))
    assert westfall_young_p(result.abs_t)[order] == pytest.approx(expected)
    assert westfall_young_p(result.abs_t[:, [0, 0, 0]]) == pytest.approx(result.p[0])


@pytest.mark.parametrize("is_paired", [False, True])
def test_components_and_their_chances_are_bctpys(is_paired):
    rng, ends = np.random.default_rng(0), np.triu_indices(14, 1)
    a, b = rng.standard_normal((2, 12, 14, 14))
    b[:, 0, 1:5] += 1.6
    a, b = a + a.mT, b + b.mT
    values, design = np.r_[a, b][:, *ends], independent(np.arange(24) >= 12, np.empty((24, 0)))
    if is_paired:
        values, design = (b - a)[:, *ends], paired(np.empty((12, 0)))
    result = network_based_statistic(values, ends, design, 2.2, Shuffles(len(values), 2000, rng))
    with contextlib.redirect_stdout(io.StringIO()):
        p, labels, by_chance = bct.nbs_bct(a.T, b.T, 2.2, k=300, paired=is_paired, seed=0)
    theirs = {tuple(np.flatnonzero(labels[ends] == n + 1)): value for n, value in enumerate(p)}
    ours = {tuple(component.edges): component.p for component in result.components}
    assert ours == pytest.approx(theirs, abs=0.08)
    assert scipy.stats.mannwhitneyu(result.largest_by_chance, by_chance).pvalue > 0.01
    classic = scipy.stats.ttest_rel(b, a) if is_paired else scipy.stats.ttest_ind(b, a)
    assert result.t == pytest.approx(classic.statistic[ends])
    assert Model(values, design).estimate == pytest.approx((b - a).mean(axis=0)[ends])


def test_the_same_change_in_everyone_has_no_effect_size_and_a_huge_one_has_its_interval():
    spread = np.array([-1.0, 0, 1])
    sizes = np.array([995, 1005, -1005]) / np.sqrt(3)  # of d, with t on both sides of the switch
    changes = np.column_stack([np.full(3, 0.4), spread[:, None] + sizes])
    d, low, high = Model(changes, paired(np.empty((3, 0)))).effect_size(0.95)
    assert np.isnan([d[0], low[0], high[0]]).all() and d[1:] == pytest.approx(sizes)
    assert [low[2] / d[2], high[2] / d[2]] == pytest.approx([low[1] / d[1], high[1] / d[1]], 1e-3)
    assert (low[3], high[3]) == pytest.approx((-high[2], -low[2]))
