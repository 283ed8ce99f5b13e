import mne
import numpy as np
import pytest

from fncore.graphs.hemisphere import fibonacci_dome
from fncore.heads.dipoles import dipoles_at
from fncore.signals.inverse import Inverse, inverse_operator, whitener
from fncore.signals.references import referenced, with_references
from fncore.signals.sensors import Layout
from tests.heads.forward import forward_of, gains_of, info_of

METHODS = Inverse().methods
SENSORS = 24


@pytest.fixture(scope="module")
def head():
    """MNE's info and forward solution, their gains, and the covariance of a recording."""
    rng, info = np.random.default_rng(0), info_of(fibonacci_dome(SENSORS), 0.095)
    dipoles = dipoles_at(0.07 * fibonacci_dome(40), "random", rng)
    forward = forward_of(info, dipoles.positions, dipoles.directions)
    gains = gains_of(forward, dipoles.directions)
    recorded = gains @ rng.standard_normal((40, 500)) + 30 * rng.standard_normal((SENSORS, 500))
    return info, forward, gains, np.cov(recorded)


def ours(method, gains, covariance, reference="average"):
    layout = with_references(
        Layout(list("abcdefghijklmnopqrstuvwx"), fibonacci_dome(SENSORS)), reference, False
    )
    matrix = referenced(np.eye(SENSORS), layout, reference)
    covariance = matrix @ covariance @ matrix.T
    return (
        inverse_operator(method, matrix @ gains, covariance, whitener(matrix), Inverse()) @ matrix
    )


@pytest.mark.parametrize("method", METHODS)
def test_each_operator_is_mnes(head, method):
    info, forward, gains, covariance = head
    with mne.use_log_level("error"):
        impulses = mne.EvokedArray(np.eye(SENSORS), info).set_eeg_reference(projection=True)
        info, white = impulses.info, mne.make_ad_hoc_cov(impulses.info)
        fixed = mne.convert_forward_solution(forward, surf_ori=True, force_fixed=True)
        if method == "lcmv":
            data = mne.Covariance(covariance, info.ch_names, [], info["projs"], 499)
            rank = {"eeg": SENSORS - 1}
            filters = mne.beamformer.make_lcmv(
                info, fixed, data, 0.05, white, weight_norm=None, rank=rank
            )
            theirs = mne.beamformer.apply_lcmv(impulses, filters).data
        else:
            made = mne.minimum_norm.make_inverse_operator(info, fixed, white, loose=0, depth=None)
            name = "eLORETA" if method == "eloreta" else "MNE"
            theirs = mne.minimum_norm.apply_inverse(impulses, made, 1 / 9, name).data
    assert ours(method, gains, covariance) == pytest.approx(theirs, abs=1e-4 * abs(theirs).max())


def test_eloreta_puts_every_lone_source_in_its_place_and_minimum_norm_does_not(head):
    _, _, gains, covariance = head
    gains = gains * np.geomspace(0.05, 1, 40)  # as if some were deep

    def found(method):
        return np.abs(ours(method, gains, covariance) @ gains).argmax(axis=0).tolist()

    assert found("eloreta") == list(range(40)) != found("minimum-norm")


@pytest.mark.parametrize("method", METHODS)
def test_the_reference_changes_no_estimate(head, method):
    _, _, gains, covariance = head
    average = ours(method, gains, covariance)
    assert ours(method, gains, covariance, "laplacian") == pytest.approx(average, abs=1e-6)
