"""One realization: a brain's activity, scored at the sources and after each inverse method."""

import numpy as np

from fncore.basics.arrays import Array, Arrays, ratio, stack_named
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.dynamics.regions.activity import activity
from fncore.dynamics.regions.settings import Dynamics
from fncore.graphs.graph import Graph
from fncore.graphs.subgraphs import undirected
from fncore.pipeline import warm_up
from fncore.pipeline.apply import Stage, at_unit_power
from fncore.pipeline.forward.layouts import layouts
from fncore.pipeline.networks import measure_graph
from fncore.signals.surrogates import shifted_apart
from fncore.signals.thresholds import pair_values
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import paired_p
from fncore.studies.interface.study import InStages
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.shared.signal_example import keep_traces
from fncore.studies.shared.warm_up import measuring_stages
from fncore.studies.whole_brain.brain import BrainTask, build_brain
from fncore.studies.whole_brain.cap import Cap
from fncore.studies.whole_brain.people import in_each_group
from fncore.studies.whole_brain.settings import (
    RegionConnectivity,
    RegionSensors,
    WholeBrainSettings,
)
from fncore.studies.whole_brain.stages import Analyst
from fncore.studies.whole_brain.truth import SCORES, Truth


def run(task: BrainTask) -> Arrays:
    """Simulate one brain, and score what each cap, inverse method and estimator gives back of it.

    Arrays that differ by pipeline are (stages, estimators, sensor counts, ...).
    """
    settings, brain = task.settings, build_brain(task)
    sources = activity(brain.wiring, settings.dynamics, task.stream("activity"))
    uncoupled = shifted_apart(sources, task.stream("control"))
    analyst = Analyst(task, settings.pipeline)
    scorer, true_stage = _Scorer(settings, analyst, brain.graph), analyst.at_the_sources(sources)
    at_sources = scorer.arrays(true_stage, analyst.at_the_sources(uncoupled))
    caps = [Cap(task, layout, brain.dipoles) for layout in layouts(settings)]
    largest, by_cap, losses = max(caps, key=lambda cap: cap.sensors), [], {}
    for cap in caps:
        recorded = cap.record(sources, "coupled")
        stages = analyst.after_inverse(recorded, cap.assumed_field)
        controls = analyst.after_inverse(cap.record(uncoupled, "uncoupled"), cap.assumed_field)
        by_cap.append(stack_named([at_sources, *map(scorer.arrays, stages, controls)]))
        if cap is largest:
            kept = by_cap[-1]["kept"]
            losses = {
                "auc_true_head": scorer.aucs(recorded, cap.true_field),
                "auc_no_noise": scorer.aucs(cap.record_without_noise(sources), cap.true_field),
            }
    arrays, truth = stack_named(by_cap, axis=2), scorer.truth
    del arrays["kept"]
    if settings.groups.sizes:
        arrays |= in_each_group(task, brain, caps)
    if task.keeps_example:
        arrays |= keep_traces(true_stage.signals)
        example = {"kept": kept, "arcs": truth.arcs, "beside": truth.beside}
        arrays |= {EXAMPLE + name: values for name, values in example.items()}
    return {
        **arrays,
        **losses,
        **_activity_diagnostics(settings, sources),
        "true": scorer.true_measures(brain.graph),
        "by_distance": truth.scores(-truth.distances, directed=False),
        "beside_by_chance": np.array(truth.share_beside(np.ones_like(truth.arcs))),
        "linked_share": np.array(undirected(brain.graph).density),
        "sensors": np.array([cap.sensors for cap in caps]),
    }


def _simulate_a_tiny_brain(settings: WholeBrainSettings) -> None:
    tables = {name: type(table)() for name, table in settings if name not in ("seed", "network")}
    small = {
        "network": settings.network.miniature(),
        "dynamics": Dynamics(model=settings.dynamics.model, duration_ms=8000, transient_ms=0),
        "sensors": RegionSensors(counts=(8,)),
        "connectivity": RegionConnectivity(estimators=("pearson",)),
    }
    task = Task(WholeBrainSettings.model_validate(tables | small), 0)
    brain = build_brain(task)
    activity(brain.wiring, task.settings.dynamics, task.stream("activity"))
    Cap(task, layouts(task.settings)[0], brain.dipoles)


WARM_UP = InStages[WholeBrainSettings](
    _simulate_a_tiny_brain,
    *measuring_stages(lambda settings: settings.network.expected_size()[0]),
    lambda settings: warm_up.estimators(settings.pipeline),
)


class _Scorer:
    """Sets the pipeline's matrices and networks against one brain's true arcs."""

    def __init__(self, settings: WholeBrainSettings, analyst: Analyst, graph: Graph) -> None:
        self._settings, self._analyst, self.truth = settings, analyst, Truth(graph)

    def arrays(self, stage: Stage, control: Stage) -> Arrays:
        """Return one stage's stored arrays, by estimator. `control` is of uncoupled sources."""
        kept = np.array([network.is_linked for network in stage.middle_networks.values()])
        return {
            "scores": self._scores(stage),
            "control": self._scores(control),
            "measured": self._measures(stage),
            "beside": np.array([self.truth.share_beside(is_linked) for is_linked in kept]),
            "false_directions": self._significant_directions(control),
            "kept": kept,
        }

    def aucs(self, recorded: Signals, lead_field: Array) -> Array:
        """Return the (inverse methods, estimators) AUCs of a recording, with this lead field."""
        stages = self._analyst.after_inverse(recorded, lead_field)
        return np.array([self._scores(stage)[:, SCORES.index("auc")] for stage in stages])

    def true_measures(self, graph: Graph) -> Array:
        """Measure the true network as the pipeline does, with its own weights if both have any."""
        if not self._settings.has_network:
            return np.full(len(self._settings.measure_names), np.nan)
        return np.array(list(measure_graph(graph, self._settings.pipeline.graphs).values()))

    def _scores(self, stage: Stage) -> Array:
        """Return (estimators, SCORES) against the true arcs."""
        matrices = stage.matrices.values()
        return np.array(
            [self.truth.scores(matrix.strengths, matrix.directed) for matrix in matrices]
        )

    def _measures(self, stage: Stage) -> Array:
        """Return (estimators, measures), as means over the densities."""
        if not self._settings.has_network:
            return np.full((len(stage.matrices), len(self._settings.measure_names)), np.nan)
        by_density = [
            [network.measures for network in networks.values()]
            for networks in stage.networks.values()
        ]
        return np.mean(by_density, axis=1)

    def _significant_directions(self, control: Stage) -> Array:
        """Return by estimator the share of pairs whose net flow passes a t-test over blocks."""
        shares = dict.fromkeys(self._settings.connectivity.estimators, np.nan)
        if blocks := self._settings.controls.blocks:
            parts = list(map(self._analyst.between_regions, control.signals.in_blocks(blocks)))
            for name in (name for name, matrix in control.matrices.items() if matrix.directed):
                flows = np.array([part.matrices[name].strengths for part in parts])
                p = pair_values(paired_p(flows, flows.mT))
                shares[name] = float(ratio(np.sum(p < FAMILY_ERROR_RATE), np.sum(~np.isnan(p))))
        return np.array(list(shares.values()))


def _activity_diagnostics(settings: WholeBrainSettings, sources: Array) -> Arrays:
    """Return what the diagnostics need of (regions, samples): silence, rhythm and synchrony."""
    low, high = settings.connectivity.band_hz
    frequencies, power = scipy.signal.periodogram(sources, settings.dynamics.sampling_rate_hz)
    power, scaled = power.sum(axis=0), at_unit_power(sources)
    return {
        "least_sd": sources.std(axis=1).min(),
        "band_share": ratio(power[(frequencies >= low) & (frequencies <= high)].sum(), power.sum()),
        "synchrony": np.abs(pair_values(scaled @ scaled.T)).mean(),
    }
