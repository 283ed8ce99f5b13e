"""Simulated signals are cleaned as recordings are, and an inverse allows for what was done."""

import dataclasses

import mne
import numpy as np
import pytest

import fncore
from fncore.basics.signals import Signals
from fncore.pipeline.cleaning import clean
from fncore.readers.layouts import read_montage
from fncore.signals.epochs import SimulatedPreprocessing
from tests.studies.cohorts import save
from tests.support import report, row

CAP = read_montage("biosemi32")


def smooth_eeg():
    """Three broad fields, which an interpolation can follow."""
    sources = np.random.default_rng(0).standard_normal((3, 2000))
    return Signals((CAP.positions + 2) @ sources, CAP.names, 100, CAP.positions)


def test_a_noisy_channel_is_interpolated_and_the_spatial_filter_does_the_same():
    good = smooth_eeg()
    noisy = good.values.copy()
    noisy[7] += 100 * np.random.default_rng(1).standard_normal(2000)
    settings = SimulatedPreprocessing(bad_channels="drop", epoch_ms=1000)
    cleaned = clean(good.with_values(noisy), settings, "average")
    expected = good.values - good.values.mean(axis=0)
    assert np.abs(cleaned.values - expected).max() < 0.05 * expected.std()
    np.testing.assert_allclose(cleaned.spatial_filter(noisy), cleaned.values, atol=1e-9)


def test_the_filter_is_mnes_butterworth_and_nothing_is_done_by_default():
    signals = smooth_eeg()
    assert clean(signals, SimulatedPreprocessing(), "none").values is signals.values
    cleaned = clean(signals, SimulatedPreprocessing(filter=True, band_hz=(4, 20)), "none")
    expected = mne.filter.filter_data(signals.values, 100, 4, 20, method="iir", verbose="error")
    np.testing.assert_allclose(cleaned.values[:, 400:-400], expected[:, 400:-400], atol=1e-6)


def test_a_silent_simulation_is_undefined_and_not_an_error():
    silent = dataclasses.replace(smooth_eeg(), values=np.zeros((32, 2000)))
    assert not clean(silent, SimulatedPreprocessing(filter=True), "average").values.any()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"preprocessing.reject_uv": 100}, "preprocessing.reject_uv"),
        ({"preprocessing.epoch_ms": 70_000}, "less than one preprocessing.epoch_ms"),
        ({"preprocessing.epoch_ms": 1000}, "needs 5 segments"),
        ({"preprocessing.filter": True, "preprocessing.band_hz": [1, 60]}, "below 50 Hz"),
    ],
)
def test_cleaning_that_a_simulation_cannot_take_is_refused(changes, cause):
    with pytest.raises(fncore.InputError, match=cause):
        report("whole-brain-quick", changes)


def recording(names, **changes):
    noise = np.random.default_rng(2).standard_normal((32, 2000))
    save("eeg.npz", smooth_eeg().values + 0.1 * noise, names)
    keys = {"recording.path": "eeg.npz", "recording.sampling_rate_hz": 100}
    keys |= {"connectivity.estimators": ["pearson"], "preprocessing.reject_uv": 0}
    return report(
        "recording-eeg", keys | {name.replace("__", "."): v for name, v in changes.items()}
    )


def test_a_recordings_laplacian_is_mnes_and_needs_positions():
    keys = {"sensors__reference": "laplacian", "preprocessing__filter": False}
    example = recording(CAP.names, **keys).results.by_point[0].example
    info = mne.create_info(CAP.names, 100, "eeg")
    for channel, position in zip(info["chs"], example("sensors"), strict=True):
        channel["loc"][:3] = position
    first_epoch = mne.EvokedArray(np.load("eeg.npz")["data"][:, :200], info, verbose="error")
    csd = mne.preprocessing.compute_current_source_density(first_epoch, (0, 0, 0, 1)).data
    np.testing.assert_allclose(example("strengths"), np.abs(np.corrcoef(csd)), atol=1e-5)
    with pytest.raises(fncore.InputError, match="Laplacian needs the electrodes' positions"):
        recording([f"X{number}" for number in range(32)], sensors__reference="laplacian")


def test_pooled_epochs_give_fewer_networks_and_too_many_are_refused():
    pooled = recording(CAP.names, connectivity__pooled_epochs=3)
    assert pooled.table("networks")["epoch"] == [0, 3, 6]
    assert "9 of 10 epochs" in pooled.table("findings")["finding"][0]
    with pytest.raises(fncore.InputError, match="gives only 10"):
        recording(CAP.names, connectivity__pooled_epochs=11)


def test_a_weighted_twin_has_no_strength_or_spanning_tree_to_compare():
    summary = recording(CAP.names, graphs__weighted=True, graphs__measures="standard").table()
    tree = row(summary, measure="tree_diameter")
    assert (tree["verdict"], tree["structural_n"]) == ("inconclusive", 0)
    assert "weight for every pair" in tree["note"]
    assert row(summary, measure="strength")["structural_n"] == 0
    assert row(summary, measure="weighted_clustering")["structural_n"] > 0
