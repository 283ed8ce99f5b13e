import itertools

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from fncore.pipeline.scores import auc, precision


@given(st.lists(st.tuples(st.integers(0, 2), st.booleans()), min_size=2, max_size=6))
def test_ties_count_as_the_mean_over_every_order_of_the_pairs(pairs):
    strengths, is_linked = map(np.array, zip(*pairs, strict=True))
    if not (links := is_linked.sum()):
        assert np.isnan([auc(strengths, is_linked), precision(strengths, is_linked)]).all()
        return
    orders = map(list, itertools.permutations(range(len(pairs))))
    top = [
        is_linked[order][np.argsort(-strengths[order], kind="stable")[:links]] for order in orders
    ]
    assert precision(strengths, is_linked) == pytest.approx(np.mean(top))
    if links < len(pairs):
        u = scipy.stats.mannwhitneyu(
            strengths[is_linked], strengths[~is_linked], method="exact"
        ).statistic
        assert auc(strengths, is_linked) == pytest.approx(u / links / (len(pairs) - links))
