"""Figs. 1-6 of Bonzanni et al. 2020."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.charts import Plot, Series, View
from fncore.basics.wording import number, sentence
from fncore.measures.small_world import GRAPHS
from fncore.stats.fits import fit
from fncore.stats.samples import summarize
from fncore.studies.subsampling import scaling
from fncore.studies.subsampling.accuracy import error_table
from fncore.studies.subsampling.observations import (
    DERIVED,
    Observations,
    Point,
    Run,
    observe,
    pools,
)
from fncore.studies.subsampling.realization import TERMS
from fncore.studies.subsampling.tables import MEAN_FORMS, measures_of

FRACTION = "share of the nodes in the window"


def views(results: Run) -> list[View]:
    points, groups = results.labelled(), pools(results)
    measures = list(dict.fromkeys(name for point in points.values() for name in measures_of(point)))
    laws = [f"{quantity}, {graph}" for quantity, graph in scaling.FORMS]
    laws += [f"{name}, {GRAPHS[0]}" for name in scaling.OTHER_FORMS if name in measures]
    drawn = results.labelled(with_example="members")

    def ratios(chosen: Mapping[str, str]) -> Plot:
        return _ratios(points[chosen["point"]], chosen["measure"])

    def law(chosen: Mapping[str, str]) -> Plot:
        return _scaling(observe(groups[chosen["group"]]), *chosen["quantity"].split(", "))

    found = [
        View("ratios", ratios, {"measure": measures, "point": list(points)}, overlays=True),
        View("scaling", law, {"quantity": laws, "group": list(groups)}, overlays=True),
        View(
            "errors", lambda c: _errors(groups[c["group"]]), {"group": list(groups)}, overlays=True
        ),
    ]
    if drawn:
        found.append(View("window", lambda c: _window(drawn[c["point"]]), {"point": list(drawn)}))
    return found


def _ratios(point: Point, measure: str) -> Plot:
    seen, is_delta = observe([point]), measure in DERIVED[1:]
    by_size = seen.by_size().values()
    found = [
        summarize(own.of_window[measure] if is_delta else own.ratio(measure)) for own in by_size
    ]
    x = np.array([own.fraction.mean() for own in by_size])
    means, sds = np.array([[one.mean, one.sd] for one in found]).T
    series = [Series("windows", x, means, "points", error=sds)]
    if form := MEAN_FORMS.get(measure):
        smooth = np.linspace(x.min(), x.max(), 80)
        curve = fit(form, seen.fraction, seen.ratio(measure))
        series.append(Series(f"{form.name} fit", smooth, curve(smooth), "theory"))
    term = TERMS[measure]
    y_label = term.axis if is_delta else "window / whole"
    return Plot(
        point.titled(sentence(term.name)), FRACTION, y_label, series, caption="Mean and SD."
    )


def _scaling(seen: Observations, quantity: str, graph: str) -> Plot:
    series = []
    if (ratios := scaling.scaled_ratios(seen).get((quantity, graph))) is not None:
        curve = scaling.fit_law(seen)[quantity, graph]
        smooth = np.linspace(seen.fraction.min(), seen.fraction.max(), 80)
        terms = zip(curve.form.parameters, curve.values, strict=True)
        label = ", ".join(f"{name} {number(value)}" for name, value in terms)
        series = [
            Series("windows", seen.fraction, ratios, "dots"),
            Series(f"fit: {label}", smooth, curve(smooth), "theory"),
        ]
    summed = (quantity, graph) in scaling.FORMS and (quantity, graph) != ("clustering", "random")
    title = f"{TERMS[quantity].name}, {graph} graph"
    title = f"Summed {title}" if summed else sentence(title)
    return Plot(title, FRACTION, "window / whole", series)


def _errors(points: list[Point]) -> Plot:
    seen, random = observe(points), points[0].settings.network.random
    table = error_table(seen, scaling.predict_unseen(seen, random))
    x, y, sem = (np.array(table[name], float) for name in ("fraction_high", "error_percent", "sem"))
    rows = {name: np.array(table["quantity"], str) == name for name in scaling.PREDICTED}
    series = [
        Series(TERMS[name].name, x[own], y[own], error=sem[own]) for name, own in rows.items()
    ]
    tested = "unseen graphs" if scaling.can_hold_out(seen, random) else "the fitted graph"
    caption = f"Mean and standard error, on {tested}."
    return Plot("Predicting the whole", FRACTION, "error (%)", series, caption=caption)


def _window(point: Point) -> Plot:
    places = point.example("positions")
    inside = np.isin(np.arange(len(places)), point.example("members"))
    series = [
        Series("unseen", places[~inside, 0], places[~inside, 1], "dots"),
        Series("window", places[inside, 0], places[inside, 1], "points"),
    ]
    return Plot(point.titled("One window from above"), "", "", series, spatial=True)
