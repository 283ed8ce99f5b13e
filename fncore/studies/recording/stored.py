"""One point's arrays, without the padding that a sweep over their shapes adds."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.chain.comparison import Compared, compare
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.recording.settings import RecordingSettings

Point = PointResults[RecordingSettings]
Run = Results[RecordingSettings]
KINDS = ("functional", "structural")


def kept_epochs(point: Point) -> Array:
    kept = point["epoch_kept"][0]
    return kept[~np.isnan(kept)].astype(bool)


def channels_of(point: Point) -> dict[str, Array]:
    names = np.array(str(point["channel_names"][0]).split("\n"))
    return {"channel": names, "flat": point["channel_live"][0, : len(names)] == 0}


def by_epoch(point: Point, name: str) -> Array:
    """(realizations, kept epochs, estimators, ...), without padding."""
    return point[name][:, : kept_epochs(point).sum(), : len(point.settings.connectivity.estimators)]


def compared(point: Point) -> Compared:
    functional, structural = (by_epoch(point, kind) for kind in KINDS)
    return compare(functional[0], np.concatenate(structural), point.settings.comparison)


def starts_s(point: Point) -> Array:
    rate = point["rate_hz"][0]
    length = round(point.settings.preprocessing.epoch_ms * rate / 1000)
    return np.arange(len(kept_epochs(point))) * length / rate
