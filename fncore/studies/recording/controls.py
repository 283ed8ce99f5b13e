"""What `controls.geometry` adds to a recording's tasks, and its tables and findings."""

import itertools

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.table import Table, columns_of, from_rows
from fncore.basics.wording import count
from fncore.pipeline.apply import Stage
from fncore.pipeline.lag_test import MIN_EPOCHS, QUANTITIES, lag_test
from fncore.pipeline.volume_conduction import KINDS, LINKS, VolumeConduction
from fncore.stats.corrections import holm
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.task import Task
from fncore.studies.recording.settings import MAX_POOLED_VALUES, RecordingSettings
from fncore.studies.recording.stored import Point, Run, by_network
from fncore.studies.shared import volume_conduction


def volume_conduction_of(settings: RecordingSettings) -> VolumeConduction:
    """Return the model of volume conduction alone, for the recording's used channels."""
    cleaner = settings.cleaner()
    positions, recorded_reference = cleaner.locate().positions, settings.controls.recorded_reference
    return VolumeConduction(cleaner.used_names, positions, cleaner.reference, recorded_reference)


def against_null(
    settings: RecordingSettings, null: VolumeConduction, stage: Stage, epoch: int
) -> tuple[Array, Stage]:
    """Compare the networks that start at one epoch with those of volume conduction alone.

    Returns their estimator × kind × measure in the stored `geometry`, and the null's networks.
    """
    rng = Task(settings, 0).stream("bare head", epoch=epoch)
    compared, null_stage = null.compare(stage, rng)
    return compared.at(measure=_stored_measures(settings)), null_stage


def against_surrogates(settings: RecordingSettings) -> Arrays:
    """Test the first clean epochs for lagged coupling, and return the stored `lag_test` array.

    It is estimator × quantity: the test's quantities, and then the number of epochs.
    """
    cleaner, rng = settings.cleaner(), Task(settings, 0).stream("lag test")
    max_epochs = MAX_POOLED_VALUES // (len(cleaner.used_names) * cleaner.epochs.length)
    numbered = itertools.islice(cleaner.clean_epochs(), max(MIN_EPOCHS, max_epochs))
    signals = cleaner.with_used_channels(
        [epoch for _, epoch in numbered], cleaner.locate().positions
    )
    tested = lag_test(signals, settings.connectivity, settings.controls.surrogates, rng).values
    return {"lag_test": np.column_stack([tested, np.full(len(tested), signals.epochs)])}


def geometry(results: Run) -> Table:
    """Tabulate the recording's networks beside those of volume conduction alone."""
    return results.tabulate(geometry_rows)


def geometry_rows(point: Point) -> Table:
    """Return one point's rows of the `geometry` table; none if its control did not run."""
    if not point.has("geometry"):
        return from_rows([], ("estimator", "measure"))
    compared = by_network(point, "geometry", kind=KINDS, measure=_stored_measures(point.settings))
    return volume_conduction.geometry_table(compared.first("realization"))


def lags(results: Run) -> Table:
    """Tabulate each estimator's test for lagged coupling, with Holm's correction over all rows."""

    def rows(point: Point) -> Table:
        if not point.has("geometry"):
            return from_rows([], ("estimator", "p_value"))
        estimators = list(point.settings.connectivity.estimators)
        stored = point.read("lag_test", estimator=estimators, quantity=(*QUANTITIES, "n"))
        columns = stored.first("realization").split("quantity")
        reason = f"no test: it takes an estimator that needs a lag, and {MIN_EPOCHS} epochs"
        notes = [reason if np.isnan(p) else None for p in columns["p_value"]]
        return Table(
            {"estimator": estimators, **columns, "n": columns["n"].astype(int), "note": notes}
        )

    table = results.tabulate(rows)
    p = np.array(table["p_value"] if len(table) else [], float)
    return Table(columns_of(table) | {"p_holm": holm(p)})


def lag_finding(results: Run, point: Point) -> Finding | None:
    """Say what a point's lag test shows, for the estimator with the smallest corrected p."""
    swept = next(iter(Table(point.swept | {"estimator": ""})))
    tested = [
        row
        for row in lags(results)
        if row["p_holm"] is not None and all(row[key] == swept[key] for key in point.swept)
    ]
    if not tested:
        return None
    best = min(tested, key=lambda row: row["p_holm"])
    means, epochs = (best["mean_strength"], best["surrogate_strength"]), count(best["n"], "epoch")
    return volume_conduction.lag_finding(
        best["estimator"], point.settings.connectivity, *means, best["p_holm"], epochs, "lags"
    )


def _stored_measures(settings: RecordingSettings) -> list[str]:
    """Return the labels of the stored `geometry` array's last axis, which has no mean strength."""
    return [LINKS, *settings.graphs.measure_names]
