"""The findings of Prettejohn et al. 2011, Section 4, each with the rule that decides it.

The models are Erdős-Rényi (ER), Watts-Strogatz (WS), Barabási-Albert (BA) and Klemm-Eguíluz (KE).
"""

from functools import partial

import numpy as np

from fncore.stats.goodness import chi_square_p, tail_exponent
from fncore.studies.generators.charts import RANDOMNESS_KEYS
from fncore.studies.generators.realization import MEASURES
from fncore.studies.generators.settings import GeneratorSettings
from fncore.studies.generators.tables import Point, degree_counts
from fncore.studies.generators.theory import degree_law, formulas
from fncore.studies.interface.claims import ClaimList, NotTestedError, Outcome, all_of, changed_keys
from fncore.studies.interface.results import Results

Run = Results[GeneratorSettings]
CLAIMS: ClaimList[GeneratorSettings] = ClaimList()
ER, WS, BA, KE = MODELS = ("erdos-renyi", "watts-strogatz", "barabasi-albert", "klemm-eguiluz")
SMALL, LARGE = 500, 5000
SIZES = (100, 200, SMALL, 1000, 2000, LARGE)


def paper_points(results: Run, model: str, *free: str, directed: bool = False) -> list[Point]:
    """Return a model's points that have the paper's settings (the defaults), smallest first.

    The `free` keys may differ too. Raise `NotTestedError` if the run has no such point.
    """
    allowed = ("seed", "network.nodes", "network.directed", *free)
    points = [
        point
        for point in results.by_point
        if point.settings.network.name == model
        and getattr(point.settings.network, "directed", False) == directed
        and not changed_keys(point.settings, allowed)
    ]
    if not points:
        kind = f"directed {model}" if directed else model
        raise NotTestedError(f"the run has no {kind} with the paper's keys")
    return sorted(points, key=node_count)


def node_count(point: Point) -> int:
    """Return the number of nodes in a point's networks."""
    nodes, _ = point.settings.network.expected_size()
    return nodes


def point_at(results: Run, model: str, nodes: int = LARGE, directed: bool = False) -> Point:
    """Return a model's point with the paper's settings and this size, or raise `NotTestedError`."""
    for point in paper_points(results, model, directed=directed):
        if node_count(point) == nodes:
            return point
    raise NotTestedError(f"the run has no {model} of {nodes} nodes")


def small_and_large_means(results: Run, model: str, measure: str) -> tuple[float, float]:
    """Return a measure's mean in a model at 500 nodes, and at 5,000."""
    small, large = (MEASURES.mean(point_at(results, model, n), measure) for n in (SMALL, LARGE))
    return small, large


def follows_degree_law(model: str, results: Run) -> Outcome:
    """Check by a chi-square test that a model's degrees follow their theoretical distribution."""
    point = point_at(results, model)
    counts = degree_counts(point)
    law = degree_law(point.settings.network, np.arange(len(counts)))
    assert law
    p = chi_square_p(counts, law.probabilities)
    return p >= 0.01, f"p = {p:.2g}, over {counts.sum()} nodes"


def matches_theory(
    measure: str, models: tuple[str, ...], tolerance_percent: float, results: Run
) -> Outcome:
    """Check that each model's mean of a measure is near theory at all of the paper's sizes."""

    def percent_error(point: Point) -> float:
        theory = next(
            formula.value
            for formula in formulas(point.settings.network)
            if formula.measure == measure
        )
        return 100 * (MEASURES.mean(point, measure) / theory - 1)

    def check_model(model: str) -> Outcome:
        errors = np.array([percent_error(point_at(results, model, nodes)) for nodes in SIZES])
        worst = np.abs(errors).argmax()
        measured = f"{model} at worst {errors[worst]:+.1f} %, at {SIZES[worst]:,} nodes"
        return (np.abs(errors) <= tolerance_percent).all(), measured

    return all_of(map(check_model, models))


for _model, _equation in ((ER, 6), (WS, 10), (BA, 14)):
    CLAIMS.add(
        f"degrees-{_model}",
        f"Degrees in {_model} follow Eq. {_equation}",
        "A chi-square test gives p of 0.01 or more, at 5,000 nodes",
    )(partial(follows_degree_law, _model))


@CLAIMS.add(
    "degrees-klemm-eguiluz",
    "klemm-eguiluz is scale-free, with exponent 3",
    "The exponent fitted to degrees of 20 and more is from 2.5 to 3.5",
)
def _scale_free(results: Run) -> Outcome:
    exponent = tail_exponent(degree_counts(point_at(results, KE)), 20)
    return 2.5 <= exponent <= 3.5, f"exponent {exponent:.2f}"


@CLAIMS.add(
    "degrees-directed",
    "With d = 0.5, out-degrees are distributed nearly as in the undirected network",
    "The two cumulative distributions differ by at most 0.1",
)
def _directed_degrees(results: Run) -> Outcome:
    """Test that making a model directed leaves its distribution of degrees as it was."""

    def check_model(model: str) -> Outcome:
        counts = [
            degree_counts(point_at(results, model, directed=directed)) for directed in (False, True)
        ]
        undirected_cdf, directed_cdf = (
            np.cumsum(np.pad(by_degree, (0, LARGE - len(by_degree)))) / by_degree.sum()
            for by_degree in counts
        )
        distance = np.abs(undirected_cdf - directed_cdf).max()
        return distance <= 0.1, f"{model} {distance:.3f}"

    return all_of(map(check_model, (WS, BA)))


@CLAIMS.add(
    "path-length-grows",
    "Path length grows with size in every model",
    "It is larger at 5,000 nodes than at 500",
)
def _grows(results: Run) -> Outcome:
    means = {model: small_and_large_means(results, model, "path_length") for model in MODELS}
    return all_of(
        (small < large, f"{model} {small:.2f} to {large:.2f}")
        for model, (small, large) in means.items()
    )


CLAIMS.add(
    "path-length-theory",
    "Eqs. 8 and 16 fit path length very well",
    "Each is within 5 % at all six sizes from 100 to 5,000 nodes",
)(partial(matches_theory, "path_length", (ER, BA), 5))
CLAIMS.add(
    "clustering-theory",
    "Eqs. 9 and 12 fit clustering very well",
    "Each is within 10 % at all six sizes from 100 to 5,000 nodes",
)(partial(matches_theory, "clustering", (ER, WS), 10))


@CLAIMS.add(
    "clustering-decay",
    "Clustering falls with size in barabasi-albert, more slowly than in erdos-renyi",
    "From 500 to 5,000 nodes it falls in both, by a smaller factor in barabasi-albert",
)
def _decay(results: Run) -> Outcome:
    er, ba = (np.divide(*small_and_large_means(results, model, "clustering")) for model in (ER, BA))
    return 1 < ba < er, f"by {ba:.1f} times, against {er:.1f}"


@CLAIMS.add(
    "clustering-stays",
    "Clustering is near 0.5 in both small worlds, whatever their size",
    "At 500 and 5,000 nodes it is within 0.1 of 0.5",
)
def _stays(results: Run) -> Outcome:
    means = {model: small_and_large_means(results, model, "clustering") for model in (WS, KE)}
    return all_of(
        (
            abs(small - 0.5) <= 0.1 and abs(large - 0.5) <= 0.1,
            f"{model} {small:.3f} and {large:.3f}",
        )
        for model, (small, large) in means.items()
    )


@CLAIMS.add(
    "proximity-small-worlds",
    "The proximity ratio of both small worlds is far above 1, and grows with size",
    "It is above 10 at 500 nodes, and higher at 5,000",
)
def _proximity(results: Run) -> Outcome:
    means = {model: small_and_large_means(results, model, "proximity_ratio") for model in (WS, KE)}
    return all_of(
        (10 < small < large, f"{model} {small:.0f} to {large:.0f}")
        for model, (small, large) in means.items()
    )


@CLAIMS.add(
    "proximity-barabasi-albert",
    "The proximity ratio of barabasi-albert is only 5 to 10",
    "It is from 5 to 10 at 5,000 nodes",
)
def _proximity_scale_free(results: Run) -> Outcome:
    value = MEASURES.mean(point_at(results, BA), "proximity_ratio")
    return 5 <= value <= 10, f"{value:.1f}"


@CLAIMS.add(
    "directed-alike",
    "With d = 0.5, the directed forms have almost the same statistics",
    "Mean degree, path length and clustering are each within 10 %, at 5,000 nodes",
)
def _directed_alike(results: Run) -> Outcome:
    def check_model(model: str, measure: str) -> Outcome:
        undirected, directed = (
            MEASURES.mean(point_at(results, model, LARGE, is_directed), measure)
            for is_directed in (False, True)
        )
        change = 100 * (directed / undirected - 1)
        return abs(change) <= 10, f"{model} {measure} {change:+.0f} %"

    measures = ("mean_degree", "path_length", "clustering")
    return all_of(check_model(model, measure) for model in (WS, BA) for measure in measures)


def by_randomness(results: Run) -> list[list[Point]]:
    """Return each small-world model's points, at the rewiring or mixing values that both have.

    Raise `NotTestedError` unless those are 0 and four more, with 10 realizations.
    """
    curves = [
        {point.swept.get(key): point for point in paper_points(results, model, key)}
        for model, key in RANDOMNESS_KEYS.items()
    ]
    ws, ke = curves
    shared = sorted(value for value in ws if value is not None and value in ke)
    if len(shared) < 5 or min(shared) != 0 or len(ws[0]["realization"]) < 10:
        raise NotTestedError("the run needs 10 realizations at 0 and 4 more values in both models")
    return [[curve[value] for value in shared] for curve in curves]


def normalized(points: list[Point], measure: str) -> np.ndarray:
    """Return a measure's mean at each point, divided by its mean at the first point."""
    means = np.array([MEASURES.mean(point, measure) for point in points])
    return means / means[0]


@CLAIMS.add(
    "small-world-window",
    "A little randomness shortens paths and spares clustering, in both models",
    "At some value, path length is under half and clustering over 0.9 of that at 0",
)
def _window(results: Run) -> Outcome:
    def check_model(points: list[Point]) -> Outcome:
        shortest = normalized(points, "path_length")[normalized(points, "clustering") > 0.9].min()
        return shortest < 0.5, f"{points[0].settings.network.name} falls to {shortest:.2f}"

    return all_of(map(check_model, by_randomness(results)))


@CLAIMS.add(
    "same-clustering-curve",
    "Normalised clustering follows precisely the same curve in both models",
    "The curves differ by at most 0.05",
)
def _same_curve(results: Run) -> Outcome:
    ws, ke = (normalized(points, "clustering") for points in by_randomness(results))
    return np.abs(ws - ke).max() <= 0.05, f"at most {np.abs(ws - ke).max():.3f} apart"


@CLAIMS.add(
    "path-length-variance",
    "Path length varies more between klemm-eguiluz networks",
    "Its SD over its mean, averaged along the curve, is the larger of the two",
)
def _variance(results: Run) -> Outcome:
    def coefficient_of_variation(point: Point) -> float:
        summary = MEASURES.summarize(point, "path_length")
        return float(summary.sd / summary.mean)

    ws, ke = (
        np.mean([coefficient_of_variation(point) for point in points])
        for points in by_randomness(results)
    )
    return bool(ke > ws), f"{ke:.3f} against {ws:.3f}"
