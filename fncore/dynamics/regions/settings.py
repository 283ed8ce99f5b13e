"""The spec table that describes what regions do."""

import math
from typing import Literal, Self

from pydantic import model_validator

from fncore.basics.keys import Section, key

MIN_STEPS_PER_CYCLE = 20


class Dynamics(Section):
    """What each region does, and how regions drive each other."""

    model: Literal["autoregressive", "pairs", "hopf", "jansen-rit"] = key(
        "autoregressive",
        "The model of a region: autoregressive (VAR) resonators, a few delayed pairs, Hopf "
        "oscillators, or Jansen-Rit neural masses.",
    )
    coupling: float = key(
        0.7,
        "The global coupling: how strongly all of a region's inputs together drive it.",
        at_least=0,
        at_most=1e3,
    )
    speed_m_per_s: float = key(
        3.0,
        "The conduction speed. Each connection's delay is its length divided by this.",
        unit="m/s",
        at_least=0.01,
    )
    noise: float = key(
        1.0,
        "The size of each region's own noise, as a multiple of the model's usual size.",
        at_least=0,
        at_most=1e3,
    )
    frequency_hz: float = key(
        10.0,
        "The frequency of the regions' rhythm. The jansen-rit model makes its own rhythm instead.",
        unit="Hz",
        above=0,
    )
    bandwidth_hz: float = key(
        4.0,
        "The bandwidth of the rhythm, in the autoregressive and pairs models.",
        unit="Hz",
        above=0,
    )
    pairs: int = key(
        2, "In the pairs model, how many of the network's connections are active.", at_least=1
    )
    pair_lag_ms: tuple[float, ...] = key(
        (60.0, 200.0),
        "In the pairs model, the shortest and the longest lag from sender to receiver.",
        unit="ms",
        at_least=0,
        repeats=True,
    )
    bifurcation: float = key(
        -0.1,
        "The bifurcation parameter of the hopf model. Above 0, a region oscillates even without "
        "noise.",
        at_least=-10,
        at_most=10,
    )
    drive_hz: float = key(
        220.0,
        "In the jansen-rit model, the mean rate of input pulses from outside.",
        unit="1/s",
        at_least=-1e4,
        at_most=1e4,
    )
    duration_ms: float = key(
        180_000.0,
        "The length of the recording, after the transient.",
        unit="ms",
        above=0,
        at_most=1e12,
    )
    transient_ms: float = key(
        2000.0,
        "The time that is simulated and thrown away before the recording starts.",
        unit="ms",
        at_least=0,
        at_most=1e12,
    )
    sampling_rate_hz: float = key(
        100.0, "The sampling rate of the simulated signals.", unit="Hz", above=0, at_most=1e5
    )
    step_ms: float = key(
        0.5,
        "The longest integration step, in the hopf and jansen-rit models.",
        unit="ms",
        above=1e-4,
    )

    @property
    def samples(self) -> int:
        """The number of samples recorded after the transient."""
        return round(self.duration_ms * self.sampling_rate_hz / 1000)

    @property
    def transient_samples(self) -> int:
        """The number of samples simulated and dropped at the start."""
        return round(self.transient_ms * self.sampling_rate_hz / 1000)

    @property
    def is_integrated(self) -> bool:
        """Whether the model is a differential equation, integrated in steps within each sample."""
        return self.model in ("hopf", "jansen-rit")

    @property
    def steps_per_sample(self) -> int:
        """The number of integration steps in one sample; 1 for the linear models."""
        min_steps = 1000 / self.sampling_rate_hz / self.step_ms
        return math.ceil(round(min_steps, 6)) if self.is_integrated else 1

    @property
    def step_s(self) -> float:
        """The step that is really taken, in seconds, which divides a sample evenly."""
        return 1 / (self.sampling_rate_hz * self.steps_per_sample)

    @property
    def rhythm_hz(self) -> tuple[float, float]:
        """The lower and upper edge of the rhythm's frequency band."""
        return self.frequency_hz - self.bandwidth_hz / 2, self.frequency_hz + self.bandwidth_hz / 2

    @model_validator(mode="after")
    def _is_stable_and_alive(self) -> Self:
        if self.model == "autoregressive" and self.coupling >= 1:
            raise ValueError(
                f"dynamics.coupling ({self.coupling:g}) must be below 1, or an autoregressive "
                "network can be unstable."
            )
        if self.model == "pairs" and self.coupling > 1:
            raise ValueError("For pairs, dynamics.coupling is a correlation, so at most 1.")
        needs_noise = not self.is_integrated or (self.model == "hopf" and self.bifurcation <= 0)
        if needs_noise and not self.noise:
            raise ValueError("With dynamics.noise = 0, these regions are silent. Raise it.")
        return self

    @model_validator(mode="after")
    def _can_be_sampled(self) -> Self:
        low, high = self.rhythm_hz
        if low <= 0 or high >= self.sampling_rate_hz / 2:
            raise ValueError(
                f"dynamics.frequency_hz and bandwidth_hz give {low:g} to {high:g} Hz, which must "
                "lie between 0 and half of dynamics.sampling_rate_hz."
            )
        if self.is_integrated and self.step_s * self.frequency_hz * MIN_STEPS_PER_CYCLE > 1:
            longest = 1000 / self.frequency_hz / MIN_STEPS_PER_CYCLE
            raise ValueError(f"dynamics.step_ms must be at most {longest:.3g} for this rhythm.")
        if len(self.pair_lag_ms) != 2 or self.pair_lag_ms[0] > self.pair_lag_ms[1]:
            raise ValueError("dynamics.pair_lag_ms must be two times, the shorter first.")
        return self
