"""Corrections to the measuring chain, which hold for every study that uses it."""

from typing import Any

from fncore.studies.interface.study import Correction

SURROGATES_OF_DRIFT = Correction[Any](
    "The significance rule has new surrogates. The old ones gave false links between signals that "
    "drift.",
    affects=lambda settings: settings.threshold.rule == "significance",
)
