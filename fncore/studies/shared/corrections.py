"""Corrections to the code that make older runs of several studies out of date."""

from typing import Any

from fncore.studies.interface.study import Correction

SURROGATES_OF_DRIFT = Correction[Any](
    "The significance rule has new surrogates. The old ones gave false links between signals that "
    "drift.",
    affects=lambda settings: settings.threshold.rule == "significance",
)
EXACT_NETWORKS = Correction[Any](
    "Some network files were misread: long ids, directions, repeated rows, and The Virtual Brain's "
    "rows. `fn-tui inspect` shows how the file is read now.",
    affects=lambda settings: (
        settings.network.name == "file"
        and settings.network.path.suffix.lower() not in (".npy", ".npz", ".mat", ".mtx")
    ),
)
