"""Thresholding: which pairs of a connectivity matrix are strong enough to become links."""

import functools
import math
from typing import Literal, NamedTuple

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.keys import Section, key, released_key
from fncore.stats.corrections import benjamini_hochberg

Rule = Literal["matched-density", "fixed-density", "absolute", "significance"]
DEFAULT_DENSITY = 0.086  # the middle one of Antiqueira and Zhao 2014


class Threshold(Section):
    """Which pairs of nodes become links."""

    rule: Rule = key(
        "matched-density",
        "Keep as many pairs as the true network has, the shares in graphs.densities, those above "
        "`value`, or those that are stronger than in surrogates.",
    )
    density: float | None = released_key(
        "graphs.densities", DEFAULT_DENSITY, unit="fraction", above=0, at_most=1
    )
    value: float = key(0.5, "For the absolute rule: a link is stronger than this.", at_least=0)
    surrogates: int = key(
        39,
        "For the significance rule: how many copies of the signals are made without coupling.",
        unit="copies",
        at_least=9,
        at_most=10**5,
    )
    false_discovery_rate: float = key(
        0.05,
        "For the significance rule: the false discovery rate (FDR) of Benjamini and Hochberg.",
        unit="fraction",
        above=0,
        below=1,
    )

    @property
    def estimates(self) -> int:
        """How many times the estimator runs for one network."""
        return 1 + self.surrogates if self.rule == "significance" else 1


class KeptPairs(NamedTuple):
    """The pairs that pass a threshold."""

    indices: Array  # into `pair_values`
    tied: bool = False  # whether the order of the nodes decided between equally strong pairs


@functools.lru_cache(maxsize=16)
def pair_ends(nodes: int, directed: bool = False) -> tuple[Array, Array]:
    """Return the row and the column of each pair of nodes, in the order of `pair_values`."""
    is_pair = ~np.eye(nodes, dtype=bool)
    tails, heads = np.nonzero(is_pair if directed else np.triu(is_pair))
    return tails, heads


def pair_values(matrix: Array, directed: bool = False) -> Array:
    """Return a square matrix's entries above the diagonal, or if `directed`, all those off it."""
    return matrix[pair_ends(len(matrix), bool(directed))]


def stronger_direction(matrix: Array) -> Array:
    """Return for each pair, in the order of `pair_values`, the larger of its two directions."""
    return np.maximum(pair_values(matrix), pair_values(matrix.T))


def strongest(strengths: Array, density: float) -> KeptPairs:
    """Apply a proportional threshold: keep the floor(density × pairs + 0.5) largest of (pairs,).

    Ties go to the lower index.
    """
    wanted = math.floor(density * len(strengths) + 0.5)
    if not wanted:
        return KeptPairs(np.empty(0, int))
    weakest = np.partition(strengths, -wanted)[-wanted]
    candidates = np.flatnonzero(strengths >= weakest)
    order = candidates[np.argsort(-strengths[candidates], kind="stable")]
    return KeptPairs(order[:wanted], len(candidates) > wanted)


def significant(strengths: Array, surrogates: Array, false_discovery_rate: float) -> KeptPairs:
    """Keep those of (pairs,) that are stronger than in (surrogates, pairs), with FDR control."""
    p = benjamini_hochberg(pooled_p(strengths, surrogates))
    return KeptPairs(np.flatnonzero(p <= false_discovery_rate))


def pooled_p(observed: Array, nulls: Array) -> Array:
    """Return a one-sided p for each of the (pairs,) observed values, from (surrogates, pairs).

    A pair's few surrogates cannot give a p small enough to survive correction. So each value is put
    in SDs from the mean of that pair's other values, and all pairs share one null distribution.
    """
    values = np.vstack([observed, nulls])
    centred, others = values - values.mean(axis=0), len(nulls)
    squares_of_others = (centred**2).sum(axis=0) - centred**2 * (others + 1) / others
    scores = ratio(centred, np.sqrt(np.maximum(squares_of_others, 0)), empty=0)
    observed_scores, pool = scores[0], np.sort(scores[1:], axis=None)
    return (1 + len(pool) - np.searchsorted(pool, observed_scores)) / (1 + len(pool))
