"""All the group tests together hold the chance of any false finding to 5 %."""

import numpy as np
import pytest

from fncore.basics.labelled import Labelled
from fncore.pipeline.group_tests import GroupStatistics, GroupTests
from fncore.stats.permutation import Shuffles, independent, paired

ESTIMATORS, MEASURES = ["one", "two"], ["mean_strength", "a", "b", "c"]
SUBJECTS, COHORTS = 16, 400


def has_finding(rng, primary, is_paired, effect=0.0):
    is_second, no_covariates = np.arange(SUBJECTS) < 6, np.empty((SUBJECTS, 0))
    design = paired(no_covariates) if is_paired else independent(is_second, no_covariates)
    measures = rng.standard_normal((SUBJECTS, 2, 4))
    measures[:, 1, 0] += effect * design.effect
    matrices = {name: rng.standard_normal((SUBJECTS, 12, 12)) for name in ESTIMATORS}
    tests = GroupTests(
        Labelled(measures, {"row": range(SUBJECTS), "estimator": ESTIMATORS, "measure": MEASURES}),
        matrices.get,
        dict.fromkeys(ESTIMATORS, False),
        design,
        Shuffles(SUBJECTS, 319, rng),
        GroupStatistics(primary=primary, edge_p=0.05),
    )
    return any(map(tests.has_finding, ESTIMATORS))


@pytest.mark.parametrize("is_paired", [True, False])
@pytest.mark.parametrize("primary", ["shared", "two", False])
def test_null_cohorts_seldom_have_a_finding_and_others_do(primary, is_paired):
    rng = np.random.default_rng(0)
    false = sum(has_finding(rng, primary, is_paired) for _ in range(COHORTS))
    assert 5 <= false <= 31  # A true rate of 10 % passes once in 13, and one of 20 % never.
    assert all(has_finding(rng, primary, is_paired, effect=4) for _ in range(5))
