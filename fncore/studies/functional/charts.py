"""Charts that compare functional with structural networks."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.charts import Heatmap, Plot, Series, View
from fncore.measures.catalog import MEASURES
from fncore.studies.functional.comparison import Point, compare
from fncore.studies.functional.example_charts import example_views
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.results import Results


def views(results: Results[FunctionalSettings]) -> list[View]:
    points = results.labelled()

    def measure(chosen: Mapping[str, str]) -> Plot:
        return _against_sensors(points[chosen["point"]], chosen["measure"])

    return [
        View("measure", measure, {"measure": MEASURES, "point": list(points)}, overlays=True),
        View("trust", lambda chosen: _trust(points[chosen["point"]]), {"point": list(points)}),
        *example_views(results),
    ]


def _against_sensors(point: Point, measure: str) -> Plot:
    """Figs. 3-6 of the paper."""
    compared, counts = compare(point), np.array(point.settings.sensors.counts)
    cells = np.argsort(counts), MEASURES.index(measure)
    significance = point.settings.comparison.significance
    alike = compared.p_value[cells] >= significance
    kinds = {"functional": compared.functional, "structural": compared.structural}
    series = [
        Series(kind, np.sort(counts), of.mean[cells], error=of.sd[cells], filled=alike)
        for kind, of in kinds.items()
    ]
    caption = f"Mean and SD. Filled marks: not distinguishable (p >= {significance:g})."
    return Plot(point.titled(measure), "sensors", measure, series, caption=caption)


def _trust(point: Point) -> Heatmap:
    compared, significance = compare(point), point.settings.comparison.significance

    def verdict(p: float, difference: float) -> str:
        if np.isnan(p):
            return "?"
        if p >= significance:
            return "="
        return "!=" if np.isnan(difference) else f"{100 * difference:+.0f}"

    shades = np.where(compared.p_value >= significance, 0, 100 * compared.difference)
    return Heatmap(
        point.titled("How far a sample is off, in %"),
        "sensors",
        "measure",
        columns=[str(count) for count in point.settings.sensors.counts],
        rows=MEASURES,
        values=np.where(np.isnan(compared.p_value), np.nan, shades).T,
        limits=(-100, 100),
        text=np.vectorize(verdict)(compared.p_value, compared.difference).T.tolist(),
        caption=f"=: not distinguishable from structural (p >= {significance:g}). ?: undefined.",
    )
