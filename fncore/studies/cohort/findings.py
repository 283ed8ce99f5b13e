"""What a cohort run shows, and how it was done."""

from typing import Any

import numpy as np

from fncore.basics.wording import count, listed, number, percent, sentence
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import paired_p
from fncore.studies.cohort import tables
from fncore.studies.cohort.comparing import Contrast, contrast_of
from fncore.studies.cohort.recordings import are_numbers
from fncore.studies.cohort.sample import TERMS, Run, Sample, sample_of
from fncore.studies.cohort.settings import MATRIX
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.shared.pipeline_methods import (
    cleaning_methods,
    estimator_methods,
    reference_methods,
    weight_methods,
)
from fncore.studies.shared.volume_conduction import geometry_finding, geometry_methods, lag_finding

Row = dict[str, Any]
BANDS = {"Delta": (0.5, 4), "Theta": (4, 8), "Alpha": (7, 14), "Beta": (12, 30), "Gamma": (30, 100)}


def findings(results: Run) -> list[Finding]:
    """Of a sweep, they are about the point with the clearest difference."""
    tested = [
        (row, own)
        for point in results.by_point
        if (own := contrast_of(results, point))
        for row in tables.summary_rows(own)
        if row["p_value"] is not None
    ]
    if not tested:
        return [
            _data(sample_of(results, results.by_point[0])),
            Finding("undecided", "Nothing can be tested: that needs more subjects.", "summary"),
            Finding("fact", "Each file's own values are in the files table.", "files"),
        ]
    best, own = min(tested, key=lambda one: (one[0]["p_corrected"], one[0]["p_value"]))
    rows = [row for row, of in tested if of is own and row is not best]
    found = [
        _data(own.sample),
        _difference(own.sample, best, len(tested)),
        _confounds(own, best),
        _others(own, rows),
        _geometry(results, own.sample),
        _lags(own.sample),
    ]
    return [finding for finding in found if finding]


def _is_found(row: Row) -> bool:
    return bool(row["p_corrected"] <= FAMILY_ERROR_RATE)


def _what(row: Row) -> str:
    if row["measure"] == MEAN_STRENGTH:
        return f"mean {TERMS[row['estimator']].name}"
    return TERMS[row["measure"]].name + _by(row["estimator"])


def _by(estimator: str) -> str:
    return "" if estimator == MATRIX else f" by {TERMS[estimator].name}"


def _data(sample: Sample) -> Finding:
    keys, (first, second) = sample.keys, map(sample.name, sample.keys.found.levels)
    subjects = count(len(sample.first), "subject")
    text = f"{subjects} in {first} are compared with {len(sample.second)} others in {second}"
    if sample.is_paired:
        text = f"In {subjects}, {first} is paired with {second}"
    nodes = count(len(keys.found.channels), "channel" if keys.has_recordings else "node")
    text += f", on {nodes} matched by {'order' if are_numbers(keys.found.channels) else 'name'}"
    is_unequal = keys.has_recordings and not keys.found.epochs
    if is_unequal:
        text += " and unequal lengths, which alone can make a difference"
    elif keys.has_recordings:
        text += f" and {keys.found.epochs * keys.preprocessing.epoch_ms / 1000:g} s of each file"
    text += "."
    if lost := [part for part in sample.parts if part.left_out]:
        names = listed(list(dict.fromkeys(part.file[:24] for part in lost)), max_items=1)
        text += f" Left out: {len(lost)} of {len(sample.parts)} ({names})."
    return Finding("caveat" if lost or is_unequal else "fact", text, "files")


def _difference(sample: Sample, row: Row, tests: int) -> Finding:
    first, second = map(sample.name, (row["first"], row["second"]))
    verb = "rises" if row["difference"] > 0 else "falls"
    change = (
        f"{_what(row)} {verb} from {number(row['first_mean'], 3)} in {first} to "
        f"{number(row['second_mean'], 3)} in {second}"
    )
    ends = (row[f"effect_size{end}"] for end in ("", "_low", "_high"))
    size = "d = {}, {} to {}".format(*(number(end, 2) for end in ends))
    p = f"p = {number(row['p_value'], 2)}, corrected {number(row['p_corrected'], 3)}"
    where = f" With {sample.point.label[:40]}." if sample.point.label else ""
    if _is_found(row):
        return Finding("good", f"{sentence(change)} ({size}; {p}).{where}", "summary")
    text = f"None of {tests:,} tests passes the correction. That does not show the two are alike."
    return Finding("undecided", f"{text} Nearest: {change} ({p}).", "summary")


def _confounds(own: Contrast, row: Row) -> Finding | None:
    """Whether the clearest difference is only one of band power or of mean strength."""
    allowed = [] if row["measure"] == MEAN_STRENGTH else ["mean strength"]
    opening, differs = "", False
    if own.band_power_test and not np.isnan(p := own.band_power_test.p[0]):
        low, high = own.sample.keys.connectivity.band_hz
        band = next((name for name, (a, b) in BANDS.items() if a <= low and high <= b), "Band")
        if high >= own.sample.of_part("amount", own.sample.used[0]).at(quantity="rate_hz") / 2:
            band = "Signal"
        gap, differs = own.band_power_test.difference[0], p <= FAMILY_ERROR_RATE
        amount = f"{percent(abs(10 ** (gap / 10) - 1))} {'higher' if gap > 0 else 'lower'}"
        opening = (
            f"{band} power is {amount} in {own.sample.name(row['second'])} (p = {number(p, 2)}), "
            f"and goes with {_what(row)} (r = {number(row['power_correlation'], 2)}). "
        )
        allowed.append("power")
    is_primary = own.sample.keys.statistics.primary and row["measure"] == MEAN_STRENGTH
    is_worth_it = _is_found(row) or (is_primary and row["p_value"] <= FAMILY_ERROR_RATE)
    if not is_worth_it or not allowed:
        return Finding("caveat", opening.strip(), "summary") if differs else None
    beyond = row["p_beyond_confounds"]
    remains = beyond is not None and beyond <= FAMILY_ERROR_RATE
    verdict = "remains" if remains else "is no longer shown"
    text = f"{opening}Allowing for {listed(allowed)}, the difference {verdict}"
    text += f" (p = {number(beyond, 2)})."
    return Finding("fact" if remains and not differs else "caveat", text, "summary")


def _others(own: Contrast, rows: list[Row]) -> Finding:
    found, densities = [row for row in rows if _is_found(row)], own.sample.keys.graphs.densities
    names = f", such as {_what(min(found, key=lambda row: row['p_corrected']))}" if found else ""
    span = f"over densities of {percent(min(densities))} to {percent(max(densities))}"
    if len(densities) == 1:
        span = f"at a density of {percent(densities[0])}"
    text = (
        f"Of {len(rows)} other tests, {span}, {len(found) or 'none'} passed the correction{names}."
    )
    changed = [one for one in own.tests.changed_links if one.p_corrected <= FAMILY_ERROR_RATE]
    if not changed:
        return Finding(
            "good" if found else "undecided",
            f"{text} No set of links is shown to change.",
            "summary",
        )
    top = changed[0]
    text += (
        f" A set of {count(len(top.t), 'link')}{_by(top.estimator)} changes, "
        f"{np.sum(top.t < 0)} of them to weaker (corrected p = {number(top.p_corrected, 2)})."
    )
    return Finding("good", text, "components")


def _geometry(results: Run, sample: Sample) -> Finding | None:
    return geometry_finding(tables.geometry(results)) if sample.has("geometry") else None


def _lags(sample: Sample) -> Finding | None:
    """Files of one subject are not independent, so the test is on each subject's mean."""
    if not sample.has("lag_test"):
        return None
    people = sample.per_person(sample.by_subject("lag_test"))
    p_values = people.select(quantity="p_value").split("estimator")
    estimator = next(name for name, p in p_values.items() if not np.isnan(p).all())
    real = people.at(estimator=estimator, quantity="mean_strength")
    surrogate = people.at(estimator=estimator, quantity="surrogate_strength")
    p, subjects = float(paired_p(real, surrogate)), count(int(np.sum(~np.isnan(real))), "subject")
    real_mean, surrogate_mean = float(np.nanmean(real)), float(np.nanmean(surrogate))
    return lag_finding(estimator, real_mean, surrogate_mean, p, subjects, "files")


def methods(values: Values) -> str:
    found, cohort = values.of("found")[0], values.of("cohort")[0]
    parts = [f"The cohort had {count(len(found.files), 'file')} of {found.kind}."]
    if found.kind == "recordings":
        amount = f"the first {found.epochs}" if found.epochs else "all"
        parts += [
            f"Each was cut down to {len(found.channels)} common channels.",
            cleaning_methods(values),
            "Bad channels were interpolated, as were any that a file marked as bad.",
            reference_methods(values),
            f"Of each file, {amount} clean epochs were used.",
            estimator_methods(values),
        ]
    parts.append(weight_methods(values))
    parts.append(
        f"Graph measures were averaged over densities of {values['graphs.densities']}. The levels "
        f"{listed(found.levels)} of {found.compare} were compared with the subject as the unit, by "
        f"up to {values['statistics.permutations']} permutations"
        f"{f', allowing for {listed(cohort.covariates)}' if cohort.covariates else ''}."
    )
    if any(values.of("statistics.primary")):
        parts.append(
            "The first mean strength was the primary outcome, with half of the error rate."
        )
    parts.append(
        "The other measures were corrected by the largest t, stepping down. Edges were tested by "
        f"the network-based statistic (NBS), from an edge's p of {values['statistics.edge_p']}. "
        "Together the tests held the chance of any false finding to 5 %."
    )
    if found.kind == "recordings" and any(values.of("controls.geometry")):
        parts.append(geometry_methods(values["controls.surrogates"]))
    return " ".join(parts)
