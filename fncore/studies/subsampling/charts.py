"""The subsampling study's charts: Figs. 1-6 of Bonzanni et al. 2020."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.charts import Plot, Series, View
from fncore.basics.wording import number, sentence
from fncore.stats.fits import fit
from fncore.stats.samples import summarize
from fncore.studies.subsampling import scaling
from fncore.studies.subsampling.accuracy import error_table
from fncore.studies.subsampling.observations import (
    DELTAS,
    Observations,
    Point,
    Run,
    observe,
    pools,
)
from fncore.studies.subsampling.realization import TERMS
from fncore.studies.subsampling.tables import MEAN_FORMS, measures_of

FRACTION_AXIS = "share of the nodes in the window"


def views(results: Run) -> list[View]:
    """Return the charts that the run can show: ratios, scaling, errors and window."""
    points, groups = results.labelled(), pools(results)
    measures = list(dict.fromkeys(name for point in points.values() for name in measures_of(point)))
    laws = [f"{quantity}, {graph}" for quantity, graph in scaling.FORMS]
    laws += [f"{name}, real" for name in scaling.OTHER_FORMS if name in measures]
    drawable = results.labelled(with_example="members")

    def ratios(chosen: Mapping[str, str]) -> Plot:
        return _ratios(points[chosen["point"]], chosen["measure"])

    def law(chosen: Mapping[str, str]) -> Plot:
        return _scaling(observe(groups[chosen["group"]]), *chosen["quantity"].split(", "))

    charts = [
        View("ratios", ratios, {"measure": measures, "point": list(points)}, overlays=True),
        View("scaling", law, {"quantity": laws, "group": list(groups)}, overlays=True),
        View(
            "errors",
            lambda chosen: _errors(groups[chosen["group"]]),
            {"group": list(groups)},
            overlays=True,
        ),
    ]
    if drawable:
        charts.append(
            View(
                "window",
                lambda chosen: _window(drawable[chosen["point"]]),
                {"point": list(drawable)},
            )
        )
    return charts


def _ratios(point: Point, measure: str) -> Plot:
    """Plot a measure's window-to-whole ratio against the node fraction, with any fitted curve.

    The two deltas are plotted as they are, and not as ratios.
    """
    observations, is_delta = observe([point]), measure in DELTAS
    by_size = observations.by_size().values()
    summaries = [
        summarize(windows.of_window[measure] if is_delta else windows.ratio(measure))
        for windows in by_size
    ]
    x = np.array([windows.fraction.mean() for windows in by_size])
    means, sds = np.array([[summary.mean, summary.sd] for summary in summaries]).T
    series = [Series("windows", x, means, "points", error=sds)]
    if form := MEAN_FORMS.get(measure):
        smooth = np.linspace(x.min(), x.max(), 80)
        curve = fit(form, observations.fraction, observations.ratio(measure))
        series.append(Series(f"{form.name} fit", smooth, curve(smooth), "theory"))
    term = TERMS[measure]
    y_label = term.axis if is_delta else "window / whole"
    return Plot(
        point.titled(sentence(term.name)), FRACTION_AXIS, y_label, series, caption="Mean and SD."
    )


def _scaling(observations: Observations, quantity: str, graph: str) -> Plot:
    """Plot one scaling law through the windows that it was fitted to."""
    series = []
    if (ratios := scaling.scaled_ratios(observations).get((quantity, graph))) is not None:
        curve = scaling.fit_law(observations)[quantity, graph]
        smooth = np.linspace(observations.fraction.min(), observations.fraction.max(), 80)
        terms = zip(curve.form.parameters, curve.values, strict=True)
        label = ", ".join(f"{name} {number(value)}" for name, value in terms)
        series = [
            Series("windows", observations.fraction, ratios, "dots"),
            Series(f"fit: {label}", smooth, curve(smooth), "theory"),
        ]
    summed = (quantity, graph) in scaling.FORMS and (quantity, graph) != ("clustering", "random")
    title = f"{TERMS[quantity].name}, {graph} graph"
    title = f"Summed {title}" if summed else sentence(title)
    return Plot(title, FRACTION_AXIS, "window / whole", series)


def _errors(points: list[Point]) -> Plot:
    """Plot the error of predicting the whole against the node fraction."""
    observations, is_random = observe(points), points[0].settings.network.random
    table = error_table(observations, scaling.predict_held_out(observations, is_random))
    x, y, sem = (np.array(table[name], float) for name in ("fraction_high", "error_percent", "sem"))
    rows = {name: np.array(table["quantity"], str) == name for name in scaling.PREDICTED}
    series = [
        Series(TERMS[name].name, x[mask], y[mask], error=sem[mask]) for name, mask in rows.items()
    ]
    tested = (
        "unseen graphs" if scaling.can_hold_out(observations, is_random) else "the fitted graph"
    )
    caption = f"Mean and standard error, on {tested}."
    return Plot("Predicting the whole", FRACTION_AXIS, "error (%)", series, caption=caption)


def _window(point: Point) -> Plot:
    """Draw the example network's nodes from above, marking those inside one window."""
    positions = point.example("positions")
    inside = np.isin(np.arange(len(positions)), point.example("members"))
    x, y, *_ = positions.T
    series = [
        Series("unseen", x[~inside], y[~inside], "dots"),
        Series("window", x[inside], y[inside], "points"),
    ]
    return Plot(point.titled("One window from above"), "", "", series, spatial=True)
