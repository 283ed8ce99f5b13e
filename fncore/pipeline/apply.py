"""The one function that applies a pipeline to signals, and what it returns."""

import functools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.labelled import Labelled
from fncore.basics.signals import Signals
from fncore.pipeline.cleaning import CleanSignals, clean
from fncore.pipeline.networks import (
    ConnectivityMatrix,
    Network,
    outcomes_by_density,
    threshold_matrix,
)
from fncore.pipeline.settings import SENSORS, Density, Pipeline
from fncore.signals.estimators import signed_estimates
from fncore.signals.inverse import Inverse, inverse_operator, whitener
from fncore.signals.surrogates import random_signs

RandomStream = Callable[[], np.random.Generator]


def apply_pipeline(
    pipeline: Pipeline,
    signals: Signals,
    *,
    lead_field: Array | None = None,
    true_density: float | Sequence[float] = np.nan,
    surrogate_stream: RandomStream | None = None,
) -> "PipelineResult":
    """Take signals through clean, reference, inverse, band, estimator, threshold and measures.

    A file is cleaned as it is read, and its `CleanSignals` start at the third step. An inverse
    needs the (electrodes, sources) `lead_field`. The matched-density rule needs the `true_density`,
    or one for each estimator. The significance rule draws from `surrogate_stream()` at each stage.
    """
    if not isinstance(signals, CleanSignals):
        signals = clean(signals, pipeline.preprocessing, pipeline.reference)
    node_signals = {SENSORS: signals}
    if pipeline.inverse:
        assert lead_field is not None, "an inverse needs a lead field"
        node_signals = _estimate_sources(signals, lead_field, pipeline.inverse)
    stages = {
        name: Stage(pipeline, nodes, true_density, surrogate_stream)
        for name, nodes in node_signals.items()
    }
    return PipelineResult(pipeline, stages)


class Stage:
    """The networks between one set of nodes: the sensors, or the sources by one inverse method.

    Each step is computed when it is first asked for, since a control often needs no graph.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        signals: CleanSignals,
        true_density: float | Sequence[float],
        surrogate_stream: RandomStream | None,
    ) -> None:
        self.pipeline, self.signals = pipeline, signals
        self._true_density, self._surrogate_stream = true_density, surrogate_stream

    @functools.cached_property
    def matrices(self) -> dict[str, ConnectivityMatrix]:
        """The connectivity matrix of each estimator, by its name."""
        return self._estimate(self.signals)

    @functools.cached_property
    def networks(self) -> dict[str, dict[Density, Network]]:
        """The thresholded networks, by estimator and then by density."""
        true_densities = np.broadcast_to(self._true_density, len(self.matrices))
        surrogates = self._surrogate_strengths()
        return {
            name: threshold_matrix(matrix, self.pipeline, true_density, surrogates.get(name))
            for (name, matrix), true_density in zip(
                self.matrices.items(), true_densities, strict=True
            )
        }

    @property
    def middle_networks(self) -> dict[str, Network]:
        """Each estimator's network at the middle density, for what takes a single graph."""
        density = self.pipeline.middle_density
        return {name: by_density[density] for name, by_density in self.networks.items()}

    def _estimate(self, signals: Signals) -> dict[str, ConnectivityMatrix]:
        connectivity = self.pipeline.connectivity
        values = signed_estimates(signals, connectivity)
        matrices = map(ConnectivityMatrix, values, connectivity.directed)
        return dict(zip(connectivity.estimators, matrices, strict=True))

    def _surrogate_strengths(self) -> dict[str, Array]:
        """Return (surrogates, pairs) by estimator, if the rule needs them."""
        threshold = self.pipeline.threshold
        if threshold.rule != "significance":
            return {}
        assert self._surrogate_stream, "the significance rule needs random numbers"
        rng = self._surrogate_stream()
        strengths: dict[str, list[Array]] = {name: [] for name in self.matrices}
        for _ in range(threshold.surrogates):
            surrogate = self.signals.with_values(random_signs(self.signals.values, rng))
            for name, matrix in self._estimate(surrogate).items():
                strengths[name].append(matrix.pair_strengths)
        return {name: np.array(rows) for name, rows in strengths.items()}


class PipelineResult:
    """What a pipeline makes of one set of signals, as arrays with named axes."""

    def __init__(self, pipeline: Pipeline, stages: Mapping[str, Stage]) -> None:
        self.pipeline, self.stages = pipeline, stages

    @property
    def sensors(self) -> Stage:
        """The only stage of a pipeline that has no inverse."""
        return self.stages[SENSORS]

    @property
    def matrices(self) -> Labelled:
        """Signed connectivity, as stage × band × estimator × sender × receiver."""
        names = next(iter(self.stages.values())).signals.names
        return self._labelled(
            lambda stage: [matrix.values for matrix in stage.matrices.values()],
            sender=names,
            receiver=names,
        )

    @property
    def measures(self) -> Labelled:
        """Mean strength and graph measures, as stage × band × estimator × density × measure."""
        return self._labelled(
            lambda stage: list(map(outcomes_by_density, stage.networks.values())),
            density=self.pipeline.densities,
            measure=self.pipeline.outcomes,
        )

    def _labelled(
        self, by_estimator: Callable[[Stage], list[Array]], **last_axes: Sequence[object]
    ) -> Labelled:
        values = np.array([[by_estimator(stage)] for stage in self.stages.values()])
        first_axes = {
            "stage": list(self.stages),
            "band": self.pipeline.bands,
            "estimator": self.pipeline.connectivity.estimators,
        }
        return Labelled(values, {**first_axes, **last_axes})


def at_unit_power(sources: Array) -> Array:
    """Scale each row of (sources, samples) to a sum of squares of 1. A silent row stays 0."""
    return sources * ratio(1, np.sqrt(np.vecdot(sources, sources)), empty=0)[:, None]


def _estimate_sources(
    signals: CleanSignals, lead_field: Array, inverse: Inverse
) -> dict[str, CleanSignals]:
    """Return the sources' signals by each inverse method.

    They are scaled alike, since a method's own scale says more about depth than about activity.
    """
    spatial_filter = signals.spatial_filter(np.eye(len(lead_field)))
    seen_field, whitening = spatial_filter @ lead_field, whitener(spatial_filter)
    covariance, names = np.cov(signals.values), list(map(str, range(lead_field.shape[1])))
    estimates: dict[str, CleanSignals] = {}
    for method in inverse.methods:
        operator = inverse_operator(method, seen_field, covariance, whitening, inverse)
        sources = at_unit_power(operator @ signals.values)
        estimates[method] = CleanSignals(sources, names, signals.rate_hz, epochs=signals.epochs)
    return estimates
