"""What a cohort run shows, and how it was done."""

import numpy as np

from fncore.basics.wording import count, listed
from fncore.pipeline.group_tests import SHARED
from fncore.stats.samples import paired_p
from fncore.studies.cohort.checks import Difference, checked_at
from fncore.studies.cohort.data_findings import data_findings
from fncore.studies.cohort.differences import Sentences
from fncore.studies.cohort.sample import Point, Run, Sample, sample_of
from fncore.studies.interface.findings import Finding, Tone
from fncore.studies.interface.methods import Values
from fncore.studies.shared.pipeline_methods import (
    cleaning_methods,
    estimator_methods,
    reference_methods,
    weight_methods,
)
from fncore.studies.shared.volume_conduction import (
    geometry_finding,
    geometry_methods,
    geometry_table,
    lag_finding,
)

MAX_SPELLED_OUT = 6  # points of a sweep. Findings at any further ones are only counted.


def findings(results: Run, focus: Point | None = None) -> list[Finding]:
    """Say what was compared, what differs, and whether anything but the brain could explain it.

    They cover every point of a sweep. With a `focus`, the other points get one sentence.
    """
    by_point = {
        point.index: Sentences(checked)
        for point in results.by_point
        if (checked := checked_at(results, point)) and checked.measures
    }
    if not by_point:
        return [
            *data_findings(sample_of(results, results.by_point[0])),
            Finding("undecided", "Nothing can be tested: that needs more subjects.", "summary"),
            Finding("fact", "Each file's own values are in the files table.", "files"),
        ]
    everywhere = sorted(by_point.values(), key=_smallest_p)
    is_focused = focus is not None and focus.index in by_point
    lead = by_point[focus.index] if focus and is_focused else everywhere[0]
    shown = (
        [lead]
        if is_focused
        else [wording for wording in everywhere if wording is lead or wording.checked.findings]
    )
    shown = [wording for wording in by_point.values() if wording in shown[:MAX_SPELLED_OUT]]
    primary_points = [lead] if is_focused else list(by_point.values())[:MAX_SPELLED_OUT]
    primaries = [
        wording.about(primary) for wording in primary_points if (primary := wording.primary())
    ]
    has_findings = bool(lead.checked.findings or primaries)
    stated = [finding for wording in shown if has_findings for finding in _stated(wording)]
    sample = lead.checked.contrast.sample
    candidates = [
        *primaries,
        *data_findings(sample),
        *stated,
        None if has_findings else _nothing_passes(lead, shown if is_focused else everywhere),
        lead.out_of_reach(),
        _elsewhere([wording for wording in by_point.values() if wording not in shown])
        if has_findings or is_focused
        else None,
        *map(lead.only_strength, _spelled_out(lead)[:1]),
        lead.rivals_that_differ(),
        next(filter(None, (wording.coverage(_ticked(wording)) for wording in shown)), None),
        _volume_conduction_finding(sample),
        _lag_finding(sample),
    ]
    return [finding for finding in candidates if finding]


def _spelled_out(sentences: Sentences) -> list[Difference]:
    return [*filter(None, [sentences.primary()]), *sentences.leading()]


def _stated(sentences: Sentences) -> list[Finding | None]:
    """State one point's leading findings, and sum up its other tests."""
    return [*map(sentences.about, sentences.leading()), sentences.others(_spelled_out(sentences))]


def _smallest_p(sentences: Sentences) -> tuple[float, float]:
    checked = sentences.checked
    return min(
        (difference.p_corrected, difference.p)
        for difference in (*checked.measures, *checked.link_sets)
    )


def _ticked(sentences: Sentences) -> list[Difference]:
    """Return the findings at a point that get a ✓."""
    return [
        difference
        for difference in sentences.checked.findings
        if sentences.about(difference).tone == "good"
    ]


def _nothing_passes(lead: Sentences, points: list[Sentences]) -> Finding:
    """Say that no test at these points passes the correction, and which comes nearest."""
    tests = count(sum(len(wording.checked.measures) for wording in points), "test")
    in_order = sorted(points, key=lambda wording: wording.checked.contrast.sample.point.index)
    places = listed([wording.place for wording in in_order if wording.place], "or", MAX_SPELLED_OUT)
    text = (
        f"None of {tests}{f' {places}' if places else ''} passes the correction, nor any set of "
        f"links. That does not show the two are alike. {lead.nearest()}"
    )
    return Finding("undecided", text, "summary", is_essential=True)


def _elsewhere(points: list[Sentences]) -> Finding | None:
    """Sum up the points of a sweep that are not spelled out."""
    sentences = []
    if places := [wording.place for wording in points if wording.checked.findings]:
        sentences.append(f"There are findings {listed(places, max_items=MAX_SPELLED_OUT)} too.")
    if quiet := [wording.place for wording in points if not wording.checked.findings]:
        sentences.append(f"Nothing passes the correction {listed(quiet, 'or', MAX_SPELLED_OUT)}.")
    tone: Tone = "fact" if places else "undecided"
    return Finding(tone, " ".join(sentences), "summary", is_essential=True) if points else None


def _volume_conduction_finding(sample: Sample) -> Finding | None:
    if not sample.has("geometry"):
        return None
    table = geometry_table(sample.per_person(sample.by_subject("geometry")))
    return geometry_finding(table, sample.settings.connectivity)


def _lag_finding(sample: Sample) -> Finding | None:
    """Say whether there is lagged coupling, by the first estimator that has a lag test.

    Files of one subject are not independent, so the test is on each subject's mean.
    """
    if not sample.has("lag_test"):
        return None
    people = sample.per_person(sample.by_subject("lag_test"))
    p_values = people.select(quantity="p_value").split("estimator")
    estimator = next(name for name, p in p_values.items() if not np.isnan(p).all())
    real = people.at(estimator=estimator, quantity="mean_strength")
    surrogate = people.at(estimator=estimator, quantity="surrogate_strength")
    p, subjects = float(paired_p(real, surrogate)), count(int(np.sum(~np.isnan(real))), "subject")
    means = float(np.nanmean(real)), float(np.nanmean(surrogate))
    return lag_finding(estimator, sample.settings.connectivity, *means, p, subjects, "files")


def methods(values: Values) -> str:
    """Write the methods paragraph of a cohort run, from the values in its spec."""
    search_result, cohort = values.of("found")[0], values.of("cohort")[0]
    sentences = [
        f"The cohort had {count(len(search_result.files), 'file')} of {search_result.kind}."
    ]
    if search_result.kind == "recordings":
        amount = f"the first {search_result.epochs}" if search_result.epochs else "all"
        sentences += [
            f"Each was cut down to {len(search_result.channels)} common channels.",
            cleaning_methods(values),
            "Bad channels were interpolated, as were any that a file marked as bad.",
            reference_methods(values),
            f"Of each file, {amount} clean epochs were used.",
            estimator_methods(values),
        ]
    if missing := search_result.missing_nodes:
        sentences.append(
            f"{count(len(missing), 'node')} that someone lacked were left out for all."
        )
    if averaged := search_result.averaged:
        sentences.append(f"Each person's results were averaged over {listed(averaged)}.")
    sentences.append(weight_methods(values))
    levels, compare = listed(search_result.levels), search_result.compare
    sentences.append(
        f"Graph measures were averaged over densities of {values['graphs.densities']}. The levels "
        f"{levels} of {compare} were compared with the subject as the unit, by "
        f"up to {values['statistics.permutations']} permutations"
        f"{f', allowing for {listed(cohort.covariates)}' if cohort.covariates else ''}."
    )
    primary = values.of("statistics.primary")[0]
    if primary == SHARED:
        sentences.append("The mean strengths shared half of the error rate, by the largest t.")
    elif primary:
        outcome = "the first mean strength" if primary is True else primary
        sentences.append(f"The primary outcome, {outcome}, had half of the error rate.")
    sentences.append(
        "The other measures were corrected by the largest t, stepping down. Edges were tested by "
        f"the network-based statistic (NBS), from an edge's p of {values['statistics.edge_p']}. "
        "Together the tests held the chance of any false finding to 5 %. Each finding was "
        "then checked against those of blinks, muscle, power, the reference, loss of data and head "
        "motion that could be measured."
    )
    if search_result.kind == "recordings" and any(values.of("controls.geometry")):
        sentences.append(geometry_methods(values["controls.surrogates"]))
    return " ".join(sentences)
