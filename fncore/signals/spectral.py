"""Connectivity within a frequency band.

Volume conduction (leakage, between reconstructed sources) spreads a signal with no delay. These
estimators need a lag, and so are blind to it:

- imaginary coherency (ImCoh) and the phase slope index (PSI), in `coherency`
- the phase lag index (PLI) and the weighted phase lag index (wPLI), in `phase_lag_indices`
- leakage-corrected amplitude envelope correlation (AEC-c), in `orthogonal_envelope_correlation`

Volume conduction alone can create these:

- coherence, in `coherency`
- the phase-locking value (PLV), in `phase_locking_value`
- amplitude envelope correlation (AEC), which is Pearson's r of the envelopes from `analytic`

For all but the envelopes, signals are cut into Hann-windowed segments that overlap by half. Each
estimator is a mean over segments at one frequency, then a mean over the frequencies in the band.
PSI is a sum over those frequencies.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import kernel
from fncore.basics.late import scipy

Band = tuple[float, ...]  # its low and high edges, in Hz
ROUNDING = 1e-12  # A lagged part this small, relative to the signals, counts as none.
SAMPLES_IN_CACHE, VALUES_IN_CACHE = 16, 2**15
# Up to these limits, a product with the band's own waves is quicker than a whole FFT.
FEW_FREQUENCIES, MAX_BASIS_VALUES = 32, 2**17


def segment_count(samples: int, length: int) -> int:
    """Return how many half-overlapping segments of `length` samples fit into `samples`."""
    return max(0, (samples - length) // (length // 2) + 1)


def in_band(length: int, rate_hz: float, band: Band) -> Array:
    """Return a mask of the FFT frequencies of a `length`-sample segment that lie in the band.

    The Nyquist frequency is left out, since it has no phase.
    """
    frequencies = np.fft.rfftfreq(length, 1 / rate_hz).round(9)
    return (frequencies >= band[0]) & (frequencies <= band[1]) & (frequencies < rate_hz / 2)


def band_spectra(by_epoch: Array, length: int, rate_hz: float, band: Band) -> Array:
    """Return the Fourier coefficients, within a band, of Hann-windowed half-overlapping segments.

    `by_epoch` is (sensors, epochs, samples), and a segment has `length` samples of one epoch. The
    result is complex, (frequencies, sensors, segments).
    """
    window, bins = np.hanning(length), np.flatnonzero(in_band(length, rate_hz, band))
    is_narrow = 0 < len(bins) <= FEW_FREQUENCIES and len(bins) * length <= MAX_BASIS_VALUES
    all_segments = sliding_window_view(by_epoch, length, axis=2)[:, :, :: length // 2]
    at_once, spectra = max(1, VALUES_IN_CACHE // by_epoch[0].size), []
    for start in range(0, len(by_epoch), at_once):
        segments = all_segments[start : start + at_once]
        centred = (segments - segments.mean(axis=3, keepdims=True)).reshape(-1, length)
        if is_narrow:
            coefficients = (centred @ _tapered_waves(length, bins[0], len(bins))).view(complex)
        else:
            coefficients = scipy.fft.rfft(centred * window)[:, bins]
        spectra.append(
            coefficients.reshape(len(segments), len(centred) // len(segments), len(bins))
        )
    return np.ascontiguousarray(np.concatenate(spectra).transpose(2, 0, 1))


@functools.lru_cache(maxsize=8)
def _tapered_waves(length: int, first_bin: int, bins: int) -> Array:
    """Return the Hann-windowed Fourier basis as (samples, 2 × bins): real and imaginary in turn."""
    cycles = np.outer(np.arange(length), first_bin + np.arange(bins)) % length / length
    waves: Array = np.hanning(length)[:, None] * np.exp(-2j * np.pi * cycles)
    return waves.view(float)


@dataclass(frozen=True)
class Coherency:
    """Estimators made from the coherency Sxy / sqrt(Sxx Syy), each (sensors, sensors)."""

    magnitude: Array  # coherence, not squared
    imaginary: Array  # imaginary coherency (ImCoh), as an absolute value
    slope: Array  # the phase slope index (PSI), which is above 0 if the row leads the column


def coherency(spectra: Array) -> Coherency:
    """Return coherence, imaginary coherency (ImCoh) and the phase slope index (PSI).

    `spectra` is (frequencies, sensors, segments), from `band_spectra`. ImCoh (Nolte et al. 2004)
    and PSI (Nolte et al. 2008) are blind to volume conduction, and coherence is not. PSI is the
    slope of the phase over frequency, and is not divided by its standard error.
    """
    sensors = spectra.shape[1]
    magnitude, imaginary, slope, previous = np.zeros((4, sensors, sensors))
    for at_frequency in spectra:
        normalized = at_frequency * ratio(1, np.linalg.norm(at_frequency, axis=1, keepdims=True))
        cross = normalized @ normalized.conj().T
        magnitude += np.abs(cross)
        imaginary += np.abs(cross.imag)
        slope += (previous.conj() * cross).imag
        previous = cross
    return Coherency(magnitude / len(spectra), imaginary / len(spectra), slope)


def phase_locking_value(spectra: Array) -> Array:
    """Return the phase-locking value (PLV), |mean Sxy / |Sxy|| (Lachaux et al. 1999).

    `spectra` is (frequencies, sensors, segments), and the result is (sensors, sensors), from 0 to
    1. Volume conduction can create it.
    """
    return coherency(spectra * ratio(1, np.abs(spectra), empty=0)).magnitude


@dataclass(frozen=True)
class PhaseLags:
    """How consistently one signal leads another, each (sensors, sensors); 0 with no lag."""

    pli: Array  # the phase lag index (PLI): |mean sign of Im Sxy|
    wpli: Array  # the weighted phase lag index (wPLI): |mean Im Sxy| / mean |Im Sxy|


def phase_lag_indices(spectra: Array) -> PhaseLags:
    """Return the phase lag index (PLI) and the weighted phase lag index (wPLI).

    `spectra` is (frequencies, sensors, segments), from `band_spectra`. Both PLI (Stam et al. 2007)
    and wPLI (Vinck et al. 2011) run from 0 to 1, and are blind to volume conduction.
    """
    frequencies, sensors, segments = spectra.shape
    pli, wpli = np.zeros((2, sensors, sensors))
    for at_frequency in spectra:
        normalized = at_frequency * ratio(
            1, np.linalg.norm(at_frequency, axis=1, keepdims=True), empty=0
        )
        sign_sum, lag_sum, abs_sum = _sum_lags(normalized.real.T.copy(), normalized.imag.T.copy())
        pli += np.abs(sign_sum) / segments * (abs_sum > ROUNDING)
        wpli += ratio(np.abs(lag_sum), abs_sum * (abs_sum > ROUNDING), empty=0)
    return PhaseLags((pli + pli.T) / frequencies, (wpli + wpli.T) / frequencies)


@kernel
def _sum_lags(real: Array, imaginary: Array) -> tuple[Array, Array, Array]:
    """Return the sums over segments of sign(Im Sxy), Im Sxy and |Im Sxy|.

    The inputs are (segments, sensors). Each sum is (sensors, sensors), filled below the diagonal.
    """
    segments, sensors = real.shape
    sums = np.zeros((3, sensors, sensors))
    for i in range(sensors):
        sign_sum, lag_sum, abs_sum = sums[0, i], sums[1, i], sums[2, i]
        for segment in range(segments):
            reals, imaginaries = real[segment], imaginary[segment]
            real_i, imaginary_i = reals[i], imaginaries[i]
            for j in range(i):
                lag = imaginary_i * reals[j] - real_i * imaginaries[j]
                sign_sum[j] += (1.0 if lag > 0 else 0.0) - (1.0 if lag < 0 else 0.0)
                lag_sum[j] += lag
                abs_sum[j] += abs(lag)
    return sums[0], sums[1], sums[2]


def band_pass(signals: Array, rate_hz: float, band: Band) -> Array:
    """Band-pass filter along the last axis, with a zero-phase fourth-order Butterworth filter.

    The filter runs forwards and then backwards, which is why it shifts no phase.
    """
    sections, steady_state = _butterworth(rate_hz, tuple(band))
    padding = min(signals.shape[-1] - 1, round(3 * rate_hz / band[0]))
    # This is SciPy's sosfiltfilt, which spends half of its time designing the filter again.
    first, last = signals[..., :1], signals[..., -1:]
    before, after = signals[..., padding:0:-1], signals[..., -2 : -padding - 2 : -1]
    filtered = np.concatenate([2 * first - before, signals, 2 * last - after], axis=-1)
    start = steady_state.reshape(len(sections), *[1] * (signals.ndim - 1), 2)
    for _ in ("forwards", "backwards"):
        filtered = scipy.signal.sosfilt(sections, filtered, zi=start * filtered[..., :1])[0][
            ..., ::-1
        ]
    return filtered[..., padding : padding + signals.shape[-1]]


@functools.lru_cache(maxsize=32)
def _butterworth(rate_hz: float, band: Band) -> tuple[Array, Array]:
    """Return the filter's second-order sections, and their state after a long input of 1."""
    sections = scipy.signal.butter(4, band, "bandpass", fs=rate_hz, output="sos")
    return sections, scipy.signal.sosfilt_zi(sections)


def analytic(by_epoch: Array, rate_hz: float, band: Band) -> Array:
    """Return the analytic signal in a band, by the Hilbert transform of each filtered epoch.

    `by_epoch` is (sensors, epochs, samples). The result is complex, (sensors, samples), with the
    epochs joined. Its angle is the phase, and its absolute value is the envelope that amplitude
    envelope correlation (AEC) uses.
    """
    return scipy.signal.hilbert(band_pass(by_epoch, rate_hz, band)).reshape(len(by_epoch), -1)


def orthogonal_envelope_correlation(signals: Array) -> Array:
    """Return leakage-corrected (orthogonalised) amplitude envelope correlation (AEC-c).

    It correlates one signal's envelope with the envelope of the part of the other that is a quarter
    cycle out of phase with it (Hipp et al. 2012), and so is blind to volume conduction.

    `signals` is analytic, (sensors, samples). The result is (sensors, sensors): the mean of |r|
    over the two orders of each pair.
    """
    envelopes = np.abs(signals)
    power = np.mean(envelopes**2, axis=1)
    means, mean_squares, mean_products = (
        _sum_orthogonal(signals.real.T.copy(), signals.imag.T.copy(), envelopes.T.copy())
        / signals.shape[1]
    )
    covariance = mean_products - means * envelopes.mean(axis=1)[:, None]
    variance = np.where(mean_squares > ROUNDING * power, mean_squares - means**2, 0)
    sd_product = np.sqrt(variance * envelopes.var(axis=1)[:, None])
    abs_r = np.abs(ratio(covariance, sd_product, empty=0))
    return (abs_r + abs_r.T) / 2


@kernel
def _sum_orthogonal(real: Array, imaginary: Array, envelopes: Array) -> Array:
    """Sum over samples the envelope of signal j, once it is orthogonalised to signal i.

    The inputs are (samples, sensors). The result is (3, i, j): the sums of that envelope, of its
    square, and of its product with i's envelope.
    """
    samples, sensors = real.shape
    sums = np.zeros((3, sensors, sensors))
    for start in range(0, samples, SAMPLES_IN_CACHE):
        for i in range(sensors):
            totals, squares, products = sums[0, i], sums[1, i], sums[2, i]
            for sample in range(start, min(start + SAMPLES_IN_CACHE, samples)):
                reals, imaginaries = real[sample], imaginary[sample]
                envelope = envelopes[sample, i]
                cosine, sine = (
                    (reals[i] / envelope, imaginaries[i] / envelope) if envelope else (0.0, 0.0)
                )
                for j in range(sensors):
                    orthogonal = abs(imaginaries[j] * cosine - reals[j] * sine)
                    totals[j] += orthogonal
                    squares[j] += orthogonal * orthogonal
                    products[j] += orthogonal * envelope
    return sums
