"""Eqs. 6-18 of Prettejohn et al. 2011, for the undirected models, with misprints corrected."""

import math
from dataclasses import dataclass
from typing import Literal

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
    measure: str
    equation: int | None
    kind: Kind
    value: float  # of a scaling, up to a constant


def formulas(model: NetworkModel) -> list[Formula]:
    """The better of two for one measure comes first. A directed form keeps only its mean degree."""
    found = _undirected_formulas(model)
    directed = getattr(model, "directed", False)
    return [formula for formula in found if formula.measure == "mean_degree" or not directed]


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
        return [_grown_degree(model.nodes, m, m), *(scalings if model.mixing else [])]
    return []


def _erdos_renyi(n: int, k: float) -> list[Formula]:
    # Eq. 9 holds for nodes with two neighbours or more; the others count 0 in the mean.
    found = [
        Formula("mean_degree", None, "exact", k),
        Formula("clustering", 9, "exact", k / (n - 1)),
    ]
    if k > 1:
        length = (math.log(n) - np.euler_gamma) / math.log(k) + 0.5
        found.append(Formula("path_length", 8, "approximate", length))
        found.append(Formula("path_length", 7, "scaling", math.log(n) / math.log(k)))
    return found


def _watts_strogatz(n: int, k: int, p: float) -> list[Formula]:
    kind: Kind = "exact" if p == 0 and 2 * n > 3 * k else "approximate"
    found = [
        Formula("mean_degree", None, "exact", k),
        Formula("clustering", 12, kind, 0.75 * (k - 2) / (k - 1) * (1 - p) ** 3),
    ]
    if u := p * k * n:
        root = math.sqrt(u * u + 4 * u)
        found.append(Formula("path_length", 11, "scaling", 4 * n / k / root * math.atanh(u / root)))
    return found


def _barabasi_albert(n: int, m: int, start: int) -> list[Formula]:
    found = [
        _grown_degree(n, m, start),
        Formula("clustering", 17, "scaling", m * math.log(n) ** 2 / (8 * n)),
    ]
    if (below := math.log(math.log(n)) + math.log(m / 2)) > 0:
        above = math.log(n) - math.log(m / 2) - 1 - np.euler_gamma
        found.append(Formula("path_length", 16, "approximate", above / below + 1.5))
    return found


def _grown_degree(n: int, m: int, start: int) -> Formula:
    return Formula("mean_degree", 15, "exact", (start * (start - 1) + 2 * m * (n - start)) / n)


def degree_law(model: NetworkModel, degrees: Array) -> tuple[int, Kind, Array] | None:
    """An equation's number and kind, and its probability of each degree."""
    if getattr(model, "directed", False):
        return None
    if isinstance(model, ErdosRenyi):
        trials = model.nodes - 1
        return 6, "exact", scipy.stats.binom.pmf(degrees, trials, model.mean_degree / trials)
    if isinstance(model, WattsStrogatz):
        # A node keeps its own half of its edges, some of the other half, and gains shortcuts.
        half, p = model.mean_degree // 2, model.rewiring
        kept = np.arange(half + 1)[:, None]
        gained = scipy.stats.poisson.pmf(degrees - half - kept, p * half)
        return 10, "approximate", (scipy.stats.binom.pmf(kept, half, 1 - p) * gained).sum(axis=0)
    if isinstance(model, BarabasiAlbert | KlemmEguiluz):
        m, k = model.mean_degree // 2, np.maximum(degrees, 1.0)
        if isinstance(model, KlemmEguiluz):
            return 13, "approximate", (degrees >= m) * 2 * m**2 / k**3
        return 14, "exact", (degrees >= m) * 2 * m * (m + 1) / (k * (k + 1) * (k + 2))
    return None
