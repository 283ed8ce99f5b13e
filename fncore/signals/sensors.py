"""The sensors: how many they are, where they sit, and what each is measured against."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key

Reference = Literal["none", "average", "vertex", "mastoids", "laplacian"]


@dataclass(frozen=True, eq=False)
class Layout:
    """The sensors that become nodes, and the electrodes that only serve as their reference."""

    names: list[str]
    positions: Array  # (sensors, 3), on the unit sphere; all on its equator if they are unknown
    references: "Layout | None" = None

    @property
    def electrodes(self) -> "Layout":
        """One layout of all the electrodes: the sensors first, and then the references."""
        if self.references is None:
            return self
        positions = np.concatenate([self.positions, self.references.positions])
        return Layout([*self.names, *self.references.names], positions)

    @property
    def is_placed(self) -> bool:
        """Whether the sensors' real positions are known."""
        return are_known(self.positions)


def are_known(positions: Array) -> bool:
    """Return whether (sensors, 3) positions are real ones, and not placeholders.

    Sensors whose positions are unknown are put in a circle on the equator, where z is 0.
    """
    heights = positions[:, 2]
    return bool(heights.any())


class Sensors(Section):
    """The electrodes or coils, spread over the top half of the head."""

    counts: tuple[int, ...] = key(
        (40, 50, 60, 70, 80, 90, 100),
        "Sample sizes. All of them listen to one simulation.",
        unit="sensors",
        at_least=3,
        at_most=10_000,
    )
    radius_mm: float = key(
        200.0,
        'The radius of the head, when head.model is "distance".',
        unit="mm",
        at_least=1e-3,
        at_most=1e6,
    )
    falloff: float = key(
        2.0,
        'When head.model is "distance", a potential falls off as 1 over distance to this power.',
        unit="exponent",
        at_least=0,
        at_most=6,
    )
    layout: Path | None = key(
        None, "A file with the names and x, y, z positions of the electrodes, in place of counts."
    )
    snr_db: float | None = key(
        None,
        "The signal-to-noise ratio (SNR) of white noise added at each sensor. Leave it "
        "empty for no noise.",
        unit="dB",
        at_least=-100,
        at_most=300,
    )
    reference: Reference = key(
        "none",
        "The EEG reference: none (infinity), the average of all channels, the vertex (Cz), the "
        "mean of the mastoids, or the surface Laplacian (CSD).",
    )


class RecordedSensors(Section):
    """Where the electrodes of a recording sit, and how its channels are re-referenced."""

    layout: Path | None = key(
        None,
        "A file with the names and x, y, z positions of electrodes whose names are not standard.",
    )
    reference: Literal["none", "average", "laplacian"] = key(
        "none",
        'The EEG reference: "none" keeps the recorded one, "average" subtracts the mean of all '
        'channels, and "laplacian" takes the surface Laplacian (CSD).',
    )
