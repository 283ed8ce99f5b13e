"""Warnings for comparisons between networks of unequal density.

Nearly every graph measure changes with density, so such networks differ in nearly all of them.
"""

import numpy as np

from fncore.basics.arrays import Array

TOLERANCE = 0.01  # It is small, since even a mild lesion's loss of density shows in the measures.
UNEQUAL = "unequal density"
CAUTION = "Most measures change with density alone, which can be all that a difference shows."
REMEDY = 'threshold.rule = "fixed-density", with one graphs.densities, makes them equal.'


def density_notes(first: Array, second: Array) -> Array:
    """Return a note for each pair of mean densities: `UNEQUAL` if they differ, or else None.

    Two densities differ if they are more than `TOLERANCE` of the larger one apart.
    """
    is_unequal = np.abs(first - second) > TOLERANCE * np.maximum(first, second)
    return np.where(is_unequal, UNEQUAL, np.array(None))
