"""What a cohort run shows, and how it was done."""

import dataclasses
from typing import Any

import numpy as np

from fncore.basics.wording import count, listed, number, percent, sentence
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import paired_p
from fncore.studies.cohort import tables
from fncore.studies.cohort.comparing import Contrast, contrast_of
from fncore.studies.cohort.data_findings import data_findings, reasons_for_doubt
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
BANDS_HZ = {
    "Delta": (0.5, 4),
    "Theta": (4, 8),
    "Alpha": (7, 14),
    "Beta": (12, 30),
    "Gamma": (30, 100),
}


def findings(results: Run) -> list[Finding]:
    """Say what was compared, what differs most clearly, and whether a confound could explain it.

    In a sweep, the findings are about the point with the smallest corrected p.
    """
    tested = [
        (row, contrast)
        for point in results.by_point
        if (contrast := contrast_of(results, point))
        for row in tables.summary_rows(contrast)
        if row["p_value"] is not None
    ]
    if not tested:
        return [
            *data_findings(sample_of(results, results.by_point[0])),
            Finding("undecided", "Nothing can be tested: that needs more subjects.", "summary"),
            Finding("fact", "Each file's own values are in the files table.", "files"),
        ]

    def p_values(test: tuple[Row, Contrast]) -> tuple[float, float]:
        row, _ = test
        return row["p_corrected"], row["p_value"]

    clearest, contrast = min(tested, key=p_values)
    other_rows = [row for row, source in tested if source is contrast and row is not clearest]
    candidates = [
        *data_findings(contrast.sample),
        _difference_finding(contrast.sample, clearest, len(tested)),
        _confound_finding(contrast, clearest),
        _other_tests_finding(contrast, other_rows),
        _volume_conduction_finding(results, contrast.sample),
        _lag_finding(contrast.sample),
    ]
    is_in_doubt = bool(reasons_for_doubt(contrast.sample))
    return [
        dataclasses.replace(finding, tone="caveat")
        if is_in_doubt and finding.tone == "good"
        else finding
        for finding in candidates
        if finding
    ]


def _is_significant(row: Row) -> bool:
    return bool(row["p_corrected"] <= FAMILY_ERROR_RATE)


def _outcome_phrase(row: Row) -> str:
    """Name what a summary row tests, such as "mean coherence" or "modularity by coherence"."""
    if row["measure"] == MEAN_STRENGTH:
        return f"mean {TERMS[row['estimator']].name}"
    return TERMS[row["measure"]].name + _estimator_phrase(row["estimator"])


def _estimator_phrase(estimator: str) -> str:
    return "" if estimator == MATRIX else f" by {TERMS[estimator].name}"


def _difference_finding(sample: Sample, row: Row, test_count: int) -> Finding:
    """Describe the clearest difference, and say whether it passes the correction."""
    first, second = map(sample.level_name, (row["first"], row["second"]))
    verb = "rises" if row["difference"] > 0 else "falls"
    change = (
        f"{_outcome_phrase(row)} {verb} from {number(row['first_mean'], 3)} in {first} to "
        f"{number(row['second_mean'], 3)} in {second}"
    )
    d, low, high = (
        number(row[column], 2) for column in ("effect_size", "effect_size_low", "effect_size_high")
    )
    effect = f"d = {d}, {low} to {high}"
    p = f"p = {number(row['p_value'], 2)}, corrected {number(row['p_corrected'], 3)}"
    at_point = f" With {sample.point.label[:40]}." if sample.point.label else ""
    if _is_significant(row):
        return Finding("good", f"{sentence(change)} ({effect}; {p}).{at_point}", "summary")
    text = (
        f"None of {test_count:,} tests passes the correction. That does not show the two are alike."
    )
    return Finding("undecided", f"{text} Nearest: {change} ({p}).", "summary")


def _confound_finding(contrast: Contrast, row: Row) -> Finding | None:
    """Say whether the clearest difference is only one of band power or of mean strength."""
    sample, power_test = contrast.sample, contrast.band_power_test
    confounds = [] if row["measure"] == MEAN_STRENGTH else ["mean strength"]
    opening, power_differs = "", False
    if power_test and not np.isnan(p := power_test.p.item()):
        [change_db] = power_test.difference
        power_differs = p <= FAMILY_ERROR_RATE
        direction = "higher" if change_db > 0 else "lower"
        change = f"{percent(abs(10 ** (change_db / 10) - 1))} {direction}"
        opening = (
            f"{_band_name(sample)} power is {change} in {sample.level_name(row['second'])} "
            f"(p = {number(p, 2)}), and goes with {_outcome_phrase(row)} "
            f"(r = {number(row['power_correlation'], 2)}). "
        )
        confounds.append("power")
    is_primary = sample.settings.statistics.primary and row["measure"] == MEAN_STRENGTH
    shows_difference = _is_significant(row) or (is_primary and row["p_value"] <= FAMILY_ERROR_RATE)
    if not shows_difference or not confounds:
        return Finding("caveat", opening.strip(), "summary") if power_differs else None
    p_beyond = row["p_beyond_confounds"]
    remains = p_beyond is not None and p_beyond <= FAMILY_ERROR_RATE
    verdict = "remains" if remains else "is no longer shown"
    text = f"{opening}Allowing for {listed(confounds)}, the difference {verdict}"
    text += f" (p = {number(p_beyond, 2)})."
    return Finding("fact" if remains and not power_differs else "caveat", text, "summary")


def _band_name(sample: Sample) -> str:
    """Name the band, such as "Alpha"; or "Signal" if the band reaches the Nyquist frequency."""
    low_hz, high_hz = sample.settings.connectivity.band_hz
    rate_hz = sample.of_part("amount", sample.used[0]).at(quantity="rate_hz")
    if high_hz >= rate_hz / 2:
        return "Signal"
    names = (
        name for name, (start, stop) in BANDS_HZ.items() if start <= low_hz and high_hz <= stop
    )
    return next(names, "Band")


def _other_tests_finding(contrast: Contrast, rows: list[Row]) -> Finding:
    """Say how many of the other measures differ, and whether any component of links does."""
    significant = [row for row in rows if _is_significant(row)]
    example = ""
    if significant:
        example = (
            f", such as {_outcome_phrase(min(significant, key=lambda row: row['p_corrected']))}"
        )
    densities = contrast.sample.settings.graphs.densities
    span = f"over densities of {percent(min(densities))} to {percent(max(densities))}"
    if len(densities) == 1:
        span = f"at a density of {percent(densities[0])}"
    passed = len(significant) or "none"
    text = f"Of {len(rows)} other tests, {span}, {passed} passed the correction{example}."
    components = [
        links for links in contrast.tests.changed_links if links.p_corrected <= FAMILY_ERROR_RATE
    ]
    if not components:
        text += " No set of links is shown to change."
        return Finding("good" if significant else "undecided", text, "summary")
    top = components[0]
    text += (
        f" A set of {count(len(top.t), 'link')}{_estimator_phrase(top.estimator)} changes, "
        f"{np.sum(top.t < 0)} of them to weaker (corrected p = {number(top.p_corrected, 2)})."
    )
    return Finding("good", text, "components")


def _volume_conduction_finding(results: Run, sample: Sample) -> Finding | None:
    return geometry_finding(tables.geometry(results)) if sample.has("geometry") else None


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
    real_mean, surrogate_mean = float(np.nanmean(real)), float(np.nanmean(surrogate))
    return lag_finding(estimator, real_mean, surrogate_mean, p, subjects, "files")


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
    if any(values.of("statistics.primary")):
        sentences.append(
            "The first mean strength was the primary outcome, with half of the error rate."
        )
    sentences.append(
        "The other measures were corrected by the largest t, stepping down. Edges were tested by "
        f"the network-based statistic (NBS), from an edge's p of {values['statistics.edge_p']}. "
        "Together the tests held the chance of any false finding to 5 %."
    )
    if search_result.kind == "recordings" and any(values.of("controls.geometry")):
        sentences.append(geometry_methods(values["controls.surrogates"]))
    return " ".join(sentences)
