"""The significance rule finds a link where there is one, and seldom any where there is none."""

import numpy as np
import pytest
import scipy

import fncore
from fncore.pipeline import apply
from fncore.signals import surrogates
from tests.signals.noise import (
    ESTIMATORS,
    NOISES,
    coupled,
    networks_with_false_links,
    ramp,
    significant,
    walk,
    white,
)


def is_above_five_per_cent(hits, tries):
    return scipy.stats.binomtest(int(hits), tries, 0.05, "greater").pvalue < 0.01


def slow(rng, shape):
    return scipy.signal.lfilter([1], [1, -0.95], white(rng, shape))


@pytest.mark.parametrize("noise", [*NOISES, slow], ids=lambda noise: noise.__name__)
def test_correlations_of_unrelated_signals_hold_the_error_rate(noise):
    hits = networks_with_false_links(noise, 60, (10, 500), ["pearson", "partial-correlation"])
    assert not any(is_above_five_per_cent(count, 60) for count in hits)


def test_no_estimator_links_random_walks():
    hits = networks_with_false_links(walk, 60, (4, 500))
    assert not any(is_above_five_per_cent(count, 60) for count in hits)


@pytest.mark.parametrize("name", ["granger", "time-reversed-granger", "partial-directed-coherence"])
def test_a_steady_drift_adds_no_flow_to_a_model(name):
    steady, drifting = (noise(np.random.default_rng(0), (4, 1000)) for noise in (white, ramp))
    expected = fncore.estimate(steady, 250, name)
    assert fncore.estimate(drifting, 250, name) == pytest.approx(expected, abs=1e-9)


def test_random_walks_are_linked_with_surrogates_that_join_the_ends_of_a_signal(monkeypatch):
    def random_phases(signals, rng):
        spectra = np.fft.rfft(signals)
        return np.fft.irfft(spectra * np.exp(2j * np.pi * rng.random(spectra.shape)))

    monkeypatch.setattr(apply, "random_signs", random_phases)
    assert is_above_five_per_cent(
        networks_with_false_links(walk, 30, (10, 500), ["pearson"])[0], 30
    )


def test_every_estimator_finds_a_planted_link():
    rng = np.random.default_rng(0)
    graphs = significant(coupled(white, rng, (8, 5000), share=2), rng)
    missed = [name for name, g in zip(ESTIMATORS, graphs, strict=True) if not g.to_matrix()[0, 1]]
    assert missed == [] and max(graph.edges for graph in graphs) <= 3


def test_a_surrogate_keeps_the_mean_and_the_power_at_each_frequency():
    rng = np.random.default_rng(0)
    signals = walk(rng, (3, 501))
    surrogate = surrogates.random_signs(signals, rng)
    cosines = np.cos(np.pi * np.outer(np.arange(501) + 0.5, np.arange(501)) / 501)
    assert np.abs(surrogate @ cosines) == pytest.approx(np.abs(signals @ cosines), abs=1e-6)
    assert surrogate.mean(axis=1) == pytest.approx(signals.mean(axis=1))
    assert not np.allclose(surrogate, signals)


@pytest.mark.parametrize(("rule", "is_outdated"), [("significance", True), ("absolute", False)])
def test_a_run_from_before_these_surrogates_says_so(rule, is_outdated):
    changes = {"realizations": 1, "sensors.counts": [10], "threshold.rule": rule}
    run = fncore.run(fncore.load_spec("functional-quick", changes), workers=1)
    assert not run.report().outdated.reasons
    arrays = {name: values for name, values in run.arrays().items() if name != "revision"}
    np.savez(run.folder / "results.npz", **arrays)
    assert bool(fncore.open_run(run.id).report().outdated.reasons) == is_outdated
