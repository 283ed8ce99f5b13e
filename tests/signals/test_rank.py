"""Rounding error in an empty dimension decides no estimator."""

import mne
import numpy as np
import pytest

import fncore
from fncore.signals.rank import without_empty_dimensions
from tests.support import public

ESTIMATORS = ["partial-correlation", "granger", "partial-directed-coherence"]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("step_uv", [0.01, 0.1])
def test_real_eeg_with_an_average_reference_gives_the_same_once_it_is_saved(estimator, step_uv):
    raw = mne.io.read_raw_edf(public("cohort/Subject03_1.edf"), verbose="error")
    eeg = 1e6 * raw.get_data(range(19), 0, 15_000)
    eeg -= eeg.mean(axis=0)
    exact, saved = (
        fncore.estimate(entry, 500, estimator) for entry in (eeg, np.round(eeg / step_uv) * step_uv)
    )
    pairs = ~np.eye(19, dtype=bool)
    assert saved[pairs] == pytest.approx(exact[pairs], abs=step_uv / 3)
    assert np.abs(saved[pairs]).mean() < 0.3 and saved[pairs].std() > 0.03


@pytest.mark.parametrize("removed", [0, 1, 3])
def test_the_rank_is_found_after_components_were_removed_and_full_rank_is_left_alone(removed):
    rng = np.random.default_rng(0)
    mixing = np.linalg.qr(rng.standard_normal((12, 12))).Q * np.geomspace(30, 2, 12)
    saved = np.round(mixing[:, removed:] @ rng.standard_normal((12 - removed, 5000)), 2)
    cleaned = without_empty_dimensions(saved)
    assert np.linalg.matrix_rank(np.cov(cleaned), hermitian=True, rtol=1e-12) == 12 - removed
    assert np.abs(cleaned - saved).max() <= 0.02 * bool(removed)
