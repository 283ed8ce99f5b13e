"""Nearly every graph measure moves with density, so networks that differ in it differ in all."""

import numpy as np

from fncore.basics.arrays import Array

TOLERANCE = 0.01  # small, since even a mild lesion's loss of density shows in the measures
UNEQUAL = "unequal density"
CAUTION = "Most measures change with density alone, which can be all that a difference shows."
REMEDY = 'threshold.rule = "fixed-density", with one graphs.densities, makes them equal.'


def density_notes(first: Array, second: Array) -> Array:
    """`UNEQUAL` where two mean densities differ by over `TOLERANCE` of the larger, else None."""
    is_unequal = np.abs(first - second) > TOLERANCE * np.maximum(first, second)
    return np.where(is_unequal, UNEQUAL, np.array(None))
