"""One point's arrays, without the padding that a sweep over their shapes adds."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.text import as_name
from fncore.pipeline.comparison import Compared, compare
from fncore.signals.cleaning import FLAT, GOOD, STATE_NAMES
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.recording.settings import RecordingSettings

Point = PointResults[RecordingSettings]
Run = Results[RecordingSettings]
KINDS = ("functional", "structural")


def kept_epochs(point: Point) -> Array:
    kept = point["epoch_kept"][0]
    return kept[~np.isnan(kept)].astype(bool)


def channels_of(point: Point) -> dict[str, Array]:
    """The columns of the `channels` table. The first release stored only names and flatness."""
    live = point["channel_live"][0]
    flat = live[~np.isnan(live)] == 0
    names = list(map(as_name, str(point["channel_names"][0]).split("\n")))
    if len(names) != len(flat):  # that release let a name have a line break
        names = [str(number + 1) for number in range(len(flat))]
    unknown = np.full(len(flat), np.nan)
    states = stored_or(point, "channel_state", np.where(flat, FLAT, GOOD))
    return {
        "channel": np.array(names),
        "flat": flat,
        "used": stored_or(point, "channel_used", ~flat) == 1,
        "typical_peak_to_peak": stored_or(point, "channel_amplitude", unknown),
        "epochs_spoiled": stored_or(point, "channel_spoiled", unknown),
        "note": np.array([STATE_NAMES.get(int(state)) for state in states], object),
    }


def stored_or(point: Point, name: str, otherwise: Array) -> Array:
    """One of the first realization's arrays, without padding; `otherwise` if the run is too old."""
    if name not in point.arrays or np.isnan(point[name][0]).all():
        return otherwise
    return point[name][0, : len(otherwise)] if np.ndim(otherwise) else point[name][0]


def by_epoch(point: Point, name: str) -> Array:
    """(realizations, kept epochs, estimators, ...), without padding."""
    return point[name][:, : kept_epochs(point).sum(), : len(point.settings.connectivity.estimators)]


def compared(point: Point) -> Compared:
    functional, structural = (by_epoch(point, kind) for kind in KINDS)
    return compare(functional[0], np.concatenate(structural), point.settings.comparison)


def starts_s(point: Point) -> Array:
    rate = point["rate_hz"][0]
    length = round(point.settings.preprocessing.epoch_ms * rate / 1000)
    return stored_or(point, "epoch_start_s", np.arange(len(kept_epochs(point))) * length / rate)
