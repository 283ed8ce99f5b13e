"""A brain's activity through the pipeline: at the true sources, and after each inverse method."""

from fncore.basics.arrays import Array
from fncore.basics.signals import Signals
from fncore.graphs.subgraphs import undirected
from fncore.pipeline.apply import PipelineResult, Stage, apply_pipeline, at_unit_power
from fncore.pipeline.settings import Pipeline
from fncore.studies.interface.task import Task
from fncore.studies.whole_brain.brain import BrainTask, build_brain


class Analyst:
    """Applies one pipeline to whatever a task records."""

    def __init__(self, task: BrainTask, pipeline: Pipeline) -> None:
        self._task, self.pipeline = task, pipeline
        # No experimenter knows each brain's density, so the first brain's stands for all.
        first = build_brain(Task(task.settings, 0)).graph
        self._densities = [
            (first if is_directed else undirected(first)).density
            for is_directed in pipeline.connectivity.directed
        ]

    def at_the_sources(self, sources: Array) -> Stage:
        """Analyse the true (regions, samples), scaled as an inverse method's estimates are."""
        names = list(map(str, range(len(sources))))
        rate_hz = self._task.settings.dynamics.sampling_rate_hz
        return self.between_regions(Signals(at_unit_power(sources), names, rate_hz))

    def between_regions(self, signals: Signals) -> Stage:
        """Analyse signals whose channels are the regions already."""
        return self._apply(self.pipeline.at_the_sources(), signals, None).sensors

    def after_inverse(self, recorded: Signals, lead_field: Array) -> list[Stage]:
        """Analyse a recording by each inverse method, with an (electrodes, regions) lead field."""
        return list(self._apply(self.pipeline, recorded, lead_field).stages.values())

    def _apply(
        self, pipeline: Pipeline, signals: Signals, lead_field: Array | None
    ) -> PipelineResult:
        return apply_pipeline(
            pipeline,
            signals,
            lead_field=lead_field,
            true_density=self._densities,
            surrogate_stream=lambda: self._task.stream("surrogates"),
        )
