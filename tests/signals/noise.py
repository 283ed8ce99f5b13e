"""Independent noise of several kinds, and how often the significance rule finds links in it."""

import dataclasses
import typing

import numpy as np

from fncore.pipeline.apply import apply_pipeline
from fncore.signals.connectivity import Estimator
from tests.support import as_signals, pipeline

ESTIMATORS = typing.get_args(Estimator)


def white(rng, shape):
    return rng.standard_normal(shape)


def pink(rng, shape):
    """A piece of a longer signal, so that its ends do not meet."""
    spectra = np.fft.rfft(white(rng, (shape[0], 4 * shape[1])))
    spectra[:, 1:] /= np.sqrt(np.arange(1, spectra.shape[1]))
    return np.fft.irfft(spectra)[:, : shape[1]]


def walk(rng, shape):
    return white(rng, shape).cumsum(axis=1)


def ramp(rng, shape):
    """White noise on a steady drift, as from a drying electrode."""
    return white(rng, shape) + 5 * white(rng, (shape[0], 1)) * np.linspace(-1, 1, shape[1])


NOISES = (white, pink, walk, ramp)


def significant(values, rng, estimators=ESTIMATORS):
    """A graph for each estimator, from signals at 250 Hz."""
    signals = dataclasses.replace(as_signals(values), rate_hz=250.0)
    result = apply_pipeline(
        pipeline(estimators, "significance"), signals, surrogate_stream=lambda: rng
    )
    return [network.graph for network in result.sensors.middle_networks.values()]


def networks_with_false_links(noise, networks, shape, estimators=ESTIMATORS, seed=0):
    """How many there are, for each estimator."""
    rng = np.random.default_rng(seed)
    graphs = [significant(noise(rng, shape), rng, estimators) for _ in range(networks)]
    return np.sum([[graph.edges > 0 for graph in own] for own in graphs], axis=0)


def coupled(noise, rng, shape, share):
    """Channel 1 hears channel 0, both at once and 6 samples late, so any estimator can see it."""
    values = noise(rng, (shape[0], shape[1] + 6))
    values[1] += share * (values[0] + np.roll(values[0], 6))
    return values[:, 6:]
