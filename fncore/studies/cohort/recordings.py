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
    """The same for "EEG T3-Ref" and "t7"."""
    return "-".join(sites_of(name)) or plain_name(name)


def are_numbers(names: Sequence[str]) -> bool:
    """Whether a file gave no names, so that only their order can match its channels."""
    return list(names) == [str(row + 1) for row in range(len(names))]


def rows_of(wanted: Sequence[str], names: Sequence[str], others: Sequence[str] = ()) -> list[int]:
    """Where the wanted channels are among a file's. The `others` are known, and not wanted."""
    if are_numbers(names) and len(names) != len(wanted) + len(others):
        raise InputError(f"its {len(names)} channels have no names, and others have another number")
    rows = {channel_key(name): row for row, name in reversed(list(enumerate(names)))}
    if missing := [name for name in wanted if channel_key(name) not in rows]:
        raise InputError(f"it lacks {listed(missing, max_items=4)}")
    return [rows[channel_key(name)] for name in wanted]


def file_of(keys: CohortSettings, path: Path) -> RecordingFile:
    return RecordingFile(path=path, **dict(keys.recording))


def channels_of(keys: CohortSettings, file: RecordingFile) -> list[str]:
    """With those that the file marks as bad, if they can be filled in.

    Most files mark a few, so leaving them all out would leave a large cohort none in common.
    """
    read = file.read()
    names = list(dict.fromkeys([*read.names, *read.marked_bad]))
    if 0 < len(read.marked_bad) <= MOST_DROPPED * len(names):
        with_marked = file.model_copy(update={"channels": tuple(names)})
        cleaner = RecordingCleaner(with_marked, keys.preprocessing, keys.sensors)
        if are_known(cleaner.locate(all_channels=True).positions):
            return names
    return [name for name in read.names if name not in read.marked_bad]


class CohortRecording:
    """One file of a cohort, cut down to the channels that all files have."""

    def __init__(self, settings: CohortSettings, path: Path, channels: Sequence[str]) -> None:
        file, marker = file_of(settings, path), settings.cohort.marker
        spans, names = condition_spans(file, marker) if marker else [], channels_of(settings, file)
        rows = rows_of(channels, names, settings.found.other_channels)
        file = file.model_copy(update={"channels": tuple(names[row] for row in rows)})
        borders = [sample for start, stop, _ in spans for sample in (start, stop)]
        self.cleaner = RecordingCleaner(
            file, settings.preprocessing, settings.sensors, borders, file.read().marked_bad
        )
        starts = self.cleaner.epochs.starts
        # By condition, which epochs lie in it. A file without a marker has one, with no name.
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
