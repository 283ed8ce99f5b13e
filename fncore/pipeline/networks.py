"""From one set of signals to a measured network for each estimator, beside a structural twin."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.signals import Signals
from fncore.graphs.graph import Graph
from fncore.pipeline.comparison import Comparison
from fncore.signals.connectivity import FROM_MODELS, Connectivity
from fncore.signals.estimators import estimate
from fncore.signals.thresholds import Threshold, Thresholded, keep_edges

# Seconds on one core.
COVARIANCE_TERM = 3e-11
SOLVING_ONE_MODEL = 2e-11  # times its weights for one signal, cubed
SOLVING_A_PAIR = 4e-8  # times the order squared


class ChainKeys(Protocol):
    """The tables of a spec that the chain reads. A study's settings have them."""

    @property
    def connectivity(self) -> Connectivity: ...
    @property
    def threshold(self) -> Threshold: ...
    @property
    def comparison(self) -> Comparison: ...


@dataclass(frozen=True)
class FunctionalNetwork:
    kept: Thresholded
    measures: Array  # all NaN if the strengths are undefined

    @property
    def density(self) -> float | None:
        return self.kept.graph.density if self.kept.defined else None

    @property
    def isolated_sensors(self) -> float:
        graph = self.kept.graph
        degrees = graph.in_degrees + graph.out_degrees
        return float(np.sum(degrees == 0)) if self.kept.defined else np.nan


@dataclass(frozen=True)
class Twin:
    """A structural network of a functional one's size and density."""

    graph: Graph
    measures: Array


@dataclass(frozen=True)
class Pair:
    functional: FunctionalNetwork
    structural: Twin

    def arrays(self) -> Arrays:
        """What a task stores of the pair."""
        kept = self.functional.kept
        facts = {
            "threshold": kept.cut,
            "tied": kept.tied,
            "isolated_sensors": self.functional.isolated_sensors,
            "functional_density": kept.graph.density,
        }
        return {
            "functional": self.functional.measures,
            "structural": self.structural.measures,
            "structural_density": np.array(self.structural.graph.density),
            **{name: np.array(v if kept.defined else np.nan, float) for name, v in facts.items()},
        }


def functional_networks(
    signals: Signals, keys: ChainKeys, rng: np.random.Generator, true_density: float = np.nan
) -> list[FunctionalNetwork]:
    """One for each estimator. `rng` draws surrogates; `true_density` is for the rule that matches
    it."""
    estimators = functools.partial(estimate, keys=keys.connectivity)
    networks, directed = [], keys.connectivity.directed
    for kept in keep_edges(signals, estimators, keys.threshold, true_density, rng, directed):
        if kept.defined:
            measures = keys.comparison.measured(kept.graph)
        else:
            measures = np.full(len(keys.comparison.names), np.nan)
        networks.append(FunctionalNetwork(kept, measures))
    return networks


def beside_twins(
    networks: Sequence[FunctionalNetwork], keys: ChainKeys, draw: Callable[[float | None], Graph]
) -> list[Pair]:
    """`draw` makes a twin of a given density, which is None for an undefined network.

    Networks of one density share their twin.
    """

    @functools.cache
    def twin(density: float | None) -> Twin:
        graph = draw(density)
        return Twin(graph, keys.comparison.measured(graph))

    return [Pair(network, twin(network.density)) for network in networks]


def working_bytes(sensors: int, samples: int, rate_hz: float, keys: ChainKeys) -> float:
    """The memory that turning one set of signals into networks takes."""
    connectivity = keys.connectivity
    lag = connectivity.max_lag_ms * rate_hz / 1000
    per_sample = 30
    if connectivity.estimators != ("lagged-correlation",):
        per_sample = 80 + 5 * connectivity.bins
    per_estimate = 26 + 4 * len(connectivity.estimators)  # surrogates are kept for all at once
    per_pair = 60 + per_estimate * keys.threshold.estimates + 20 * connectivity.bins
    parts = [per_sample * sensors * samples, per_pair * sensors**2, 60 * lag * (lag + sensors)]
    if (name := "partial-directed-coherence") in connectivity.estimators:
        parts.append(32 * (sensors * connectivity.order_for(name, sensors, samples, rate_hz)) ** 2)
    return sum(parts)


def modelling_seconds(sensors: int, samples: int, rate_hz: float, keys: Connectivity) -> float:
    """What autoregressive models add to one estimate, on one core."""
    seconds = 0.0
    for name in set(keys.estimators) & set(FROM_MODELS):
        order = keys.order_for(name, sensors, samples, rate_hz)
        seconds += COVARIANCE_TERM * order * sensors**2 * samples
        if name == "partial-directed-coherence":
            seconds += SOLVING_ONE_MODEL * (sensors * order) ** 3
        else:
            seconds += SOLVING_A_PAIR * sensors**2 * order**2
    return seconds
