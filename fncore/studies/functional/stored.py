"""The functional study's stored arrays, with their axes named."""

from typing import Any

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled, Labels
from fncore.pipeline.comparison import Compared, compare
from fncore.stats.density import density_notes
from fncore.stats.samples import summarize
from fncore.studies.functional.controls import PREDICTORS
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.territories import SCORES
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.terms import Terms

TERMS = Terms("functional")
Point = PointResults[FunctionalSettings]
Run = Results[FunctionalSettings]


KINDS = ("functional", "structural", "control", "noise")  # the arrays that hold measures


def counts_of(point: Point) -> Array:
    """Return the number of sensors in each of the point's sets."""
    return point.common_list("sensors").astype(int)


def by_network(point: Point, name: str) -> Labelled:
    """Return a stored array as realization × estimator × sensors, and then any axes of its own."""
    last_axes: dict[str, Labels] = {}
    if name in KINDS:
        last_axes = {"measure": point.settings.graphs.measure_names}
    elif name == "recovery":
        last_axes = {"score": SCORES, "predictor": PREDICTORS}
    elif name == "fresh_recovery":
        last_axes = {"score": SCORES}
    return point.read(name, **axes_of(point), **last_axes)


def estimators_of(results: Run) -> list[str]:
    """Return the estimators that any finished point uses, in the order of first use."""
    used = (point.settings.connectivity.estimators for point in results.by_point)
    return list(dict.fromkeys(name for names in used for name in names))


def measures_of(results: Run) -> tuple[str, ...]:
    """Return the names of the run's measures, which no sweep can change."""
    return results.points[0].settings.graphs.measure_names


def axes_of(point: Point) -> dict[str, Labels]:
    """Return the labels that name one network of a realization: its estimator and its sensors."""
    return {
        "estimator": point.settings.connectivity.estimators,
        "sensors": counts_of(point).tolist(),
    }


def kinds_of(point: Point) -> list[str]:
    """Return the kinds of network that the point has measured: two, and then its controls."""
    return ["functional", "structural", *point.settings.controls.stand_ins]


def compared(point: Point, **labels: Any) -> Compared:
    """Test each measure of the functional networks for equivalence with their structural twins.

    A twin is a model network of the same size and density. The result is by estimator, sensors and
    measure, and `labels` narrow those axes, as in `Labelled.select`.
    """
    functional = by_network(point, "functional").select(**labels)
    structural = by_network(point, "structural").select(**labels)
    return compare(functional, structural, point.settings.criteria)


def mean_of(point: Point, name: str, **labels: Any) -> Array:
    """Return a stored array's mean over the realizations that define it, narrowed to `labels`."""
    return summarize(by_network(point, name).at(**labels)).mean


def mean_density(point: Point) -> Array:
    """Return the functional networks' mean density, as (estimators, sensor counts)."""
    return mean_of(point, "functional_density")


def neurons_per_sensor(point: Point) -> Array:
    """Return the mean effective number of neurons in a channel, for each sensor count.

    It is NaN for release 0.1.0, which did not store it.
    """
    stored = point.read("neurons_per_sensor", sensors=counts_of(point).tolist())
    return summarize(stored.values).mean


def have_same_axes(point: Point, other: Point) -> bool:
    """Say whether two points have the same estimators and sensor counts, so can be compared."""
    return axes_of(point) == axes_of(other)


def contrasted(results: Run) -> list[Point]:
    """Return the later points of the sweep that have the first one's estimators and sensors."""
    first, *later = results.by_point
    return [point for point in later if have_same_axes(point, first)]


def unequally_dense(results: Run) -> list[Point]:
    """Return the `contrasted` points whose networks are denser or sparser than the first's."""
    first = mean_density(results.by_point[0])
    return [
        point for point in contrasted(results) if density_notes(mean_density(point), first).any()
    ]


def sweeps_only_density(results: Run) -> bool:
    """Say whether the sweep varies nothing but the density or the seed.

    It is no news that another seed changes nothing, or that another density changes everything.
    """
    return set(results.points[0].swept) <= {"seed", "network.beta"}
