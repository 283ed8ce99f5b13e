"""How much of the ordinary artefacts of scalp EEG there is: blinks, muscle, bridges and bursts.

Blinks and muscle are judged before the band-pass filter, which hides where they came from and
leaves what they added to the band.
"""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.signals import spectral

MUSCLE_HZ = (30.0, 45.0)  # above the brain's strong rhythms, and below the mains
MIN_MUSCLE_WIDTH_HZ = 3
EYE_HZ, BLINK_HZ = (0.5, 4.0), (1.0, 8.0)
BLINK_SDS = 4  # A blink rises this many robust SDs above the rest.
MIN_BLINK_GAP_S = 0.3
MIN_FRONTAL_Y, FRONTAL_ROW_DEPTH = 0.4, 0.12  # on the unit sphere, where the nose is at y = 1
MAX_BRIDGED_DISTANCE = 0.1  # of the median channel's electrical distance to its nearest neighbour
MAD_TO_SD = 1.4826


class Eyes(NamedTuple):
    """What the eyes add to the channels nearest to them. NaN if there is no such channel."""

    blinks_per_minute: float
    power_db: float  # below 4 Hz, which also catches larger blinks and movements of the eyes


def band_power_db(signals: Signals, band_hz: tuple[float, ...]) -> Array:
    """Return each channel's power within the band, in dB, from Hann-windowed epochs.

    Where the band is too fast for the signals, as for fMRI, it is that of all frequencies.
    """
    length = signals.samples // signals.epochs
    if not spectral.in_band(length, signals.rate_hz, band_hz).any():
        return 10 * np.log10(signals.values.var(axis=1))
    spectra = spectral.band_spectra(signals.by_epoch, length, signals.rate_hz, band_hz)
    scale = 2 / (length * np.sum(np.hanning(length) ** 2))
    return 10 * np.log10(scale * np.sum(np.abs(spectra) ** 2, axis=0).mean(axis=1))


def mean_power_db(by_channel_db: Array) -> float:
    """Return the power of the mean channel, in dB, from that of each."""
    return float(10 * np.log10(np.mean(10 ** (by_channel_db / 10))))


def muscle_db(unfiltered: Signals) -> Array:
    """Return each channel's power in `MUSCLE_HZ`, in dB; NaN if it is sampled too slowly."""
    if unfiltered.rate_hz / 2 < MUSCLE_HZ[0] + MIN_MUSCLE_WIDTH_HZ:
        return np.full(unfiltered.channels, np.nan)
    return band_power_db(unfiltered, MUSCLE_HZ)


def eye_activity(unfiltered: Signals) -> Eyes:
    """Count blinks and measure slow power, in the front row of average-referenced electrodes."""
    assert unfiltered.positions is not None
    forward, rate_hz = unfiltered.positions[:, 1], unfiltered.rate_hz
    is_frontal = forward >= max(MIN_FRONTAL_Y, forward.max() - FRONTAL_ROW_DEPTH)
    if not is_frontal.any() or rate_hz <= 2 * BLINK_HZ[1]:
        return Eyes(np.nan, np.nan)
    frontal = unfiltered.with_values(unfiltered.values[is_frontal])
    trace = np.abs(spectral.band_pass(frontal.by_epoch.mean(axis=0), rate_hz, BLINK_HZ)).ravel()
    peaks, _ = scipy.signal.find_peaks(
        trace, BLINK_SDS * MAD_TO_SD * np.median(trace), distance=max(1, MIN_BLINK_GAP_S * rate_hz)
    )
    minutes = unfiltered.samples / rate_hz / 60
    return Eyes(len(peaks) / minutes, mean_power_db(band_power_db(frontal, EYE_HZ)))


def bridged_pairs(signals: Signals) -> int:
    """Count the pairs of channels that are nearly one signal, as gel between two electrodes makes.

    Their difference has almost no variance, beside that of a channel and its nearest neighbour.
    """
    covariance = np.cov(signals.values)
    variances = covariance.diagonal()
    distances = variances[:, None] + variances - 2 * covariance
    np.fill_diagonal(distances, np.inf)
    return int(np.sum(distances < MAX_BRIDGED_DISTANCE * np.median(distances.min(axis=1))) // 2)


def steadiness(signals: Signals, band_hz: tuple[float, ...]) -> float:
    """Return the share of the epochs that count, once the loudest outweigh the rest in the band.

    It is 1 for steady noise, however it is coupled. Bursts, or a gain that comes and goes, lower
    it, and then raise the bias of every estimator just as a shorter recording would.
    """
    length = signals.samples // signals.epochs
    if signals.epochs < 2 or not spectral.in_band(length, signals.rate_hz, band_hz).any():
        return np.nan
    power = np.abs(spectral.band_spectra(signals.by_epoch, length, signals.rate_hz, band_hz)) ** 2
    # The power of steady noise at one frequency has a mean square of twice its squared mean.
    return float(np.mean(ratio(2 * power.mean(axis=2) ** 2, np.mean(power**2, axis=2))))
