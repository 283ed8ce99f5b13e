"""The checks that a difference must pass to earn a ✓, and the `checks` table.

A rival explains a difference in one of two ways. Allowing for it as a covariate may remove the
difference. Or the rival may itself differ clearly between the levels: it is measured with error,
so a covariate removes only part of its effect, and what remains proves nothing.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fncore.basics.table import Table, from_rows
from fncore.pipeline.group_tests import ChangedLinks, GroupTests
from fncore.pipeline.settings import MEAN_STRENGTH
from fncore.signals.connectivity import NEED_A_LAG
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.permutation import estimated_effects
from fncore.studies.cohort.comparing import Contrast, contrast_of
from fncore.studies.cohort.rival_measures import REFERENCES
from fncore.studies.cohort.rivals import CHECKS, POWER, REFERENCE, Rival, has_scalp_eeg, rivals_of
from fncore.studies.cohort.sample import Point, Run

LINKS = "links"  # stands among the measures, for a set of links
# A rival differs clearly if its p is under the first, or under the second and the finding's own.
CLEAR_P, CLEAR_P_WITH_FEW = 0.01, 0.025
MAX_ADJUSTED_P = 0.2  # A rival with a larger p is too alike in the two levels to explain anything.
MIN_KEPT_SIZE = 0.75  # of a difference, once a rival is allowed for
EXCUSE = "lagged coupling is higher in the louder level, which an uncoupled source cannot do"
COLUMNS = ("estimator", "measure", "check", "passed", "is_finding", "rival_p", "p_value", "note")
REFERENCE_NAMES = {
    "none": "the recorded reference",
    "average": "an average reference",
    "laplacian": "the Laplacian",
}


@dataclass(frozen=True, eq=False)
class Difference:
    """One tested difference between the levels: of a measure, or of a set of links."""

    estimator: str
    measure: str
    p: float
    p_corrected: float
    change: float = 0.0  # of a measure
    links: ChangedLinks | None = None

    @property
    def is_finding(self) -> bool:
        """Whether it passes the correction for everything that was tested."""
        return self.p_corrected <= FAMILY_ERROR_RATE

    @property
    def is_lagged_strength(self) -> bool:
        """Whether it is in the strength, of all links or some, by an estimator that needs a lag."""
        return self.estimator in NEED_A_LAG and self.measure in (MEAN_STRENGTH, LINKS)

    def p_in(self, tests: GroupTests) -> float:
        """Return the uncorrected p of this same difference in other tests; 1 if they lack it."""
        if self.links:
            ours = dict(zip(map(tuple, self.links.ends.tolist()), self.links.t, strict=True))
            return min(
                (
                    other.p
                    for other in tests.components(self.estimator)
                    if any(
                        ours.get(tuple(ends), 0) * t > 0
                        for ends, t in zip(other.ends.tolist(), other.t, strict=True)
                    )
                ),
                default=1.0,
            )
        tested = tests.test(tests.measures.at(estimator=self.estimator, measure=[self.measure]))
        return tested.p.item() if tested.difference.item() * self.change > 0 else 1.0

    def size_in(self, tests: GroupTests) -> float:
        """Return the size of this same difference in other tests; below 0 if it turns round."""
        if self.links:
            values, signs = (
                tests.matrices(self.estimator)[:, *self.links.ends.T],
                np.sign(self.links.t),
            )
        else:
            values = tests.measures.at(estimator=self.estimator, measure=[self.measure])
            signs = np.sign([self.change])
        return estimated_effects((values @ signs)[:, None], tests.design).item()


class Check(NamedTuple):
    """The outcome of one check of one difference."""

    passed: bool | None  # None if it could not be made
    note: str
    rival_p: float = np.nan  # that the rival itself differs between the levels
    p_value: float = np.nan  # of the difference, allowing for the rival or with the other reference


class Checked:
    """The differences at one point of a sweep, with their checks, which are made when asked for."""

    def __init__(self, contrast: Contrast) -> None:
        self.contrast, self.rivals = contrast, rivals_of(contrast)
        self._checks: dict[Difference, dict[str, Check]] = {}

    @functools.cached_property
    def measures(self) -> list[Difference]:
        """The measures that could be tested, with the clearest difference first."""
        tests, settings = self.contrast.tests, self.contrast.sample.settings
        names = [
            (name, measure)
            for name in settings.estimators
            for measure in settings.pipeline.outcomes
        ]
        numbers = (
            tests.of_measures.p,
            tests.p_corrected.values.ravel(),
            tests.of_measures.difference,
        )
        differences = [
            Difference(estimator, measure, float(p), float(p_corrected), float(change))
            for (estimator, measure), p, p_corrected, change in zip(names, *numbers, strict=True)
            if not np.isnan(p)
        ]
        return sorted(differences, key=lambda difference: (difference.p_corrected, difference.p))

    @functools.cached_property
    def link_sets(self) -> list[Difference]:
        """The sets of links that pass the correction, with the clearest first."""
        return [
            Difference(links.estimator, LINKS, links.p, links.p_corrected, links=links)
            for links in self.contrast.tests.changed_links
            if links.p_corrected <= FAMILY_ERROR_RATE
        ]

    @property
    def findings(self) -> list[Difference]:
        """The measures and the sets of links that pass the correction."""
        return [
            difference for difference in (*self.measures, *self.link_sets) if difference.is_finding
        ]

    @property
    def predates_checks(self) -> bool:
        """Whether any subject was analysed by a release that did not measure the rivals."""
        sample = self.contrast.sample
        is_scalp = sample.by_subject("quality").at(quantity="is_scalp")
        return sample.settings.has_recordings and bool(np.isnan(is_scalp).any())

    def of(self, difference: Difference) -> dict[str, Check]:
        """Return each check of a difference, by its name."""
        if difference not in self._checks:
            checks = {
                name: self._against(name, rival, difference) for name, rival in self.rivals.items()
            }
            if has_scalp_eeg(self.contrast):
                checks[REFERENCE] = self._with_other_reference(difference)
            self._checks[difference] = {name: checks[name] for name in CHECKS if name in checks}
        return self._checks[difference]

    def failed(self, difference: Difference) -> list[str]:
        """Return the names of the checks that a difference fails."""
        return [name for name, check in self.of(difference).items() if check.passed is False]

    @functools.cached_property
    def other_reference(self) -> str | None:
        """The reference that every file was also analysed under, in words, if there is one."""
        numbers = np.unique(self.contrast.sample.by_subject("other_reference").values)
        if len(numbers) != 1 or numbers[0] not in range(len(REFERENCES)):
            return None
        return REFERENCE_NAMES[REFERENCES[int(numbers[0])]]

    def _against(self, name: str, rival: Rival, difference: Difference) -> Check:
        """Check a difference against one rival explanation."""
        if not rival.is_known:
            return Check(None, f"not checked: {rival.why_unknown}")
        p = np.nan
        is_clear = rival.p <= max(CLEAR_P, min(CLEAR_P_WITH_FEW, difference.p))
        if rival.covariate_p <= MAX_ADJUSTED_P:
            p = difference.p_in(rival.adjusted_tests)
            if not p <= FAMILY_ERROR_RATE and (is_clear or not self._keeps_size(difference, rival)):
                return Check(False, f"not shown once {rival.sign} is allowed for", rival.p, p)
        if is_clear and not (name == POWER and self._can_outlast_power(difference)):
            return Check(False, f"the levels clearly differ in {rival.sign}", rival.p, p)
        note = f"it stays when {rival.sign} is allowed for"
        if is_clear:
            note = "power differs, but " + (EXCUSE if has_scalp_eeg(self.contrast) else note)
        elif np.isnan(p):
            note = "the levels do not clearly differ in it"
        return Check(True, note, rival.p, p)

    def _keeps_size(self, difference: Difference, rival: Rival) -> bool:
        """Say whether most of a difference is left once the rival is allowed for.

        Any covariate widens the interval. A cause also takes from the effect.
        """
        size = difference.size_in(self.contrast.tests)
        return difference.size_in(rival.adjusted_tests) >= MIN_KEPT_SIZE * size

    def _can_outlast_power(self, difference: Difference) -> bool:
        """Say whether a difference may be believed, although the levels clearly differ in power.

        An uncoupled source that grows louder raises whatever volume conduction can make, and drowns
        what needs a lag. So on the scalp it takes more lagged coupling in the louder level: in this
        difference, or in a finding beside it.
        """
        if not has_scalp_eeg(self.contrast):
            return True
        if not difference.is_lagged_strength:
            lagged = (other for other in self.findings if other.is_lagged_strength)
            return any(self.of(other)[POWER].passed for other in lagged)
        change = np.sign(difference.links.t).sum() if difference.links else difference.change
        return bool(change * self.rivals[POWER].difference > 0)

    def _with_other_reference(self, difference: Difference) -> Check:
        """Check that a difference is there under another reference too."""
        if not self.other_reference:
            return Check(None, "not checked: the files have no other reference in common")
        p = difference.p_in(self.contrast.tests_with_other_reference)
        holds = p <= FAMILY_ERROR_RATE
        return Check(
            holds, f"{'it holds' if holds else 'not shown'} with {self.other_reference}", p_value=p
        )


def checked_at(results: Run, point: Point) -> Checked | None:
    """Return the point's differences and their checks, or None while it has no subject."""
    return results.once(_all_checked).get(point.index)


def _all_checked(results: Run) -> dict[int, Checked]:
    contrasts = {point.index: contrast_of(results, point) for point in results.by_point}
    return {index: Checked(contrast) for index, contrast in contrasts.items() if contrast}


def table(results: Run) -> Table:
    """Tabulate each check of every finding, and of the mean strengths and the primary outcome."""

    def rows(point: Point) -> Table:
        if not (checked := checked_at(results, point)):
            return from_rows([], COLUMNS)
        primary = checked.contrast.tests.primary_outcomes
        shown = [
            difference
            for difference in (*checked.measures, *checked.link_sets)
            if difference.is_finding
            or difference.measure == MEAN_STRENGTH
            or (difference.estimator, difference.measure) in primary
        ]
        return from_rows(
            [row for difference in shown for row in _rows_of(checked, difference)], COLUMNS
        )

    return results.tabulate(rows)


def _rows_of(checked: Checked, difference: Difference) -> list[dict[str, object]]:
    """Return a difference's rows. One that is not shown even uncorrected has nothing to pass."""
    names = {
        "estimator": difference.estimator,
        "measure": difference.measure,
        "is_finding": difference.is_finding,
    }
    nothing = (
        {}
        if difference.p <= FAMILY_ERROR_RATE
        else {"passed": None, "note": "no difference to explain"}
    )
    return [
        {**names, "check": name, **check._asdict(), **nothing}
        for name, check in checked.of(difference).items()
    ]
