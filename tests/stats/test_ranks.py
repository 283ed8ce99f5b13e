"""Rank correlations and their permutation tests."""

import numpy as np
import pytest
import scipy

from fncore.stats.ranks import rank_tests
from fncore.stats.samples import interval_of_share


def test_few_rows_get_scipys_exact_p():
    rng = np.random.default_rng(0)
    a, b = rng.standard_normal((2, 6, 3))
    a[:, 0] = b[:, 0]
    tested = rank_tests(a, b, rng)
    assert tested.p[0] == pytest.approx(2 / 720)
    for column in range(3):
        exact = scipy.stats.permutation_test(
            (a[:, column],),
            lambda entry, column=column: abs(scipy.stats.spearmanr(entry, b[:, column]).statistic),
            permutation_type="pairings",
            alternative="greater",
        )
        assert tested.p[column] == pytest.approx(exact.pvalue)


def test_the_correction_holds_over_many_columns_and_finds_a_true_one():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((400, 2, 6, 10))
    false = sum(rank_tests(a, b, rng).p_corrected.min() <= 0.05 for a, b in noise)
    assert false <= 30  # A true rate of 10 % would give 40.
    a, b = rng.standard_normal((2, 30, 20))
    a[:, 7] += 2 * b[:, 7]
    assert rank_tests(a, b, rng).p_corrected[7] < 0.001


@pytest.mark.parametrize("hits", [0, 7, 40])
def test_the_interval_of_a_share_is_wilsons(hits):
    _, *ours = interval_of_share(np.array(hits / 40), 40, 0.95)
    assert ours == pytest.approx(scipy.stats.binomtest(hits, 40).proportion_ci(method="wilson"))
