"""The spec table that chooses estimators, and what each needs of the signals."""

import math
import typing
from typing import Literal, Self

from pydantic import model_validator

from fncore.basics.errors import InputError, unknown
from fncore.basics.keys import Key, Section, key
from fncore.signals import spectral
from fncore.signals.plugins import Plugin, installed_names, load_plugin

Estimator = Literal[
    "lagged-correlation",
    "pearson",
    "partial-correlation",
    "mutual-information",
    "coherence",
    "imaginary-coherency",
    "phase-locking",
    "weighted-phase-lag",
    "envelope-correlation",
    "phase-lag",
    "orthogonal-envelope",
    "phase-slope",
    "granger",
    "time-reversed-granger",
    "partial-directed-coherence",
]
BUILT_IN: tuple[str, ...] = typing.get_args(Estimator)
FROM_SPECTRA = (
    "coherence",
    "imaginary-coherency",
    "phase-locking",
    "weighted-phase-lag",
    "phase-lag",
    "phase-slope",
)
FROM_ENVELOPES = ("envelope-correlation", "orthogonal-envelope")
FROM_MODELS = ("granger", "time-reversed-granger", "partial-directed-coherence")
IN_A_BAND = (*FROM_SPECTRA, *FROM_ENVELOPES, *FROM_MODELS)
# These give the same in any order of the samples.
INSTANTANEOUS = ("pearson", "partial-correlation", "mutual-information")
DIRECTED = ("phase-slope", *FROM_MODELS)
# These are blind to zero lag, so volume conduction alone cannot make a link for them.
NEED_A_LAG = (
    "imaginary-coherency",
    "weighted-phase-lag",
    "phase-lag",
    "orthogonal-envelope",
    "phase-slope",
    "time-reversed-granger",
)
# These give no two pairs the same value, as a count of signs or a strength that is cut at 0 does.
CONTINUOUS = tuple(
    name
    for name in BUILT_IN
    if name not in ("mutual-information", "phase-lag", "weighted-phase-lag", "orthogonal-envelope")
)
MIN_SEGMENTS = 5  # from one segment, every phase measure is exactly 1
MIN_CYCLES = 2
MIN_ENVELOPE_VALUES = 10
SAMPLES_PER_WEIGHT = 3  # of a model that predicts one signal


# MNE-Connectivity has these names too, and none of them is one of our estimators.
NOT_OURS = {
    "cohy": "complex coherency: take coh for its size, or imcoh for its imaginary part",
    "gc_tr": "the Granger causality of signals played backwards: trgc is the net flow less that",
    "envelope_correlation": "orthogonalised by default: take aec-c for that, or aec for none",
    "ciplv": "the corrected imaginary PLV, which is not here: the nearest is imcoh",
    "ppc": "pairwise phase consistency, which is not here: the nearest is plv",
    "dpli": "the directed PLI, which is not here: the nearest is pli, or psi for direction",
    "pli2_unbiased": "the unbiased squared PLI, which is not here: the nearest is pli",
    "wpli2_debiased": "the debiased squared wPLI, which is not here: the nearest is wpli",
}


def require_band(name: str, band: tuple[float, ...]) -> None:
    """Raise `ValueError`, naming the key, unless the band is two rising frequencies."""
    if len(band) != 2 or band[0] >= band[1]:
        raise ValueError(f"{name} must be two frequencies, the lower first: for example [8, 13].")


def samples_in(time_ms: float, rate_hz: float) -> int:
    """Return the number of samples that a duration spans, rounded half up."""
    return math.floor(time_ms * rate_hz / 1000 + 0.5)


def plugin_for(name: str) -> Plugin:
    """Return the installed estimator of this name, or raise `InputError` with the nearest name."""
    if plugin := load_plugin(name):
        return plugin
    if name in NOT_OURS:
        raise InputError(f"In MNE-Connectivity, {name} is {NOT_OURS[name]}.")
    if name == "lagged-coherence":  # The nearest spelling would be coherence, which needs no lag.
        raise InputError("Lagged coherence is not here. The nearest that needs a lag is imcoh.")
    raise unknown("estimator", name, [*BUILT_IN, *installed_names()])


class Connectivity(Section):
    """How signals become connection strengths."""

    # A name is only looked up before a run, so that stored runs open without their plug-ins.
    estimators: tuple[Estimator | str, ...] = key(
        ("lagged-correlation",),
        "The connectivity estimators, which all use the same signals. Abbreviations such as wPLI, "
        "PLV, ImCoh and PDC work too.",
    )
    max_lag_ms: float = key(
        50.0,
        "The largest lag of the cross-correlation, and of autoregressive models.",
        unit="ms",
        at_least=0,
        at_most=1e9,
    )
    band_hz: tuple[float, ...] = key(
        (8.0, 13.0),
        "The low and high edges of the frequency band, for estimators that work in one.",
        unit="Hz",
        above=0,
    )
    segment_ms: float = key(
        500.0,
        "The length of the half-overlapping Welch segments that spectra are averaged over.",
        unit="ms",
        above=0,
        at_most=1e9,
    )
    bins: int = key(
        6,
        "For mutual information: how many equally full bins each signal is cut into.",
        at_least=2,
        at_most=64,
    )
    order: int | None = key(
        None,
        "The autoregressive model's order, for Granger causality and PDC. By default it spans "
        "max_lag_ms, or as much as the data allow.",
        unit="samples",
        at_least=1,
        at_most=1000,
    )

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_band("connectivity.band_hz", self.band_hz)
        return self

    @classmethod
    def choice_named(cls, name: str, key: Key) -> str:
        """Return the estimator that a usual name stands for, unless a plug-in has that name."""
        if name in BUILT_IN or name in NOT_OURS or name in installed_names():
            return name
        return super().choice_named(name, key)

    @property
    def directed(self) -> list[bool]:
        """For each estimator, whether its matrix has a direction."""
        return [
            name in DIRECTED if name in BUILT_IN else plugin_for(name).directed
            for name in self.estimators
        ]

    @property
    def uses_band(self) -> bool:
        """Whether any of the built-in estimators works within band_hz."""
        return bool(set(self.estimators) & set(IN_A_BAND))

    @property
    def needs_order(self) -> bool:
        """Whether any estimator needs samples that follow on from each other, as a lag does."""
        return not set(self.estimators) <= set(INSTANTANEOUS)

    def notes(self) -> list[str]:
        """Say which package each plug-in estimator comes from."""
        plugins = [plugin_for(name) for name in self.estimators if name not in BUILT_IN]
        return [f"The estimator {plugin.name} comes from {plugin.package}." for plugin in plugins]

    def order_for(self, estimator: str, sensors: int, samples: int, rate_hz: float) -> int:
        """Return the autoregressive model's order in samples: `order`, or what the data afford."""
        affordable = samples // (SAMPLES_PER_WEIGHT * _modelled(estimator, sensors))
        return self.order or max(1, min(samples_in(self.max_lag_ms, rate_hz), affordable))

    def require_enough(
        self, sensors: int, samples: int, rate_hz: float, length_key: str, epochs: int = 1
    ) -> None:
        """Refuse signals too short for an estimator. `length_key` is what would lengthen them.

        `samples` are those of one of the `epochs`.
        """
        in_epochs = f"{epochs} epochs of " if epochs > 1 else ""
        length = f"the signals last {in_epochs}{1000 * samples / rate_hz:g} ms (see {length_key})"
        for estimator in self.estimators:
            if estimator not in BUILT_IN:
                plugin_for(estimator)
            problem = self._too_few(estimator, sensors, samples, epochs, rate_hz, length)
            if problem := problem or self._band_problem(
                estimator, samples, epochs, rate_hz, length
            ):
                raise InputError(f"{estimator} cannot be estimated: {problem}.")

    def _too_few(
        self, estimator: str, sensors: int, samples: int, epochs: int, rate_hz: float, length: str
    ) -> str | None:
        """Say why there are too few samples for an estimator, or return None if not."""
        if (
            estimator == "lagged-correlation"
            and 2 * samples_in(self.max_lag_ms, rate_hz) >= samples
        ):
            return f"{length}, and connectivity.max_lag_ms must be under half of that"
        min_samples = {"partial-correlation": 2 * sensors, "mutual-information": 5 * self.bins**2}
        if estimator in FROM_MODELS:
            order = self.order_for(estimator, sensors, samples * epochs, rate_hz)
            min_samples[estimator] = SAMPLES_PER_WEIGHT * _modelled(estimator, sensors) * order
            length += f", and connectivity.order is {order}"
        if samples * epochs < min_samples.get(estimator, 3):
            return f"it needs {min_samples.get(estimator, 3)} samples or more, and {length}"
        return None

    def _band_problem(
        self, estimator: str, samples: int, epochs: int, rate_hz: float, length: str
    ) -> str | None:
        """Say why an estimator cannot resolve the band in these signals; None if it can."""
        low, high = self.band_hz
        if estimator in IN_A_BAND and high >= rate_hz / 2:
            return f"connectivity.band_hz must end below half the sampling rate, {rate_hz / 2:g} Hz"
        if estimator in FROM_ENVELOPES:
            needed = 1000 * max(MIN_ENVELOPE_VALUES / (high - low) / epochs, 3 / low)
            if 1000 * samples / rate_hz < needed:
                return f"this connectivity.band_hz needs {needed:.0f} ms, and {length}"
        if estimator not in FROM_SPECTRA:
            return None
        segment = samples_in(self.segment_ms, rate_hz)
        if self.segment_ms < 1000 * MIN_CYCLES / low:
            cycles = f"{MIN_CYCLES} cycles of {low:g} Hz, {1000 * MIN_CYCLES / low:g} ms"
            return f"connectivity.segment_ms must hold {cycles}"
        if (segments := epochs * spectral.segment_count(samples, segment)) < MIN_SEGMENTS:
            return (
                f"it needs {MIN_SEGMENTS} segments of connectivity.segment_ms and has "
                f"{segments}, since {length}"
            )
        held = int(spectral.in_band(segment, rate_hz, self.band_hz).sum())
        if held < (2 if estimator == "phase-slope" else 1):
            return (
                f"connectivity.band_hz holds {'only one' if held else 'none'} of a segment's "
                f"frequencies, which are {rate_hz / segment:.3g} Hz apart; widen it, or raise "
                "connectivity.segment_ms"
            )
        return None


def _modelled(estimator: str, sensors: int) -> int:
    """Return how many signals one autoregressive model holds."""
    return sensors if estimator == "partial-directed-coherence" else 2
