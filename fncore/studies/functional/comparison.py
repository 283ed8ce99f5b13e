"""Functional against structural networks at one point of a sweep."""

from dataclasses import dataclass

from fncore.basics.arrays import Array
from fncore.measures.catalog import MEASURES
from fncore.stats.samples import Summary, relative_difference, summarize, welch_p
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.results import PointResults

Point = PointResults[FunctionalSettings]


@dataclass(frozen=True)
class Compared:
    """Every array is (sensor counts, measures)."""

    functional: Summary
    structural: Summary
    p_value: Array
    difference: Array  # relative to the structural mean
    low: Array
    high: Array


def by_kind(point: Point) -> dict[str, Array]:
    """(realizations, sensor counts, measures) for each kind of network."""
    counts = len(point.settings.sensors.counts)
    return {kind: point[kind][:, :counts, : len(MEASURES)] for kind in ("functional", "structural")}


def compare(point: Point) -> Compared:
    functional, structural = map(summarize, by_kind(point).values())
    interval = relative_difference(functional, structural, point.settings.comparison.confidence)
    return Compared(functional, structural, welch_p(functional, structural), *interval)
