import itertools
from typing import get_args

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from fncore import InputError
from fncore.signals import correlation, estimators
from fncore.signals.connectivity import Connectivity, Estimator
from fncore.signals.estimators import ESTIMATORS
from fncore.signals.spectral import band_pass, band_spectra
from tests.support import as_signals

RATE = 200
SPECTRAL = ["coherence", "imaginary-coherency", "phase-locking", "weighted-phase-lag"]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def estimate(name, signals, **keys):
    keys = Connectivity(estimators=[name], **keys)
    return estimators.estimate(as_signals(signals, RATE), keys)[0]


def equation_7(signals, max_lag):
    z, n = scipy.stats.zscore(signals.astype(float), axis=1), signals.shape[1]

    def at(i, j, lag):
        return sum(z[i, lag:] * z[j, : n - lag]) / (n - lag)

    def peak(i, j):
        return max(abs(c) for lag in range(max_lag + 1) for c in (at(i, j, lag), at(j, i, lag)))

    return np.array([[peak(i, j) for j in range(len(z))] for i in range(len(z))])


def test_the_table_has_every_estimator():
    assert tuple(ESTIMATORS) == get_args(Estimator)


@given(st.integers(2, 5), st.integers(0, 60), st.integers(3, 300), st.integers(0, 99))
def test_lagged_correlation_is_equation_7(sensors, max_lag, spare, seed):
    signals = noise(sensors, 2 * max_lag + spare, seed=seed).cumsum(axis=1) - 400
    assert correlation.lagged_correlation(signals, max_lag) == pytest.approx(
        equation_7(signals, max_lag), abs=1e-10
    )


def test_single_precision_and_blocks_of_rows_keep_the_value(monkeypatch):
    monkeypatch.setattr(correlation, "WORKING_VALUES", 1500)
    monkeypatch.setattr(correlation, "SEGMENTS_AT_ONCE", 19)
    signals = (1e-25 * (noise(7, 2870).cumsum(axis=1) - 400)).astype(np.float32)
    assert correlation.lagged_correlation(signals, 50) == pytest.approx(
        equation_7(signals, 50), abs=2e-6
    )


def test_spectral_estimators_match_scipys_spectra():
    signals = noise(3, 3) @ noise(3, 3000, seed=1) + np.roll(noise(3, 3000, seed=1), 4, axis=1)
    same = {"fs": RATE, "window": np.hanning(100), "noverlap": 50}
    frequency, _, spectra = scipy.signal.spectrogram(signals, mode="complex", **same)
    band = (frequency >= 8) & (frequency <= 13)
    for i, j in itertools.combinations(range(3), 2):
        power = np.prod(scipy.signal.welch(signals[[i, j]], **same)[1], axis=0)
        cross = spectra[i] * spectra[j].conj()
        expected = [
            np.sqrt(scipy.signal.coherence(signals[i], signals[j], **same)[1])[band],
            np.abs(scipy.signal.csd(signals[i], signals[j], **same)[1].imag / np.sqrt(power))[band],
            np.abs(np.exp(1j * np.angle(cross[band])).mean(axis=1)),
            np.abs(cross[band].imag.mean(axis=1)) / np.abs(cross[band].imag).mean(axis=1),
        ]
        assert [estimate(name, signals)[i, j] for name in SPECTRAL] == pytest.approx(
            np.mean(expected, axis=1)
        )


def test_pearson_and_partial_correlation_match_regression():
    signals = noise(5, 5) @ noise(5, 400, seed=1)
    assert estimate("pearson", signals) == pytest.approx(np.abs(np.corrcoef(signals)))
    others = np.column_stack([np.ones(400), *signals[2:]])
    rest = signals[:2].T - others @ np.linalg.lstsq(others, signals[:2].T)[0]
    assert estimate("partial-correlation", signals)[0, 1] == pytest.approx(
        abs(np.corrcoef(rest.T)[0, 1])
    )


def test_mutual_information_matches_a_histogram_and_sees_what_correlation_misses():
    x = noise(600)
    signals = np.array([x, x**2 + 0.1 * noise(600, seed=1)])
    joint = np.histogram2d(*scipy.stats.rankdata(signals, axis=1), bins=6)[0] / 600
    expected = scipy.stats.entropy(joint.ravel(), np.outer(joint.sum(1), joint.sum(0)).ravel(), 2)
    assert estimate("mutual-information", signals)[0, 1] == pytest.approx(expected)
    assert expected > 0.8 > 0.2 > estimate("pearson", signals)[0, 1]


def test_envelope_correlation_recovers_that_of_the_modulations():
    time = np.arange(8000) / RATE
    envelopes = 2 + np.sin(2 * np.pi * 0.25 * time + [[0], [1]])
    signals = envelopes * np.sin(2 * np.pi * time * [[10], [11]]) + np.sin(2 * np.pi * 40 * time)
    assert estimate("envelope-correlation", signals)[0, 1] == pytest.approx(np.cos(1), abs=0.03)


def test_mixing_raises_coherence_but_not_the_lagged_measures():
    sources = noise(2, 40_000)
    mixed = np.array([[1, 0.6], [0.6, 1]]) @ sources
    assert estimate("coherence", sources)[0, 1] < 0.1 < 0.8 < estimate("coherence", mixed)[0, 1]
    assert (
        estimate("imaginary-coherency", mixed)[0, 1]
        <= estimate("imaginary-coherency", sources)[0, 1]
        < 0.1
    )
    assert estimate("weighted-phase-lag", mixed)[0, 1] < 0.15


@pytest.mark.parametrize("name", ["lagged-correlation", *SPECTRAL, "envelope-correlation"])
def test_a_planted_lagged_coupling_is_the_strongest_pair(name):
    signals = noise(6, 12_000)
    signals[4] += 1.5 * np.roll(signals[1], 5)
    assert np.triu(estimate(name, signals), 1).argmax() == np.ravel_multi_index((1, 4), (6, 6))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_flat_signal_leaves_strengths_undefined(name):
    assert np.isnan(estimate(name, noise(3, 1000) * [[1], [0], [1]])).all()


@pytest.mark.parametrize(
    ("name", "samples", "keys", "reason"),
    [
        ("phase-locking", 100, {}, "needs 5 segments.*has 1"),
        ("coherence", 4000, {"band_hz": [1, 4]}, "2 cycles of 1 Hz"),
        ("coherence", 4000, {"band_hz": [8.2, 9.7]}, "holds none"),
        ("weighted-phase-lag", 4000, {"band_hz": [80, 120]}, "half the sampling rate"),
        ("envelope-correlation", 200, {}, "needs 2000 ms"),
        ("partial-correlation", 30, {}, "needs 40 samples"),
        ("mutual-information", 100, {}, "needs 180 samples"),
        ("lagged-correlation", 20, {}, "max_lag_ms must be under half"),
    ],
)
def test_too_little_data_is_refused_with_the_reason(name, samples, keys, reason):
    with pytest.raises(InputError, match=reason):
        Connectivity(estimators=[name], **keys).require_enough(20, samples, RATE, "length")


def test_estimators_together_give_what_each_gives_alone():
    signals = noise(4, 4) @ noise(4, 2000, seed=1)
    keys = Connectivity(estimators=list(ESTIMATORS))
    together = estimators.estimate(as_signals(signals, RATE), keys)
    for name, strengths in zip(ESTIMATORS, together, strict=True):
        assert np.array_equal(strengths, estimate(name, signals))


@pytest.mark.parametrize("shape", [(900,), (3, 2, 40)])
def test_the_band_pass_is_scipys_forward_and_backward_filter(shape):
    signals = np.random.default_rng(0).standard_normal(shape) + 5
    sections = scipy.signal.butter(4, (2, 30), "bandpass", fs=100, output="sos")
    expected = scipy.signal.sosfiltfilt(sections, signals, padlen=min(shape[-1] - 1, 150))
    np.testing.assert_allclose(band_pass(signals, 100, (2, 30)), expected, atol=1e-12)


@pytest.mark.parametrize("band", [(8, 13), (1, 45)], ids=["by its own waves", "by an FFT"])
def test_a_bands_spectra_are_those_of_a_plain_fft(band):
    by_epoch = 1e4 + np.random.default_rng(0).standard_normal((3, 2, 500))
    segments = np.array(
        [by_epoch[:, epoch, at : at + 250] for epoch in (0, 1) for at in (0, 125, 250)]
    )
    centred = segments - segments.mean(axis=2, keepdims=True)
    expected = np.fft.rfft(centred * np.hanning(250))[..., band[0] : band[1] + 1].T
    assert band_spectra(by_epoch, 250, 250.0, band) == pytest.approx(expected, abs=1e-9)
