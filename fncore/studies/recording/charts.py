"""The recording study's charts."""

import dataclasses
from collections.abc import Mapping

from fncore.basics.charts import Group, Plot, Series, VerdictMap, View
from fncore.basics.wording import sentence
from fncore.studies.interface.terms import Terms
from fncore.studies.recording.stored import (
    KINDS,
    Run,
    compared,
    measures_of,
    network_epochs,
    starts_s,
)
from fncore.studies.shared.signal_example import example_views
from fncore.studies.shared.trust import Cells, trust_map

TERMS = Terms("recording")


def views(results: Run) -> list[View]:
    """Return the views of a measure over time, of the verdicts, and of the example signals."""
    points, measures = results.labelled(), results.points[0].settings.graphs.measure_names

    def measure_chart(chosen: Mapping[str, str]) -> Plot:
        point, name = points[chosen["point"]], chosen["measure"]
        times = starts_s(point)[network_epochs(point)]
        real, twins = (
            measures_of(point, kind).first("realization").select(measure=name) for kind in KINDS
        )
        series = [
            Series(TERMS[estimator].name, times, values)
            for estimator, values in real.split("estimator").items()
        ]
        series.append(Series("spatial networks", times, twins.first("estimator").values, "points"))
        title = point.titled(sentence(TERMS[name].name))
        return Plot(title, "start of epoch (s)", TERMS[name].axis, series)

    def trust_chart(chosen: Mapping[str, str]) -> VerdictMap:
        point = points[chosen["point"]]
        groups = [Group(TERMS[name].name, [""]) for name in point.settings.connectivity.estimators]
        title = point.titled("The recording against spatial networks")
        verdicts = trust_map(Cells([compared(point)]), title, "", groups)
        # A person's network is no estimate of the model's, so it cannot be too high or too low.
        return dataclasses.replace(
            verdicts, legend={**verdicts.legend, "high": "higher", "low": "lower"}
        )

    return [
        View("measure", measure_chart, {"measure": measures, "point": list(points)}, overlays=True),
        View("trust", trust_chart, {"point": list(points)}),
        *example_views(results),
    ]
