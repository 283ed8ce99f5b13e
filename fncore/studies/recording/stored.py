"""The recording study's stored arrays, with their axes named."""

from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled, Labels
from fncore.basics.text import as_name
from fncore.pipeline.comparison import Compared, compare
from fncore.signals.cleaning import FLAT, GOOD, STATE_NAMES
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.recording.settings import RecordingSettings

Point = PointResults[RecordingSettings]
Run = Results[RecordingSettings]
KINDS = ("functional", "structural")


def kept_epochs(point: Point) -> Array:
    """Return for each epoch of the recording whether it was clean enough to keep."""
    return point.common_list("epoch_kept").astype(bool)


def network_epochs(point: Point) -> list[int]:
    """Return the number of the epoch at which each network starts."""
    kept = np.flatnonzero(kept_epochs(point)).tolist()
    pooled = point.settings.epochs_per_network(len(kept))
    return kept[: len(kept) - pooled + 1 : pooled]


def channels_of(point: Point) -> dict[str, Array]:
    """Return the columns of the `channels` table. The first release stored only which were flat."""
    flat = point.common_list("channel_live") == 0
    names = list(map(as_name, common_value(point, "channel_names").split("\n")))
    if len(names) != len(flat):  # That release let a name have a line break.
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


def common_value(point: Point, name: str) -> Any:
    """Return a single number or text that every realization stored alike."""
    by_realization = Labelled(point[name], {"realization": point["realization"].tolist()})
    return by_realization.first("realization").values.item()


def stored_or(point: Point, name: str, default: Array) -> Array:
    """Return a stored value for each channel or epoch, or `default` if the run stored none."""
    if not point.has(name):
        return default
    return point.read(name, item=range(len(default))).first("realization").values


def by_network(point: Point, name: str, **last_axes: Labels) -> Labelled:
    """Return a stored array as realization × epoch × estimator, and then the given axes."""
    estimators = point.settings.connectivity.estimators
    return point.read(name, epoch=network_epochs(point), estimator=estimators, **last_axes)


def measures_of(point: Point, kind: str) -> Labelled:
    """Return the measures of one kind of network, as realization × epoch × estimator × measure."""
    return by_network(point, kind, measure=point.settings.graphs.measure_names)


def compared(point: Point) -> Compared:
    """Compare the recording's networks with all their twins, by estimator and measure."""
    functional = measures_of(point, "functional").first("realization")
    twins = np.concatenate(list(measures_of(point, "structural").split("realization").values()))
    return compare(functional, functional.with_rows("twin", twins), point.settings.criteria)


def starts_s(point: Point) -> Array:
    """Return the time at which each epoch starts, in seconds."""
    rate_hz = common_value(point, "rate_hz")
    epoch_samples = round(point.settings.preprocessing.epoch_ms * rate_hz / 1000)
    back_to_back = np.arange(len(kept_epochs(point))) * epoch_samples / rate_hz
    return stored_or(point, "epoch_start_s", back_to_back)
