"""The parts that tasks stored, put together into subjects: the unit of every test."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled, Labels, undefined, unpadded
from fncore.basics.text import as_name
from fncore.pipeline import lag_test
from fncore.pipeline.volume_conduction import KINDS, LINKS
from fncore.readers.participants import plain_id
from fncore.stats.permutation import Design, independent, paired
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.interface.terms import Terms

TERMS = Terms("cohort")
Point = PointResults[CohortSettings]
Run = Results[CohortSettings]
NOT_STORED = (-1, -1)  # the place of a file that became no task
AMOUNTS = ("epochs", "rate_hz", "interpolated_channels")


@dataclass
class Part:
    file: str
    subject: str
    group: str
    left_out: str
    note: str
    place: tuple[int, int] = NOT_STORED  # its task's row, and its own within that


class Sample:
    """Several files of one subject and level are averaged."""

    def __init__(self, point: Point) -> None:
        self.point, self.keys = point, point.settings
        found = self.keys.found
        self.parts = [
            Part(as_name(found.files[task].name), **own, place=(row, index))
            for row, (task, text) in enumerate(
                zip(point["realization"], point["parts"], strict=True)
            )
            for index, own in enumerate(json.loads(str(text)))
        ]
        for text in found.lost:
            file, _, why = text.rpartition(": ")
            self.parts.append(Part(file, "", "", why, ""))
        self.is_paired = self._is_paired()
        self.first, self.second = (self._parts_by_subject(level) for level in found.levels)
        if self.is_paired:
            for own, other, level in (
                (self.first, self.second, found.levels[1]),
                (self.second, self.first, found.levels[0]),
            ):
                for subject in own.keys() - other.keys():
                    for part in own.pop(subject):
                        part.left_out = f"its pair, for {self.name(level)}, is missing or left out"
            self.second = {subject: self.second[subject] for subject in self.first}

    @property
    def used(self) -> list[Part]:
        return [part for part in self.parts if not part.left_out]

    @property
    def is_empty(self) -> bool:
        return not self.first and not self.second

    def name(self, level: str) -> str:
        """For example "rest", or "condition 2" where the level alone would say nothing."""
        return (f"{self.keys.found.compare} {level}" if len(level) < 3 else level)[:24]

    def of_part(self, name: str, part: Part) -> Labelled:
        """Return one part's stored array, with its axes named; all NaN if it has none."""
        axes, (task, index) = self._axes(name), part.place
        is_stored = part.place != NOT_STORED and name in self.point.arrays
        # This is a slice, since a task may have more parts than any that stored the array.
        stored = self.point[name][task, index : index + 1] if is_stored else np.empty(0)
        if np.isnan(stored).all():
            return undefined(**axes)
        return unpadded(stored[0], **axes)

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

    def to_test(self, by_subject: Labelled) -> Labelled:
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
            return paired(self.by_level(covariates)[0])
        return independent(np.arange(rows) >= len(self.first), covariates)

    def _axes(self, name: str) -> Mapping[str, Labels]:
        """Return the axes that one part has in a stored array."""
        settings, channels = self.keys, self.keys.found.channels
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
            "covariates": {"covariate": range(covariates)},
            "places": {"channel": channels, "coordinate": "xyz"},
        }
        return layouts[name]

    def _parts_by_subject(self, level: str) -> dict[str, list[Part]]:
        subjects: dict[str, list[Part]] = {}
        for part in self.used:
            if part.group == level:
                subjects.setdefault(plain_id(part.subject), []).append(part)
        return subjects

    def _is_paired(self) -> bool:
        cohort, found = self.keys.cohort, self.keys.found
        if cohort.design != "auto":
            return cohort.design == "paired"
        known = [*zip(found.subjects, found.groups, strict=True)]
        known += [(part.subject, part.group) for part in self.parts]
        first, second = (
            {plain_id(who) for who, own in known if who and own == level} for level in found.levels
        )
        return bool(first & second) and found.compare.lower() != "group"


def _samples(results: Run) -> dict[int, Sample]:
    return {point.index: Sample(point) for point in results.by_point}


def sample_of(results: Run, point: Point) -> Sample:
    return results.once(_samples)[point.index]
