"""Corrections to the code that make older runs of several studies out of date."""

from typing import Any

from fncore.signals.connectivity import FROM_MODELS, NEED_A_LAG
from fncore.studies.interface.study import Correction

SURROGATES_OF_DRIFT = Correction[Any](
    "The significance rule has new surrogates. The old ones gave false links between signals that "
    "drift.",
    affects=lambda settings: settings.threshold.rule == "significance",
)
FROM_RANK = {"partial-correlation", "partial-directed-coherence"}
EFFECTIVE_RANK = Correction[Any](
    "Partial correlation and PDC now keep to the dimensions that the signals really have. After an "
    "average reference or an inverse, they could measure rounding error.",
    affects=lambda settings: bool(FROM_RANK & set(settings.connectivity.estimators)),
)
EFFECTIVE_RANK_OF_RECORDINGS = Correction[Any](
    "Partial correlation, Granger causality and PDC are now guarded against rounding error, which "
    "could decide them after an average reference or at a high sampling rate.",
    affects=lambda settings: bool(
        {*FROM_RANK, *FROM_MODELS} & set(settings.connectivity.estimators)
    ),
)
SHARED_GAIN = Correction[Any](
    "The test for lagged coupling has new surrogates. With the old ones, a slow gain that all "
    "sources share passed for coupling.",
    affects=lambda settings: bool(
        settings.controls.geometry and set(NEED_A_LAG) & set(settings.connectivity.estimators)
    ),
)
EXACT_NETWORKS = Correction[Any](
    "Some network files were misread: long ids, directions, repeated rows, and The Virtual Brain's "
    "rows. `fn-tui inspect` shows how the file is read now.",
    affects=lambda settings: (
        settings.network.name == "file"
        and settings.network.path.suffix.lower() not in (".npy", ".npz", ".mat", ".mtx")
    ),
)
