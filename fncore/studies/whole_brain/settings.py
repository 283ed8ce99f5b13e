"""The whole-brain study's spec."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key, released_key, with_default
from fncore.dynamics.regions.settings import Dynamics
from fncore.graphs.models import NetworkModel
from fncore.heads.settings import Head
from fncore.measures.catalog import MeasureSet
from fncore.pipeline.comparison import ComparisonRules, Criteria
from fncore.pipeline.forward.head import check_head
from fncore.pipeline.forward.layouts import layouts, reference_of
from fncore.pipeline.group_tests import GroupStatistics
from fncore.pipeline.settings import GROUP_DENSITIES, Graphs, Pipeline
from fncore.signals.connectivity import Connectivity, Estimator
from fncore.signals.epochs import SimulatedPreprocessing
from fncore.signals.inverse import Inverse
from fncore.signals.sensors import Reference, Sensors
from fncore.signals.thresholds import Threshold
from fncore.studies.interface.task import Settings

SOURCES = "sources"
ALLOWED_REGION_COUNTS = range(4, 2001)


class Brains(Section):
    """How each realization's brain is made from the network."""

    placement: Literal["random", "by-index"] = key(
        "random",
        'Where the regions of a network without coordinates go: at "random", or "by-index", with '
        "consecutive nodes close together.",
    )
    rewired: float = key(
        0.0,
        "Each brain rewires a random share of its edges, up to this much, so that brains differ.",
        unit="fraction",
        at_least=0,
        at_most=1,
    )


class RegionHead(Head):
    """The head model (forward model), which gives the lead field from regions to sensors."""

    model: Literal["distance", "sphere", "file"] = with_default(Head, "model", "sphere")
    depth_mm: float = with_default(Head, "depth_mm", 24.0)
    background_snr_db: float | None = with_default(Head, "background_snr_db", 10.0)


class RegionSensors(Sensors):
    """The electrodes or coils, spread over the top half of the head."""

    counts: tuple[int, ...] = with_default(Sensors, "counts", (64,))
    snr_db: float | None = with_default(Sensors, "snr_db", 10.0)
    reference: Reference = with_default(Sensors, "reference", "average")


class RegionConnectivity(Connectivity):
    """How the regions' signals become connection strengths."""

    estimators: tuple[Estimator | str, ...] = with_default(
        Connectivity, "estimators", ("coherence", "imaginary-coherency", "phase-slope")
    )
    max_lag_ms: float = with_default(Connectivity, "max_lag_ms", 100.0)
    band_hz: tuple[float, ...] = with_default(Connectivity, "band_hz", (8.0, 12.0))
    segment_ms: float = with_default(Connectivity, "segment_ms", 2000.0)


class RegionGraphs(Graphs):
    """The graphs that are made from each estimate, and what is measured on them."""

    densities: tuple[float, ...] = with_default(Graphs, "densities", GROUP_DENSITIES)
    weighted: bool | Literal["auto"] = key(  # type: ignore[assignment]
        "auto",
        'Whether measures use the strengths of the kept links. "auto" is false, but measures '
        "[groups] with weights, at graphs.densities.",
    )
    measures: MeasureSet = with_default(Graphs, "measures", "standard")


class RegionComparisonRules(ComparisonRules):
    """When an estimated network's measure counts as equivalent to the true one, or as biased."""

    measures: MeasureSet | None = released_key("graphs.measures", "standard", sweepable=False)


class Controls(Section):
    """Further checks. Uncoupled sources and distance alone are always scored."""

    blocks: int | None = key(
        None,
        "Cut the uncoupled recording into this many blocks, and count the false directions of flow "
        "that are significant across them.",
        at_least=3,
        at_most=100,
    )


class Groups(Section):
    """Power analysis: how many people tell two groups apart. Each realization is then a person."""

    sizes: tuple[int, ...] = key(
        (),
        "The numbers of people in each group, for a power analysis. Empty skips it. It needs twice "
        "as many realizations as the largest.",
        at_least=3,
    )
    coupling_change: float = key(
        -0.3,
        "The true effect: the change of coupling in one group, as a share of dynamics.coupling.",
        unit="fraction",
        at_least=-1,
    )
    power_change: float = key(
        -0.3,
        "The confound: a change in one group's signal power alone, with the same coupling.",
        unit="fraction",
        above=-1,
    )
    spread: float | None = released_key("groups.power_spread", 0.1, at_least=0, at_most=2)
    power_spread: float = key(
        0.77,
        "How much people differ in signal power, as the SD of its logarithm. The default is that "
        "of alpha power in real EEG. `run --pilot` takes it from a cohort.",
        at_least=0,
        at_most=2,
    )
    coupling_spread: float = key(
        0.25,
        "The same for coupling. The default is that of lagged alpha coupling in real EEG.",
        at_least=0,
        at_most=2,
    )
    cohorts: int = key(
        100,
        "How many cohorts are drawn from the simulated people and tested, for each group size.",
        at_least=10,
        at_most=10**5,
    )
    estimators_share_error: bool = key(
        False,
        "Whether the estimators share one error rate, as in a cohort that lists them all. If not, "
        "each is tested as if it were the only one.",
    )

    @property
    def spreads(self) -> tuple[float, float]:
        """The spreads of coupling and of power. The released key `spread` gave both."""
        if self.spread is not None:
            return self.spread, self.spread
        return self.coupling_spread, self.power_spread


class WholeBrainSettings(Settings):
    """The tables of a whole-brain spec."""

    default_model = "watts-strogatz"
    released_twice = ("threshold.density", "comparison.measures", "groups.spread")

    network: NetworkModel
    brains: Brains
    dynamics: Dynamics
    head: RegionHead
    sensors: RegionSensors
    preprocessing: SimulatedPreprocessing
    inverse: Inverse
    connectivity: RegionConnectivity
    threshold: Threshold
    graphs: RegionGraphs
    controls: Controls
    comparison: RegionComparisonRules
    groups: Groups
    statistics: GroupStatistics

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], specified: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Default to 68 regions, as many as a common atlas has, with a mean degree of 4."""
        return model.sized_around(specified, 68, lambda nodes: 4)

    @classmethod
    def released_keys_in_force(cls, document: Mapping[str, Any]) -> tuple[str, ...]:
        """Keep the released default of 0.086 for a fixed density that the spec does not give.

        The default of graphs.densities, which has five, would change an older spec's results.
        """
        rules = document.get("threshold", {}).get("rule", [])
        return ("threshold.density",) if "fixed-density" in str(rules) else ()

    @property
    def pipeline(self) -> Pipeline:
        """The pipeline whose networks are scored against the true one."""
        changes: dict[str, Any] = {"weighted": self.graphs.weighted is True}
        if self.threshold.density:
            changes["densities"] = (self.threshold.density,)
        if self.comparison.measures:
            changes["measures"] = self.comparison.measures
        graphs = self.graphs.model_copy(update=changes)
        reference = reference_of(self.head, self.sensors)
        return Pipeline(
            self.preprocessing, reference, self.inverse, self.connectivity, self.threshold, graphs
        )

    @property
    def group_pipeline(self) -> Pipeline:
        """The pipeline for simulated people. It is the same, unless graphs.weighted is "auto"."""
        if self.graphs.weighted != "auto":
            return self.pipeline
        graphs = self.graphs.model_copy(update={"weighted": True, "unreachable": "skip"})
        return dataclasses.replace(
            self.pipeline, threshold=Threshold(rule="fixed-density"), graphs=graphs
        )

    @property
    def measure_names(self) -> tuple[str, ...]:
        """The graph measures that are compared with the true ones."""
        return self.pipeline.graphs.measure_names

    @property
    def criteria(self) -> Criteria:
        """What decides the verdict on each measure."""
        return self.comparison.criteria(self.pipeline.graphs, self.statistics)

    @property
    def stages(self) -> list[str]:
        """Where the regions' signals come from: the true sources, then each inverse method."""
        return [SOURCES, *self.inverse.methods]

    @property
    def has_network(self) -> bool:
        """Whether there is a network to measure, which a few coupled pairs are not."""
        return self.dynamics.model != "pairs"

    def counts(self) -> list[int]:
        """Return the number of sensors in each of the spec's caps."""
        return [len(layout.names) for layout in layouts(self)]

    def assuming_other_file(self) -> Self:
        """Return these settings with the lead field of inverse.path in place of the true one."""
        head = self.head.model_copy(update={"path": self.inverse.path})
        return self.model_copy(update={"head": head})

    @model_validator(mode="after")
    def _can_assume_its_head(self) -> Self:
        model, inverse = self.head.model, self.inverse
        if inverse.path and model != "file":
            raise ValueError('inverse.path needs head.model = "file".')
        if model == "file" and (inverse.electrode_shift_mm or inverse.skull_conductivity):
            raise ValueError(
                "A lead field from a file cannot be changed. Set inverse.electrode_shift_mm to 0 "
                "and clear inverse.skull_conductivity; inverse.path can name a wrong lead field."
            )
        return self


def check(settings: WholeBrainSettings) -> list[str]:
    """Check what the keys cannot, such as files. Raise `InputError`, or return notes."""
    notes = list(settings.network.check())
    regions, _ = settings.network.expected_size()
    if regions not in ALLOWED_REGION_COUNTS:
        raise InputError(
            f"The network has {regions:,} nodes, and this study takes {ALLOWED_REGION_COUNTS[0]} "
            f"to {ALLOWED_REGION_COUNTS[-1]:,} regions."
        )
    dynamics = settings.dynamics
    blocks = settings.controls.blocks or 1
    length_keys = "dynamics.duration_ms" + (" and controls.blocks" if blocks > 1 else "")
    settings.preprocessing.require_filterable(
        dynamics.sampling_rate_hz, "dynamics.sampling_rate_hz"
    )
    settings.pipeline.require_enough(
        regions, dynamics.samples, dynamics.sampling_rate_hz, length_keys, blocks
    )
    if settings.groups.sizes and settings.graphs.weighted == "auto":
        notes = [
            *notes,
            "The groups are measured with weights, and the networks that are scored without. Set "
            "graphs.weighted to use one pipeline for both.",
        ]
    if settings.groups.sizes:
        estimators, outcomes = settings.connectivity.estimators, settings.group_pipeline.outcomes
        settings.statistics.primary_outcomes(estimators, outcomes)
    if settings.groups.sizes and settings.groups.spread is not None:
        notes.append("groups.spread sets both spreads. Set groups.power_spread to part them.")
    notes += [*check_head(settings, regions), *settings.connectivity.notes()]
    notes += settings.pipeline.band_notes()
    if settings.inverse.path:
        other = settings.assuming_other_file()
        notes += check_head(other, regions)
        if layouts(other)[0].electrodes.names != layouts(settings)[0].electrodes.names:
            raise InputError("inverse.path must have the same sensors as head.path, in order.")
    return notes
