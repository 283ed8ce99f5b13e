"""What a whole-brain run shows, and how it was done."""

from collections.abc import Callable
from typing import Any

from fncore.basics.table import Table
from fncore.basics.wording import count, listed, number, percent
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.shared.head_methods import head_methods
from fncore.studies.shared.pipeline_methods import (
    cleaning_methods,
    estimator_methods,
    threshold_methods,
)
from fncore.studies.whole_brain import diagnostics, sample_size, tables
from fncore.studies.whole_brain.settings import SOURCES
from fncore.studies.whole_brain.stored import TERMS, Point, Run, counts_of, pipeline_name

Row = dict[str, Any]
MIN_GAIN = (
    0.05  # of a score over its control. With many brains, even a useless gain is significant.
)
MIN_TRACKING = 0.7  # A weaker correlation shares under half of its variance with the truth.
CAUSES = dict(
    zip(
        tables.LOSSES,
        (
            "the estimator itself",
            "source leakage that the inverse cannot undo",
            "noise",
            "the wrong head",
        ),
        strict=True,
    )
)


def findings(results: Run, focus: Point | None = None) -> list[Finding]:
    """Return what the run shows, in sentences.

    They are about the `focus`, or else the point of the sweep that has the best pipeline, with its
    most sensors. One sentence gives the best of each other point.
    """
    faults = [text for point in results.by_point for text in diagnostics.warnings(point)]
    caveats = [Finding("caveat", text, "diagnostics") for text in faults[:1]]
    rankings = [(point, _ranking(point)) for point in results.by_point]
    point, ranked = (focus, _ranking(focus)) if focus else max(rankings, key=_best_auc)
    if not ranked:
        return [
            *caveats,
            Finding("undecided", "No pipeline has a score.", "recovery"),
            Finding("undecided", "So none can be ranked.", "ranking"),
        ]
    best = ranked[0]

    def matching_rows(table: Table, **wanted: Any) -> list[Row]:
        """Return the rows of the best point, with its most sensors, that have these values."""
        wanted |= point.swept | {"sensors": best["sensors"]}
        cells = next(iter(Table(wanted)))
        return [row for row in table if all(row[name] == cell for name, cell in cells.items())]

    pipeline = {"stage": best["stage"], "estimator": best["estimator"]}
    recovery = tables.recovery(results)
    by_distance = matching_rows(recovery, score="auc", **pipeline)[0]["distance_mean"]

    def doubt_about(row: Row) -> str:
        """Say why the pipeline of any table's row is not shown to recover the network."""
        same = (other for other in ranked if all(other[key] == row[key] for key in pipeline))
        return _doubt(next(same, None), by_distance, len(results.points))

    candidates = [
        *caveats,
        *sample_size.findings(results, focus),
        _best_pipeline(point, best, by_distance, doubt_about(best)),
        _other_points([other for other in rankings if other[0] is not point]),
        _other_pipelines(ranked),
        _fewer_sensors(point, best),
        _losses(matching_rows(tables.losses(results), **pipeline)[0]),
        _direction(matching_rows(recovery, score="direction"), len(results.points)),
        _tracking(matching_rows(tables.fidelity(results)), doubt_about),
        _ghost_links(matching_rows(tables.errors(results), **pipeline)[0]),
    ]
    if point.settings.inverse.assumes_true_head:
        text = (
            "The inverse methods know the true head, which flatters them. The keys of [inverse] "
            "can make it wrong."
        )
        candidates.append(Finding("caveat", text, "losses"))
    return [finding for finding in candidates if finding]


def _ranking(point: Point) -> list[Row]:
    """Return the rows of a point's scored pipelines, best first, with the most sensors."""
    table = tables.ranked(point, counts_of(point).max())
    return [row for row in table if row["auc"] is not None]


def _best_auc(ranking: tuple[Point, list[Row]]) -> float:
    """Return the AUC of a point's best pipeline; -1 if no pipeline has one."""
    _, ranked = ranking
    return ranked[0]["auc"] if ranked else -1


def _name_with_auc(row: Row) -> str:
    """Name a ranked pipeline, with its AUC and the confidence interval of that in brackets."""
    digits = 3 if row["auc"] > 0.98 else 2
    auc, low, high = (f"{row[name] or 0:.{digits}f}" for name in ("auc", "low", "high"))
    interval = "" if row["low"] is None else f", CI {low} to {high}"
    return f"{pipeline_name(row['stage'], row['estimator'])} ({auc}{interval})"


def _doubt(row: Row | None, by_distance: float, sweep_points: int) -> str:
    """Say why a ranked pipeline is not shown to recover the network; empty if it is."""
    p = row["control_p_holm"] if row else None
    if (
        not row
        or p is None
        or p * sweep_points >= FAMILY_ERROR_RATE
        or row["auc"] <= row["control_mean"]
    ):
        return "is not shown to beat uncoupled sources"
    if row["auc"] < row["control_mean"] + MIN_GAIN:
        return "hardly beats uncoupled sources"
    return "is not shown to beat distance alone" if row["low"] <= by_distance else ""


def _best_pipeline(point: Point, best: Row, by_distance: float, doubt: str) -> Finding:
    """Give the best pipeline's AUC, beside those of uncoupled sources and of distance alone."""
    where = point.titled(f"With {best['sensors']} sensors")[:70]
    text = (
        f"{where}, the best AUC is that of {_name_with_auc(best)}. Uncoupled sources score "
        f"{best['control_mean']:.2f}, and distance alone {by_distance:.2f}."
    )
    if doubt:
        return Finding("undecided", f"{text} It {doubt}.", "ranking", is_essential=True)
    return Finding("good", text, "ranking", is_essential=True)


def _other_points(rankings: list[tuple[Point, list[Row]]]) -> Finding | None:
    """Give the best AUC at each of the sweep's other points."""
    parts = [
        f"{ranked[0]['auc']:.2f} with {point.label[:30]}" for point, ranked in rankings if ranked
    ]
    text = f"Elsewhere in the sweep, the best AUC is {listed(parts, max_items=5)}."
    return Finding("fact", text, "ranking", is_essential=True) if parts else None


def _other_pipelines(ranked: list[Row]) -> Finding | None:
    """Name the second and the last pipeline, and count those clearly worse than the best."""
    if len(ranked) < 2:
        return None
    text = f"Next is {_name_with_auc(ranked[1])}"
    if len(ranked) > 2:
        text += f", and last {_name_with_auc(ranked[-1])}"
    worse = sum(
        p is not None and p < FAMILY_ERROR_RATE for p in (row["best_p_holm"] for row in ranked)
    )
    text += f". Of {count(len(ranked) - 1, 'other')}, {worse} did clearly worse than the best."
    return Finding("fact", text, "ranking")


def _fewer_sensors(point: Point, best: Row) -> Finding | None:
    """Give the best AUC with a few of the smaller caps."""
    fewer = sorted((n for n in counts_of(point) if n < best["sensors"]), reverse=True)
    tops = [
        next(iter(tables.ranked(point, sensors))) for sensors in fewer[:: max(1, len(fewer) // 3)]
    ]
    if not (parts := [f"{top['auc']:.2f} with {top['sensors']}" for top in tops if top["auc"]]):
        return None
    return Finding("fact", f"With fewer sensors, the best AUC is {listed(parts)}.", "ranking")


def _losses(row: Row) -> Finding | None:
    """Say what costs the best pipeline most AUC, from its row of the `losses` table."""
    lost = {words: row[name] for name, words in CAUSES.items()}
    if None in lost.values():
        return None
    main_cause, *rest = sorted(lost, key=lambda words: -lost[words])
    if lost[main_cause] < 0.005:
        return Finding(
            "good", "That pipeline loses under 0.005 of the AUC at every stage.", "losses"
        )
    others = [f"{lost[words]:.2f} to {words}" for words in rest if lost[words] >= 0.005]
    text = f"The best pipeline loses most to {main_cause}: {lost[main_cause]:.2f} of the AUC"
    return Finding("bad", f"{text}{f', against {listed(others)}' if others else ''}.", "losses")


def _direction(rows: list[Row], sweep_points: int) -> Finding | None:
    """Say how often the best pipeline for direction gets it right, from `recovery` rows."""
    at_sources = {row["estimator"]: row["mean"] for row in rows if row["stage"] == SOURCES}
    scored = [row for row in rows if None not in (row["mean"], at_sources[row["estimator"]])]
    if not (after_inverse := [row for row in scored if row["stage"] != SOURCES]):
        return None
    best = max(after_inverse, key=lambda row: row["mean"])
    text = (
        f"Direction is right for {percent(best['mean'])} of the arcs at best, by "
        f"{pipeline_name(best['stage'], best['estimator'])}. At the sources that is "
        f"{percent(at_sources[best['estimator']])}, and without coupling "
        f"{percent(best['control_mean'])}."
    )
    p = best["control_p_value"]
    is_shown = p is not None and p * len(after_inverse) * sweep_points < FAMILY_ERROR_RATE
    is_shown &= best["mean"] >= 0.5 + MIN_GAIN
    return Finding("good" if is_shown else "undecided", text, "recovery")


def _tracking(rows: list[Row], doubt_about: Callable[[Row], str]) -> Finding | None:
    """Say how many graph measures follow the true ones across brains, from `fidelity` rows."""
    after_inverse = [row for row in rows if row["stage"] != SOURCES and row["tracking"] is not None]
    if not after_inverse:
        text = (
            "No measure can be tracked: that needs 4 or more brains that differ (brains.rewired)."
        )
        return Finding("undecided", text, "fidelity") if rows else None
    tracked = [
        row
        for row in after_inverse
        if row["tracking_p_corrected"] <= FAMILY_ERROR_RATE and row["tracking"] > 0
    ]
    measures = len({row["measure"] for row in after_inverse})
    if not tracked:
        text = (
            f"After the inverse, none of {count(measures, 'graph measure')} is shown to rise and "
            "fall with the true one across brains."
        )
        return Finding("undecided", text, "fidelity")
    good = [row for row in tracked if row["tracking"] >= MIN_TRACKING and not doubt_about(row)]
    best = max(good or tracked, key=lambda row: row["tracking"])
    name = f"{TERMS[best['measure']].name}, by {pipeline_name(best['stage'], best['estimator'])}"
    rho, p = number(best["tracking"], 2), number(best["tracking_p_corrected"], 2)
    figures = f"ρ = {rho}, corrected p = {p}"
    if good:
        text = (
            f"After the inverse, {len({row['measure'] for row in good})} of {measures} graph "
            f"measures can follow the truth across brains. Best is {name} ({figures})."
        )
        return Finding("good", text, "fidelity")
    why = (
        f"that pipeline {doubt_about(best)}" if doubt_about(best) else "that is too weak to rely on"
    )
    text = (
        f"After the inverse, no graph measure is shown to follow the truth well. Best is {name} "
        f"({figures}), and {why}."
    )
    return Finding("undecided", text, "fidelity")


def _ghost_links(row: Row) -> Finding | None:
    """Say what share of the false links lie next to a true one, from an `errors` row."""
    if row["beside_true"] is None:
        return None
    text = (
        f"Of the best pipeline's false links, {percent(row['beside_true'])} lie next to a true "
        f"one; by chance {percent(row['beside_by_chance'])} would."
    )
    return Finding("fact", text, "errors")


def methods(values: Values) -> str:
    """Return the methods paragraph: the regions, the head, the inverse, the scores and groups."""
    parts = [f"Regions were linked by {values.networks()}."]
    if any(values.of("brains.rewired")):
        parts.append(
            f"In each brain, up to {values.percent('brains.rewired')} of the edges were moved."
        )
    parts.append(
        f"They followed the {values['dynamics.model']} model, with a coupling of "
        f"{values['dynamics.coupling']}, for {values['dynamics.duration_ms']} ms at "
        f"{values['dynamics.sampling_rate_hz']} Hz."
    )
    if values.of("dynamics.model") != ["pairs"]:
        parts.append(f"Delays came from a speed of {values['dynamics.speed_m_per_s']} m/s.")
    used = dict.fromkeys(name for names in values.of("inverse.methods") for name in names)
    parts += [
        head_methods(values, "each region"),
        cleaning_methods(values),
        f"Sources were estimated by {listed([TERMS[name].name for name in used])}, at their true "
        f"places and orientations (an assumed SNR of {values['inverse.snr']}; for a beamformer, "
        f"{values.percent('inverse.regularization')} regularisation), and scaled alike.",
    ]
    if any(values.of("inverse.electrode_shift_mm")):
        parts.append(f"The assumed sensors were {values['inverse.electrode_shift_mm']} mm off.")
    if any(values.of("inverse.skull_conductivity")):
        parts.append(f"The assumed skull conducted {values['inverse.skull_conductivity']} S/m.")
    if any(values.of("inverse.path")):
        parts.append(f"The assumed lead field was {values['inverse.path']}.")
    parts += [
        estimator_methods(values),
        "Strengths were scored against the true arcs, as were those of the same sources shifted "
        "apart in time.",
        threshold_methods(values),
        "Tracking was Spearman's correlation of true and measured values across brains, tested by "
        "permutation and corrected over all pipelines and measures.",
    ]
    if any(values.of("groups.sizes")):
        parts.append(
            f"Groups of {values['groups.sizes']} were drawn from the simulated people, with "
            f"coupling changed by {values.percent('groups.coupling_change')} or signal power by "
            f"{values.percent('groups.power_change')}, and compared by permutation tests."
        )
        coupling, strength = values.of("groups")[0].spreads
        parts.append(
            f"The SD of log coupling over people was {coupling:g}, and of log power {strength:g}."
        )
        if any(values.of("statistics.edge_p")):
            parts.append("Links were tested by the network-based statistic (NBS), as in a cohort.")
    return " ".join(filter(None, parts))
