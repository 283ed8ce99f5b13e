"""Both controls fire for coupling, and stay quiet for volume conduction alone."""

import numpy as np
import pytest
import scipy

import fncore
from fncore.basics.signals import Signals
from fncore.pipeline.lag_test import lag_test
from fncore.pipeline.volume_conduction import VolumeConduction
from fncore.readers.layouts import read_montage
from fncore.signals.connectivity import Connectivity
from tests.studies.cohorts import save
from tests.studies.rivals import mixed_with_shared_gain
from tests.support import public, report, row

CAP = read_montage("biosemi16")
KEYS = Connectivity(estimators=["coherence", "imaginary-coherency"], segment_ms=1000)


def mixed(rng, coupling=0.0, epochs=20):
    """Sources with spectra and swells of their own; with `coupling`, one follows another."""
    sources = [
        scipy.signal.lfilter([1], [1, -a, 0.6], rng.standard_normal(100 * epochs))
        for a in np.linspace(0, 1.3, 6)
    ]
    sources *= np.repeat(rng.lognormal(0, 0.5, (6, epochs)), 100, axis=1)
    sources[4] += coupling * np.roll(sources[5], 2)  # the two that are loudest in the band
    return Signals(rng.standard_normal((6, 6)) @ sources, list("abcdef"), 100, epochs=epochs)


@pytest.mark.parametrize("make", [mixed, lambda rng: mixed_with_shared_gain(rng, 8, 24, 12)])
def test_surrogates_hold_their_error_rate_for_volume_conduction_and_a_shared_gain(make):
    rng = np.random.default_rng(0)
    quiet = np.array([lag_test(make(rng), KEYS, 19, rng).values for _ in range(100)])
    assert np.isnan(quiet[:, 0]).all()
    assert np.sum(quiet[:, 1, 2] <= 0.05) <= 11  # A true rate of 20 % passes once in 80.


def test_surrogates_find_a_lag_with_or_without_a_shared_gain():
    rng = np.random.default_rng(0)
    coupled = [mixed(rng, 1, 60) for _ in range(4)]
    coupled += [mixed_with_shared_gain(rng, 8, 24, 60, coupling=3) for _ in range(4)]
    assert all(lag_test(signals, KEYS, 19, rng).values[1, 2] <= 0.05 for signals in coupled)


def geometry(values):
    save("eeg.npz", values, CAP.names)
    changes = {
        "recording.path": "eeg.npz",
        "recording.sampling_rate_hz": 100,
        "controls.geometry": True,
    }
    changes |= {"preprocessing.reference": "average", "preprocessing.epoch_ms": 20_000}
    changes |= {"connectivity.estimators": ["pearson"], "threshold.density": 0.2}
    table = report("recording-eeg", changes | {"preprocessing.reject_uv": 0}).table("geometry")
    return row(table, measure="links")["explained"]


def test_the_null_explains_volume_conduction_and_not_links_that_ignore_the_scalp():
    rng = np.random.default_rng(0)
    noise = Signals(rng.standard_normal((16, 8000)), CAP.names, 100)
    assert (
        geometry(
            VolumeConduction(CAP.names, CAP.positions, "average", "mastoids")
            .record(noise, rng)
            .values
        )
        > 0.85
    )
    assert abs(geometry(rng.standard_normal((16, 16)) @ noise.values)) < 0.3


def test_the_null_has_the_recordings_spectrum_and_reference():
    rng, names = np.random.default_rng(0), ["Fp1-F3", "F3-C3", "Fp1-C3"]
    real = Signals(
        scipy.signal.lfilter([1], [1, -1.5, 0.9], rng.standard_normal((3, 20_000))), names, 100
    )
    bare = VolumeConduction(names, np.eye(3), "none", "mastoids").record(real, rng).values
    assert bare[0] + bare[1] == pytest.approx(bare[2], abs=1e-6 * bare.std())
    spectra = [np.log(scipy.signal.welch(own)[1].mean(axis=0)) for own in (real.values, bare)]
    assert np.std(spectra[0] - spectra[1]) < 0.2 < 1 < np.std(spectra[0])


def test_a_real_recording_shares_most_of_its_coherence_with_volume_conduction():
    """The expected shares of links, 66 % for coherence and 5 % for imaginary coherency, come from a
    separate script that put independent dipoles through a sphere to this file's electrodes."""
    changes = {"recording.path": public("recordings/bci2000-64ch.edf"), "controls.geometry": True}
    changes |= {"preprocessing.reference": "average", "preprocessing.epoch_ms": 60_000}
    changes |= {"preprocessing.reject_uv": 0, "connectivity.segment_ms": 2000}
    found = report("recording-eeg", changes | {"connectivity.estimators": list(KEYS.estimators)})
    shares = [
        row(found.table("geometry"), measure="links", estimator=name) for name in KEYS.estimators
    ]
    assert [own["bare_head_mean"] for own in shares] == pytest.approx([0.66, 0.05], abs=0.1)
    assert found.table("findings")["finding"][2].startswith("Volume conduction alone gives")
    assert all(
        found.term(column).definition
        for name in ("geometry", "lags")
        for column in found.table(name).columns
    )


def test_channels_without_positions_cannot_have_the_null():
    np.save("eeg.npy", np.random.default_rng(0).standard_normal((8, 900)))
    changes = {
        "recording.path": "eeg.npy",
        "recording.sampling_rate_hz": 100,
        "controls.geometry": True,
    }
    with pytest.raises(fncore.InputError, match="positions are unknown"):
        report("recording-eeg", changes)
