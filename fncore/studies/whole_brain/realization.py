"""One realization: a brain's activity, scored at the sources and after each inverse method."""

import dataclasses
import functools

import numpy as np

from fncore.basics.arrays import Array, Arrays, ratio, stack_named
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.dynamics.regions.activity import activity
from fncore.dynamics.regions.settings import Dynamics
from fncore.graphs.graph import Graph
from fncore.graphs.subgraphs import undirected
from fncore.pipeline.forward.layouts import layouts
from fncore.signals.connectivity import BUILT_IN
from fncore.signals.estimators import estimate
from fncore.signals.inverse import Inverse
from fncore.signals.scores import Truth
from fncore.signals.thresholds import keep_edges, pair_values
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import paired_p
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.shared.signal_example import keep_traces
from fncore.studies.whole_brain.brain import BrainTask, build_brain
from fncore.studies.whole_brain.cap import Cap, as_signals, uncoupled
from fncore.studies.whole_brain.people import in_each_group
from fncore.studies.whole_brain.settings import (
    RegionConnectivity,
    RegionSensors,
    WholeBrainSettings,
)


def run(task: BrainTask) -> Arrays:
    """Arrays that differ by pipeline are (stages, estimators, sensor counts, ...)."""
    keys, brain = task.settings, build_brain(task)
    sources = activity(brain.wiring, keys.dynamics, task.stream("activity"))
    apart, judge = uncoupled(sources, task.stream("control")), _Judge(task, brain.graph)
    at_sources = judge.stage(as_signals(keys, sources), as_signals(keys, apart))
    caps = [Cap(task, layout, brain.dipoles) for layout in layouts(keys)]
    largest, by_cap, losses = max(caps, key=lambda cap: cap.sensors), [], {}
    for cap in caps:
        recorded = cap.record(sources, "coupled")
        estimated = cap.invert(recorded), cap.invert(cap.record(apart, "uncoupled"))
        by_cap.append(stack_named([at_sources, *map(judge.stage, *estimated)]))
        if cap is largest:
            losses = _with_fewer_faults(judge, cap, sources, recorded)
    arrays = stack_named(by_cap, axis=2)
    kept = arrays.pop("kept")[:, :, caps.index(largest)]
    if keys.groups.sizes:
        arrays["people"] = in_each_group(task, brain, largest)
    if task.keeps_example:
        arrays |= keep_traces(as_signals(keys, sources))
        example = {"kept": kept, "arcs": judge.truth.arcs, "beside": judge.truth.beside}
        arrays |= {EXAMPLE + name: values for name, values in example.items()}
    return {
        **arrays,
        **losses,
        **_about_the_activity(keys, sources),
        "true": judge.measured(brain.graph),
        "by_distance": judge.truth.scores(-judge.truth.distances, directed=False),
        "beside_by_chance": np.array(judge.truth.share_beside(np.ones_like(judge.truth.arcs))),
        "linked_share": np.array(undirected(brain.graph).density),
        "sensors": np.array([cap.sensors for cap in caps]),
    }


def warm_up(settings: WholeBrainSettings) -> None:
    sections = {name: type(own)() for name, own in settings if name not in ("seed", "network")}
    estimators = [name for name in settings.connectivity.estimators if name in BUILT_IN]
    small = {
        "network": settings.network.miniature(),
        "dynamics": Dynamics(model=settings.dynamics.model, duration_ms=8000, transient_ms=0),
        "sensors": RegionSensors(counts=(8,)),
        "inverse": Inverse(methods=("lcmv",)),
        "connectivity": RegionConnectivity(estimators=(*estimators,) or ("pearson",), order=2),
        "comparison": settings.comparison,
    }
    run(Task(WholeBrainSettings.model_validate(sections | small), 0))


class _Judge:
    def __init__(self, task: BrainTask, graph: Graph) -> None:
        keys = self._keys = task.settings
        self._task, self.truth = task, Truth(graph)
        self._estimate = functools.partial(estimate, keys=keys.connectivity)
        self._directed = keys.connectivity.directed
        # No experimenter knows each brain's density, so the first brain's stands for all.
        first = build_brain(Task(keys, 0)).graph
        self._densities = [(first if way else undirected(first)).density for way in self._directed]

    def stage(self, signals: Signals, control: Signals) -> Arrays:
        """By estimator."""
        rng, rule = self._task.stream("surrogates"), self._keys.threshold
        networks = keep_edges(signals, self._estimate, rule, self._densities, rng, self._directed)
        kept = np.array([own.graph.to_matrix() > 0 for own in networks])
        return {
            "scores": self._scored([own.strengths for own in networks]),
            "control": self.scores(control),
            "measured": np.array([self.measured(own.graph, own.defined) for own in networks]),
            "beside": np.array([self.truth.share_beside(own) for own in kept]),
            "false_directions": self._agreed_directions(control),
            "kept": kept,
        }

    def scores(self, signals: Signals) -> Array:
        return self._scored(self._estimate(signals))

    def measured(self, graph: Graph, is_defined: bool = True) -> Array:
        """Without weights, since a synapse's and an estimator's have no unit in common."""
        if not (is_defined and self._keys.has_network):
            return np.full(len(self._keys.comparison.names), np.nan)
        return self._keys.comparison.measured(dataclasses.replace(graph, weights=None))

    def _scored(self, strengths: list[Array]) -> Array:
        return np.array(list(map(self.truth.scores, strengths, self._directed)))

    def _agreed_directions(self, control: Signals) -> Array:
        """The share of pairs whose net flow passes a t-test over blocks of time."""
        shares = np.full(len(self._directed), np.nan)
        if blocks := self._keys.controls.blocks:
            parts = np.array_split(control.values, blocks, axis=1)
            flows = np.array([self._estimate(control.with_values(part)) for part in parts])
            for index in np.flatnonzero(self._directed):
                p = paired_p(flows[:, index], flows[:, index].mT)
                tested = pair_values(p)[~np.isnan(pair_values(p))]
                shares[index] = ratio(np.sum(tested < FAMILY_ERROR_RATE), len(tested))
        return shares


def _with_fewer_faults(judge: _Judge, cap: Cap, sources: Array, recorded: Array) -> Arrays:
    """AUCs by (inverse method, estimator) with the true head, and then without noise too."""
    recordings = {"auc_true_head": recorded, "auc_no_noise": cap.record_without_noise(sources)}
    return {
        name: np.array(
            [judge.scores(own)[:, 0] for own in cap.invert(values, knowing_the_head=True)]
        )
        for name, values in recordings.items()
    }


def _about_the_activity(keys: WholeBrainSettings, sources: Array) -> Arrays:
    rate, (low, high) = keys.dynamics.sampling_rate_hz, keys.connectivity.band_hz
    spreads = sources.std(axis=1)
    frequencies, power = scipy.signal.periodogram(sources, rate)
    power = power.sum(axis=0)
    scaled = as_signals(keys, sources).values
    return {
        "least_sd": spreads.min(),
        "band_share": ratio(power[(frequencies >= low) & (frequencies <= high)].sum(), power.sum()),
        "synchrony": np.abs(pair_values(scaled @ scaled.T)).mean(),
    }
