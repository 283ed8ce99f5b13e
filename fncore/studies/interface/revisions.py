"""Which stored tasks were computed before a correction that affects them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.studies.interface.results import AnyResults
from fncore.studies.interface.study import Correction

REVISION = "revision"  # the array that says how many of its study's corrections a task has


@dataclass(frozen=True)
class Outdated:
    tasks: Array  # for each stored task, whether it would now be computed differently
    reasons: list[str]


def outdated(corrections: Sequence[Correction[Any]], results: AnyResults) -> Outdated:
    # The first release stored no revision.
    revisions = np.nan_to_num(results.arrays.get(REVISION, np.zeros(results.done)))
    tasks, reasons = np.zeros(results.done, bool), []
    for number, correction in enumerate(corrections, start=1):
        lacking = revisions < number
        if lacking.any():
            affected = np.array([correction.affects(point.settings) for point in results.points])
            lacking &= affected[results.arrays["point"]]
        if lacking.any():
            tasks |= lacking
            reasons.append(correction.what)
    return Outdated(tasks, reasons)
