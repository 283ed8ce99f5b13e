"""What `controls.geometry` adds to a recording's tasks, and the tables and findings of it."""

import itertools
from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.signals import Signals
from fncore.basics.table import Table, columns_of
from fncore.basics.wording import count, number
from fncore.pipeline.mixing import LEAST_EPOCHS, BareHead, lag_test
from fncore.pipeline.networks import FunctionalNetwork, functional_networks
from fncore.signals.thresholds import at_random
from fncore.stats.corrections import FAMILY_ERROR_RATE, holm
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.task import Task
from fncore.studies.interface.terms import Terms
from fncore.studies.recording.settings import RecordingSettings
from fncore.studies.recording.stored import Point, Run, by_epoch
from fncore.studies.shared.geometry import geometry_table, shared_links

TERMS = Terms()
TESTED_VALUES = 4_000_000  # from the recording's start


def bare_head_of(keys: RecordingSettings) -> BareHead:
    prepared = keys.prepared()
    return BareHead(
        prepared.used_names, prepared.places()[0], prepared.keys.reference, keys.controls
    )


def against_geometry(
    keys: RecordingSettings,
    head: BareHead,
    signals: Signals,
    networks: Sequence[FunctionalNetwork],
    epoch: int,
) -> tuple[Array, list[FunctionalNetwork]]:
    """One epoch's values for `geometry_table`, and the bare head's networks."""
    rng = Task(keys, 0).stream("bare head", epoch=epoch)
    bare, rows = functional_networks(head.record(signals, rng), keys, rng), []
    for real, control in zip(networks, bare, strict=True):
        graph, random = real.kept.graph, at_random(real.kept.graph, rng)
        measures = real.measures, control.measures, keys.comparison.measured(random)
        links = [shared_links(graph, other) for other in (graph, control.kept.graph, random)]
        rows.append(np.column_stack([links, measures]))
    return np.array(rows), bare


def against_surrogates(keys: RecordingSettings) -> Arrays:
    prepared = keys.prepared()
    names, rng = prepared.used_names, Task(keys, 0).stream("lag test")
    most = max(LEAST_EPOCHS, TESTED_VALUES // (len(names) * prepared.epochs.length))
    epochs = [values for _, values in itertools.islice(prepared.clean_epochs(), most)]
    signals = Signals(np.hstack(epochs), names, prepared.rate_hz, epochs=len(epochs))
    tested = lag_test(signals, keys.connectivity, keys.controls.surrogates, rng)
    return {"lag_test": np.column_stack([tested, np.full(len(tested), len(epochs))])}


def controlled(results: Run) -> list[Point]:
    return [point for point in results.by_point if point.settings.controls.geometry]


def geometry(results: Run) -> Table:
    def rows(point: Point) -> Table:
        keys = point.settings
        values = by_epoch(point, "geometry")[0]
        return geometry_table(keys.connectivity.estimators, keys.comparison.names, values)

    return results.tabulate(rows, controlled(results))


def lags(results: Run) -> Table:
    def rows(point: Point) -> Table:
        estimators = list(point.settings.connectivity.estimators)
        strength, surrogates, p, epochs = point["lag_test"][0, : len(estimators)].T
        why = f"no test: it takes an estimator that needs a lag, and {LEAST_EPOCHS} epochs"
        columns = {"mean_strength": strength, "surrogate_strength": surrogates, "p_value": p}
        notes = [why if np.isnan(own) else None for own in p]
        return Table({"estimator": estimators, **columns, "n": epochs.astype(int), "note": notes})

    table = results.tabulate(rows, controlled(results))
    p = np.array(table["p_value"] if len(table) else [], float)
    return Table(columns_of(table) | {"p_holm": holm(p)})


def lag_finding(results: Run) -> Finding | None:
    tested = [row for row in lags(results) if row["p_holm"] is not None]
    if not tested:
        return None
    best = min(tested, key=lambda row: row["p_holm"])
    figures = (
        f"{number(best['mean_strength'], 3)} against {number(best['surrogate_strength'], 3)} in "
        f"surrogates, over {count(best['n'], 'epoch')} (p = {number(best['p_holm'], 2)})"
    )
    name = TERMS[best["estimator"]].name
    if best["p_holm"] <= FAMILY_ERROR_RATE:
        return Finding("good", f"There is more than mixing: the mean {name} is {figures}.", "lags")
    return Finding("undecided", f"No coupling beyond mixing is shown: {name} is {figures}.", "lags")
