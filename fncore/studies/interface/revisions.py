"""Which stored tasks were computed before a correction that affects them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.studies.interface.results import AnyResults
from fncore.studies.interface.study import Correction

REVISION = "revision"  # This array holds how many corrections each task was computed with.


@dataclass(frozen=True)
class Outdated:
    """The stored tasks that predate a correction, and what each such correction changed."""

    tasks: Array  # for each stored task, whether it would now be computed differently
    reasons: list[str]


def outdated(corrections: Sequence[Correction[Any]], results: AnyResults) -> Outdated:
    """Find the stored tasks that were computed before a correction that affects their settings."""
    # The first release stored no revision.
    revisions = np.nan_to_num(results.arrays.get(REVISION, np.zeros(results.done)))
    is_outdated, reasons = np.zeros(results.done, bool), []
    for number, correction in enumerate(corrections, start=1):
        lacking = revisions < number
        if lacking.any():
            affected = np.array([correction.affects(point.settings) for point in results.points])
            lacking &= affected[results.arrays["point"]]
        if lacking.any():
            is_outdated |= lacking
            reasons.append(correction.what)
    return Outdated(is_outdated, reasons)
