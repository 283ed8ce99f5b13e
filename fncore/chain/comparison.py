"""The last link: functional networks against structural ones, over repeats."""

from dataclasses import dataclass

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key
from fncore.measures.paths import Unreachable
from fncore.stats.samples import Summary, relative_difference, summarize, welch_p


class Comparison(Section):
    """How functional networks are compared with structural ones."""

    unreachable: Unreachable = key(
        "size", "In path length, a pair with no path is left out, counts as N, or counts as 0."
    )
    significance: float = key(
        0.01, "Means differ if Welch's p is below this.", unit="probability", above=0, below=1
    )
    confidence: float = key(
        0.95, "Level of the relative difference's interval.", unit="probability", above=0, below=1
    )


@dataclass(frozen=True)
class Compared:
    """The last axis of every array runs over the measures."""

    functional: Summary
    structural: Summary
    p_value: Array
    difference: Array  # relative to the structural mean
    low: Array
    high: Array
    keys: Comparison
    repeats: int


def compare(functional: Array, structural: Array, keys: Comparison) -> Compared:
    """The first axis of both runs over repeats."""
    a, b = summarize(functional), summarize(structural)
    difference, low, high = relative_difference(a, b, keys.confidence)
    return Compared(a, b, welch_p(a, b), difference, low, high, keys, len(functional))
