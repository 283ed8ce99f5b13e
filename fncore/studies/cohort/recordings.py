"""One person's recording: its channels by name, and its clean epochs by condition."""

import functools
import itertools
from collections.abc import Collection
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.pipeline.recorded import RecordingCleaner
from fncore.readers.recordings.columns import EMPTY
from fncore.readers.recordings.conditions import condition_spans
from fncore.readers.recordings.file import RecordingFile
from fncore.signals.cleaning import MOST_DROPPED
from fncore.signals.sensors import are_known
from fncore.studies.cohort.nodes import Montage, channel_rows
from fncore.studies.cohort.settings import CohortSettings


def recording_file(settings: CohortSettings, path: Path) -> RecordingFile:
    """Return one of the cohort's files, with the reading options of the [recording] table."""
    return RecordingFile(path=path, **dict(settings.recording))


def montage_of(settings: CohortSettings, file: RecordingFile) -> Montage:
    """Return a file's channels, with those that it marks as bad if they can be interpolated.

    Most files mark a few, so leaving them all out would leave a large cohort none in common.
    """
    recording = file.read()
    names, missing = list(dict.fromkeys([*recording.names, *recording.marked_bad])), []
    if recording.are_regions:
        empty = [name for name, reason in recording.account.left_out.items() if reason == EMPTY]
        values = recording.signals
        is_flat = ~(np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1))
        missing = [*itertools.compress(recording.names, is_flat), *empty]
        names += empty
    if not _can_fill_in(settings, file, names):
        names = [name for name in names if name not in recording.marked_bad]
    is_scalp = not recording.is_off_scalp and not recording.are_regions
    return Montage(names, is_scalp, missing, recording.numbered_channels)


def _can_fill_in(settings: CohortSettings, file: RecordingFile, names: list[str]) -> bool:
    """Say whether a file marks some channels as bad, but few, and their positions are known."""
    if not 0 < len(file.read().marked_bad) <= MOST_DROPPED * len(names):
        return False
    with_marked = file.model_copy(update={"channels": tuple(names)})
    cleaner = RecordingCleaner(with_marked, settings.preprocessing, settings.sensors, True)
    return are_known(cleaner.locate(all_channels=True).positions)


class CohortRecording:
    """One file of a cohort, cut down to the channels that all files have."""

    def __init__(self, settings: CohortSettings, path: Path) -> None:
        file, marker = recording_file(settings, path), settings.cohort.marker
        self._levels = settings.cohort.levels
        self._spans = spans = condition_spans(file, marker, self._levels) if marker else []
        montage = montage_of(settings, file)
        rows = channel_rows(settings.found, montage)
        file = file.model_copy(update={"channels": tuple(montage.names[row] for row in rows)})
        borders = [sample for span in spans for sample in (span.start, span.stop)]
        needs_order, marked_bad = settings.connectivity.needs_order, file.read().marked_bad
        try:
            self.cleaner = RecordingCleaner(
                file, settings.preprocessing, settings.sensors, needs_order, borders, marked_bad
            )
        except InputError as error:
            raise InputError(" ".join([str(error), *self.doubtful_ends()])) from None
        self.clean_counts: dict[str, int] = {}  # by condition
        self.is_scalp = montage.is_scalp
        starts = self.cleaner.epochs.starts
        # Each condition has a mask over the epochs. Without a marker, the only condition is "".
        self.conditions = {} if marker else {"": np.ones(len(starts), bool)}
        for start, stop, label, *_ in spans:
            inside = self.conditions.setdefault(label, np.zeros(len(starts), bool))
            inside |= (starts >= start) & (starts < stop)

    def doubtful_ends(self) -> list[str]:
        """Say where a condition with no duration met a mark of none, and what became of it."""
        pairs = dict.fromkeys(
            (span.condition, span.ended_by)
            for span in self._spans
            if span.condition in self._levels and span.ended_by not in ("", *self._levels)
        )
        passed = dict.fromkeys((span.condition, span.passes) for span in self._spans if span.passes)
        return [
            *(
                f"The mark {condition!r} has no duration, so it ends at the next, {following!r}."
                for condition, following in list(pairs)[:2]
            ),
            *(
                f"The mark {condition!r} has a duration of n/a, and goes on past the instant "
                f"{instant!r}. If that ends it, give it a duration."
                for condition, instant in list(passed)[:2]
            ),
        ]

    @functools.cached_property
    def positions(self) -> Array:
        """The (channels, 3) positions on the unit sphere, bad channels included."""
        return self.cleaner.locate(all_channels=True).positions

    def clean_epochs(self, condition: str, at_most: int | None) -> dict[int, Array]:
        """Return the first clean epochs of a condition by number, as (used channels, samples)."""
        if condition not in self.conditions:
            return {}
        epochs = self.cleaner.clean_epochs(self.conditions[condition])
        return dict(itertools.islice(epochs, at_most))

    def count_clean_epochs(self, max_values: int) -> None:
        """Fill in `clean_counts`, up to this many values a condition, and keep no signals."""
        cleaner = self.cleaner
        cleaner.survey  # noqa: B018 (reading the property refuses a file with no clean epoch)
        at_most = max(1, max_values // (len(cleaner.names) * cleaner.epochs.length))
        wanted = [name for name in self.conditions if name in ("", *(self._levels or [name]))]
        self.clean_counts = {name: len(self.clean_epochs(name, at_most)) for name in wanted}
        cleaner.epochs.forget()

    def lost_share(self, condition: str, used: Collection[int]) -> float:
        """Return the share of a condition that was dropped or censored, up to the last `used`."""
        passed = np.sum(self.conditions[condition][: max(used) + 1])
        return 1 - len(used) / passed * (1 - self.cleaner.epochs.censored_share(max(used)))
