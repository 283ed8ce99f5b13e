"""A recording's file, as the pipeline's first step reads it."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.pipeline.cleaning import Cleaner
from fncore.pipeline.settings import Pipeline
from fncore.readers.layouts import circle_positions, on_sphere, read_layout, standard_positions
from fncore.readers.recordings.file import RecordingFile
from fncore.signals.cleaning import STATE_NAMES
from fncore.signals.epochs import Preprocessing
from fncore.signals.sensors import RecordedSensors, are_known

MIN_EPOCH_SAMPLES = 3


class ElectrodePositions(NamedTuple):
    """Where channels lie, with notes on how that is known."""

    positions: Array  # (channels, 3), on the unit sphere
    notes: list[str]


class RecordingCleaner(Cleaner):
    """The cleaner of one file. Making it reads only the header of a recorder's format."""

    def __init__(
        self,
        file: RecordingFile,
        preprocessing: Preprocessing,
        sensors: RecordedSensors,
        needs_order: bool,
        borders: Sequence[int] = (),
        marked_bad: Sequence[str] = (),
    ) -> None:
        """No epoch spans the `borders`, which are samples. `marked_bad` channels are never used.

        Censored volumes are skipped, unless the estimators need samples that follow on from each
        other (`needs_order`). An epoch that has one is then dropped.
        """
        assert file.path
        self.recording, self._layout_path = file.read(), sensors.layout
        rate_hz, are_regions = self.recording.rate_hz, self.recording.are_regions
        if rate_hz is None:
            raise InputError(
                f"{file.path.name} does not give its sampling rate: set recording.sampling_rate_hz"
                f"{', which is 1 / TR' if are_regions else ''}."
            )
        if are_regions:
            preprocessing = preprocessing.for_regions()
        if are_regions and preprocessing.epoch_ms * rate_hz < 1000 * MIN_EPOCH_SAMPLES:
            raise InputError(
                f"preprocessing.epoch_ms ({preprocessing.epoch_ms:g} ms) holds too few of these "
                "regions' samples. The presets that end in -fmri have settings that suit them."
            )
        stream = self.recording.stream
        breaks = sorted({*stream.breaks, *(at for at in borders if 0 < at < stream.samples)})
        censored, names = () if needs_order else stream.censored, self.recording.names
        stream = dataclasses.replace(stream, breaks=breaks, censored=censored)
        super().__init__(stream, names, rate_hz, preprocessing, sensors.reference, marked_bad)

    def locate(self, all_channels: bool = False) -> ElectrodePositions:
        """Find the used channels' positions: from sensors.layout, the file, or standard names."""
        names, in_file = self.names if all_channels else self.used_names, self.recording.positions
        if self._layout_path:
            layout = read_layout(self._layout_path)
            positions = layout.positions_of(names, self._layout_path.name)
            return ElectrodePositions(positions, layout.account.lines())
        if in_file is not None and len(np.unique(in_file, axis=0)) == len(in_file):
            rows = slice(None) if all_channels else self.survey.used
            positions = on_sphere(in_file, "The recording")[rows]
            return ElectrodePositions(positions, ["Positions are the file's."])
        is_scalp_eeg = not self.recording.are_regions and not self.recording.is_off_scalp
        if is_scalp_eeg and (standard := standard_positions(names)) is not None:
            return ElectrodePositions(
                standard, ["Positions come from the channels' standard names."]
            )
        note = "No positions are known; sensors.layout can give them."
        return ElectrodePositions(circle_positions(len(names)), [note])

    def band_notes(self, pipeline: Pipeline) -> list[str]:
        """Return `Pipeline.band_notes` for the filter that this file really gets."""
        return dataclasses.replace(pipeline, preprocessing=self.preprocessing).band_notes()

    def require_reference_fits(self, all_channels: bool = False) -> None:
        """Refuse the surface Laplacian for channels whose positions are unknown."""
        if self.reference == "laplacian" and not are_known(self.locate(all_channels).positions):
            raise InputError(
                "The surface Laplacian needs the electrodes' positions: see sensors.layout."
            )

    def notes(self) -> list[str]:
        """Say how the file was read, which channels are bad, and which epochs will be dropped."""
        notes, survey = self.recording.account.lines(), self.survey
        if self.recording.are_regions:
            notes.append("These are regions, so no EEG filter or limit in µV is applied.")
        if self.recording.stream.censored and not self.epochs.skips_samples:
            notes.append(
                "The estimators use lags, so each epoch with a censored volume is dropped."
            )
        for state, words in STATE_NAMES.items():
            if (rows := np.flatnonzero(survey.states == state)).size:
                names = listed([self.names[row] for row in rows])
                notes.append(f"{'Kept' if survey.used[rows[0]] else 'Left out'} {names}: {words}.")
        if self.preprocessing.reject_uv == "auto":
            notes.append(f"Epochs over {survey.limit_uv:g} µV, twice the median, will be dropped.")
        return [*notes, *self.locate().notes]
