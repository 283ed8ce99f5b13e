"""A recording, with its epochs laid out and its channels judged."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.layouts import in_a_circle, on_sphere, read_layout, standard_places
from fncore.readers.recordings.file import RecordingFile
from fncore.signals.cleaning import STATE_NAMES, Survey, batches, judge, survey
from fncore.signals.epochs import Epochs, Preprocessing

LEAST_SAMPLES = 3


class Prepared:
    """Making one reads only the header of a recorder's file. `survey` is the first to read more."""

    def __init__(
        self,
        file: RecordingFile,
        keys: Preprocessing,
        borders: Sequence[int] = (),
        ruled_out: Sequence[str] = (),
    ) -> None:
        """No epoch spans the `borders`, which are samples. `ruled_out` channels are never used."""
        assert file.path
        self._file, self.recording = file, file.read()
        self._ruled_out = np.array([name in ruled_out for name in self.recording.names])
        if self.recording.rate_hz is None:
            raise InputError(
                f"{file.path.name} does not give its sampling rate: set recording.sampling_rate_hz"
                f"{', which is 1 / TR' if self.recording.are_regions else ''}."
            )
        self.rate_hz = self.recording.rate_hz
        self.keys = keys.for_regions() if self.recording.are_regions else keys
        if self.recording.are_regions and keys.epoch_ms * self.rate_hz < 1000 * LEAST_SAMPLES:
            raise InputError(
                f"preprocessing.epoch_ms ({keys.epoch_ms:g} ms) holds too few of these regions' "
                "samples. The presets that end in -fmri have settings that suit them."
            )
        stream = self.recording.stream
        breaks = sorted({*stream.breaks, *(at for at in borders if 0 < at < stream.samples)})
        self.epochs = Epochs(dataclasses.replace(stream, breaks=breaks), self.rate_hz, self.keys)
        self.batches = batches(self.epochs, len(self.recording.names))

    @functools.cached_property
    def survey(self) -> Survey:
        found = survey(self.epochs, self.keys, self._ruled_out)
        if not (found.amplitudes <= found.limit_uv).any():
            raise self._refusal(found, found.amplitudes)
        return found

    @property
    def used_names(self) -> list[str]:
        return [
            name for name, used in zip(self.recording.names, self.survey.used, strict=True) if used
        ]

    def clean_epochs(self, wanted: Array | None = None) -> Iterator[tuple[int, Array]]:
        """The number and the (used channels, samples) of each `wanted` epoch that is kept."""
        found, is_open = self.survey, ~self.epochs.marked_bad & (True if wanted is None else wanted)
        for part in (part for part in self.batches if is_open[part].any()):
            judged = judge(self.epochs.read(part), found.used, self.keys.reference, found.limit_uv)
            for place in np.flatnonzero((judged.amplitudes <= found.limit_uv) & is_open[part]):
                yield part.start + int(place), judged.signals[place]

    def places(self, of_all: bool = False) -> tuple[Array, list[str]]:
        """Of the channels that are used, on the unit sphere; and notes on where they came from."""
        names, own = self.recording.names if of_all else self.used_names, self.recording.positions
        if layout := self._file.layout:
            read = read_layout(layout)
            return read.places_of(names, layout.name), read.account.lines()
        if own is not None and len(np.unique(own, axis=0)) == len(own):
            rows = slice(None) if of_all else self.survey.used
            return on_sphere(own, "The recording")[rows], ["Positions are the file's."]
        if not self.recording.are_regions and (standard := standard_places(names)) is not None:
            return standard, ["Positions come from the channels' standard names."]
        return in_a_circle(len(names)), ["No positions are known; recording.layout can give them."]

    def notes(self) -> list[str]:
        notes, found = self.recording.account.lines(), self.survey
        if self.recording.are_regions:
            notes.append("These are regions, so no EEG filter or limit in µV is applied.")
        for state, words in STATE_NAMES.items():
            if (rows := np.flatnonzero(found.states == state)).size:
                names = listed([self.recording.names[row] for row in rows])
                notes.append(f"{'Kept' if found.used[rows[0]] else 'Left out'} {names}: {words}.")
        if self.keys.reject_uv == "auto":
            notes.append(f"Epochs over {found.limit_uv:g} µV, twice the median, will be dropped.")
        return [*notes, *self.places()[1]]

    def nothing_is_left(self, amplitudes: Array) -> InputError:
        return self._refusal(self.survey, amplitudes)

    def _refusal(self, found: Survey, amplitudes: Array) -> InputError:
        if np.isnan(amplitudes).all():
            return InputError(
                "Every epoch has a channel with missing or stuck values: see recording.exclude."
            )
        largest = np.argsort(-np.where(found.used, found.typical_uv, 0))[:3]
        names = listed([self.recording.names[row] for row in largest])
        return InputError(
            f"Every epoch exceeds preprocessing.reject_uv ({found.limit_uv:g} uV); the quietest "
            f"spans {np.nanmin(amplitudes):.0f}. The largest channels are {names}. "
            'Set it to "auto", raise it, or put a bad channel in recording.exclude.'
        )
