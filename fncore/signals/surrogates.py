"""Surrogate data: copies of signals that keep some of their properties and lose their coupling."""

from collections.abc import Iterator

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.signals.rank import without_empty_dimensions
from fncore.signals.spectral import band_pass

RANK_TOLERANCE = 1e-8  # of the largest eigenvalue
MAX_ICA_SAMPLES, MAX_ICA_STEPS, ICA_TOLERANCE = 10_000, 100, 1e-4
GAIN_PASSES = 3
GAIN_CYCLES = 2  # The shared gain is smoothed over this many cycles of the band's width.


def random_signs(signals: Array, rng: np.random.Generator) -> Array:
    """Return a spectral surrogate of (channels, samples) signals, with no relation between them.

    Each channel keeps its spectrum, and its cosine terms get random signs. Phase randomisation
    (Theiler et al. 1992) would do the same, but it joins a signal's end to its start, and the jump
    there makes any two drifting signals look related.
    """
    terms = scipy.fft.dct(signals)
    signs = rng.choice(np.array([-1, 1], terms.dtype), terms.shape)
    signs[:, 0] = 1  # This keeps the mean.
    return scipy.fft.idct(terms * signs)


def shift_at_random(sources: Array, rng: np.random.Generator) -> None:
    """Make a time-shift surrogate in place: rotate each of (sources, samples) by a random offset.

    It is for thousands of neurons, whose activity is too large to copy.
    """
    for source in sources:
        source[:] = np.roll(source, rng.integers(len(source)))


def shifted_apart(sources: Array, rng: np.random.Generator) -> Array:
    """Return a time-shift surrogate of (sources, samples), with evenly spaced offsets.

    It is for a few regions, where two random offsets that lay close would leave a link intact.
    """
    shifts = rng.permutation(len(sources)) * sources.shape[1] // len(sources)
    return np.array([np.roll(source, shift) for source, shift in zip(sources, shifts, strict=True)])


def with_volume_conduction_alone(
    signals: Signals, band_hz: tuple[float, ...], count: int, rng: np.random.Generator
) -> Iterator[Signals]:
    """Yield `count` surrogates that keep the volume conduction of epoched EEG, and no coupling.

    Each unmixes the channels by independent component analysis (ICA), shuffles the epochs of each
    component, and mixes the components again (Shahbazi et al. 2010). A slow gain that all sources
    share is taken out first and put back last. It lets a few epochs outweigh the rest, which raises
    every estimator's bias, and a shuffle would end it.
    """
    in_band = band_pass(signals.by_epoch, signals.rate_hz, band_hz).reshape(signals.channels, -1)
    gain = np.ones(signals.samples)
    for _ in range(GAIN_PASSES):  # A whitening that is fitted to the loudest moments hides them.
        gain = _shared_gain(_whitening(in_band / gain) @ in_band, signals, band_hz)
    unmixing = _ica_unmixing(in_band / gain, signals.rate_hz, band_hz, rng)
    mixing = np.linalg.pinv(unmixing)
    components = (unmixing @ signals.values / gain).reshape(len(unmixing), signals.epochs, -1)
    for _ in range(count):
        orders = [rng.permutation(signals.epochs) for _ in components]
        shuffled = components[np.arange(len(components))[:, None], orders]
        yield signals.with_values(gain * (mixing @ shuffled.reshape(len(components), -1)))


def _whitening(in_band: Array) -> Array:
    """Return the (dimensions, channels) matrix that decorrelates signals, at their true rank."""
    power, directions = np.linalg.eigh(np.cov(without_empty_dimensions(in_band)))
    kept = power > RANK_TOLERANCE * power[-1]
    if not kept.any():
        raise InputError("The recording has no power in connectivity.band_hz.")
    return directions[:, kept].T / np.sqrt(power[kept, None])


def _shared_gain(white: Array, signals: Signals, band_hz: tuple[float, ...]) -> Array:
    """Return the (samples,) envelope that all dimensions of whitened, band-passed signals share."""
    power = np.mean(white**2, axis=0).reshape(signals.epochs, -1)
    window = max(1, round(GAIN_CYCLES * signals.rate_hz / (band_hz[1] - band_hz[0])))
    # Twice, so that the envelope has no corners, which would spread power out of the band.
    for _ in range(2):
        power = scipy.ndimage.uniform_filter1d(power, window, mode="reflect")
    return np.sqrt(np.maximum(power.ravel(), RANK_TOLERANCE))


def _ica_unmixing(
    in_band: Array, rate_hz: float, band_hz: tuple[float, ...], rng: np.random.Generator
) -> Array:
    """Return the (components, channels) matrix of symmetric FastICA (Hyvärinen 1999).

    It is fitted to band-passed signals, so that surrogates keep the correlations of that band. The
    components are exactly uncorrelated, since a shuffle would lose any correlation that they had.
    MNE's Infomax takes ten times as long here, and a second to import.
    """
    whitening = _whitening(in_band)
    step = max(1, int(rate_hz / band_hz[1] / 3), in_band.shape[1] // MAX_ICA_SAMPLES)
    # Most of the time goes to tanh, which is several times as fast in single precision.
    white = (whitening @ in_band[:, ::step]).astype(np.float32)
    rotation = _nearest_rotation(rng.standard_normal((len(white), len(white))))
    for _ in range(MAX_ICA_STEPS):
        scores = np.tanh(rotation.astype(np.float32) @ white)
        slopes = 1 - np.vecdot(scores, scores)[:, None] / white.shape[1]
        previous = rotation
        rotation = _nearest_rotation(scores @ white.T / white.shape[1] - slopes * rotation)
        if np.abs(np.vecdot(rotation, previous)).min() > 1 - ICA_TOLERANCE:
            break
    return rotation @ whitening


def _nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return left @ right
