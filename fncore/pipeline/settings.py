"""The `Pipeline` value: everything that a lab chooses to do to its signals."""

import dataclasses
from dataclasses import dataclass

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.measures.catalog import SETS, MeasureSet
from fncore.measures.paths import Unreachable
from fncore.signals.connectivity import Connectivity
from fncore.signals.epochs import Preprocessing
from fncore.signals.inverse import Inverse
from fncore.signals.sensors import Reference
from fncore.signals.thresholds import DEFAULT_DENSITY, Threshold

SENSORS = "sensors"  # the one stage of a pipeline that has no inverse
MEAN_STRENGTH = "mean_strength"
GROUP_DENSITIES = (0.1, 0.15, 0.2, 0.25, 0.3)  # so that no one threshold decides a finding
MIN_PASSED_SHARE = 0.5  # of the estimators' band, that the filter must let through
Density = float | str  # a share of the pairs, or the name of a rule that fixes none


class Graphs(Section):
    """The graphs that are made from a connectivity matrix, and what is measured on them."""

    densities: tuple[float, ...] = key(
        (DEFAULT_DENSITY,),
        "For a fixed density: the shares of the strongest pairs that are kept. With several, each "
        "measure is the mean over them.",
        unit="fraction",
        above=0,
        at_most=1,
    )
    weighted: bool = key(
        False, "Whether measures use the strengths of the kept links. If not, graphs are binary."
    )
    measures: MeasureSet = key(
        "paper",
        'Which graph measures: the main "paper"\'s 32, the "standard" ones that brain papers '
        'report, or "all".',
        sweepable=False,
    )
    unreachable: Unreachable = key(
        "size",
        'How path length counts two nodes with no path between them: "skip" them, as the graph\'s '
        '"size", or as "zero".',
    )

    @property
    def measure_names(self) -> tuple[str, ...]:
        """The names of the chosen graph measures, in the order of every array and table."""
        return SETS[self.measures]


@dataclass(frozen=True)
class Pipeline:
    """The settings of each step, in the order in which `apply_pipeline` takes them."""

    preprocessing: Preprocessing
    reference: Reference
    inverse: Inverse | None  # None if the sensors are the nodes
    connectivity: Connectivity
    threshold: Threshold
    graphs: Graphs

    @property
    def stages(self) -> tuple[str, ...]:
        """Where the nodes come from: the sensors, or each inverse method."""
        return self.inverse.methods if self.inverse else (SENSORS,)

    @property
    def bands(self) -> tuple[tuple[float, ...], ...]:
        """The frequency bands, each as its two edges in Hz."""
        return (self.connectivity.band_hz,)

    @property
    def densities(self) -> tuple[Density, ...]:
        """A label for each graph that is made from one matrix."""
        is_fixed = self.threshold.rule == "fixed-density"
        return self.graphs.densities if is_fixed else (self.threshold.rule,)

    @property
    def middle_density(self) -> Density:
        """The one graph that pictures and the volume-conduction null use."""
        return sorted(self.densities)[len(self.densities) // 2]

    @property
    def outcomes(self) -> tuple[str, ...]:
        """The mean strength of the whole matrix, and then the graph measures."""
        return MEAN_STRENGTH, *self.graphs.measure_names

    def at_the_sources(self) -> "Pipeline":
        """Return this pipeline for true source signals: its filter, and no step for sensors."""
        only_filter = {"bad_channels": "keep", "reject_uv": 0.0}
        preprocessing = self.preprocessing.model_copy(update=only_filter)
        return dataclasses.replace(
            self, preprocessing=preprocessing, reference="none", inverse=None
        )

    def band_notes(self) -> list[str]:
        """Refuse a band that the filter mostly removes, and say so if it removes a part."""
        if not self.preprocessing.filter or not self.connectivity.uses_band:
            return []
        (low, high), (first, last) = self.connectivity.band_hz, self.preprocessing.band_hz
        passed = (min(high, last) - max(low, first)) / (high - low)
        bands = (
            f"connectivity.band_hz ({low:g}–{high:g} Hz) lies outside the filter's "
            f"preprocessing.band_hz ({first:g}–{last:g} Hz)"
        )
        if passed <= MIN_PASSED_SHARE:
            raise InputError(
                f"{'All' if passed <= 0 else 'Much'} of {bands}, so the estimators would measure "
                "what the filter left over. Widen the filter, or choose a band within it."
            )
        return [f"Part of {bands}."] if passed < 1 else []

    def require_enough(
        self, nodes: int, samples: int, rate_hz: float, length_key: str, blocks: int = 1
    ) -> None:
        """Refuse simulated signals that are too short or too slow, whole or cut into `blocks`.

        `length_key` names the key that would lengthen them.
        """
        self.band_notes()
        if not (epoch_ms := self.preprocessing.epoch_ms):
            self.connectivity.require_enough(nodes, samples // blocks, rate_hz, length_key)
            return
        epoch_samples = max(1, round(epoch_ms * rate_hz / 1000))
        if not (epochs := samples // epoch_samples // blocks):
            raise InputError(
                f"The signals last {1000 * samples / blocks / rate_hz:g} ms once they have settled "
                f"(see {length_key}), less than one preprocessing.epoch_ms ({epoch_ms:g} ms)."
            )
        keys = f"preprocessing.epoch_ms and {length_key}"
        self.connectivity.require_enough(nodes, epoch_samples, rate_hz, keys, epochs)
