"""The whole-brain study's stored arrays, with their axes named."""

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled, Labels
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.terms import Terms
from fncore.studies.whole_brain.settings import SOURCES, WholeBrainSettings
from fncore.studies.whole_brain.truth import SCORES

TERMS = Terms("whole-brain")
Point = PointResults[WholeBrainSettings]
Run = Results[WholeBrainSettings]


def counts_of(point: Point) -> Array:
    """Return the number of sensors in each of the point's caps."""
    return point.common_list("sensors").astype(int)


def axes_of(point: Point) -> dict[str, Labels]:
    """Return the labels that name one analysis of a brain: its stage, estimator and sensors."""
    return {
        "stage": point.settings.stages,
        "estimator": point.settings.connectivity.estimators,
        "sensors": counts_of(point).tolist(),
    }


def by_pipeline(point: Point, name: str) -> Labelled:
    """Return a stored array as realization × stage × estimator × sensors, and any last axis."""
    last_axis: dict[str, Labels] = {}
    if name in ("scores", "control"):
        last_axis = {"score": SCORES}
    elif name == "measured":
        last_axis = {"measure": point.settings.measure_names}
    return point.read(name, **axes_of(point), **last_axis)


def score_of(point: Point, score: str = "auc", kind: str = "scores") -> Labelled:
    """Return one score as realization × stage × estimator × sensors. `kind` may be "control"."""
    return by_pipeline(point, kind).select(score=score)


def true_measures(point: Point) -> Labelled:
    """Return the true network's measures, repeated to fill the axes of the measured ones."""
    true = point.read("true", measure=point.settings.measure_names)
    return true.repeated_over(by_pipeline(point, "measured").axes)


def pipeline_name(stage: str, estimator: str) -> str:
    """Name a stage and an estimator together, as sentences and titles do."""
    if stage == SOURCES:
        return f"{TERMS[estimator].name} at the sources"
    return f"{TERMS[stage].name} with {TERMS[estimator].name}"
