"""The findings of Costa 2007, Section IV, each with the rule that decides it.

As in the paper, s is the separation index, N the number of nodes and M the number of prototypes.
The models are Erdős-Rényi (ER), Barabási-Albert (BA), Watts-Strogatz (WS) and geographic (GG).
"""

from functools import partial
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.studies.attractors.published import (
    BA,
    ER,
    GG,
    MODELS,
    WS,
    configuration,
    published_correlations,
)
from fncore.studies.attractors.realization import MEASURES
from fncore.studies.attractors.settings import AttractorSettings
from fncore.studies.attractors.tables import VARIABLES, Point, Run, correlation_matrix, path_rows
from fncore.studies.interface.claims import ClaimList, NotTestedError, Outcome, all_of

CLAIMS: ClaimList[AttractorSettings] = ClaimList()
ABBREVIATIONS = {ER: "ER", BA: "BA", WS: "WS", GG: "GG"}
MIN_REALIZATIONS = 100
ROUNDING = 0.005  # The published coefficients have two decimals.


def points_at(
    results: Run, nodes: int = 100, degree: int = 6, prototypes: int = 3
) -> dict[str, Point]:
    """Return the four models' points at one of the paper's configurations, by abbreviation.

    Raise `NotTestedError` if the run lacks one of them, or has too few realizations.
    """
    by_configuration = results.once(_by_configuration)
    for model in MODELS:
        if (model, nodes, degree, prototypes) not in by_configuration:
            raise NotTestedError(
                f"the run lacks the paper's {model} with N = {nodes}, mean degree {degree} and "
                f"M = {prototypes}"
            )
    if results.total < MIN_REALIZATIONS * len(results.points):
        raise NotTestedError(f"the run has fewer than {MIN_REALIZATIONS} realizations")
    return {
        ABBREVIATIONS[model]: by_configuration[model, nodes, degree, prototypes] for model in MODELS
    }


def _by_configuration(results: Run) -> dict[object, Point]:
    return {configuration(point.settings): point for point in results.by_point}


def mean_by_model(points: dict[str, Point], measure: str = "separation") -> dict[str, float]:
    """Return the mean of a measure at each model's point."""
    return {name: MEASURES.mean(point, measure) for name, point in points.items()}


def format_by_model(values: dict[str, float]) -> str:
    """Format one number for each model, as in "ER 0.450, BA 0.359"."""
    return ", ".join(f"{name} {value:.3f}" for name, value in values.items())


def correlation_with_separation(results: Run, measure: str) -> dict[str, float]:
    """Return Pearson's r between separation and a measure, in each model."""
    cell = VARIABLES.index("separation"), VARIABLES.index(measure)
    return {name: matrix[cell] for name, matrix in results.once(_correlations).items()}


def _correlations(results: Run) -> dict[str, Array]:
    return {name: correlation_matrix(point) for name, point in points_at(results).items()}


def separation_paths(results: Run, with_matching: bool) -> dict[str, dict[str, dict[str, Any]]]:
    """Return the rows of the `paths` table whose outcome is separation, by model and predictor."""
    by_model = {}
    for name, point in points_at(results).items():
        rows = [row for row in path_rows(point, with_matching) if row["outcome"] == "separation"]
        if any(row["standardized"] is None for row in rows):
            raise NotTestedError(f"a path coefficient is undefined in {name}")
        by_model[name] = {row["predictor"]: row for row in rows}
    return by_model


def separation_ratio_within(
    before: tuple[int, ...], after: tuple[int, ...], low: float, high: float, results: Run
) -> Outcome:
    """Check that, in every model, mean separation changes by a factor from `low` to `high`.

    `before` and `after` are configurations: (nodes, mean degree, prototypes).
    """
    first = mean_by_model(points_at(results, *before))
    second = mean_by_model(points_at(results, *after))
    return all_of(
        (
            low <= second[name] / first[name] <= high,
            f"{name} {first[name]:.3f} to {second[name]:.3f}",
        )
        for name in first
    )


@CLAIMS.add(
    "model-order",
    "WS separates best, then geographic, then ER, then BA",
    "The means of s fall in that order",
)
def _order(results: Run) -> Outcome:
    s = mean_by_model(points_at(results))
    return s["WS"] > s["GG"] > s["ER"] > s["BA"], format_by_model(s)


@CLAIMS.add(
    "individual-index-small",
    "The individual index lies close to 0",
    "Its mean is under half that of s in every model",
)
def _individual(results: Run) -> Outcome:
    points = points_at(results)
    s, individual = mean_by_model(points), mean_by_model(points, "individual_separation")
    return all(individual[name] < s[name] / 2 for name in s), format_by_model(individual)


@CLAIMS.add(
    "zero-separation",
    "Some WS and geographic networks have s = 0",
    "Each has at least one such realization",
)
def _zeros(results: Run) -> Outcome:
    zeros = {
        name: np.sum(MEASURES.of(point, "separation") == 0)
        for name, point in points_at(results).items()
    }
    return all_of((zeros[name] > 0, f"{name} {zeros[name]}") for name in ("WS", "GG"))


@CLAIMS.add(
    "matching-correlation",
    "s correlates strongly and negatively with the matching index",
    "r is below -0.5 in every model",
)
def _matching(results: Run) -> Outcome:
    r = correlation_with_separation(results, "matching_mean")
    return all(value < -0.5 for value in r.values()), format_by_model(r)


@CLAIMS.add(
    "voronoi-correlation",
    "s rises with the Voronoi index, and with the distance between prototypes",
    "Both r are above 0.3 in every model",
)
def _voronoi(results: Run) -> Outcome:
    by_measure = {
        name: correlation_with_separation(results, name)
        for name in ("voronoi_index", "distance_mean")
    }
    return all_of(
        (all(value > 0.3 for value in r.values()), f"{name}: {format_by_model(r)}")
        for name, r in by_measure.items()
    )


@CLAIMS.add(
    "weak-correlations",
    "s hardly correlates with diameter or clustering",
    "Both |r| are under 0.3 in every model",
)
def _weak(results: Run) -> Outcome:
    by_measure = {
        name: correlation_with_separation(results, name) for name in ("diameter", "clustering")
    }
    return all_of(
        (all(abs(value) < 0.3 for value in r.values()), f"{name}: {format_by_model(r)}")
        for name, r in by_measure.items()
    )


@CLAIMS.add(
    "table-1",
    "Table I gives the correlations of s with the other eight variables",
    "In each model they differ from ours by under 0.1 on average",
)
def _table_one(results: Run) -> Outcome:
    row, gaps = VARIABLES.index("separation"), {}
    for name, point in points_at(results).items():
        ours = results.once(_correlations)[name]
        differences = ours[row] - published_correlations(point.settings)[row]
        gaps[name] = float(np.abs(np.delete(differences, row)).mean())
    return all(gap < 0.1 for gap in gaps.values()), format_by_model(gaps)


def paths_match_paper(with_matching: bool, results: Run) -> Outcome:
    """Check each path coefficient on separation against the paper's Table II or Table III.

    The paper gives no standard errors, so they are taken to equal ours.
    """

    def is_off(row: dict[str, Any]) -> bool:
        return abs(row["coefficient"] - row["published"]) > 3 * 2**0.5 * row["stderr"] + ROUNDING

    models = results.once(separation_paths, with_matching)
    rows = [(name, row) for name, by_predictor in models.items() for row in by_predictor.values()]
    mismatches = [
        f"{name} {row['predictor']} {row['coefficient']:.2f} against {row['published']:.2f}"
        for name, row in rows
        if is_off(row)
    ]
    agreement = f"{len(rows) - len(mismatches)} of {len(rows)} agree"
    return not mismatches, "; ".join([agreement, *mismatches])


for _number, _table, _with_matching in ((2, "II", True), (3, "III", False)):
    CLAIMS.add(
        f"table-{_number}",
        f"Table {_table} gives the influences on s, {'with' if _with_matching else 'without'} the "
        "matching index",
        "Each raw path coefficient differs from ours by at most 3 standard errors of a difference",
    )(partial(paths_match_paper, _with_matching))


@CLAIMS.add(
    "clustering-helps-ws",
    "In WS, clustering has a strong positive influence on s, 0.65",
    "Its raw path coefficient is at least half of that, and 2 standard errors above 0",
)
def _clustering_helps(results: Run) -> Outcome:
    row = results.once(separation_paths, True)["WS"]["clustering"]
    holds = row["coefficient"] >= max(row["published"] / 2, 2 * row["stderr"])
    return holds, f"{row['coefficient']:.2f} ± {row['stderr']:.2f}"


@CLAIMS.add(
    "matching-dominates",
    "The matching index has the strongest influence on s; in BA, the Voronoi index has",
    "Those have the largest raw path coefficients, in absolute value",
)
def _dominates(results: Run) -> Outcome:
    strongest = {
        name: max(by_predictor.values(), key=lambda row: abs(row["coefficient"]))["predictor"]
        for name, by_predictor in results.once(separation_paths, True).items()
    }
    return all_of(
        (predictor.startswith("voronoi" if name == "BA" else "matching"), f"{name} {predictor}")
        for name, predictor in strongest.items()
    )


@CLAIMS.add(
    "distance-has-no-influence",
    "Distances between prototypes have little influence on s, even without the matching index",
    "Their standardised path coefficients are all under 0.15 in absolute value",
)
def _distance(results: Run) -> Outcome:
    """Check that the distances between prototypes have small standardised coefficients.

    Raw ones are small whatever the influence, as distances span several steps and s is under 1.
    """
    largest = {
        name: max(
            abs(results.once(separation_paths, with_matching)[name][predictor]["standardized"])
            for with_matching in (True, False)
            for predictor in ("distance_mean", "distance_sd")
        )
        for name in points_at(results)
    }
    return max(largest.values()) < 0.15, f"at most {format_by_model(largest)}"


@CLAIMS.add(
    "more-zeros",
    "With 10 prototypes, s = 0 is much more common than with 3 (Fig. 9)",
    "Its share of the realizations rises by 5 points or more in every model",
)
def _more_zeros(results: Run) -> Outcome:
    few, many = (
        {
            name: 100 * np.mean(MEASURES.of(point, "separation") == 0)
            for name, point in points.items()
        }
        for points in (points_at(results), points_at(results, prototypes=10))
    )
    return all_of(
        (many[name] - few[name] >= 5, f"{name} {few[name]:.1f} % to {many[name]:.1f} %")
        for name in few
    )


CLAIMS.add(
    "size-matters-little",
    "With 3 prototypes, 200 nodes separate about as well as 100 (Fig. 8)",
    "Mean s changes by at most 15 % in every model",
)(partial(separation_ratio_within, (100, 6, 3), (200, 6, 3), 0.85, 1.15))
CLAIMS.add(
    "more-prototypes",
    "10 prototypes separate far worse than 3 (Fig. 9)",
    "Mean s falls by more than 15 % in every model",
)(partial(separation_ratio_within, (100, 6, 3), (100, 6, 10), 0, 0.85))
CLAIMS.add(
    "size-helps-many",
    "With 10 prototypes, 200 nodes separate much better than 100 (Fig. 10)",
    "Mean s rises by more than 15 % in every model",
)(partial(separation_ratio_within, (100, 6, 10), (200, 6, 10), 1.15, np.inf))
CLAIMS.add(
    "denser-is-worse",
    "Mean degree 20 separates clearly worse than 6 (Fig. 11)",
    "Mean s falls by more than 15 % in every model",
)(partial(separation_ratio_within, (100, 6, 3), (100, 20, 3), 0, 0.85))
CLAIMS.add(
    "size-helps",
    "Separation grows with size (Fig. 12)",
    "Mean s is higher at 250 nodes than at 50 in every model",
)(partial(separation_ratio_within, (50, 6, 3), (250, 6, 3), 1, np.inf))
CLAIMS.add(
    "plateau",
    "Separation reaches a plateau by 250 nodes (Fig. 12)",
    "From 200 to 250 nodes, mean s changes by at most 5 % in every model",
)(partial(separation_ratio_within, (200, 6, 3), (250, 6, 3), 0.95, 1.05))


@CLAIMS.add(
    "spread-falls",
    "The SD of s falls with size (Fig. 12)",
    "It is lower at 250 nodes than at 50 in every model",
)
def _spread(results: Run) -> Outcome:
    small, large = (
        {
            name: float(MEASURES.summarize(point, "separation").sd)
            for name, point in points_at(results, nodes).items()
        }
        for nodes in (50, 250)
    )
    return all_of(
        (large[name] < small[name], f"{name} {small[name]:.3f} to {large[name]:.3f}")
        for name in small
    )
