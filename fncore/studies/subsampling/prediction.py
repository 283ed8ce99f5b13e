"""Estimating a whole network from one observed part."""

import math
from dataclasses import dataclass

import numpy as np

from fncore.basics.errors import InputError, unknown
from fncore.basics.streams import stream
from fncore.basics.table import Table
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Nulls
from fncore.graphs.subgraphs import undirected
from fncore.measures import small_world
from fncore.measures.describe import NULL_DRAWS, require_measurable
from fncore.studies.subsampling import published, scaling
from fncore.studies.subsampling.accuracy import BINS, bin_of, error_table
from fncore.studies.subsampling.observations import Run, observe, pools
from fncore.studies.subsampling.realization import LEAST_NODES

PUBLISHED = tuple(published.LAWS)
LEAST_FRACTION = 0.1
WIDEST_BAND = 0.25
LEAST_WINDOWS = 10  # in a bin, for its percentiles to mean something


@dataclass(frozen=True)
class Predictor:
    law: scaling.Law
    nulls: Nulls
    errors: Table


def from_paper(name: str) -> Predictor:
    return Predictor(published.LAWS[name], published.NULLS[name], published.measured_errors(name))


def from_run(results: Run, group: str | None) -> Predictor:
    groups = pools(results)
    if group is None and len(groups) > 1:
        raise InputError(f"The run has several fits. Choose with --group: {'; '.join(groups)}.")
    if group is not None and group not in groups:
        raise unknown("group", group, groups)
    points = groups[group or next(iter(groups))]
    seen, settings = observe(points), points[0].settings
    errors = error_table(seen, scaling.predict_unseen(seen, settings.network.random))
    return Predictor(scaling.fit_law(seen), settings.nulls, errors)


@dataclass(frozen=True)
class Estimate:
    observed: float
    predicted: float
    low: float
    high: float
    doubt: str | None  # why it should not be trusted


def estimate(graph: Graph, whole: int, predictor: Predictor, seed: int) -> dict[str, Estimate]:
    require_measurable(graph)
    if whole < graph.nodes:
        raise InputError(f"The whole ({whole:,} nodes) is smaller than its part ({graph.nodes:,}).")
    if graph.nodes < LEAST_NODES or not graph.arcs:
        raise InputError(f"A prediction needs a part with edges and at least {LEAST_NODES} nodes.")
    nulls = predictor.nulls.model_copy(update={"draws": max(NULL_DRAWS, predictor.nulls.draws)})
    values = small_world.with_nulls(undirected(graph), nulls, stream(seed, 0, "nulls"))
    observed = values[0, 0], values[1, 0], small_world.propensity(values)[0]
    predicted = scaling.predict(
        predictor.law, values[None], np.array([graph.nodes]), np.array([whole])
    )
    return {
        name: _with_band(
            name, float(own), float(predicted[name][0]), graph.nodes / whole, predictor.errors
        )
        for name, own in zip(scaling.PREDICTED, observed, strict=True)
    }


def _with_band(
    name: str, observed: float, value: float, fraction: float, errors: Table
) -> Estimate:
    """The band is that of the nearest bin at or below the fraction, which errs on the wide side."""
    known = [
        row
        for row in errors
        if row["quantity"] == name and row["n"] >= LEAST_WINDOWS and row["low"] is not None
        if round(row["fraction_low"] * BINS) <= bin_of(fraction)
    ]
    too_small = f"a fraction of {100 * fraction:.2g} % is too small to trust"
    if math.isnan(value):
        return Estimate(observed, value, value, value, "it is undefined for this part or this fit")
    if not known:
        doubt = (
            f"{too_small}: the fit was not tested on {LEAST_WINDOWS} windows of this size or less"
        )
        return Estimate(observed, value, math.nan, math.nan, doubt)
    low, high, most = known[-1]["low"], known[-1]["high"], math.inf if name == "path_length" else 1
    miss = max(abs(low - 1), abs(high - 1))
    reason = None
    if miss > WIDEST_BAND:
        reason = f"{too_small}: the truth can be {100 * miss:.0f} % away"
    elif fraction < LEAST_FRACTION:
        reason = f"{too_small}: below {100 * LEAST_FRACTION:.0f} %, the law depends on the topology"
    return Estimate(
        observed, min(value, most), min(value * low, most), min(value * high, most), reason
    )
