"""One cap on one brain: what its electrodes record, and the head that the inverse assumes."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.signals import Signals
from fncore.heads.dipoles import Dipoles, dipoles_at
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layouts
from fncore.signals.sensors import Layout
from fncore.studies.whole_brain.brain import BrainTask
from fncore.studies.whole_brain.settings import WholeBrainSettings


class Cap:
    """A set of sensors, with its true and its assumed (electrodes, regions) lead field."""

    def __init__(self, task: BrainTask, layout: Layout, dipoles: Dipoles) -> None:
        settings = self._settings = task.settings
        self._task, self._layout, self.sensors = task, layout, len(layout.names)
        self.true_field = head.gains(settings, [layout], dipoles, len(dipoles.nodes)).astype(float)
        self.assumed_field = self.true_field
        if not settings.inverse.assumes_true_head:
            rng = task.stream("wrong head", sensors=self.sensors)
            self.assumed_field = _assumed_gains(settings, layout, dipoles, rng)

    def record(self, sources: Array, kind: str, amplitude_factor: float = 1.0) -> Signals:
        """Record (regions, samples) with noise, of which each `kind` of recording has its own.

        `amplitude_factor` scales the sources, and leaves the noise as it is.
        """
        noise = self._task.stream("noise", sensors=self.sensors, kind=kind)
        projected = self.true_field @ sources
        values = head.as_recorded(self._settings, self._layout, projected, noise)
        return self._as_signals(
            values if amplitude_factor == 1 else values + (amplitude_factor - 1) * projected
        )

    def record_without_noise(self, sources: Array) -> Signals:
        """Record (regions, samples) with no background activity and no sensor noise."""
        return self._as_signals(self.true_field @ sources)

    def _as_signals(self, values: Array) -> Signals:
        return head.electrode_signals(
            self._layout, values, self._settings.dynamics.sampling_rate_hz
        )


def _assumed_gains(
    settings: WholeBrainSettings, layout: Layout, dipoles: Dipoles, rng: np.random.Generator
) -> Array:
    """Return the wrong (electrodes, regions) lead field that the inverse methods assume.

    It comes from inverse.path, or else from a head with shifted electrodes and another skull.
    """
    if settings.inverse.path:
        other_file = settings.assuming_other_file()
        return head.gains(other_file, layouts(other_file), dipoles, len(dipoles.nodes))
    electrodes = layout.electrodes
    sideways = dipoles_at(electrodes.positions, "tangential", rng).directions
    angle = settings.inverse.electrode_shift_mm / settings.head.radius_mm
    moved = Layout(
        electrodes.names, np.cos(angle) * electrodes.positions + np.sin(angle) * sideways
    )
    skull = settings.inverse.skull_conductivity or settings.head.skull_conductivity
    wrong_head = settings.model_copy(
        update={"head": settings.head.model_copy(update={"skull_conductivity": skull})}
    )
    return head.gains(wrong_head, [moved], dipoles, len(dipoles.nodes)).astype(float)
