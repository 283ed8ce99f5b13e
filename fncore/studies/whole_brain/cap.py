"""One cap on one brain: sources → sensors → estimated sources."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.signals import Signals
from fncore.heads.dipoles import Dipoles, dipoles_at
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layouts
from fncore.signals.inverse import operator, whitener
from fncore.signals.sensors import Layout
from fncore.studies.whole_brain.brain import BrainTask
from fncore.studies.whole_brain.settings import WholeBrainSettings


class Cap:
    def __init__(self, task: BrainTask, layout: Layout, dipoles: Dipoles) -> None:
        keys = self._keys = task.settings
        self._task, self._layout, self.sensors = task, layout, len(layout.names)
        self._gains = head.gains(keys, [layout], dipoles, len(dipoles.nodes)).astype(float)
        self._referencing = head.with_reference(keys, layout, np.eye(len(self._gains)))
        self._whitening, self._assumed = whitener(self._referencing), self._gains
        if not keys.inverse.assumes_true_head:
            rng = task.stream("wrong head", sensors=self.sensors)
            self._assumed = _assumed_gains(keys, layout, dipoles, rng)

    def record(self, sources: Array, kind: str) -> Array:
        """Each `kind` of recording has noise of its own."""
        noise = self._task.stream("noise", sensors=self.sensors, kind=kind)
        return head.as_recorded(self._keys, self._layout, self._gains @ sources, noise)

    def record_scaled(self, sources: Array, scale: float, kind: str) -> Array:
        """The sources are louder by `scale`, and the noise is not."""
        return self.record(sources, kind) + (scale - 1) * self.record_without_noise(sources)

    def record_without_noise(self, sources: Array) -> Array:
        return self._referencing @ self._gains @ sources

    def invert(self, recorded: Array, knowing_the_head: bool = False) -> list[Signals]:
        """The sources, as each inverse method has them."""
        gains = self._referencing @ (self._gains if knowing_the_head else self._assumed)
        inverse, covariance = self._keys.inverse, np.cov(recorded)
        matrices = [
            operator(m, gains, covariance, self._whitening, inverse) for m in inverse.methods
        ]
        return [as_signals(self._keys, matrix @ recorded) for matrix in matrices]


def as_signals(keys: WholeBrainSettings, sources: Array) -> Signals:
    """At one scale, since an inverse method's own says more about depth than about activity."""
    scaled = sources * ratio(1, np.sqrt(np.vecdot(sources, sources)), empty=0)[:, None]
    return Signals(scaled, list(map(str, range(len(sources)))), keys.dynamics.sampling_rate_hz)


def uncoupled(sources: Array, rng: np.random.Generator) -> Array:
    """Each is shifted round in time, as far from all the others as there is room for."""
    shifts = rng.permutation(len(sources)) * sources.shape[1] // len(sources)
    return np.array([np.roll(source, shift) for source, shift in zip(sources, shifts, strict=True)])


def _assumed_gains(
    keys: WholeBrainSettings, layout: Layout, dipoles: Dipoles, rng: np.random.Generator
) -> Array:
    if keys.inverse.path:
        other = keys.assuming_other_file()
        return head.gains(other, layouts(other), dipoles, len(dipoles.nodes))
    electrodes = layout.electrodes
    sideways = dipoles_at(electrodes.places, "tangential", rng).directions
    angle = keys.inverse.electrode_shift_mm / keys.head.radius_mm
    moved = Layout(electrodes.names, np.cos(angle) * electrodes.places + np.sin(angle) * sideways)
    skull = keys.inverse.skull_conductivity or keys.head.skull_conductivity
    wrong = keys.model_copy(
        update={"head": keys.head.model_copy(update={"skull_conductivity": skull})}
    )
    return head.gains(wrong, [moved], dipoles, len(dipoles.nodes)).astype(float)
