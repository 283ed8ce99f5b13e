"""Numbers that stand for a missing value, such as an IQ of -9999."""

import re
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array

SURE = r"-9{3,}(\.9+)?|9{4,}(\.9+)?"
# These are codes in many data sets, but a person can also be 99 years old.
DOUBTFUL = r"-?(9|99|999)(\.9+)?|-?(7{3,}|8{3,})|-?(66|77|88|9[78])|-1|0"
MIN_OTHERS_OF_ZERO = 5  # Among fewer values, 0 is most likely one of a few levels.


class Codes(NamedTuple):
    """The values that look like codes for a missing value."""

    sure: list[float]
    doubtful: list[float]


def missing_codes(values: Array) -> Codes:
    """Find the usual codes among values, where they lie far beyond all the others.

    Far means more than the others' range away. For -999 and below, it is enough to be the lowest,
    or that most values are positive, since a row of totals would widen the range.
    """
    distinct = np.unique(values[np.isfinite(values)])
    extremes = {*distinct[:3].tolist(), *distinct[-3:].tolist()}
    suspects = [value for value in extremes if re.fullmatch(f"{SURE}|{DOUBTFUL}", f"{value:.9g}")]
    codes = Codes([], [])
    for value in sorted(suspects):
        # A small suspect, such as -1, is most likely one of the real values.
        others = distinct[
            ~np.isin(distinct, [value, *(code for code in suspects if abs(code) > 9)])
        ]
        low, high = (others[0], others[-1]) if len(others) else (0, 0)
        is_far = max(low - value, value - high) > high - low
        is_below = value < 0 and (value < low or 4 * np.sum(others < 0) <= len(others))
        if re.fullmatch(SURE, f"{value:.9g}") and (is_far or is_below):
            codes.sure.append(value)
        elif is_far and len(others) >= (MIN_OTHERS_OF_ZERO if value == 0 else 2):
            codes.doubtful.append(value)
    return codes
