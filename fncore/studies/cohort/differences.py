"""The sentences about what differs between the levels, at one point of a sweep."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.wording import count, listed, number, percent, sentence
from fncore.pipeline.group_tests import SHARED
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.studies.cohort import tables
from fncore.studies.cohort.checks import LINKS, Checked, Difference
from fncore.studies.cohort.data_findings import reasons_for_doubt
from fncore.studies.cohort.rivals import (
    BLINKS,
    BRIDGED,
    DATA_LOSS,
    FILLED_IN,
    MOTION,
    MUSCLE,
    POWER,
    REFERENCE,
    STEADINESS,
    has_scalp_eeg,
)
from fncore.studies.cohort.sample import TERMS
from fncore.studies.cohort.settings import MATRIX
from fncore.studies.interface.findings import Finding, Tone
from fncore.studies.shared.bands import band_name, in_band

BAND_KEY = "connectivity.band_hz"
RIVAL_NAMES = {
    BLINKS: "blinks",
    MUSCLE: "muscle",
    POWER: "power",
    REFERENCE: "the reference",
    DATA_LOSS: "unequal loss of data",
    MOTION: "head motion",
}
LOSS_NAMES = {
    BRIDGED: "bridged electrodes",
    FILLED_IN: "filled-in channels",
    STEADINESS: "unsteady power",
}
FAMILY_NAMES = {
    "primary": "mean strength or primary outcome",
    "measures": "graph measure",
    "links": "set of links",
}
MIN_HUB_SHARE = 0.8  # If two nodes touch this share of a set's links, they are named.


class Sentences:
    """Words for one point's differences. Each sentence says which band and point it is about."""

    def __init__(self, checked: Checked) -> None:
        self.checked, self._sample = checked, checked.contrast.sample
        self._settings = self._sample.settings
        self._rows = {
            (row["estimator"], row["measure"]): row for row in tables.summary_rows(checked.contrast)
        }
        self._first, self._second = map(self._sample.level_name, self._settings.found.levels)
        self._is_in_doubt = bool(reasons_for_doubt(self._sample)) or checked.predates_checks

    @property
    def place(self) -> str:
        """Where in a sweep this is, as "in alpha (8–13 Hz)"; empty if there is nothing to say."""
        connectivity = self._settings.connectivity
        bands = [in_band(estimator, connectivity) for estimator in self._settings.estimators]
        return self._place(max(bands)).strip(", ")

    def primary(self) -> Difference | None:
        """Return the difference in the one primary outcome, if the spec has one."""
        if self._settings.statistics.primary in (False, SHARED):
            return None
        [outcome] = self.checked.contrast.tests.primary_outcomes
        return next(
            (
                difference
                for difference in self.checked.measures
                if (difference.estimator, difference.measure) == outcome
            ),
            None,
        )

    def leading(self) -> list[Difference]:
        """Return the findings to spell out: the clearest that passes, and the clearest that fails.

        That is done for the measures, other than the primary outcome, and for the sets of links.
        """
        leading, primary = [], self.primary()
        for differences in (self.checked.measures, self.checked.link_sets):
            findings = [
                difference
                for difference in differences
                if difference.is_finding and difference is not primary
            ]
            by_passing = {
                not self.checked.failed(difference): difference for difference in reversed(findings)
            }
            leading += [by_passing[passes] for passes in (True, False) if passes in by_passing]
        return leading

    def about(self, difference: Difference) -> Finding:
        """State a difference with what its checks say, or that the primary outcome shows none."""
        table = "components" if difference.links else "summary"
        change = self._links_change(difference) if difference.links else self._change(difference)
        if difference is self.primary():
            change = f"the primary outcome: {change}"
        if not difference.is_finding:
            return Finding("undecided", f"{sentence(change)}.", table, is_essential=True)
        objection = self.objection(difference)
        tone: Tone = "caveat" if objection or self._is_in_doubt else "good"
        checks = self.checked.of(difference)
        unknown = [RIVAL_NAMES[name] for name, check in checks.items() if check.passed is None]
        if tone == "good" and unknown:
            objection = f" It is not checked for {listed(unknown, 'or')}."
        return Finding(tone, f"{sentence(change)}.{objection}", table, is_essential=True)

    def objection(self, difference: Difference, opening: str = "But") -> str:
        """Say which checks a difference fails, after a space; empty if it fails none."""
        failed = self.checked.failed(difference)
        clauses = []
        if rivals := [self._rival_name(name) for name in failed if name != REFERENCE]:
            clauses.append(f"{listed(rivals, 'or')} could explain that")
        if REFERENCE in failed:
            p = number(self.checked.of(difference)[REFERENCE].p_value, 2)
            clauses.append(f"it is not shown with {self.checked.other_reference} (p = {p})")
        return f" {opening} {', and '.join(clauses)}." if clauses else ""

    def _rival_name(self, check: str) -> str:
        """Name a rival, and for lost data the kind that differs."""
        sign = self.checked.rivals[check].sign
        return (
            LOSS_NAMES.get(sign, RIVAL_NAMES[check]) if check == DATA_LOSS else RIVAL_NAMES[check]
        )

    def out_of_reach(self) -> Finding | None:
        """Say which tests could not have passed, whatever the data, since silence would mislead."""
        families = [FAMILY_NAMES[name] for name in self.checked.contrast.tests.out_of_reach()]
        text = (
            "With so few subjects or permutations for this many tests, no "
            f"{listed(families, 'or')} could pass the correction, whatever the data."
        )
        return Finding("caveat", text, "summary") if families else None

    def nearest(self) -> str:
        """Give the numbers of the clearest difference, where none passes the correction."""
        nearest = self.checked.measures[0]
        objection = self.objection(nearest, "Besides,") if nearest.p <= FAMILY_ERROR_RATE else ""
        return f"Nearest is {self._outcome(nearest)}: {self._numbers(nearest)}.{objection}"

    def others(self, spelled_out: list[Difference]) -> Finding | None:
        """Count the other tests that pass the correction, and name a few that pass the checks."""
        tested = (*self.checked.measures, *self.checked.link_sets)
        others = [difference for difference in tested if difference not in spelled_out]
        findings = [difference for difference in others if difference.is_finding]
        place = f" {self.place}" if self.place else ""
        tests = count(len(others), "other test")
        text = f"Of {tests}{place}, {len(findings) or 'none'} passed the correction"
        if findings:
            passing = [difference for difference in findings if not self.checked.failed(difference)]
            text += f", and {len(passing) or 'none'} of those the checks too"
            passing.sort(key=lambda difference: difference.measure not in (MEAN_STRENGTH, LINKS))
            text += f": {listed(list(map(self._name, passing)), max_items=3)}" if passing else ""
        text += "." if self.checked.link_sets else ". No set of links there is shown to change."
        tone: Tone = "fact" if findings else "undecided"
        return Finding(tone, text, "summary", is_essential=True) if others else None

    def only_strength(self, difference: Difference) -> Finding | None:
        """Say so if a graph measure's difference may only be that of the mean strength."""
        if difference.links or difference.measure == MEAN_STRENGTH or not difference.is_finding:
            return None
        p = self._rows[difference.estimator, difference.measure]["p_beyond_confounds"]
        if p is not None and p <= FAMILY_ERROR_RATE:
            return None
        confounds = "mean strength and power" if self._settings.has_recordings else "mean strength"
        text = (
            f"Allowing for {confounds}, the difference in {self._outcome(difference)} is not shown "
            f"(p = {number(p, 2)}), so the network's shape may be the same."
        )
        return Finding("caveat", text, "summary")

    def rivals_that_differ(self) -> Finding | None:
        """Say which rivals are shown to differ between the levels, whatever the networks do."""
        phrases = []
        for name, rival in self.checked.rivals.items():
            if rival.is_known and rival.p <= FAMILY_ERROR_RATE:
                sign = rival.sign
                if name == POWER and self._settings.connectivity.uses_band:
                    sign = f"power in {band_name(self._settings.connectivity.band_hz)}"
                elif name == MUSCLE:
                    sign += ", a sign of muscle or a noisy electrode,"
                how = "differs at some channels"
                if rival.covariate_p <= FAMILY_ERROR_RATE:
                    how = "is higher" if rival.difference > 0 else "is lower"
                phrases.append(f"{sign} {how} (p = {number(rival.p, 2)})")
        if not phrases:
            return None
        return Finding("caveat", f"In {self._second}, {listed(phrases)}.", "checks")

    def coverage(self, ticked: list[Difference]) -> Finding | None:
        """Say which checks the ✓ stands on, and which could not be made."""
        if self.checked.predates_checks:
            text = (
                "This run is older than the checks for artefacts, so it gives no ✓. Run it again."
            )
            return Finding("caveat", text, "checks") if self.checked.findings else None
        if not ticked:
            return None
        checks = self.checked.of(ticked[0])
        passed = [RIVAL_NAMES[name] for name, check in checks.items() if check.passed]
        unknown = [
            f"{RIVAL_NAMES[name]} ({check.note.partition(': ')[2]})"
            for name, check in checks.items()
            if check.passed is None
        ]
        sentences = [f"Each ✓ passed the checks for {listed(passed)}."] if passed else []
        if has_scalp_eeg(self.checked.contrast):
            sentences.append("Others, such as the heart or drowsiness, are not checked.")
        if not self._settings.has_recordings:
            sentences.append("Ready matrices cannot be checked for artefacts.")
        if unknown:
            sentences.append(f"Not checked: {listed(unknown)}.")
        is_whole = not unknown and self._settings.has_recordings
        return Finding(
            "fact" if is_whole else "caveat", " ".join(sentences), "checks", is_essential=True
        )

    def _place(self, band: str) -> str:
        """Add the point's other swept values to the words for its band."""
        point = self._sample.point
        label = point.label_without(BAND_KEY) if band else point.label
        return band + (f", with {label[:40]}" if label else "")

    def _outcome(self, difference: Difference) -> str:
        """Name what is tested, as "mean coherence in alpha (8–13 Hz)" or "modularity by wPLI"."""
        band = in_band(difference.estimator, self._settings.connectivity)
        return self._name(difference) + self._place(band)

    def _name(self, difference: Difference) -> str:
        estimator = difference.estimator
        if difference.links:
            return f"a set of {count(len(difference.links.t), 'link')}{self._by(estimator)}"
        if difference.measure == MEAN_STRENGTH:
            return f"mean {'absolute ' * self._has_signs(estimator)}{TERMS[estimator].name}"
        return TERMS[difference.measure].name + self._by(estimator)

    def _by(self, estimator: str) -> str:
        return "" if estimator == MATRIX else f" by {TERMS[estimator].name}"

    def _has_signs(self, estimator: str) -> bool:
        """Say whether an undirected estimator has negative values, whose size alone is strength."""
        is_directed = self._sample.by_subject("directed").at(estimator=estimator).any()
        return not is_directed and bool(
            (self._sample.by_subject("matrix").at(estimator=estimator) < 0).any()
        )

    def _change(self, difference: Difference) -> str:
        """State a measure's change, but only if it is shown."""
        outcome = self._outcome(difference)
        outcome += "," if ", with " in outcome else ""
        if not difference.is_finding:
            return f"{outcome} is not shown to differ. It is {self._numbers(difference)}"
        verb = "rises" if difference.change > 0 else "falls"
        return f"{outcome} {verb} from {self._numbers(difference, 'to')}"

    def _numbers(self, difference: Difference, between: str = "and") -> str:
        """Give a measure's two means, its effect size and its p-values."""
        row = self._rows[difference.estimator, difference.measure]
        d, low, high = (number(row[f"effect_size{end}"], 2) for end in ("", "_low", "_high"))
        interval = f"{percent(self._settings.statistics.confidence)} CI {low} to {high}"
        effect = "" if row["effect_size"] is None else f"d = {d}, {interval}; "
        first, second = number(row["first_mean"], 3), number(row["second_mean"], 3)
        p = f"p = {number(difference.p, 2)}, corrected {number(difference.p_corrected, 3)}"
        return f"{first} in {self._first} {between} {second} in {self._second} ({effect}{p})"

    def _links_change(self, difference: Difference) -> str:
        assert difference.links
        t, estimator = difference.links.t, difference.estimator
        place = self._place(in_band(estimator, self._settings.connectivity))
        place += "," if ", with " in place else ""
        return (
            f"{self._name(difference)}{place} changes: "
            f"{np.sum(t > 0):,} are higher in {self._second}, and {np.sum(t < 0):,} lower "
            f"(corrected p = {number(difference.p_corrected, 2)})"
            f"{self._hubs(difference.links.ends)}"
        )

    def _hubs(self, ends: Array) -> str:
        """Name the one or two nodes that most of these links touch, since they may be faulty."""
        busiest = np.argsort(-np.bincount(ends.ravel()), kind="stable")
        for hubs in (busiest[:1], busiest[:2]):
            if len(ends) >= 4 and np.isin(ends, hubs).any(axis=1).mean() >= MIN_HUB_SHARE:
                names = [self._settings.found.channels[hub][:16] for hub in hubs]
                return f". Most touch {listed(names, 'or')}, so look for a fault there first"
        return ""
