"""The search for a cohort's files, and for what they have in common, which no task can know."""

import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.wording import count, listed
from fncore.readers.networks.stacks import holds_matrices, read_matrices
from fncore.readers.participants import read_participants
from fncore.readers.recordings.bids import sidecar
from fncore.studies.cohort.recordings import (
    CohortRecording,
    are_unnamed,
    channel_key,
    recording_file,
    usable_channels,
)
from fncore.studies.cohort.roster import SUBJECT, Roster, roster_of, two_levels
from fncore.studies.cohort.settings import CohortSettings, Found

T = TypeVar("T")
MAX_SURVEYED = 40  # Only the shortest files are surveyed, since they limit what is taken from all.
MAX_VALUES = 20_000_000  # of one file and condition, unless cohort.seconds asks for more
MIN_CHANNEL_SHARE = 0.75  # A file with less of the usual channels does not limit the common ones.
MAX_BAD_SHARE = 0.25  # A channel that is bad in a larger share of the files is no node.
MIN_CHANNELS = 4
FILES_TO_TELL_KIND = 5
MAX_ASYMMETRY = 1e-5  # of an undirected matrix, as a share of the file's largest value
UNSWEEPABLE_TABLES = ("cohort", "recording", "sensors", "preprocessing")
# The last search is remembered, since the app asks again at every edit.
_LAST_SEARCH: dict[tuple[object, ...], dict[str, Any]] = {}


class MatrixFile(NamedTuple):
    """What the search needs to know of a file of ready matrices."""

    channels: list[str]
    matrix_count: int
    is_directed: bool


class RecordingHeader(NamedTuple):
    """What the search needs to know of every recording."""

    channels: list[str]
    seconds: float


def find(points: Sequence[CohortSettings]) -> dict[str, Any]:
    """Search for the cohort's files, and return the values of the spec's [found] table.

    `points` are the settings at each point of a sweep, which must all read the files alike.
    """
    settings = points[0]
    for table in UNSWEEPABLE_TABLES:
        if any(getattr(point, table) != getattr(settings, table) for point in points):
            raise InputError(f"A cohort cannot sweep [{table}]: make a run for each, and compare.")
    roster = roster_of(settings.cohort)
    if settings.cohort.covariates:
        if not roster.participants_path:
            raise InputError(
                "cohort.covariates are columns of cohort.participants, which is not set."
            )
        # Reading the covariates now refuses a wrong column before any task runs.
        read_participants(roster.participants_path).covariates(settings.cohort.covariates)
    sidecars = [sidecar(path, kind) for path in roster.files for kind in ("channels", "events")]
    versions = map(version_of, [*roster.files, *sidecars, roster.participants_path])
    cache_key = (*(getattr(settings, table) for table in UNSWEEPABLE_TABLES), *versions)
    if cache_key not in _LAST_SEARCH:
        search_result = _search(settings, roster)
        _LAST_SEARCH.clear()
        _LAST_SEARCH[cache_key] = search_result
    return _LAST_SEARCH[cache_key]


def _search(settings: CohortSettings, roster: Roster) -> dict[str, Any]:
    """Read the roster's files, and return the values of the [found] table."""
    cohort, options, kind = settings.cohort, settings.recording, settings.cohort.kind
    if kind == "auto":
        first_files = list(roster.files)[:FILES_TO_TELL_KIND]
        has_matrices = any(
            holds_matrices(path, options.variable, options.decimal) for path in first_files
        )
        kind = "matrices" if has_matrices else "recordings"
    groups = {
        path: "" if cohort.marker else roster.value(path, roster.compare) for path in roster.files
    }
    if cohort.levels and any(groups.values()):
        two_levels(cohort, roster.compare, set(groups.values()))  # This refuses an unknown level.
        wanted = [path for path, group in groups.items() if group in ("", *cohort.levels)]
        roster.keep(wanted, "not in cohort.levels")
        groups = {path: groups[path] for path in wanted}
    survey = _survey_matrices if kind == "matrices" else _survey_recordings
    search_result = survey(settings, roster, groups)
    if roster.participants_path and not cohort.participants:
        search_result["participants"] = str(roster.participants_path)
    return search_result | {
        "files": list(map(str, roster.files)),
        "subjects": [
            roster.value(path, SUBJECT) if SUBJECT in fields else ""
            for path, fields in roster.files.items()
        ],
        "groups": list(groups.values()),
        "compare": roster.compare,
        "kind": kind,
        "lost": roster.lost,
        "notes": roster.notes,
    }


def _read_each(paths: Iterable[Path], read: Callable[[Path], T]) -> dict[Path, T]:
    """Apply `read` to each file, and skip those that it refuses, since their tasks will say why."""
    by_path, problems = {}, []
    for path in paths:
        try:
            by_path[path] = read(path)
        except InputError as error:
            problems.append(f"{path.name}: {error}")
    if not by_path:
        raise InputError(f"None of the {count(len(problems), 'file')} can be used. {problems[0]}")
    return by_path


def _common_channels(names_by_file: Sequence[Sequence[str]]) -> tuple[list[str], list[str]]:
    """Return the names of the channels that the files have in common, and of the other channels.

    A channel is usual if at least half of the files have it. A file that lacks many of the usual
    channels is ignored, so that it does not take them away from everyone else.
    """
    if all(map(are_unnamed, names_by_file)):
        return list(statistics.mode(map(tuple, names_by_file))), []
    montages = [{channel_key(name): name for name in names} for names in names_by_file]
    file_counts = Counter(key for montage in montages for key in montage)
    usual = {key for key, files in file_counts.items() if 2 * files >= len(montages)}
    needed = MIN_CHANNEL_SHARE * len(usual)
    full = [montage for montage in montages if len(usual & montage.keys()) >= needed] or montages
    # This goes backwards so that each channel is spelled as in the first file that has it.
    spellings = {key: name for montage in reversed(full) for key, name in montage.items()}
    common = [name for key, name in full[0].items() if all(key in montage for montage in full)]
    if len(common) < MIN_CHANNELS:
        raise InputError(
            f"The files have {count(len(common), 'channel')} in common by name, and a network "
            f"needs {MIN_CHANNELS}."
        )
    common_keys = set(map(channel_key, common))
    return common, [name for key, name in spellings.items() if key not in common_keys]


def _survey_matrices(
    settings: CohortSettings, roster: Roster, groups: dict[Path, str]
) -> dict[str, Any]:
    """Find the levels, common nodes and direction of ready matrices, as keys of [found]."""
    if settings.cohort.marker:
        raise InputError("cohort.marker is for recordings, and these files hold matrices.")
    participants, all_levels = roster.participants, set(groups.values())

    def read(path: Path) -> MatrixFile:
        stack, names = read_matrices(path, settings.recording.variable, settings.recording.decimal)
        asymmetry = np.nan_to_num(np.abs(stack - stack.mT), posinf=0).max()
        largest = np.abs(np.nan_to_num(stack, posinf=0)).max()
        return MatrixFile(names, len(stack), bool(asymmetry > MAX_ASYMMETRY * largest))

    with np.errstate(invalid="ignore"):
        files = _read_each(roster.files, read)
    for path, file in files.items():
        if SUBJECT in roster.files[path]:
            continue
        if participants and len(participants.ids) != file.matrix_count:
            raise InputError(
                f"{path.name} holds {file.matrix_count} matrices, and the participants have "
                f"{len(participants.ids)} rows. A stack needs a row for each, in order; other "
                "files need {subject} in their pattern."
            )
        if participants and not groups[path]:
            all_levels |= set(participants.texts(roster.compare))
    channels, other_channels = _common_channels([file.channels for file in files.values()])
    return {
        "levels": two_levels(settings.cohort, roster.compare, all_levels),
        "directed": any(file.is_directed for file in files.values()),
        "channels": channels,
        "other_channels": other_channels,
        "samples": max(file.matrix_count for file in files.values()),
    }


def _survey_recordings(
    settings: CohortSettings, roster: Roster, groups: dict[Path, str]
) -> dict[str, Any]:
    """Find the levels, common channels and common length of recordings, as keys of [found]."""
    if len(groups) > 1 and any(SUBJECT not in fields for fields in roster.files.values()):
        raise InputError("The pattern in cohort.files needs {subject}, to say whose each file is.")

    def read_header(path: Path) -> RecordingHeader:
        file = recording_file(settings, path)
        recording = file.read()
        seconds = recording.stream.samples / (recording.rate_hz or 1)
        return RecordingHeader(usable_channels(settings, file), seconds)

    headers = _read_each(roster.files, read_header)
    channels, other_channels = _common_channels([header.channels for header in headers.values()])
    shortest = sorted(headers, key=lambda path: headers[path].seconds)[:MAX_SURVEYED]
    recordings = _read_each(shortest, lambda path: _open_and_survey(settings, path, channels))
    if bad := _often_bad_channels(channels, list(recordings.values())):
        channels = [name for name in channels if name not in bad]
        other_channels = [*other_channels, *bad]
        roster.notes.append(
            f"Many files have {listed(bad)} flat, noisy or marked bad, so none is a node."
        )
        settings = settings.model_copy(
            update={"found": Found(other_channels=tuple(other_channels))}
        )
        recordings = _read_each(shortest, lambda path: _open_and_survey(settings, path, channels))
    conditions = {label for recording in recordings.values() for label in recording.conditions}
    levels = two_levels(settings.cohort, roster.compare, conditions | set(groups.values()))
    epochs = _epochs_to_take(settings, recordings, groups, levels)
    epoch_samples = max(recording.cleaner.epochs.length for recording in recordings.values())
    max_seconds = max(header.seconds for header in headers.values())
    max_epochs = max_seconds * 1000 / settings.preprocessing.epoch_ms
    return {
        "levels": levels,
        "channels": channels,
        "other_channels": other_channels,
        "epochs": epochs,
        "samples": int(epoch_samples * (epochs or max_epochs)),
    }


def _open_and_survey(settings: CohortSettings, path: Path, channels: list[str]) -> CohortRecording:
    """Open a recording and judge its channels, so that one with no clean epoch is refused here."""
    recording = CohortRecording(settings, path, channels)
    recording.cleaner.survey  # noqa: B018 (reading the property runs the survey)
    return recording


def _often_bad_channels(channels: list[str], recordings: list[CohortRecording]) -> list[str]:
    """Return the channels that are bad in more than one recording, and in over `MAX_BAD_SHARE`."""
    bad_counts = Counter(
        channel_key(name) for recording in recordings for name in recording.cleaner.bad_names
    )
    limit = max(1, MAX_BAD_SHARE * len(recordings))
    return [name for name in channels if bad_counts[channel_key(name)] > limit]


def _epochs_to_take(
    settings: CohortSettings,
    recordings: dict[Path, CohortRecording],
    groups: dict[Path, str],
    levels: list[str],
) -> int:
    """Return how many clean epochs to take from each file, by cohort.seconds; 0 means all.

    For "equal", it is the number that every file can give, leaving out files that are too short:
    those with under half of the median of the shorter level.
    """
    if settings.cohort.seconds == "all":
        return 0
    if settings.cohort.seconds != "equal":
        return max(1, int(1000 * settings.cohort.seconds / settings.preprocessing.epoch_ms + 1e-9))
    counts_by_level: dict[str, list[int]] = {}
    for path, recording in recordings.items():
        values_per_epoch = len(recording.cleaner.names) * recording.cleaner.epochs.length
        max_epochs = max(1, MAX_VALUES // values_per_epoch)
        for condition in levels if settings.cohort.marker else [""]:
            clean_epochs = len(recording.clean_epochs(condition, max_epochs))
            counts_by_level.setdefault(condition or groups[path], []).append(clean_epochs)
    shorter_median = min(map(statistics.median_high, counts_by_level.values()))
    all_counts = [epochs for counts in counts_by_level.values() for epochs in counts]
    return max(1, min(epochs for epochs in all_counts if 2 * epochs >= shorter_median))
