"""The findings of Antiqueira and Zhao 2014, each with the rule that decides it.

"Alike" is the paper's test: Welch's p is 0.01 or more. A "gap" is |functional - structural| /
|structural|. A "cell" is one measure at one density and sensor count.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled
from fncore.basics.wording import percent, span
from fncore.measures.catalog import LOCAL_MEASURES, MEASURES
from fncore.stats.samples import summarize, welch_p
from fncore.studies.functional.paper_grid import (
    HIGH,
    LARGEST,
    LOW,
    MIDDLE,
    SIGNIFICANCE,
    SMALLEST,
    PaperGrid,
)
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.stored import Run
from fncore.studies.interface.claims import ClaimList, NotTestedError, Outcome

Check = Callable[[PaperGrid], Outcome]
CLAIMS: ClaimList[FunctionalSettings] = ClaimList()
HIGHER, LOWER = 1, -1  # the sign of functional minus structural
# The claims that a functional network gets some measure right.
AGREEMENT_CLAIMS = (
    "neighbor-degree-3",
    "vitality-dense",
    "vitality-large",
    "concentric-clustering-3",
    "node-betweenness",
    "edge-betweenness",
    "concentric-degree-3",
    "concentric-nodes-3",
    "level-4-small",
)


def nulls(results: Run) -> dict[str, Run]:
    """Return the results again for each control that every point has, by claims table column.

    The control's networks take the place of the functional ones, so that the claims can be judged
    on signals that have no coupling.
    """
    by_column = {}
    for kind, column in (("control", "without_coupling"), ("noise", "with_noise")):
        if all(kind in point.settings.controls.stand_ins for point in results.points):
            unknown = np.full_like(results.arrays["isolated_sensors"], np.nan)  # for old runs
            isolated = results.arrays.get(f"{kind}_isolated_sensors", unknown)
            swapped = {"functional": results.arrays[kind], "isolated_sensors": isolated}
            by_column[column] = results.with_arrays(swapped)
    return by_column


def claim(name: str, paper: str, rule: str) -> Callable[[Check], Check]:
    """Return a decorator that registers a check on the paper's grid as a claim.

    `paper` is what the paper says, and `rule` is how the check decides it.
    """

    def register(check: Check) -> Check:
        CLAIMS.add(name, paper, rule)(lambda results: check(results.once(PaperGrid)))
        return check

    return register


def in_and_out(pattern: str) -> tuple[str, str]:
    """Return the in- and out-degree forms of a measure's name, such as "max_{}_degree"."""
    return pattern.format("in"), pattern.format("out")


def tally(holds: Array, noun: str = "cells") -> str:
    """Count the true entries in words, as in "5 of 21 cells"."""
    return f"{holds.sum()} of {holds.size} {noun}"


def grows(values: Labelled) -> Array:
    """Say for each measure and beta whether a value is larger with 100 sensors than with 40."""
    return values.at(sensors=LARGEST) > values.at(sensors=SMALLEST)


def peak_size(values: Labelled) -> Labelled:
    """Return for each measure and beta the number of sensors at which a value is highest."""
    peaks = values.ordered("measure", "beta", "sensors").argmax(axis=-1)
    return Labelled(np.array(values.axes["sensors"])[peaks], values.first("sensors").axes)


def has_published_density(beta: float, published: float, grid: PaperGrid) -> Outcome:
    """Check that a beta gives the `published` density, in %, to within 0.2 points."""
    measured = 100 * grid.point(beta, only="network.")["density"].mean()
    return abs(measured - published) <= 0.2, f"{measured:.2f} %"


def mostly_alike(measures: tuple[str, ...], beta: float, grid: PaperGrid) -> Outcome:
    """Check that each measure is alike at 4 or more of the 7 sensor counts, at one beta."""
    alike = grid.at(*measures, betas=(beta,)).alike
    holds = all(by_size.sum() >= 4 for by_size in alike.split("measure").values())
    return holds, f"alike in {tally(alike.values)}"


def alike_at(
    measures: tuple[str, ...], sensors_by_beta: dict[float, int], grid: PaperGrid
) -> Outcome:
    """Check that the measures are alike at each of these betas, with its number of sensors."""
    holds, phrases = True, []
    for beta, sensors in sensors_by_beta.items():
        cells = grid.at(*measures, betas=(beta,), sizes=(sensors,))
        functional, structural = (
            means.first("measure").values.item() for means in (cells.functional, cells.structural)
        )
        least_p = cells.p.values.min()
        phrases.append(
            f"beta {beta}: {functional:.4g} against {structural:.4g}, least p {least_p:.2g}"
        )
        holds &= bool(cells.alike.values.all())
    return holds, "; ".join(phrases)


def closer_when_denser(measure: str, grid: PaperGrid) -> Outcome:
    """Check that a measure's mean gap is smaller at the highest density than at the lowest."""
    mean_gap = grid.at(measure, betas=(LOW, HIGH)).gap.select(measure=measure).mean("sensors")
    low, high = 100 * float(mean_gap.at(beta=LOW)), 100 * float(mean_gap.at(beta=HIGH))
    return high < low, f"mean gap {low:.1f} % at beta 0.3, {high:.1f} % at 0.5"


def always_differs(sign: int, measures: tuple[str, ...], grid: PaperGrid) -> Outcome:
    """Check that the functional mean is HIGHER or LOWER than the structural in every cell."""
    holds = sign * grid.at(*measures).excess.values > 0
    return bool(holds.all()), f"functional {'higher' if sign > 0 else 'lower'} in {tally(holds)}"


def growing_apart(sign: int, measures: tuple[str, ...], grid: PaperGrid) -> Outcome:
    """Check `always_differs`, and that both means and their difference grow with the sensors."""
    cells = grid.at(*measures)
    ordered, measured = always_differs(sign, measures, grid)
    difference = cells.excess.with_values(np.abs(cells.excess.values))
    apart = grows(cells.functional) & grows(cells.structural) & grows(difference)
    holds = ordered and bool(apart.all())
    return holds, f"{measured}; {tally(apart, 'pairs of curves')} grow apart"


for _beta, _name, _percent in ((LOW, "low", 6.5), (MIDDLE, "middle", 8.6), (HIGH, "high", 10.8)):
    claim(
        f"density-{_name}",
        f"Beta {_beta} gives a density of {_percent} %",
        "The mean density is within 0.2 points",
    )(partial(has_published_density, _beta, _percent))

# Section III-A: the best approximations

claim(
    "neighbor-degree-3",
    "Neighbour degrees at level 3 agree very well at the middle density",
    "In- and out-degree are each alike at 4 or more of the 7 sizes, at beta 0.4",
)(partial(mostly_alike, in_and_out("neighbor_{}_degree_3"), MIDDLE))
claim(
    "vitality-dense",
    "Closeness vitality agrees very well at the highest density",
    "Alike at 4 or more of the 7 sizes, at beta 0.5",
)(partial(mostly_alike, ("closeness_vitality",), HIGH))
claim(
    "vitality-sparse",
    "Closeness vitality agrees less well as density falls",
    "The mean gap is larger at beta 0.3 than at 0.5",
)(partial(closer_when_denser, "closeness_vitality"))
claim(
    "vitality-large",
    "The largest samples estimate closeness vitality even at lower densities",
    "Alike with 100 sensors at beta 0.3 and 0.4",
)(partial(alike_at, ("closeness_vitality",), {LOW: 100, MIDDLE: 100}))
claim(
    "concentric-clustering-3",
    "Concentric clustering at level 3 agrees well at the highest density",
    "Alike at 4 or more of the 7 sizes, at beta 0.5",
)(partial(mostly_alike, ("concentric_clustering_3",), HIGH))
claim(
    "concentric-clustering-3-sparse",
    "Concentric clustering at level 3 agrees better at higher densities",
    "The mean gap is larger at beta 0.3 than at 0.5",
)(partial(closer_when_denser, "concentric_clustering_3"))


@claim(
    "no-local-measure",
    "No local measure is among the best approximations",
    "None of the 4 measures with the least median gap is local",
)
def _no_local_measure(grid: PaperGrid) -> Outcome:
    gaps = np.array([np.median(gap) for gap in grid.at(*MEASURES).gap.split("measure").values()])
    if np.isfinite(gaps).sum() < 4:
        raise NotTestedError("the run has too few defined measures to rank")
    best = [MEASURES[i] for i in np.argsort(gaps)[:4]]
    return not set(best) & set(LOCAL_MEASURES), f"best: {', '.join(best)}"


# Section III-B: approximations under specific conditions

claim(
    "node-betweenness",
    "Node betweenness agrees at high density with many sensors",
    "Alike with 100 sensors at beta 0.5",
)(partial(alike_at, ("node_betweenness",), {HIGH: 100}))
claim(
    "edge-betweenness",
    "Edge betweenness agrees at the lower densities with few sensors",
    "Alike with 40 sensors at beta 0.3 and 0.4",
)(partial(alike_at, ("edge_betweenness",), {LOW: 40, MIDDLE: 40}))


@claim(
    "concentric-degree-3-shape",
    "Concentric degrees at level 3 grow in functional networks, but peak in structural ones",
    "At each density the functional mean is highest at 90 or 100 sensors; the structural, below 90",
)
def _level_3_shape(grid: PaperGrid) -> Outcome:
    cells = grid.at(*in_and_out("concentric_{}_degree_3"))
    structural_peaks = peak_size(cells.structural)
    keeps_growing = peak_size(cells.functional).values >= 90
    peaks_early = structural_peaks.values < 90
    tops = ", ".join(map(str, structural_peaks.first("measure").values))
    measured = (
        f"{tally(keeps_growing, 'functional curves')} grow; "
        f"structural ones top out at {tops} sensors"
    )
    return bool(keeps_growing.all() and peaks_early.all()), measured


claim(
    "concentric-degree-3",
    "Concentric degrees at level 3 agree with 70 sensors at the middle density, 40 at the highest",
    "In- and out-degree are alike at both places",
)(partial(alike_at, in_and_out("concentric_{}_degree_3"), {MIDDLE: 70, HIGH: 40}))
claim(
    "concentric-nodes-3",
    "Nodes at level 3 agree with 90 sensors at the lowest density, 60 at the middle one",
    "Alike at both places",
)(partial(alike_at, ("concentric_nodes_3",), {LOW: 90, MIDDLE: 60}))

LEVEL_4 = (
    *in_and_out("concentric_{}_degree_4"),
    *in_and_out("neighbor_{}_degree_4"),
    "concentric_nodes_4",
)


@claim(
    "level-4-diverges",
    "Five measures at level 4 diverge with size, with functional values on top",
    "For each measure and density, functional minus structural is positive at 100 sensors, and "
    "larger than at 40",
)
def _level_4_diverges(grid: PaperGrid) -> Outcome:
    excess = grid.at(*LEVEL_4, sizes=(40, 100)).excess
    holds = excess.at(sensors=100) > np.maximum(excess.at(sensors=40), 0)
    return bool(holds.all()), f"{tally(holds, 'pairs of curves')} diverge"


@claim(
    "level-4-small",
    "Those five measures agree with 40 sensors at the lowest density",
    "At least 3 of the 5 are alike there",
)
def _level_4_small(grid: PaperGrid) -> Outcome:
    alike = grid.at(*LEVEL_4, betas=(LOW,), sizes=(40,)).alike.values
    return alike.sum() >= 3, f"{tally(alike, 'measures')} alike"


GROW_APART = "in every cell; both means and their difference are larger at 100 sensors than at 40"
claim(
    "concentric-degree-2",
    "Concentric degrees at level 2 grow apart, with structural values on top",
    f"Functional is lower {GROW_APART}",
)(partial(growing_apart, LOWER, in_and_out("concentric_{}_degree_2")))


@claim(
    "concentric-degree-2-small",
    "With 40 sensors, concentric degrees at level 2 are close, though still distinguishable",
    "At each density the gap is under 25 % with 40 sensors, and no cell is alike",
)
def _level_2_small(grid: PaperGrid) -> Outcome:
    cells = grid.at(*in_and_out("concentric_{}_degree_2"), sizes=(40,))
    gaps = span(percent(cells.gap.values.min()), percent(cells.gap.values.max()))
    holds = (cells.gap.values < 0.25).all() and (cells.p.values < SIGNIFICANCE).all()
    return holds, f"gaps of {gaps}; alike in {tally(cells.alike.values)}"


claim(
    "neighbor-degree-1-2",
    "Neighbour degrees at levels 1 and 2 grow apart, with functional values on top",
    f"Functional is higher {GROW_APART}",
)(
    partial(
        growing_apart,
        HIGHER,
        (*in_and_out("neighbor_{}_degree_1"), *in_and_out("neighbor_{}_degree_2")),
    )
)
claim(
    "max-degree",
    "Maximum degrees grow apart, with functional values on top",
    f"Functional is higher {GROW_APART}",
)(partial(growing_apart, HIGHER, in_and_out("max_{}_degree")))


@claim(
    "in-equals-out",
    "The in and out forms of a measure give nearly the same values",
    "The structural means of the two forms are alike in at least 95 % of cells",
)
def _in_equals_out(grid: PaperGrid) -> Outcome:
    inward = [name for name in MEASURES if "_in_degree" in name]
    outward = [name.replace("_in_", "_out_") for name in inward]
    ins, outs = (summarize(grid.values("structural", measure=names)) for names in (inward, outward))
    alike = (welch_p(ins, outs) >= SIGNIFICANCE) | (ins.mean == outs.mean)  # Constants have no p.
    return alike.mean() >= 0.95, f"alike in {tally(alike)}"


# Section III-C: severely limited approximations

claim(
    "clustering",
    "Clustering is much higher in functional networks",
    "Functional is higher in every cell",
)(partial(always_differs, HIGHER, ("clustering",)))
claim(
    "concentric-clustering-2-4",
    "Concentric clustering at levels 2 and 4 behaves as clustering does",
    "Functional is higher in every cell",
)(partial(always_differs, HIGHER, ("concentric_clustering_2", "concentric_clustering_4")))


@claim(
    "efficiency",
    "Efficiency is lower in functional networks, by a steady share",
    "Functional is lower in every cell, and the SD of the gap is under a quarter of its mean",
)
def _efficiency(grid: PaperGrid) -> Outcome:
    lower, measured = always_differs(LOWER, ("efficiency",), grid)
    gap = 100 * grid.at("efficiency").gap.values
    steady = gap.std(ddof=1) < gap.mean() / 4
    return lower and steady, f"{measured}; gap {gap.mean():.0f} %, SD {gap.std(ddof=1):.1f}"


@claim(
    "path-length",
    "Paths are much longer in functional networks, most of all at low density",
    "Functional is higher in every cell, by more on average at beta 0.3 than at 0.5",
)
def _path_length(grid: PaperGrid) -> Outcome:
    longer, measured = always_differs(HIGHER, ("path_length",), grid)
    mean_excess = grid.at("path_length").excess.select(measure="path_length").mean("sensors")
    low, high = float(mean_excess.at(beta=LOW)), float(mean_excess.at(beta=HIGH))
    return longer and low > high, f"{measured}; by {low:.1f} at beta 0.3, {high:.1f} at 0.5"


@claim(
    "isolated-nodes",
    "Isolated nodes are not uncommon in functional networks",
    "At least a tenth of the functional networks have one",
)
def _isolated_nodes(grid: PaperGrid) -> Outcome:
    isolated = grid.values("isolated_sensors")
    if np.isnan(isolated).all():
        raise NotTestedError("the run has no count of isolated sensors")
    return np.mean(isolated > 0) >= 0.1, f"{tally(isolated > 0, 'networks')} have one"


@claim(
    "concentric-nodes-2",
    "Nodes at level 2 grow in both kinds, but differ even in the smallest samples",
    "No cell is alike, and both means are larger at 100 sensors than at 40",
)
def _concentric_nodes_2(grid: PaperGrid) -> Outcome:
    cells = grid.at("concentric_nodes_2")
    is_growing = np.array([grows(cells.functional), grows(cells.structural)])
    measured = f"alike in {tally(cells.alike.values)}; {tally(is_growing, 'curves')} grow"
    return bool(is_growing.all() and not cells.alike.values.any()), measured


@claim(
    "assortativity",
    "Assortativity is low in both kinds: about 0.1 in functional networks and 0 in structural",
    "Over all cells, functional is the higher, and each mean is within 0.1 of the paper's",
)
def _assortativity(grid: PaperGrid) -> Outcome:
    cells = grid.at(*(measure for measure in MEASURES if measure.startswith("assortativity")))
    functional, structural = cells.functional.values.mean(), cells.structural.values.mean()
    holds = functional > structural and abs(functional - 0.1) <= 0.1 and abs(structural) <= 0.1
    return holds, f"{functional:.3f} against {structural:.3f}"
