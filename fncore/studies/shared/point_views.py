"""Charts of one point of a sweep, which the user chooses."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fncore.basics.charts import Chart, View
from fncore.studies.interface.results import PointResults


def point_view(
    name: str,
    chart: Callable[..., Chart],
    points: Mapping[str, PointResults[Any]],
    overlays: bool = False,
    **choices: Iterable[str],
) -> View:
    """Return a view whose choices are `choices`, and then one of the `points`, by label.

    `chart` is called with that `point`, and with the chosen option of each other choice as a
    keyword. `overlays` says whether several runs can share the plot.
    """

    def draw(chosen: Mapping[str, str]) -> Chart:
        return chart(**{**chosen, "point": points[chosen["point"]]})

    options = {choice: list(values) for choice, values in choices.items()}
    return View(name, draw, options | {"point": list(points)}, overlays)


def estimator_or_first(point: PointResults[Any], estimator: str) -> str:
    """Return the estimator if the point has it, and else the point's first estimator.

    A view offers the estimators of all points, and a sweep may give each point different ones.
    """
    estimators: tuple[str, ...] = point.settings.connectivity.estimators
    return estimator if estimator in estimators else estimators[0]
