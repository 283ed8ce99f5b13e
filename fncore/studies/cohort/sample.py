"""The parts that tasks stored, put together into subjects: the unit of every test."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled, Labels, undefined, unpadded
from fncore.basics.text import as_name
from fncore.pipeline import lag_test
from fncore.pipeline.volume_conduction import KINDS, LINKS
from fncore.stats.permutation import Design, independent, paired
from fncore.studies.cohort.fields import separates_people
from fncore.studies.cohort.rival_measures import QUALITIES
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.terms import Terms

TERMS = Terms("cohort")
Point = PointResults[CohortSettings]
Run = Results[CohortSettings]
AMOUNTS = ("epochs", "rate_hz", "interpolated_channels")  # in the stored array `amount`


class StoredAt(NamedTuple):
    """A part's indices along the first two axes of the stored arrays."""

    task_row: int
    part_index: int


NOT_STORED = StoredAt(-1, -1)  # for a file that became no task


@dataclass
class Part:
    """One person or condition in a file, as its task described it."""

    file: str
    subject: str
    group: str
    left_out: str  # the reason; empty if the part is used
    note: str
    stored_at: StoredAt = NOT_STORED
    reading: str = ""  # the notes on how its file was read, unless all files share them


class Sample:
    """The subjects at the two levels of a cohort, at one point of a sweep.

    `first` and `second` hold each subject's parts at that level. In a paired design they have the
    same subjects in the same order. Several files of one subject and level are averaged.
    """

    def __init__(self, point: Point) -> None:
        self.point, self.settings = point, point.settings
        self.parts = _read_parts(point)
        self.is_paired = self._is_paired()
        self.first, self.second = map(self._parts_by_subject, self.settings.found.levels)
        if self.is_paired:
            self._leave_out_unpaired()
            self.second = {subject: self.second[subject] for subject in self.first}

    @property
    def used(self) -> list[Part]:
        """The parts that are not left out."""
        return [part for part in self.parts if not part.left_out]

    @property
    def is_empty(self) -> bool:
        """Whether neither level has a subject, as early in a run."""
        return not self.first and not self.second

    def level_name(self, level: str) -> str:
        """Name a level for the reader: "rest", or "condition 2" if "2" alone would say nothing."""
        return (f"{self.settings.found.compare} {level}" if len(level) < 3 else level)[:24]

    def of_part(self, name: str, part: Part) -> Labelled:
        """Return one part's stored array, with its axes named; all NaN if it has none."""
        axes, (task_row, part_index) = self._axes(name), part.stored_at
        if part.stored_at == NOT_STORED or name not in self.point.arrays:
            return undefined(**axes)
        by_part = self.point[name][task_row]
        # A task may have more parts than any task that stored this array.
        if part_index >= len(by_part) or np.isnan(by_part[part_index]).all():
            return undefined(**axes)
        return unpadded(by_part[part_index], **axes)

    def has(self, name: str) -> bool:
        """Say whether any part that is used has a value in this stored array."""
        return any(not np.isnan(self.of_part(name, part).values).all() for part in self.used)

    def by_subject(self, name: str) -> Labelled:
        """Return a stored array with a `row` for each subject of the first level, then the second.

        Several files of one subject and level are averaged.
        """
        subjects = [*self.first.values(), *self.second.values()]
        means = [
            np.mean([self.of_part(name, part).values for part in parts], axis=0, dtype=float)
            for parts in subjects
        ]
        return Labelled(np.array(means), {"row": range(len(means)), **self._axes(name)})

    def by_level(self, values: Array) -> tuple[Array, Array]:
        """Split rows, laid out as `by_subject` gives them, into the first level and the second."""
        return values[: len(self.first)], values[len(self.first) :]

    def design_rows(self, by_subject: Labelled) -> Labelled:
        """Return the rows of the design: the subjects' values, or if paired, each one's change."""
        first, second = self.by_level(by_subject.values)
        return by_subject.with_rows("row", second - first) if self.is_paired else by_subject

    def per_person(self, by_subject: Labelled) -> Labelled:
        """Return independent rows: a paired subject's two levels are averaged into one."""
        if not self.is_paired:
            return by_subject
        return by_subject.with_rows("row", np.mean(self.by_level(by_subject.values), axis=0))

    def design(self) -> Design:
        """Return the linear model of the difference between the levels, with any covariates."""
        rows = len(self.first) + len(self.second)
        covariates = np.empty((rows, 0))
        if self.has("covariates"):
            covariates = self.by_subject("covariates").values
        if self.is_paired:
            at_first_level, _ = self.by_level(covariates)
            return paired(at_first_level)
        return independent(np.arange(rows) >= len(self.first), covariates)

    def _axes(self, name: str) -> Mapping[str, Labels]:
        """Return the axes that one part has in a stored array, with either reference."""
        settings, channels = self.settings, self.settings.found.channels
        estimators, outcomes = {"estimator": settings.estimators}, settings.pipeline.outcomes
        covariates = self.point.arrays.get("covariates", np.empty(0)).shape[-1]
        layouts: dict[str, Mapping[str, Labels]] = {
            "profile": {**estimators, "density": settings.graphs.densities, "measure": outcomes},
            "matrix": {**estimators, "sender": channels, "receiver": channels},
            "directed": estimators,
            "densest": estimators,
            "geometry": {**estimators, "kind": KINDS, "measure": (LINKS, *outcomes)},
            "lag_test": {**estimators, "quantity": lag_test.QUANTITIES},
            "amount": {"quantity": AMOUNTS},
            "band_power": {"band": settings.pipeline.bands},
            "quality": {"quantity": QUALITIES},
            "muscle": {"channel": channels},
            "channel_power": {"channel": channels},
            "motion": {"quantity": ["motion"]},
            "reference": {"quantity": ["reference"]},
            "covariates": {"covariate": range(covariates)},
            "places": {"channel": channels, "coordinate": "xyz"},
        }
        return layouts[name.removeprefix("other_")]

    def _parts_by_subject(self, level: str) -> dict[str, list[Part]]:
        subjects: dict[str, list[Part]] = {}
        for part in self.used:
            if part.group == level:
                subjects.setdefault(part.subject, []).append(part)
        return subjects

    def _is_paired(self) -> bool:
        """Decide the design. "auto" pairs if anyone has both levels, unless those are groups.

        Two groups often number their subjects alike, so a shared id there is no pair.
        """
        cohort, search_result = self.settings.cohort, self.settings.found
        if cohort.design != "auto":
            return cohort.design == "paired"
        memberships = [*zip(search_result.subjects, search_result.groups, strict=True)]
        memberships += [(part.subject, part.group) for part in self.parts]
        first, second = (
            {subject for subject, group in memberships if subject and group == level}
            for level in search_result.levels
        )
        return bool(first & second) and not separates_people(
            search_result.compare, search_result.levels
        )

    def _leave_out_unpaired(self) -> None:
        """Remove the subjects that have only one of the levels, and give their parts the reason."""
        first_level, second_level = self.settings.found.levels
        for subjects, partners, partner_level in (
            (self.first, self.second, second_level),
            (self.second, self.first, first_level),
        ):
            reason = f"its pair, for {self.level_name(partner_level)}, is missing or left out"
            for subject in subjects.keys() - partners.keys():
                for part in subjects.pop(subject):
                    part.left_out = reason


def _read_parts(point: Point) -> list[Part]:
    """Return the parts that the tasks stored, and then one for each file that became no task."""
    parts = []
    tasks = zip(point["realization"], point["parts"], strict=True)
    for task_row, (file_index, parts_json) in enumerate(tasks):
        file = as_name(point.settings.found.files[file_index].name)
        reading = "".join(point.settings.found.readings[file_index : file_index + 1])
        for part_index, details in enumerate(json.loads(str(parts_json))):
            stored_at = StoredAt(task_row, part_index)
            parts.append(Part(file, **details, stored_at=stored_at, reading=reading))
    for text in point.settings.found.lost:
        file, _, reason = text.rpartition(": ")
        parts.append(Part(file, subject="", group="", left_out=reason, note=""))
    return parts


def _samples(results: Run) -> dict[int, Sample]:
    return {point.index: Sample(point) for point in results.by_point}


def sample_of(results: Run, point: Point) -> Sample:
    """Return the subjects at one point of the sweep. They are gathered once for each run."""
    return results.once(_samples)[point.index]
