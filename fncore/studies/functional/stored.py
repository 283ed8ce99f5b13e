"""One point's arrays, without the padding that a sweep over their shapes adds."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.pipeline.comparison import Compared, compare
from fncore.stats.density import density_notes
from fncore.stats.samples import summarize
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.terms import Terms

TERMS = Terms("functional")
Point = PointResults[FunctionalSettings]
Run = Results[FunctionalSettings]


def counts_of(point: Point) -> Array:
    counts = point["sensors"][0]
    return counts[~np.isnan(counts)].astype(int)


def by_network(point: Point, name: str) -> Array:
    """(realizations, estimators, sensor counts, ...)."""
    return point[name][:, : len(point.settings.connectivity.estimators), : len(counts_of(point))]


def estimators_of(results: Run) -> list[str]:
    used = (point.settings.connectivity.estimators for point in results.by_point)
    return list(dict.fromkeys(name for names in used for name in names))


def measures_of(results: Run) -> tuple[str, ...]:
    return results.points[0].settings.comparison.names


def column_of(point: Point, measure: str) -> int:
    return point.settings.comparison.names.index(measure)


def axes_of(point: Point) -> dict[str, Array]:
    """What the middle axes of `by_network` run over."""
    return {
        "estimator": np.array(point.settings.connectivity.estimators),
        "sensors": counts_of(point),
    }


def kinds_of(point: Point) -> list[str]:
    return ["functional", "structural", *point.settings.controls.stand_ins]


def compared(point: Point, estimator: str | None = None) -> Compared:
    """(estimators, sensor counts, measures); or without the first axis, for one estimator."""
    which = slice(None) if estimator is None else estimator_index(point, estimator)
    functional, structural = (by_network(point, kind)[:, which] for kind in kinds_of(point)[:2])
    return compare(functional, structural, point.settings.comparison)


def estimator_index(point: Point, estimator: str) -> int:
    """A point that lacks the estimator answers with its first."""
    own: tuple[str, ...] = point.settings.connectivity.estimators
    return own.index(estimator) if estimator in own else 0


def mean_density(point: Point) -> Array:
    """Of the functional networks: (estimators, sensor counts)."""
    return summarize(by_network(point, "functional_density")).mean


def neurons_per_sensor(point: Point) -> Array:
    """The mean for each sensor count. The first release did not store it."""
    counts = len(counts_of(point))
    if "neurons_per_sensor" not in point.arrays:
        return np.full(counts, np.nan)
    return summarize(point["neurons_per_sensor"][:, :counts]).mean


def have_same_axes(one: Point, other: Point) -> bool:
    return all(map(np.array_equal, axes_of(one).values(), axes_of(other).values()))


def contrasted(results: Run) -> list[Point]:
    """The later points that have the first one's estimators and sensors."""
    first, *later = results.by_point
    return [point for point in later if have_same_axes(point, first)]


def unequally_dense(results: Run) -> list[Point]:
    """Those of the contrasted points whose networks are denser or sparser than the first's."""
    first = mean_density(results.by_point[0])
    return [p for p in contrasted(results) if density_notes(mean_density(p), first).any()]


def sweeps_only_density(results: Run) -> bool:
    """Or seeds. That another seed changes nothing, or another density everything, is no news."""
    return set(results.points[0].swept) <= {"seed", "network.beta"}
