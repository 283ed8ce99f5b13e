"""The stages of a warm-up that any study with a pipeline has."""

from collections.abc import Callable
from typing import Any

from fncore.pipeline import warm_up
from fncore.pipeline.settings import Pipeline

Stage = Callable[[Any], None]  # takes settings that have a `pipeline`


def measuring_stages(nodes: Callable[[Any], int]) -> list[Stage]:
    """Return the stages that compile the graph measures. `nodes` gives the largest graph's size."""

    def stage(measure: Callable[[Pipeline, int], None]) -> Stage:
        return lambda settings: measure(settings.pipeline, nodes(settings))

    measures = warm_up.paper_measures, warm_up.standard_measures, warm_up.null_models
    return list(map(stage, measures))
