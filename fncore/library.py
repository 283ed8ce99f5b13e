"""The public Python API. `fncore.__all__` lists which of these names belong to it."""

# ruff: noqa: F401

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, unknown
from fncore.basics.keys import keys_of
from fncore.basics.signals import Signals
from fncore.basics.table import Table
from fncore.graphs.convert import from_networkx, to_networkx
from fncore.graphs.graph import Graph
from fncore.measures.describe import measure
from fncore.runs.execution.actions import check_runnable
from fncore.runs.execution.attempt import Attempt
from fncore.runs.storage.records import Placement
from fncore.runs.storage.run import Run
from fncore.runs.storage.workspace import Workspace
from fncore.signals.connectivity import Connectivity
from fncore.signals.estimators import signed_estimates
from fncore.specs.presets import Home
from fncore.specs.schema import validated
from fncore.specs.spec import Spec, load_spec
from fncore.studies.interface.networks import find_model
from fncore.studies.interface.task import Settings, Task


class RunError(RuntimeError):
    """A run ended before it was done. What it finished is kept, and `fn-tui resume` goes on.

    >>> sparse = {"network.model": "geographic", "network.mean_degree": 0.5}
    >>> fncore.run(fncore.load_spec("attractors-quick", sparse), workers=1)
    Traceback (most recent call last):
    fncore.library.RunError: Run ... is failed. Realization 0: None of 1000 geographic graphs ...
    """


def run(
    spec: Spec | str | os.PathLike[str], *, workers: int | None = None, home: Home = None
) -> Run:
    """Run a spec, a preset or a TOML file to its end, and store it in the workspace.

    `workers` is how many processes compute it; by default, one a core. `home` is the workspace.
    Raises `InputError` for a spec that cannot run, and `RunError` if a task fails.

    >>> fncore.run("generators-quick", workers=1).status
    'done'
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers = {workers} is not allowed: it must be at least 1.")
    loaded_spec = spec if isinstance(spec, Spec) else load_spec(spec, home=home)
    placement = Placement(workers)
    stored_run, claim = Workspace(home).create(
        loaded_spec, placement, check_runnable(loaded_spec, placement)
    )
    state = Attempt(stored_run, claim).execute()
    if state.status != "done":
        raise RunError(f"Run {stored_run.id} is {state.status}. {state.error}".strip())
    return stored_run


def open_run(reference: str = "last", *, home: Home = None) -> Run:
    """Open the stored run with this id or unique prefix of an id; by default, the newest.

    >>> made = fncore.run("generators-quick", workers=1)
    >>> fncore.open_run(made.id).name
    'generators-quick'
    """
    return Workspace(home).find(reference)


def generate(model: str, *, seed: int = 1, realization: int = 0, **keys: Any) -> Graph:
    """Generate a graph from a network model, given the keys of a `[network]` table.

    It is the graph that a run with the same seed and keys uses for that realization.

    >>> fncore.generate("watts-strogatz", nodes=100, mean_degree=4, rewiring=0.1)
    <Graph of 100 nodes and 200 undirected edges>
    """
    network = _network_model(model, keys)
    return Task(validated(Settings, {"seed": seed}), realization).generate(network)


def read_graph(path: str | os.PathLike[str], **keys: Any) -> Graph:
    """Read a network file, given the keys of a `[network]` table whose model is "file".

    >>> _ = Path("chain.csv").write_text("source,target\\nA,B\\nB,C\\n")
    >>> graph = fncore.read_graph("chain.csv", directed=True)
    >>> graph.labels, graph.out_degrees.tolist()
    (('A', 'B', 'C'), [1, 1, 0])
    """
    return generate("file", path=path, **keys)


def estimate(signals: ArrayLike, rate_hz: float, estimator: str, **keys: Any) -> Array:
    """Estimate connectivity between channels, given the keys of a `[connectivity]` table.

    `signals` is channels × samples. The result is channels × channels, with sources in its rows
    and 0 on its diagonal. Correlations and net flows keep their signs.

    >>> import numpy as np
    >>> signals = np.random.default_rng(0).standard_normal((3, 5000))
    >>> signals[2, 2:] += signals[0, :-2]
    >>> flows = fncore.estimate(signals, 100, "granger", band_hz=(8, 13))
    >>> np.argwhere(flows > 0.1).tolist()
    [[0, 2]]
    """
    known_keys = [name for name in keys_of(Connectivity) if name != "estimators"]
    for name in keys.keys() - known_keys:
        raise unknown("key", name, known_keys)
    connectivity = validated(Connectivity, keys | {"estimators": [estimator]})
    checked_signals = _as_signals(signals, rate_hz)
    connectivity.require_enough(
        checked_signals.channels, checked_signals.samples, rate_hz, "the second axis"
    )
    matrix = signed_estimates(checked_signals, connectivity)[0].copy()
    np.fill_diagonal(matrix, 0)
    return matrix


def _as_signals(signals: ArrayLike, rate_hz: float) -> Signals:
    """Wrap a (channels, samples) array as `Signals`, refusing one that has no connectivity."""
    values = np.asarray(signals)
    if (
        values.ndim != 2
        or values.dtype.kind not in "biuf"
        or not 2 <= len(values) < values.shape[1]
    ):
        raise InputError(
            "signals must be real numbers, with a row for each of 2 or more channels and more "
            f"samples than channels. These are {values.dtype}, of shape {values.shape}."
        )
    if not 0 < rate_hz < np.inf:
        raise InputError(f"rate_hz = {rate_hz} is not allowed: it must be above 0.")
    values = values.astype(float)
    if not (is_finite := np.isfinite(values).all(axis=1)).all():
        raise InputError(f"Row {is_finite.argmin()} of the signals has NaN or infinity.")
    if not (peak_to_peak := np.ptp(values, axis=1)).all():
        raise InputError(
            f"Row {peak_to_peak.argmin()} of the signals is flat, so it has no connections."
        )
    return Signals(values, [str(row) for row in range(len(values))], rate_hz)


def _network_model(model: str, values: dict[str, Any]) -> Any:
    """Build the named network model from the values of its keys, refusing unknown keys."""
    model_class = find_model(model)
    for name in values:
        if name not in keys_of(model_class):
            raise unknown(f"key of {model}", name, keys_of(model_class))
    return validated(model_class, values)
