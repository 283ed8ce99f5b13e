"""Three published findings on connectivity after an inverse, each with the rule that decides it.

The papers' heads and source spaces are not ours, so these ask whether each finding carries over.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled
from fncore.basics.wording import listed, percent
from fncore.signals.connectivity import NEED_A_LAG
from fncore.stats.samples import interval_of_mean, summarize
from fncore.studies.interface.claims import ClaimList, NotTestedError, Outcome
from fncore.studies.whole_brain.settings import WholeBrainSettings
from fncore.studies.whole_brain.stored import TERMS, Point, Run, by_pipeline, counts_of, score_of

CLAIMS: ClaimList[WholeBrainSettings] = ClaimList()
MIN_REALIZATIONS = 10
CONFIDENCE = 0.95
MAX_FALSE_SHARE = 0.1  # twice the share of pairs that a test at 0.05 passes by chance


def _pairs_point(results: Run, *estimators: str) -> Point:
    """Return the first point that has coupled pairs and the LCMV beamformer.

    Raise `NotTestedError` if there is none, or if it lacks these estimators or enough realizations.
    """
    for point in results.by_point:
        settings = point.settings
        if settings.dynamics.model == "pairs" and "lcmv" in settings.inverse.methods:
            if missing := set(estimators) - set(settings.connectivity.estimators):
                raise NotTestedError(f"the run lacks the estimator {min(missing)}")
            if len(point["realization"]) < MIN_REALIZATIONS:
                raise NotTestedError(f"the run has fewer than {MIN_REALIZATIONS} realizations")
            return point
    raise NotTestedError("the run has no pairs that are found by lcmv")


def _after_lcmv(point: Point, values: Labelled) -> dict[str, Array]:
    """Return each estimator's (realizations,) values after LCMV, with the most sensors."""
    return values.select(stage="lcmv", sensors=counts_of(point).max()).split("estimator")


def _needing_a_lag(values: dict[str, Array]) -> list[str]:
    """Name the estimators in `values` that are blind to zero lag.

    Envelope correlation is left out, since the pairs are coupled in phase.
    """
    names = [name for name in values if name in NEED_A_LAG and name != "orthogonal-envelope"]
    if not names:
        raise NotTestedError("the run has no estimator that needs a lag")
    return names


def _is_above(values: Array, level: float) -> bool:
    """Say whether the whole confidence interval of the values' mean lies above `level`."""
    return bool(interval_of_mean(values, CONFIDENCE).low > level)


@CLAIMS.add(
    "coherence-worst",
    "Plain coherence ranks the true pairs worst, and measures that are blind to zero lag do better "
    "(Pellegrini et al. 2023)",
    "After LCMV, the 95 % interval of each such estimator's AUC minus coherence's is above 0",
)
def _coherence_worst(results: Run) -> Outcome:
    point = _pairs_point(results, "coherence")
    auc = _after_lcmv(point, score_of(point))
    others = _needing_a_lag(auc)
    means = [f"{TERMS[name].name} {auc[name].mean():.3f}" for name in ("coherence", *others)]
    return all(_is_above(auc[name] - auc["coherence"], 0) for name in others), listed(means)


@CLAIMS.add(
    "granger-finds-mixing",
    "Granger causality finds links that are only mixing, and the phase slope does not (Haufe et "
    "al. 2013)",
    "For uncoupled sources after LCMV, the 95 % interval of the share of pairs with a significant "
    "direction is above 10 % for Granger causality, and below 10 % for the phase slope",
)
def _granger_finds_leakage(results: Run) -> Outcome:
    point = _pairs_point(results, "granger", "phase-slope")
    if not point.settings.controls.blocks:
        raise NotTestedError("controls.blocks is not set")
    shares = _after_lcmv(point, by_pipeline(point, "false_directions"))
    granger, slope = shares["granger"], shares["phase-slope"]
    holds = _is_above(granger, MAX_FALSE_SHARE) and _is_above(-slope, -MAX_FALSE_SHARE)
    return holds, f"{percent(granger.mean())} of pairs, against {percent(slope.mean())}"


@CLAIMS.add(
    "ghost-links",
    "Measures that are blind to zero lag still give false links next to true ones (Palva et al. "
    "2018)",
    "After LCMV, for each such estimator, the 95 % interval of the share of false links that lie "
    "next to a true one is above chance",
)
def _ghost_links(results: Run) -> Outcome:
    point = _pairs_point(results)
    beside, chance = _after_lcmv(point, by_pipeline(point, "beside")), point["beside_by_chance"]
    names = _needing_a_lag(beside)
    if all(np.isnan(beside[name]).all() for name in names):
        raise NotTestedError("the threshold keeps no false link")
    means = [f"{TERMS[name].name} {percent(float(summarize(beside[name]).mean))}" for name in names]
    measured = f"{listed(means)}; chance is {percent(chance.mean())}"
    return all(_is_above(beside[name] - chance, 0) for name in names), measured
