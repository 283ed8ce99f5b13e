"""What a functional run shows, and how it was done."""

import numpy as np

from fncore.basics.wording import count, listed, percent, span
from fncore.pipeline.comparison import EQUIVALENT
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.studies.functional import claims, recovered, steps, tables
from fncore.studies.functional.diagnostics import SILENT_HZ
from fncore.studies.functional.stored import (
    TERMS,
    Point,
    Run,
    compared,
    counts_of,
    estimators_of,
    mean_of,
    sweeps_only_density,
    unequally_dense,
)
from fncore.studies.interface.claims import NOT_APPLICABLE, REPRODUCED, judge
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.interface.results import STEP
from fncore.studies.shared.head_methods import head_methods
from fncore.studies.shared.pipeline_methods import cleaning_methods, pipeline_methods
from fncore.studies.shared.trust import Cells, trust_findings


def findings(results: Run) -> list[Finding]:
    """Return what the run shows, in sentences.

    The findings on which measures to trust are about the first estimator, as the main chart is.
    """
    estimators = estimators_of(results)
    points = _points_with(results, estimators[0])
    counts = {int(sensors) for point in points for sensors in counts_of(point)}
    conditions = [TERMS[estimators[0]].name] if len(estimators) > 1 else []
    if len(counts) == 1:
        conditions.append(f"{min(counts)} sensors")
    opening = f"with {listed(conditions)}, " if conditions else ""
    cells = Cells([compared(point, estimator=estimators[0]) for point in points])
    has_steps = STEP in results.points[0].swept
    candidates = [
        _silence(results),
        steps.finding(results) if has_steps else None,
        _retested_claims(results),
        *trust_findings(cells, opening, "the structural value", "realization"),
        recovered.finding(results),
        _other_estimators(results, estimators[1:]),
        None if has_steps else _contrasts(results),
        _geometry(results),
    ]
    return [finding for finding in candidates if finding]


def _points_with(results: Run, estimator: str) -> list[Point]:
    return [
        point for point in results.by_point if estimator in point.settings.connectivity.estimators
    ]


def _retested_claims(results: Run) -> Finding | None:
    """Say which of the paper's cases of agreement hold with other neurons or another head."""
    if not all(point.settings.controls.retest_claims for point in results.points):
        return None
    verdicts = {claim.name: judge(claim, results)[0] for claim in claims.CLAIMS}
    tested = [name for name in claims.AGREEMENT_CLAIMS if verdicts[name] != NOT_APPLICABLE]
    if not tested:
        return None
    held = [name for name in tested if verdicts[name] == REPRODUCED]
    opening = f"The paper names {count(len(tested), 'case')} in which a measure survives sampling."
    if not held:
        return Finding("bad", f"{opening} With these neurons and this head, none holds.", "claims")
    text = (
        f"{opening} With these neurons and this head, that is true of {listed(held, max_items=4)}."
    )
    return Finding("fact", text, "claims")


def _other_estimators(results: Run, others: list[str]) -> Finding | None:
    """Say which of the `others` keeps the most measures within the margin."""
    trusted = {}
    for name in others:
        points = _points_with(results, name)
        tally = Cells([compared(point, estimator=name) for point in points]).tally(EQUIVALENT)
        trusted[name] = np.count_nonzero(tally)
    if not trusted:
        return None
    best = max(trusted, key=trusted.__getitem__)
    if not trusted[best]:
        return Finding("undecided", "No other estimator is shown to keep any measure.", "summary")
    text = (
        f"Of the other estimators, {TERMS[best].name} keeps most: "
        f"{count(int(trusted[best]), 'measure')} within the margin, in at least one setting."
    )
    return Finding("fact", text, "summary")


def _silence(results: Run) -> Finding | None:
    """Give a caveat if any network is silent."""
    silent = int(np.sum(results.arrays["firing_rate_hz"] < SILENT_HZ))
    if not silent:
        return None
    text = (
        f"The neurons are silent in {silent} of {count(results.done, 'network')}, so those say "
        "nothing about coupling. Raise drive.rate_hz, or make the network denser."
    )
    return Finding("caveat", text, "diagnostics")


def _contrasts(results: Run) -> Finding | None:
    """Say in how many tests the later points of the sweep differ from the first."""
    if len(results.by_point) < 2 or sweeps_only_density(results):
        return None
    table = tables.contrasts(results)
    tested = [p for p in (table["p_holm"] if len(table) else []) if p is not None]
    if not tested:
        return None
    differing = sum(p < FAMILY_ERROR_RATE for p in tested)
    text = (
        f"The other points of the sweep differ from the first ({results.by_point[0].label}) in "
        f"{differing:,} of {len(tested):,} tests, after Holm's correction."
    )
    if unequally_dense(results):
        text += " Their networks differ in density too, which alone can cause that."
        return Finding("caveat", text, "contrasts")
    return Finding("fact", text, "contrasts")


def _geometry(results: Run) -> Finding:
    """Give the caveat on volume conduction, with the share of links that need no coupling."""
    overlaps, chances = [], []
    for point in results.by_point:
        if point.settings.controls.geometry:
            overlaps += mean_of(point, "overlap").ravel().tolist()
            chances += mean_of(point, "functional_density").ravel().tolist()
    defined = np.isfinite(overlaps)
    if not defined.any():
        text = "Nearby sensors hear the same neurons, so any of this may be geometry, not coupling."
        return Finding(
            "caveat", text if overlaps else f"{text} controls.geometry tests that.", "networks"
        )
    shared, chance = (
        span(percent(values[defined].min()), percent(values[defined].max()))
        for values in map(np.array, (overlaps, chances))
    )
    text = f"With all coupling removed, {shared} of the links remain; chance would keep {chance}."
    return Finding("caveat", text, "networks")


def methods(values: Values) -> str:
    """Return the methods paragraph: the neurons, the head, the pipeline and the controls."""
    inhibitory = values.percent("synapses.inhibitory_fraction")
    driven = values.percent("drive.fraction")
    parts = [
        f"Leaky integrate-and-fire neurons were wired by {values.networks()}.",
        f"Synapses were alpha-shaped ({values['synapses.kind']}-based, peaking after "
        f"{values['synapses.growth_time_ms']} ms), with mean weights of "
        f"{values['synapses.excitatory_mean_na']} and {values['synapses.inhibitory_mean_na']} nA; "
        f"{inhibitory} were inhibitory, drawn by {values['synapses.inhibitory_by']}.",
        f"Poisson input at {values['drive.rate_hz']} Hz drove {driven} of the neurons.",
    ]
    if speeds := [f"{speed:g}" for speed in values.of("synapses.speed_m_per_s") if speed]:
        parts.append(f"Spikes were delayed by their distance, at {listed(speeds, 'or')} m/s.")
    if any(values.of("synapses.use_edge_weights")):
        parts.append("Each synapse was scaled by its edge's weight, over the mean weight.")
    if "stdp" in values.of("plasticity.rule"):
        parts.append(f"The plasticity rule was {values['plasticity.rule']}.")
    if any(values.of("lesion.fraction")):
        share, by = values["lesion.fraction"], values["lesion.by"]
        parts.append(f"A share of {share} of the neurons was removed, chosen by {by}.")
    parts += [
        f"Activity was simulated for {values['simulation.duration_ms']} ms in steps of "
        f"{values['simulation.step_ms']} ms, and the first {values['simulation.transient_ms']} ms "
        "were left out.",
        head_methods(values, "each neuron"),
    ]
    if values.of("head.model") != ["distance"]:
        parts.append(f"A neuron's dipole followed its {values['neurons.dipole']}.")
    parts += [cleaning_methods(values), pipeline_methods(values)]
    if any(values.of("controls.geometry")):
        parts.append("As a control, each neuron's activity was shifted in time at random.")
    if any(values.of("controls.noise")):
        parts.append("As a control, each neuron was replaced by independent white noise.")
    if any(values.of("controls.recovery")):
        parts.append(
            "Strengths were scored against the share of possible synapses between the neurons "
            "nearest to each sensor, and against fresh wiring of the same neurons."
        )
    return " ".join(filter(None, parts))
