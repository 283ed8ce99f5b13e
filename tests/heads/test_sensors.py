"""Caps, references and noise."""

import typing
from types import SimpleNamespace

import numpy as np
import pytest
import scipy

from fncore.graphs.hemisphere import fibonacci_dome, uniform_in_hemisphere
from fncore.heads.dipoles import dipoles_at
from fncore.heads.settings import Head, Montage
from fncore.pipeline import cleaning
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layout_notes, layouts, reference_of
from fncore.signals.epochs import SimulatedPreprocessing
from fncore.signals.references import SITES, referenced
from fncore.signals.sensors import Layout, Sensors


def keys(sensors=None, **own):
    return SimpleNamespace(head=Head(model="sphere", **own), sensors=Sensors(**sensors or {}))


def heard(keys, samples=4000):
    rng, (layout,) = np.random.default_rng(0), layouts(keys)
    dipoles = dipoles_at(uniform_in_hemisphere(30, rng), "random", rng)
    return layout, head.gains(keys, [layout], dipoles, 30) @ rng.standard_normal((30, samples))


def cleaned(settings, layout, values, rng=None):
    """What the pipeline's estimators get of what the electrodes hear."""
    signals = head.electrode_signals(layout, head.as_recorded(settings, layout, values, rng), 100)
    reference = reference_of(settings.head, settings.sensors)
    return cleaning.clean(signals, SimulatedPreprocessing(), reference).values


def test_every_cap_has_distinct_electrodes_on_the_sphere():
    sizes = {}
    for name in typing.get_args(Montage):
        (layout,) = layouts(keys(montage=name))
        assert np.linalg.norm(layout.positions, axis=1) == pytest.approx(1)
        assert scipy.spatial.distance.pdist(layout.positions).min() > 0
        sizes[name] = len(layout.names)
    assert (sizes["biosemi64"], sizes["standard_1020"], sizes["colin27_1020"]) == (64, 86, 86)
    assert "Left out T3, T5, T4 and T6" in " ".join(layout_notes(keys(montage="standard_1020")))


@pytest.mark.parametrize(
    ("montage", "reference", "nodes"),
    [("biosemi32", "vertex", 31), ("biosemi128", "vertex", 127), ("biosemi32", "mastoids", 32)],
)
def test_a_reference_electrode_is_subtracted_and_is_no_node(montage, reference, nodes):
    own = keys({"reference": reference}, montage=montage)
    layout, values = heard(own, 10)
    bare, at_infinity = heard(keys(montage=montage), 10)
    assert len(layout.names) == nodes
    sites = np.array(list(SITES[reference].values()))
    assert layout.references.positions == pytest.approx(sites, abs=1e-6)
    kept = [bare.names.index(name) for name in layout.names]
    expected = at_infinity[kept] - values[nodes:].mean(axis=0)
    assert cleaned(own, layout, values) == pytest.approx(expected)


def test_the_laplacian_of_a_spherical_harmonic_is_its_eigenvalue_times_it():
    dome = fibonacci_dome(60)
    places = np.concatenate([dome, -dome])
    harmonic = places[:, :1] * places[:, 1:2]  # of degree 2, so 2 × 3
    layout = Layout(list(map(str, range(120))), places)
    assert referenced(harmonic + 5, layout, "laplacian") == pytest.approx(6 * harmonic, abs=0.1)


def test_meg_takes_no_reference_and_says_so():
    own = keys({"reference": "average", "counts": [20]}, modality="meg")
    layout, values = heard(own, 10)
    assert np.array_equal(cleaned(own, layout, values), values)
    assert "MEG needs no reference" in layout_notes(own)[0]


@pytest.mark.parametrize("modality", ["eeg", "meg"])
def test_background_noise_is_pink_smooth_over_the_head_and_as_strong_as_asked(modality):
    sensors = {"counts": [40], "reference": "average"}
    own = keys(sensors, modality=modality, background_snr_db=6)
    layout, values = heard(own, 2**14)
    clean = head.with_reference(own, layout, values)
    noise = cleaned(own, layout, values, np.random.default_rng(1)) - clean
    assert 10 * np.log10(clean.var(axis=1).sum() / noise.var(axis=1).sum()) == pytest.approx(6)
    frequency, power = scipy.signal.welch(noise, nperseg=1024)
    slope = np.polyfit(np.log(frequency[4:-1]), np.log(power.mean(axis=0)[4:-1]), 1)[0]
    assert slope == pytest.approx(-1, abs=0.05)
    distances = scipy.spatial.distance.squareform(scipy.spatial.distance.pdist(layout.positions))
    nearest = np.argsort(distances, axis=1)[:, 1]
    assert np.corrcoef(np.diff(noise))[np.arange(40), nearest].mean() > 0.3
