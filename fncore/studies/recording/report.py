"""The recording study's tables, charts and diagnostics."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Heatmap, Plot, Series, View
from fncore.basics.table import Table
from fncore.basics.wording import count
from fncore.chain.comparison import Compared, compare
from fncore.measures.catalog import MEASURES
from fncore.studies.interface.results import PointResults, Results, grid, long_form
from fncore.studies.interface.study import Diagnostics
from fncore.studies.recording.settings import RecordingSettings
from fncore.studies.shared.comparison_tables import (
    NETWORK_FACTS,
    summary_columns,
    trust_map,
    with_corrections,
)
from fncore.studies.shared.signal_example import example_views

Point = PointResults[RecordingSettings]
Run = Results[RecordingSettings]
KINDS = ("functional", "structural")


def _kept(point: Point) -> Array:
    kept = point["epoch_kept"][0]
    return kept[~np.isnan(kept)].astype(bool)


def _channels(point: Point) -> dict[str, Array]:
    names = np.array(str(point["channel_names"][0]).split("\n"))
    return {"channel": names, "flat": point["channel_live"][0, : len(names)] == 0}


def _by_epoch(point: Point, name: str) -> Array:
    """(realizations, kept epochs, estimators, ...), without padding."""
    return point[name][:, : _kept(point).sum(), : len(point.settings.connectivity.estimators)]


def _compared(point: Point) -> Compared:
    functional, structural = (_by_epoch(point, kind) for kind in KINDS)
    return compare(functional[0], np.concatenate(structural), point.settings.comparison)


def _starts_s(point: Point) -> Array:
    rate = point["rate_hz"][0]
    length = round(point.settings.preprocessing.epoch_ms * rate / 1000)
    return np.arange(len(_kept(point))) * length / rate


def summary(results: Run) -> Table:
    def rows(point: Point) -> Table:
        names = grid(estimator=point.settings.connectivity.estimators, measure=MEASURES)
        sensors = np.sum(~_channels(point)["flat"])
        return Table({**names, **summary_columns(_compared(point)), "sensors": sensors})

    return with_corrections(results.tabulate(rows))


def networks(results: Run) -> Table:
    def rows(point: Point) -> Table:
        names = grid(
            epoch=np.flatnonzero(_kept(point)), estimator=point.settings.connectivity.estimators
        )
        return Table(names | {name: _by_epoch(point, name)[0] for name in NETWORK_FACTS})

    return results.tabulate(rows)


def channels(results: Run) -> Table:
    return results.tabulate(lambda point: Table(_channels(point)))


def epochs(results: Run) -> Table:
    def rows(point: Point) -> Table:
        kept = _kept(point)
        amplitudes = point["epoch_amplitude"][0, : len(kept)]
        why = np.where(np.isnan(amplitudes), "missing or stuck values", "amplitude")
        columns = {
            "epoch": range(len(kept)),
            "start_s": _starts_s(point),
            "peak_to_peak": amplitudes,
        }
        return Table(columns | {"kept": kept, "note": np.where(kept, np.array(None), why)})

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    """Epochs are this study's repeats, so `realization` numbers them. Twins are the first drawn."""

    def rows(point: Point) -> Table:
        return long_form(
            np.stack([_by_epoch(point, kind)[0] for kind in KINDS], axis=-1),
            realization=np.flatnonzero(_kept(point)),
            estimator=point.settings.connectivity.estimators,
            measure=MEASURES,
            kind=KINDS,
        )

    return results.tabulate(rows)


def views(results: Run) -> list[View]:
    points = results.labelled()

    def measure(chosen: Mapping[str, str]) -> Plot:
        point, name = points[chosen["point"]], chosen["measure"]
        times, estimators = _starts_s(point)[_kept(point)], point.settings.connectivity.estimators
        own, twins = (_by_epoch(point, kind)[0, ..., MEASURES.index(name)].T for kind in KINDS)
        series = [
            Series(label, times, values) for label, values in zip(estimators, own, strict=True)
        ]
        series.append(Series("structural", times, twins[0], "points"))
        return Plot(point.titled(name), "start of epoch (s)", name, series)

    def trust(chosen: Mapping[str, str]) -> Heatmap:
        point = points[chosen["point"]]
        short = [name[:7] for name in point.settings.connectivity.estimators]
        title = point.titled("The recording against spatial networks")
        return trust_map(_compared(point), title, "", short)

    return [
        View("measure", measure, {"measure": MEASURES, "point": list(points)}, overlays=True),
        View("trust", trust, {"point": list(points)}),
        *example_views(results),
    ]


def diagnose(results: Run) -> Diagnostics:
    found = Diagnostics(
        notes=["Epochs of one recording are not independent, so p-values are too small."]
    )
    for point in results.by_point:
        kept, own = _kept(point), _channels(point)
        used = f"{count(int(np.sum(~own['flat'])), 'channel')} at {point['rate_hz'][0]:g} Hz"
        found.readings.append(
            point.titled(f"{used}, {kept.sum()} of {count(len(kept), 'epoch')} kept")
        )
        if own["flat"].any():
            flat = ", ".join(own["channel"][own["flat"]])
            found.warnings.append(point.titled(f"Flat channels were left out: {flat}") + ".")
        if not kept.all():
            dropped = point.titled(f"Dropped {count(int(np.sum(~kept)), 'epoch')}")
            (found.warnings if kept.mean() < 0.5 else found.notes).append(
                f"{dropped} for their amplitude or for missing values: see the epochs table, "
                "preprocessing.reject_uv and recording.exclude."
            )
        if (_by_epoch(point, "tied") == 1).any():
            found.warnings.append("Equal strengths straddle the threshold, so channel order chose.")
    return found
