"""The directed and lag-based estimators, against MNE-Connectivity and closed forms."""

import mne_connectivity
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.basics.signals import Signals
from fncore.pipeline.apply import apply_pipeline
from fncore.signals import autoregression, spectral
from fncore.signals.connectivity import DIRECTED, NEED_A_LAG, Connectivity
from fncore.signals.estimators import signed_estimates
from tests.support import as_signals, pipeline

MNE_NAMES = {
    "coherence": "coh",
    "phase-locking": "plv",
    "phase-lag": "pli",
    "weighted-phase-lag": "wpli",
}


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def simulated(weights, samples, seed=0):
    """`weights[lag - 1, receiver, sender]`."""
    order, values = len(weights), noise(samples + 500, weights.shape[1], seed=seed)
    for t in range(order, len(values)):
        values[t] += np.einsum("kij,kj->i", weights, values[t - order : t][::-1])
    return values[500:].T


@pytest.fixture(scope="module")
def epochs():
    """(epochs, channels, samples): mixed, with lags and with envelopes in common."""
    sources = noise(4, 8000) * (2 + np.sin(np.arange(8000) / 90))
    values = noise(4, 4, seed=1) @ sources + np.roll(sources, (1, 3), axis=(0, 1))
    return values.reshape(4, 40, 200).swapaxes(0, 1)


def of_epochs(epochs, name, **keys):
    signals = Signals(np.hstack(epochs), list("abcd"), 100, epochs=len(epochs))
    return signed_estimates(signals, Connectivity(estimators=[name], segment_ms=2000, **keys))[0]


@pytest.mark.parametrize("name", [*MNE_NAMES, "phase-slope"])
def test_spectral_estimators_are_mne_connectivitys(epochs, name):
    same = {"sfreq": 100, "mode": "fourier", "fmin": 7.9, "fmax": 13.1, "verbose": "error"}
    if name == "phase-slope":
        theirs = mne_connectivity.phase_slope_index(epochs, **same)
    else:
        spectral_connectivity = mne_connectivity.spectral_connectivity_epochs
        theirs = spectral_connectivity(epochs, method=MNE_NAMES[name], faverage=True, **same)
    below = np.tril_indices(4, -1)
    assert of_epochs(epochs, name)[below] == pytest.approx(theirs.get_data("dense")[*below, 0])


def test_orthogonal_envelopes_are_mne_connectivitys(epochs):
    values = np.hstack(epochs)
    analytic = spectral.analytic(values[:, None], 100, (8, 13))
    theirs = mne_connectivity.envelope_correlation(analytic[None]).get_data("dense")[0, ..., 0]
    below = np.tril_indices(4, -1)
    assert fncore.estimate(values, 100, "orthogonal-envelope")[below] == pytest.approx(
        theirs[below]
    )


@given(st.floats(-0.8, 0.8), st.floats(-2, 2), st.floats(0.2, 5))
def test_granger_causality_is_gewekes_closed_form(memory, link, noise_sd):
    """x(t) = memory x(t - 1) + noise, and y(t) = link x(t - 1) + other noise."""
    weights, lag_0 = np.array([[memory, 0], [link, 0]]), np.diag([1, noise_sd**2])
    for _ in range(200):
        lag_0 = weights @ lag_0 @ weights.T + np.diag([1, noise_sd**2])
    covariances = np.array([np.linalg.matrix_power(weights, lag) @ lag_0 for lag in range(4)])
    turns = np.array([0.05, 0.3])
    power = 1 / np.abs(1 - memory * np.exp(-2j * np.pi * turns)) ** 2
    expected = np.log1p(link**2 * power / noise_sd**2).mean()
    flows = autoregression.granger(covariances, turns)
    assert flows == pytest.approx(np.array([[0, expected], [0, 0]]), abs=1e-5)


@pytest.mark.filterwarnings("ignore:fmin=")
def test_granger_causality_of_mixed_signals_is_mne_connectivitys():
    """It goes through spectra of tapered epochs, so the two agree only as estimates do."""
    weights = np.array([[[0.5, 0.1], [0.4, 0.3]], [[-0.3, 0.2], [0.3, -0.2]]])
    values = np.array([[1, 0.4], [0.2, 1]]) @ simulated(weights, 20_000)
    forward, backward = mne_connectivity.spectral_connectivity_epochs(
        values.reshape(2, 100, 200).swapaxes(0, 1),
        method=["gc", "gc_tr"],
        indices=([[0], [1]], [[1], [0]]),
        sfreq=100,
        gc_n_lags=4,
        fmin=0.5,  # its model needs the whole spectrum
        verbose="error",
    )
    band = (np.array(forward.freqs) >= 8) & (np.array(forward.freqs) <= 13)
    there, back = (own.get_data()[:, band].mean(axis=1) for own in (forward, backward))
    ours = fncore.estimate(values, 100, "granger", order=4)
    assert [ours[0, 1], ours[1, 0]] == pytest.approx(there, rel=0.02, abs=0.003)
    net = fncore.estimate(values, 100, "time-reversed-granger", order=4)
    assert net[0, 1] == -net[1, 0] == pytest.approx(np.diff(back - there)[0], rel=0.05)


def test_baccalas_third_example_gives_its_five_arcs_and_no_indirect_one():
    weights, root = np.zeros((3, 5, 5)), np.sqrt(2)
    weights[:2, 0, 0] = 0.95 * root, -0.9025
    weights[1, 1, 0], weights[2, 2, 0], weights[1, 3, 0] = 0.5, -0.4, -0.5
    weights[0, 3:, 3:] = 0.25 * root * np.array([[1, 1], [-1, 1]])
    values, keys = simulated(weights, 10_000), {"band_hz": (5, 45), "order": 3}
    found = fncore.estimate(values, 100, "partial-directed-coherence", **keys)
    assert (np.argwhere(found > 0.05) + 1).tolist() == [[1, 2], [1, 3], [1, 4], [4, 5], [5, 4]]
    waves = np.exp(-2j * np.pi * np.outer(np.linspace(0.05, 0.45, 11), [1, 2, 3]))
    sizes = np.abs(np.eye(5) - np.tensordot(waves, weights, 1))
    exact = (sizes / np.linalg.norm(sizes, axis=1, keepdims=True)).mean(axis=0).T
    assert found == pytest.approx(exact * (1 - np.eye(5)), abs=0.03)
    assert fncore.estimate(values, 100, "granger", **keys)[0, 4] > 0.05


@pytest.mark.parametrize("name", DIRECTED)
def test_a_directed_estimator_gives_the_planted_arc_and_not_its_reverse(name):
    values = noise(5, 12_000)
    values[1] += np.roll(values[3], 3)
    result = apply_pipeline(pipeline([name], densities=[1 / 20]), as_signals(values))
    kept = result.sensors.middle_networks[name]
    assert kept.graph.directed and np.argwhere(kept.graph.to_matrix()).tolist() == [[3, 1]]


@pytest.mark.parametrize("name", [*NEED_A_LAG, "granger"])
def test_one_rhythm_heard_twice_fools_granger_but_no_estimator_that_needs_a_lag(name):
    rhythm = simulated(np.array([[[1.4]], [[-0.8]]]), 40_000)[0]
    swell = 2 + np.sin(np.arange(40_000) / 100) if name == "orthogonal-envelope" else 1
    extra = noise(2, 40_000, seed=1) * [[0.3], [3]]
    mixed = fncore.estimate(rhythm * swell + extra, 100, name)[0, 1]
    lagged = np.array([rhythm * swell, np.roll(rhythm * swell, 2)]) + extra
    assert (abs(mixed) > 0.15 * abs(fncore.estimate(lagged, 100, name)[0, 1])) == (
        name == "granger"
    )


@pytest.mark.parametrize("name", NEED_A_LAG)
def test_exact_copies_have_no_lag(name):
    assert fncore.estimate(noise(1, 3000) * [[1], [-3.3]], 100, name) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "keys", "message"),
    [
        ((noise(500, 3), 100, "pearson"), {}, "more samples than channels"),
        ((noise(500), 100, "pearson"), {}, "shape .500,."),
        ((noise(2, 500) * [[1], [np.nan]], 100, "pearson"), {}, "Row 1 .* NaN"),
        ((noise(2, 500) * [[1], [0]], 100, "pearson"), {}, "Row 1 .* flat"),
        ((noise(2, 500), 0, "pearson"), {}, "rate_hz = 0"),
        ((noise(2, 500), 100, "grainger"), {}, "Did you mean 'granger'"),
        ((noise(2, 500), 100, "granger"), {"band": (8, 9)}, "Did you mean 'band_hz'"),
        ((noise(2, 500), 100, "granger"), {"order": 100}, "600 samples"),
        ((noise(2, 500), 100, "phase-slope"), {"band_hz": (9, 11)}, "only one"),
    ],
)
def test_estimate_refuses_what_it_cannot_use(arguments, keys, message):
    with pytest.raises(fncore.InputError, match=message):
        fncore.estimate(*arguments, **keys)
