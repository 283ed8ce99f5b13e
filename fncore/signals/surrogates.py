"""Surrogate data: copies of signals that keep some of their properties and lose their coupling."""

from collections.abc import Iterator

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.signals.spectral import band_pass

RANK_TOLERANCE = 1e-8  # of the largest eigenvalue
MAX_ICA_SAMPLES = 10_000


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
    component, and mixes the components again (Shahbazi et al. 2010).
    """
    unmixing = _infomax_unmixing(signals, band_hz, rng)
    mixing = np.linalg.pinv(unmixing)
    components = (unmixing @ signals.values).reshape(len(unmixing), signals.epochs, -1)
    for _ in range(count):
        shuffled = np.array([rng.permutation(epochs) for epochs in components])
        yield signals.with_values(mixing @ shuffled.reshape(len(components), -1))


def _infomax_unmixing(
    signals: Signals, band_hz: tuple[float, ...], rng: np.random.Generator
) -> Array:
    """Return the (components, channels) matrix of Infomax ICA (Bell and Sejnowski 1995).

    It is fitted within the band, so that surrogates keep the correlations that the band has.
    """
    import mne  # It is slow to import.

    in_band = band_pass(signals.by_epoch, signals.rate_hz, band_hz).reshape(signals.channels, -1)
    power, directions = np.linalg.eigh(np.cov(in_band))
    kept = power > RANK_TOLERANCE * power[-1]
    if not kept.any():
        raise InputError("The recording has no power in connectivity.band_hz.")
    whitening = directions[:, kept].T / np.sqrt(power[kept, None])
    step = max(1, int(signals.rate_hz / band_hz[1] / 3), signals.samples // MAX_ICA_SAMPLES)
    white, seed = (whitening @ in_band[:, ::step]).T, int(rng.integers(2**31))
    with mne.use_log_level("error"):
        weights = mne.preprocessing.infomax(white, extended=False, max_iter=100, random_state=seed)
    # Correlated components would lose that in a shuffle, so this takes the nearest rotation.
    return scipy.linalg.polar(weights)[0] @ whitening
