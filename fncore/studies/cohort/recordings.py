"""One person's recording: its channels by name, and its clean epochs by condition."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.pipeline.recorded import RecordingCleaner
from fncore.readers.electrodes import plain_name, sites_of
from fncore.readers.recordings.conditions import condition_spans
from fncore.readers.recordings.file import RecordingFile
from fncore.signals.cleaning import MOST_DROPPED
from fncore.signals.sensors import are_known
from fncore.studies.cohort.settings import CohortSettings


def channel_key(name: str) -> str:
    """Return the key that matches a channel across files, alike for "EEG T3-Ref" and "t7"."""
    return "-".join(sites_of(name)) or plain_name(name)


def are_unnamed(names: Sequence[str]) -> bool:
    """Say whether channels are only numbered "1", "2" and so on, so that order must match them."""
    return list(names) == [str(row + 1) for row in range(len(names))]


def channel_rows(
    wanted: Sequence[str], names: Sequence[str], unwanted: Sequence[str] = ()
) -> list[int]:
    """Return the row of each wanted channel in a file's `names`, or refuse a file that lacks one.

    `unwanted` are the cohort's other channels. A file without names must have as many channels as
    the wanted and the unwanted together.
    """
    if are_unnamed(names) and len(names) != len(wanted) + len(unwanted):
        raise InputError(f"its {len(names)} channels have no names, and others have another number")
    # This goes backwards so that, of two channels with one key, the first is kept.
    rows = {channel_key(name): row for row, name in reversed(list(enumerate(names)))}
    if missing := [name for name in wanted if channel_key(name) not in rows]:
        raise InputError(f"it lacks {listed(missing, max_items=4)}")
    return [rows[channel_key(name)] for name in wanted]


def recording_file(settings: CohortSettings, path: Path) -> RecordingFile:
    """Return one of the cohort's files, with the reading options of the [recording] table."""
    return RecordingFile(path=path, **dict(settings.recording))


def usable_channels(settings: CohortSettings, file: RecordingFile) -> list[str]:
    """Return a file's channel names, with those that it marks as bad if they can be interpolated.

    Most files mark a few, so leaving them all out would leave a large cohort none in common.
    """
    recording = file.read()
    names = list(dict.fromkeys([*recording.names, *recording.marked_bad]))
    if 0 < len(recording.marked_bad) <= MOST_DROPPED * len(names):
        with_marked = file.model_copy(update={"channels": tuple(names)})
        cleaner = RecordingCleaner(with_marked, settings.preprocessing, settings.sensors)
        if are_known(cleaner.locate(all_channels=True).positions):
            return names
    return [name for name in recording.names if name not in recording.marked_bad]


class CohortRecording:
    """One file of a cohort, cut down to the channels that all files have."""

    def __init__(self, settings: CohortSettings, path: Path, channels: Sequence[str]) -> None:
        file, marker = recording_file(settings, path), settings.cohort.marker
        spans = condition_spans(file, marker) if marker else []
        names = usable_channels(settings, file)
        rows = channel_rows(channels, names, settings.found.other_channels)
        file = file.model_copy(update={"channels": tuple(names[row] for row in rows)})
        borders = [sample for start, stop, _ in spans for sample in (start, stop)]
        self.cleaner = RecordingCleaner(
            file, settings.preprocessing, settings.sensors, borders, file.read().marked_bad
        )
        starts = self.cleaner.epochs.starts
        # Each condition has a mask over the epochs. Without a marker, the only condition is "".
        self.conditions = {} if marker else {"": np.ones(len(starts), bool)}
        for start, stop, label in spans:
            inside = self.conditions.setdefault(label, np.zeros(len(starts), bool))
            inside |= (starts >= start) & (starts < stop)

    @functools.cached_property
    def positions(self) -> Array:
        """The (channels, 3) positions on the unit sphere, bad channels included."""
        return self.cleaner.locate(all_channels=True).positions

    def clean_epochs(self, condition: str, at_most: int | None) -> list[Array]:
        """Return the first clean epochs of a condition, each as (used channels, samples)."""
        if condition not in self.conditions:
            return []
        epochs = self.cleaner.clean_epochs(self.conditions[condition])
        return [values for _, values in itertools.islice(epochs, at_most)]
