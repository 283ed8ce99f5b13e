"""The findings of Bonzanni et al. 2020, each with the rule that decides it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fncore.basics.arrays import ratio
from fncore.basics.wording import percent
from fncore.measures.small_world import GRAPHS, QUANTITIES
from fncore.stats.fits import LINEAR, LOGISTIC, POWER, Fit, fit
from fncore.stats.samples import summarize
from fncore.studies.interface.claims import ClaimList, NotTestedError, Outcome, all_of
from fncore.studies.subsampling import scaling
from fncore.studies.subsampling.observations import (
    SWP,
    Observations,
    Point,
    Run,
    by_name,
    observe,
    pools,
)
from fncore.studies.subsampling.published import LAWS, NULLS
from fncore.studies.subsampling.settings import SubsamplingSettings

CLAIMS: ClaimList[SubsamplingSettings] = ClaimList()
RING = {"weighted": False, "directed": False, "mean_degree": 30}
REWIRINGS = (0.005, 0.01, 0.05)
# A run's file is recognised as the human co-activation network by its nodes and clustering.
COACTIVATION = (638, 0.066283)


def paper_pool(
    results: Run, law: str, model: str, grid: set[Any], **network_values: Any
) -> list[Point]:
    """Return the points that pool exactly the paper's (nodes, rewiring) `grid`, sampled as it did.

    `law` is "ring", "plane" or "human", and `network_values` are network keys that must match.
    Raise `NotTestedError` if the run has no such pool, or if its nulls or window sizes do not suit.
    """
    for points in pools(results).values():
        first = points[0].settings
        networks = [dict(point.settings.network) for point in points]
        if (
            first.network.name == model
            and all(networks[0].get(key) == value for key, value in network_values.items())
            and {(network.get("nodes"), network.get("rewiring")) for network in networks} == grid
            and first.sampling.method in ("auto", "index" if law == "ring" else "box")
            and (law != "human" or first.sampling.dimensions == 3)
        ):
            if first.nulls.family != NULLS[law].family:
                raise NotTestedError(f"nulls.family is not the paper's, {NULLS[law].family}")
            fractions = observe(points).fraction
            if fractions.min() > 0.2 or fractions.max() < 0.8:
                raise NotTestedError("the windows do not span node fractions from 0.2 to 0.8")
            return points
    raise NotTestedError(f"the run does not have the paper's {law} networks and windows")


def ring_points(results: Run) -> list[Point]:
    """Return the points of the paper's binary Watts-Strogatz rings (Fig. 3)."""
    grid = {(n, p) for n in (250, 500, 1000, 1500, 2000, 5000) for p in REWIRINGS}
    return paper_pool(results, "ring", "watts-strogatz", grid, **RING)


def plane_points(results: Run) -> list[Point]:
    """Return the points of the paper's distance-dependent networks in a plane (Fig. 4)."""
    grid = {(n, 0.05) for n in (500, 1000, 1500)}
    try:
        return paper_pool(results, "plane", "distance-dependent", grid, density=0.08)
    except NotTestedError:  # The paper's text says 8 %, and its code makes 16 %.
        return paper_pool(results, "plane", "distance-dependent", grid, density=0.16)


def human_points(results: Run) -> list[Point]:
    """Return the points of the paper's human co-activation network (Fig. 5)."""
    points = paper_pool(results, "human", "file", {(None, None)})
    whole = by_name(points[0]["whole"])
    nodes, clustering = whole["nodes"][0], whole["clustering"][0]  # Every realization's are alike.
    if (nodes, round(clustering, 6)) != COACTIVATION:
        raise NotTestedError("the file is not the co-activation network")
    return points


Select = Callable[[Run], list[Point]]
FRACTIONS = np.linspace(0.2, 0.8, 13)  # Every run that tests a claim spans these.
# The laws of windows whose means equal the whole's.
NO_EFFECT = {
    ("clustering", "real"): Fit(LINEAR, (1, 0)),
    ("clustering", "random"): Fit(POWER, (0,)),
    ("path_length", "real"): Fit(POWER, (2,)),
}


def parameters_agree(
    ours: scaling.Law, theirs: scaling.Law, curves: list[tuple[str, str]]
) -> Outcome:
    """Check that two laws' parameters are within 0.05, for these (quantity, graph) curves."""
    outcomes = []
    for quantity, graph in curves:
        our_fit, their_fit = ours[quantity, graph], theirs[quantity, graph]
        for name, a, b in zip(
            our_fit.form.parameters, our_fit.values, their_fit.values, strict=True
        ):
            outcomes.append((abs(a - b) <= 0.05, f"{graph} {name} {a:.3f} against {b:.3f}"))
    return all_of(outcomes)


def fitted_law(results: Run, select: Select) -> scaling.Law:
    """Return the scaling law fitted to the points that `select` picks from the run."""
    return scaling.fit_law(observe(results.once(select)))


def law_matches_paper(
    law: str, select: Select, curves: list[tuple[str, str]], results: Run
) -> Outcome:
    """Check that the fitted curves are the published ones, and that the first shows an effect.

    Some published laws are themselves within 0.05 of no effect, so agreement alone proves nothing.
    """
    ours, theirs = results.once(fitted_law, select), LAWS[law]
    quantity, graph = curves[0]
    published = theirs[quantity, graph](FRACTIONS)
    miss, effect = (
        np.abs(curve(FRACTIONS) / published - 1).mean()
        for curve in (ours[quantity, graph], NO_EFFECT[quantity, graph])
    )
    shows_effect = (
        miss <= effect / 2,
        f"the {graph} curve is {percent(miss)} off, and no effect is {percent(effect)} off",
    )
    return all_of([parameters_agree(ours, theirs, curves), shows_effect])


def error_falls(select: Select, results: Run) -> Outcome:
    """Check that predictions of the whole are worse from small windows than from large ones."""
    points = select(results)
    observations = observe(points)

    def check_quantity(name: str, predicted: np.ndarray) -> Outcome:
        errors = 100 * np.abs(predicted / observations.of_whole[name] - 1)
        small = np.nanmean(errors[observations.fraction <= 0.2])
        large = np.nanmean(errors[observations.fraction >= 0.8])
        return small > large, f"{name} {small:.1f} % to {large:.1f} %"

    held_out = scaling.predict_held_out(observations, points[0].settings.network.random)
    return all_of(check_quantity(name, predicted) for name, predicted in held_out.items())


def mean_ratio(observations: Observations, measure: str) -> float:
    """Return the mean over windows of a measure's window-to-whole ratio."""
    return float(summarize(observations.ratio(measure)).mean)


def clustering_overestimated(select: Select, results: Run) -> Outcome:
    """Check that windows overestimate clustering, in every network and at every size under 0.9."""
    groups = [
        windows for point in select(results) for windows in observe([point]).by_size().values()
    ]
    above = [
        mean_ratio(windows, "clustering") > 1 for windows in groups if windows.fraction.mean() < 0.9
    ]
    return all(above), f"in {sum(above)} of {len(above)} combinations of network and size"


def swp_underestimated(select: Select, results: Run) -> Outcome:
    """Check that most windows have a lower small-world propensity (SWP) than their whole."""
    ratios = observe(select(results)).ratio(SWP)
    share = 100 * np.mean(ratios[np.isfinite(ratios)] < 1)
    return share > 50, f"in {share:.0f} % of windows"


LAW_CLAIMS = {
    "clustering": (
        "Summed clustering is linear in the node fraction",
        [("clustering", "real"), ("clustering", "lattice")],
    ),
    "random-clustering": (
        "Clustering of the random null follows a power law",
        [("clustering", "random")],
    ),
    "path-length": (
        "Summed path length follows a power law",
        [("path_length", graph) for graph in GRAPHS],
    ),
}
for _law, _select, _figure in (
    ("ring", ring_points, 3),
    ("plane", plane_points, 4),
    ("human", human_points, 5),
):
    for _name, (_paper, _curves) in LAW_CLAIMS.items():
        CLAIMS.add(
            f"{_law}-{_name}",
            f"{_paper}, with the parameters of Fig. {_figure}",
            "Each parameter is within 0.05 of the published one, and the first curve is at most "
            "half as far from the published one as no effect would be",
        )(partial(law_matches_paper, _law, _select, _curves))
    CLAIMS.add(
        f"{_law}-error",
        "Predictions of the whole are worse from smaller windows",
        "Each mean error is larger for fractions up to 0.2 than from 0.8",
    )(partial(error_falls, _select))
for _law, _select in (("ring", ring_points), ("plane", plane_points)):
    CLAIMS.add(
        f"{_law}-clustering-overestimated",
        "Windows always overestimate clustering",
        "The mean ratio is above 1 for every network and every size under 0.9",
    )(partial(clustering_overestimated, _select))
    CLAIMS.add(
        f"{_law}-swp-underestimated",
        "Windows usually underestimate small-world propensity",
        "The ratio is under 1 in most windows",
    )(partial(swp_underestimated, _select))


@CLAIMS.add(
    "ring-more-regular",
    "Small windows look more regular: delta C falls and delta L rises",
    "Both hold on average, for fractions up to 0.2 against the whole",
)
def _more_regular(results: Run) -> Outcome:
    observations = observe(ring_points(results))
    small = observations.where(observations.fraction <= 0.2)

    def check_delta(name: str, sign: int) -> Outcome:
        part, whole = np.nanmean(small.of_window[name]), np.nanmean(small.of_whole[name])
        return sign * (part - whole) > 0, f"{name} {whole:.3f} to {part:.3f}"

    return all_of([check_delta("delta_clustering", -1), check_delta("delta_path_length", 1)])


@CLAIMS.add(
    "ring-rewiring",
    "More rewiring means more bias in clustering",
    "The mean ratio rises with rewiring",
)
def _rewiring(results: Run) -> Outcome:
    groups = [
        [point for point in ring_points(results) if point.swept["network.rewiring"] == rewiring]
        for rewiring in REWIRINGS
    ]
    low, middle, high = (mean_ratio(observe(points), "clustering") for points in groups)
    return low < middle < high, f"{low:.3f}, {middle:.3f}, {high:.3f}"


def ring_at(results: Run, **network_values: float) -> Observations:
    """Return the windows of the paper's rings whose network keys have these values."""

    def matches(point: Point) -> bool:
        return all(
            getattr(point.settings.network, key) == value for key, value in network_values.items()
        )

    return observe(list(filter(matches, results.once(ring_points))))


@CLAIMS.add(
    "ring-path-length-either-way",
    "Windows overestimate path length more often in larger, more regular rings (Fig. 2b)",
    "The ratio is above 1 in most windows at 5,000 nodes and rewiring 0.005, and in a smaller "
    "share at 250 and 0.05",
)
def _path_length_overestimated(results: Run) -> Outcome:
    regular, random = (
        float(np.mean(ring_at(results, nodes=nodes, rewiring=rewiring).ratio("path_length") > 1))
        for nodes, rewiring in ((5000, 0.005), (250, 0.05))
    )
    return regular > max(0.5, random), f"in {percent(regular)} against {percent(random)}"


def bias_shrinks(measure: str, results: Run) -> Outcome:
    """Check that windows miss a measure by less in larger rings, and in more random ones."""

    def check_along(key: str, first: float, last: float) -> Outcome:
        before, after = (
            float(summarize(np.abs(ring_at(results, **{key: value}).ratio(measure) - 1)).mean)
            for value in (first, last)
        )
        return after < before, f"{key} {first} to {last}: {percent(before)} to {percent(after)}"

    return all_of([check_along("nodes", 250, 1500), check_along("rewiring", 0.005, 0.05)])


def is_logistic(measure: str, results: Run) -> Outcome:
    """Check that a logistic curve explains 90 % of the variance of a measure's mean ratios."""

    def r_squared(observations: Observations) -> float:
        by_size = observations.by_size().values()
        x, y = np.array(
            [[windows.fraction.mean(), mean_ratio(windows, measure)] for windows in by_size]
        ).T
        return float(1 - ratio(np.mean((fit(LOGISTIC, x, y)(x) - y) ** 2), y.var()))

    rings = [ring_at(results, nodes=n, rewiring=p) for n in (250, 1500) for p in REWIRINGS]
    shares = np.array([r_squared(observations) for observations in rings])
    return (shares >= 0.9).all(), f"it does in {np.sum(shares >= 0.9)} of {len(rings)} rings"


for _name, _measure, _words, _panel in (
    ("path-length", "path_length", "path length", "b"),
    ("swp", SWP, "small-world propensity", "c"),
):
    CLAIMS.add(
        f"ring-{_name}-logistic",
        f"The ratio of {_words} follows a logistic curve (Fig. 2{_panel})",
        "One explains 90 % of the variance of the mean ratios, in each ring of 250 or 1,500 nodes",
    )(partial(is_logistic, _measure))
    CLAIMS.add(
        f"ring-{_name}-bias",
        f"Windows of larger, more random rings miss {_words} by less (Fig. 2{_panel})",
        "The mean miss falls from 250 to 1,500 nodes, and from rewiring 0.005 to 0.05",
    )(partial(bias_shrinks, _measure))


def unaffected_by(change: dict[str, Any], results: Run) -> Outcome:
    """Check that changing some network keys does not move the scaling laws of 250-node rings."""
    grid = {(250, p) for p in REWIRINGS}
    plain, changed = (
        scaling.fit_law(
            observe(paper_pool(results, "ring", "watts-strogatz", grid, **network_values))
        )
        for network_values in (RING, RING | change)
    )
    return parameters_agree(changed, plain, [(quantity, "real") for quantity in QUANTITIES])


for _name, _what, _change in (
    ("weights", "Weights", {"weighted": True}),
    ("degree", "Twice the degree", {"mean_degree": 60}),
):
    CLAIMS.add(
        f"ring-{_name}",
        f"{_what}: the scaling laws stay as they are, at 250 nodes",
        "Each parameter for the real graph is within 0.05 of the plain ring's",
    )(partial(unaffected_by, _change))


@CLAIMS.add(
    "human-swp", "The whole has a small-world propensity of 0.457", "The mean is within 0.04"
)
def _human_swp(results: Run) -> Outcome:
    value = by_name(human_points(results)[0]["whole"])[SWP].mean()
    return abs(value - 0.457) <= 0.04, f"{value:.3f}"


@CLAIMS.add(
    "human-other-measures",
    "Degree, mean PageRank and Q* follow power laws: exponents 1.630 and -1, and scale 2046",
    "The exponents are within 0.05, and the scale within 10 %",
)
def _human_others(results: Run) -> Outcome:
    law = results.once(fitted_law, human_points)
    if ("q_star", "real") not in law:
        raise NotTestedError("measures.modularity is off")
    (degree,) = law["degree", "real"].values
    (pagerank,) = law["pagerank", "real"].values
    scale, _ = law["q_star", "real"].values
    holds = (
        abs(degree - 1.63) <= 0.05 and abs(pagerank + 1) <= 0.05 and abs(scale / 2046 - 1) <= 0.1
    )
    return holds, f"{degree:.3f}, {pagerank:.3f} and {scale:.0f}"
