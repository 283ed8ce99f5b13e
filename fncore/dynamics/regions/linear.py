"""Linear regions, which need no steps finer than the samples."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.basics.late import scipy
from fncore.dynamics.regions.settings import Dynamics
from fncore.dynamics.regions.wiring import Wiring


def autoregressive(
    wiring: Wiring, dynamics: Dynamics, samples: int, rng: np.random.Generator
) -> Array:
    """Simulate a vector autoregressive (VAR) network of regions, and return (regions, samples).

    Each region is an AR(2) resonator: x(t) = a x(t - 1) + b x(t - 2) + its delayed inputs + noise.
    Inputs are divided by the resonator's largest gain, so any coupling under 1 is stable.
    """
    pole_radius = np.exp(-np.pi * dynamics.bandwidth_hz / dynamics.sampling_rate_hz)
    pole_angle = 2 * np.pi * dynamics.frequency_hz / dynamics.sampling_rate_hz
    a, b = 2 * pole_radius * np.cos(pole_angle), -(pole_radius**2)
    unit_circle = np.exp(-1j * np.linspace(0, np.pi, 2**13))
    inverse_peak_gain = np.abs(1 - a * unit_circle - b * unit_circle**2).min()
    weights = dynamics.coupling * inverse_peak_gain * wiring.weights
    lags = np.maximum(wiring.delay_steps(dynamics.step_s), 1)
    values = dynamics.noise * rng.standard_normal((samples, wiring.regions))
    _resonate(values, a, b, (wiring.senders, wiring.receivers, weights, lags))
    return values.T


@kernel
def _resonate(values: Array, a: float, b: float, arcs: tuple[Array, Array, Array, Array]) -> None:
    """Run the autoregression in place, which turns (samples, regions) of noise into activity."""
    senders, receivers, weights, lags = arcs
    for t in range(2, len(values)):
        for region in range(values.shape[1]):
            values[t, region] += a * values[t - 1, region] + b * values[t - 2, region]
        for arc in range(len(senders)):
            if lags[arc] <= t:
                values[t, receivers[arc]] += weights[arc] * values[t - lags[arc], senders[arc]]


def pairs(wiring: Wiring, dynamics: Dynamics, samples: int, rng: np.random.Generator) -> Array:
    """Simulate pairs of regions that share a delayed rhythm, and return (regions, samples).

    The two ends of each arc have a rhythm of SD 1, and the receiver's repeats the sender's with a
    correlation of `dynamics.coupling`. Every region has pink noise as well. No two arcs may share a
    region.
    """
    frequencies = scipy.fft.rfftfreq(samples, dynamics.step_s)
    pink = np.r_[0, frequencies[1:] ** -0.5]
    in_band = (frequencies >= dynamics.rhythm_hz[0]) & (frequencies <= dynamics.rhythm_hz[1])

    def shaped_noise(rows: int, amplitudes: Array) -> Array:
        """Draw (rows, samples) of Gaussian noise of SD 1 with this amplitude spectrum."""
        terms = rng.standard_normal((rows, len(frequencies), 2)).view(complex)[..., 0]
        values = scipy.fft.irfft(terms * amplitudes, samples)
        return values / values.std(axis=1, keepdims=True)

    values = dynamics.noise * shaped_noise(wiring.regions, pink)
    lags = wiring.delay_steps(dynamics.step_s)
    for sender, receiver, lag in zip(wiring.senders, wiring.receivers, lags, strict=True):
        sent, independent = shaped_noise(2, in_band)
        values[sender] += sent
        values[receiver] += (
            dynamics.coupling * np.roll(sent, lag) + np.sqrt(1 - dynamics.coupling**2) * independent
        )
    return values
