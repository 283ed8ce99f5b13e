"""Eqs. 6-18 of Prettejohn et al. 2011, for the undirected models, with misprints corrected."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy
from fncore.graphs.models import (
    BarabasiAlbert,
    ErdosRenyi,
    KlemmEguiluz,
    NetworkModel,
    WattsStrogatz,
)

Kind = Literal["exact", "approximate", "scaling"]


@dataclass(frozen=True)
class Formula:
    """What one of the paper's equations predicts for one measure of a network."""

    measure: str
    equation: int | None  # its number in the paper
    kind: Kind
    value: float  # A scaling gives it only up to a constant factor.


class DegreeLaw(NamedTuple):
    """A model's theoretical degree distribution."""

    equation: int  # its number in the paper
    kind: Kind
    probabilities: Array


def formulas(model: NetworkModel) -> list[Formula]:
    """Return the paper's predictions for a model's mean degree, clustering and path length.

    Where a measure has two, the better comes first. A directed model has only its mean degree.
    """
    undirected = _undirected_formulas(model)
    directed = getattr(model, "directed", False)
    return [formula for formula in undirected if formula.measure == "mean_degree" or not directed]


def _undirected_formulas(model: NetworkModel) -> list[Formula]:
    if isinstance(model, ErdosRenyi):
        return _erdos_renyi(model.nodes, model.mean_degree)
    if isinstance(model, WattsStrogatz):
        return _watts_strogatz(model.nodes, model.mean_degree, model.rewiring)
    if isinstance(model, BarabasiAlbert):
        return _barabasi_albert(model.nodes, model.mean_degree // 2, model.start)
    if isinstance(model, KlemmEguiluz):
        m = model.mean_degree // 2
        scalings = [Formula("path_length", 18, "scaling", math.log(model.nodes))]
        return [_mean_degree_after_growth(model.nodes, m, m), *(scalings if model.mixing else [])]
    return []


def _erdos_renyi(n: int, k: float) -> list[Formula]:
    """Return the predictions for a random graph of n nodes and mean degree k."""
    # Eq. 9 holds for nodes with two neighbours or more; the others count 0 in the mean.
    predicted = [
        Formula("mean_degree", None, "exact", k),
        Formula("clustering", 9, "exact", k / (n - 1)),
    ]
    if k > 1:
        length = (math.log(n) - np.euler_gamma) / math.log(k) + 0.5
        predicted.append(Formula("path_length", 8, "approximate", length))
        predicted.append(Formula("path_length", 7, "scaling", math.log(n) / math.log(k)))
    return predicted


def _watts_strogatz(n: int, k: int, p: float) -> list[Formula]:
    """Return the predictions for a ring of n nodes and degree k, rewired with probability p."""
    kind: Kind = "exact" if p == 0 and 2 * n > 3 * k else "approximate"
    predicted = [
        Formula("mean_degree", None, "exact", k),
        Formula("clustering", 12, kind, 0.75 * (k - 2) / (k - 1) * (1 - p) ** 3),
    ]
    if u := p * k * n:
        root = math.sqrt(u * u + 4 * u)
        predicted.append(
            Formula("path_length", 11, "scaling", 4 * n / k / root * math.atanh(u / root))
        )
    return predicted


def _barabasi_albert(n: int, m: int, start: int) -> list[Formula]:
    """Return the predictions for growth from `start` nodes to n, with m edges for each new node."""
    predicted = [
        _mean_degree_after_growth(n, m, start),
        Formula("clustering", 17, "scaling", m * math.log(n) ** 2 / (8 * n)),
    ]
    if (denominator := math.log(math.log(n)) + math.log(m / 2)) > 0:
        numerator = math.log(n) - math.log(m / 2) - 1 - np.euler_gamma
        predicted.append(Formula("path_length", 16, "approximate", numerator / denominator + 1.5))
    return predicted


def _mean_degree_after_growth(n: int, m: int, start: int) -> Formula:
    """Return the mean degree once a clique of `start` nodes grows to n, by m edges a node."""
    return Formula("mean_degree", 15, "exact", (start * (start - 1) + 2 * m * (n - start)) / n)


def degree_law(model: NetworkModel, degrees: Array) -> DegreeLaw | None:
    """Return the theoretical probability of each of `degrees`, or None if the paper gives none."""
    if getattr(model, "directed", False):
        return None
    if isinstance(model, ErdosRenyi):
        trials = model.nodes - 1
        binomial = scipy.stats.binom.pmf(degrees, trials, model.mean_degree / trials)
        return DegreeLaw(6, "exact", binomial)
    if isinstance(model, WattsStrogatz):
        # A node keeps its own half of its edges, some of the other half, and gains shortcuts.
        half, p = model.mean_degree // 2, model.rewiring
        kept = np.arange(half + 1)[:, None]
        gained = scipy.stats.poisson.pmf(degrees - half - kept, p * half)
        probabilities = (scipy.stats.binom.pmf(kept, half, 1 - p) * gained).sum(axis=0)
        return DegreeLaw(10, "approximate", probabilities)
    if isinstance(model, BarabasiAlbert | KlemmEguiluz):
        m, k = model.mean_degree // 2, np.maximum(degrees, 1.0)
        if isinstance(model, KlemmEguiluz):
            return DegreeLaw(13, "approximate", (degrees >= m) * 2 * m**2 / k**3)
        return DegreeLaw(14, "exact", (degrees >= m) * 2 * m * (m + 1) / (k * (k + 1) * (k + 2)))
    return None
