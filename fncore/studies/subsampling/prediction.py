"""Estimating a whole network from one observed part, and testing that inside the part.

All changes and errors here are logarithms of ratios.
"""

import math
from dataclasses import dataclass
from typing import get_args

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, unknown
from fncore.basics.streams import stream
from fncore.basics.wording import percent
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Nulls
from fncore.graphs.subgraphs import undirected
from fncore.measures import small_world
from fncore.measures.describe import require_measurable
from fncore.measures.jobs import NULL_DRAWS
from fncore.stats.samples import summarize
from fncore.studies.subsampling import inner_windows, published, scaling
from fncore.studies.subsampling.inner_windows import InnerWindows, SamplingKind
from fncore.studies.subsampling.observations import Run, observe, pools
from fncore.studies.subsampling.realization import MIN_NODES

PUBLISHED = tuple(published.LAWS)
MAX_BAND_REACH = 0.25  # A prediction is trusted only if its band stays within this share of it.
TRIALS_COVERED = 0.9  # The band allows for the error that this share of the trials stayed under.
MIN_WINDOW_NODES = 8
# No window shows how the unseen nodes differ. The band allows this much for each e-fold of nodes.
UNSEEN_MARGIN = 0.1


@dataclass(frozen=True)
class Fits:
    """Scaling laws from other networks, and the null models that they were fitted with."""

    law: scaling.Law
    nulls: Nulls


def from_paper(name: str) -> Fits:
    """Return the laws that Bonzanni et al. 2020 fitted to "ring", "plane" or "human" networks."""
    return Fits(published.LAWS[name], published.NULLS[name])


def from_run(results: Run, group: str | None) -> Fits:
    """Return the laws fitted to a subsampling run. If it has several, `group` names one."""
    groups = pools(results)
    if group is None and len(groups) > 1:
        raise InputError(f"The run has several fits. Choose with --group: {'; '.join(groups)}.")
    if group is not None and group not in groups:
        raise unknown("group", group, groups)
    points = groups[group or next(iter(groups))]
    return Fits(scaling.fit_law(observe(points)), points[0].settings.nulls)


@dataclass(frozen=True)
class Estimate:
    """One measure as observed in the part, and as predicted for the whole, with an error band."""

    observed: float
    predicted: float
    low: float
    high: float
    doubt: str | None  # why it should not be trusted


@dataclass(frozen=True)
class Trial:
    """One correction of a quantity, and how it did on windows whose whole is the part."""

    change: float  # the change that it expects from the part to the whole
    errors: Array  # (windows,), without sign; infinite where a window gave no value
    uncorrected: Array  # the errors of taking each window as it is

    @property
    def helps(self) -> bool:
        """Whether the correction's median error is no larger than that of no correction."""
        return bool(np.median(self.errors) <= np.median(self.uncorrected))

    def dropped(self) -> "Trial":
        """Return the trial of making no correction, on the same windows."""
        return Trial(0.0, self.uncorrected, self.uncorrected)


def estimate(
    graph: Graph,
    whole_nodes: int,
    fits: Fits | None = None,
    sampling: SamplingKind = "field",
    seed: int = 1,
) -> dict[str, Estimate]:
    """Predict a network's clustering, path length and small-world propensity from a part of it.

    `graph` is the observed part of a network of `whole_nodes` nodes. `sampling` says whether it is
    one field of view or a random sample. The correction comes from `fits`, or without them from the
    trend in the part's own windows. The error band always comes from those windows.
    """
    _require_a_part(graph, whole_nodes)
    part, fraction, nulls = (
        undirected(graph),
        graph.nodes / whole_nodes,
        fits.nulls if fits else Nulls(),
    )
    nulls = nulls.model_copy(update={"draws": max(NULL_DRAWS, nulls.draws)})
    with_nulls = small_world.with_nulls(part, nulls, stream(seed, 0, "nulls"))
    observed = {name: float(value) for name, value in scaling.predicted_of(with_nulls).items()}
    if whole_nodes == part.nodes:
        return {name: _exact(value) for name, value in observed.items()}

    # The smallest windows have share² of the nodes. If that is too few, the trial is a shorter one.
    share = max(fraction, min(math.sqrt(MIN_WINDOW_NODES / part.nodes), 0.9))
    stretch = math.log(fraction) / math.log(share)
    cheap_nulls, rng = inner_windows.affordable(nulls, part), stream(seed, 0, "inner windows")
    truth = scaling.predicted_of(small_world.with_nulls(part, cheap_nulls, rng))
    windows = {
        kind: inner_windows.cut(part, share, kind, cheap_nulls, rng)
        for kind in get_args(SamplingKind)
    }
    trends = {kind: _trials_by_trend(inner, truth, stretch) for kind, inner in windows.items()}
    if fits:
        trials = _trials_by_law(
            fits.law, with_nulls, windows[sampling], truth, part.nodes, whole_nodes
        )
    else:
        trials = {
            name: trial if trial.helps else trial.dropped()
            for name, trial in trends[sampling].items()
        }

    estimates = {}
    for name, trial in trials.items():
        changes = [0, trial.change, *(by_name[name].change for by_name in trends.values())]
        margin = stretch * np.quantile(trial.errors, TRIALS_COVERED, method="higher")
        margin -= UNSEEN_MARGIN * math.log(fraction)
        band = min(changes) - margin, max(changes) + margin
        estimates[name] = _to_estimate(
            name, observed[name], trial, band, is_tested=share == fraction
        )
    return estimates


def _require_a_part(graph: Graph, whole_nodes: int) -> None:
    """Raise `InputError` unless the graph can be measured and is no larger than the whole."""
    require_measurable(graph)
    if whole_nodes < graph.nodes:
        raise InputError(
            f"The whole ({whole_nodes:,} nodes) is smaller than its part ({graph.nodes:,})."
        )
    if graph.nodes < MIN_NODES or not graph.arcs:
        raise InputError(f"A prediction needs a part with edges and at least {MIN_NODES} nodes.")


def _exact(value: float) -> Estimate:
    """Return the estimate for a part that is the whole network."""
    doubt = "it is undefined for this network" if math.isnan(value) else None
    return Estimate(value, value, value, value, doubt)


def _log(values: Array | float) -> Array:
    """Return the natural logarithm, with NaN for values that are not positive."""
    return np.log(np.where(np.greater(values, 0), values, np.nan))


def _log_errors(guesses: Array, truth: Array) -> Array:
    """Return |ln(guess / truth)| for each guess, or infinity where that is undefined."""
    return np.nan_to_num(np.abs(_log(guesses) - _log(truth)), nan=np.inf)


def _trials_by_trend(
    inner: InnerWindows, truth: dict[str, Array], stretch: float
) -> dict[str, Trial]:
    """Correct each quantity by extending its trend from the windows to the part, and test that.

    The test sees only the smaller windows. `truth` holds the part's values, and `stretch` is the
    step from part to whole as a multiple of the step tested. Propensity is left as it is: it bends
    so sharply with size that its trend misleads.
    """
    trials = {}
    for name, values in scaling.predicted_of(inner.trial_with_nulls).items():
        uncorrected = _log_errors(values, truth[name])
        trials[name] = Trial(0.0, uncorrected, uncorrected)
        if name in small_world.QUANTITIES:
            by_level = _log(inner.values[..., small_world.QUANTITIES.index(name)])
            # These are mean logarithms by size: the smallest windows first, and the part last.
            by_size = np.append(summarize(by_level.T).mean[::-1], _log(truth[name])).tolist()
            smallest, small, trial_size, large, part = by_size
            guesses = values * math.exp(_extrapolate_two_steps(smallest, small, trial_size))
            change = stretch * _extrapolate_two_steps(trial_size, large, part)
            trials[name] = Trial(change, _log_errors(guesses, truth[name]), uncorrected)
    return trials


def _extrapolate_two_steps(first: float, second: float, third: float) -> float:
    """Return the change expected over two more steps, from three evenly spaced values.

    It is twice the smaller of the last two steps, as trends fade, and 0 if they differ in sign.
    """
    earlier, later = second - first, third - second
    return 2 * min(earlier, later, key=abs) if earlier * later > 0 else 0.0


def _trials_by_law(
    law: scaling.Law,
    with_nulls: Array,
    inner: InnerWindows,
    truth: dict[str, Array],
    observed_nodes: int,
    target_nodes: int,
) -> dict[str, Trial]:
    """Correct each quantity by a scaling law, and test that law on the part's windows.

    `with_nulls` is the part's (QUANTITIES, GRAPHS), and `truth` is what the windows should predict.
    """

    def predict(values: Array, part_nodes: int, whole_nodes: int) -> dict[str, Array]:
        sizes = np.full((len(values), 2), [part_nodes, whole_nodes]).T
        return scaling.predict(scaling.anchored_at_whole(law), values, *sizes)

    predicted, observed = (
        predict(with_nulls[None], observed_nodes, target_nodes),
        scaling.predicted_of(with_nulls),
    )
    guesses = predict(inner.trial_with_nulls, inner.trial_nodes, observed_nodes)
    return {
        name: Trial(
            float(_log(predicted[name][0]) - _log(observed[name])),
            _log_errors(guesses[name], truth[name]),
            _log_errors(values, truth[name]),
        )
        for name, values in scaling.predicted_of(inner.trial_with_nulls).items()
    }


def _to_estimate(
    name: str, observed: float, trial: Trial, band: tuple[float, float], is_tested: bool
) -> Estimate:
    """Turn a logarithmic change and band into an `Estimate`, with any reason to doubt it."""
    if observed == 0:
        return Estimate(0, 0, math.nan, math.nan, "it is 0 in the part, which gives no trend")
    if math.isnan(observed) or math.isnan(trial.change):
        return Estimate(
            observed, math.nan, math.nan, math.nan, "it is undefined for this part or fit"
        )
    ceiling = math.inf if name == "path_length" else 1
    log_low, log_high = band
    with np.errstate(over="ignore"):
        factors = np.exp([trial.change, log_low, log_high])
        predicted, low, high = np.minimum(observed * factors, ceiling).tolist()
    if not math.isfinite(log_high - log_low):
        unbounded = "too many windows of the part have no value, so nothing bounds the error"
        return Estimate(observed, predicted, math.nan, math.nan, unbounded)
    reach = max(log_high - trial.change, trial.change - log_low)
    doubt = None
    if not is_tested:
        doubt = "the part is too small to trust, with too few nodes to test so long a step"
    elif not trial.helps:
        doubt = "inside the part, these fits do worse than no correction"
    elif reach > math.log(1 + MAX_BAND_REACH):
        doubt = f"the band reaches more than {percent(MAX_BAND_REACH)} away from the prediction"
    return Estimate(observed, predicted, low, high, doubt)
