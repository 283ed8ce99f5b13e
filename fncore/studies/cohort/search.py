"""A first look at all the files, for what no task can know alone: what they have in common."""

import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.wording import count, listed
from fncore.readers.networks.stacks import holds_matrices, read_matrices
from fncore.readers.participants import read_participants
from fncore.readers.recordings.bids import sidecar
from fncore.studies.cohort.recordings import (
    CohortRecording,
    are_numbers,
    channel_key,
    channels_of,
    file_of,
)
from fncore.studies.cohort.roster import SUBJECT, Roster, roster_of, two_levels
from fncore.studies.cohort.settings import CohortSettings, Found

T = TypeVar("T")
MOST_SURVEYED = 40  # the shortest files, which decide how much is taken from all
MOST_VALUES = 20_000_000  # of one file and condition, unless cohort.seconds asks for more
FULL_ENOUGH = 0.75  # of the usual channels: a file with fewer costs the others none
OFTEN_BAD = 0.25  # of the files
LEAST_CHANNELS = 4
SHARED_TABLES = ("cohort", "recording", "sensors", "preprocessing")
_LAST: dict[tuple[object, ...], dict[str, Any]] = {}  # the app asks again at every edit


def find(points: Sequence[CohortSettings]) -> dict[str, Any]:
    keys = points[0]
    for table in SHARED_TABLES:
        if any(getattr(other, table) != getattr(keys, table) for other in points):
            raise InputError(f"A cohort cannot sweep [{table}]: make a run for each, and compare.")
    roster = roster_of(keys.cohort)
    if keys.cohort.covariates:
        if not roster.table:
            raise InputError(
                "cohort.covariates are columns of cohort.participants, which is not set."
            )
        read_participants(roster.table).covariates(keys.cohort.covariates)
    tables = [sidecar(path, kind) for path in roster.files for kind in ("channels", "events")]
    versions = map(version_of, [*roster.files, *tables, roster.table])
    known = (*(getattr(keys, table) for table in SHARED_TABLES), *versions)
    if known not in _LAST:
        found = _look(keys, roster)
        _LAST.clear()
        _LAST[known] = found
    return _LAST[known]


def _look(keys: CohortSettings, roster: Roster) -> dict[str, Any]:
    options, kind = keys.recording, keys.cohort.kind
    if kind == "auto":
        tried = list(roster.files)[:5]
        has_matrices = any(
            holds_matrices(path, options.variable, options.decimal) for path in tried
        )
        kind = "matrices" if has_matrices else "recordings"
    groups = {
        path: "" if keys.cohort.marker else roster.value(path, roster.compare)
        for path in roster.files
    }
    if keys.cohort.levels and any(groups.values()):
        two_levels(keys.cohort, roster.compare, set(groups.values()))
        wanted = [path for path, own in groups.items() if own in ("", *keys.cohort.levels)]
        roster.keep(wanted, "not in cohort.levels")
        groups = {path: groups[path] for path in wanted}
    found = (_matrices if kind == "matrices" else _recordings)(keys, roster, groups)
    if roster.table and not keys.cohort.participants:
        found["participants"] = str(roster.table)
    return found | {
        "files": list(map(str, roster.files)),
        "subjects": [
            roster.value(path, SUBJECT) if SUBJECT in own else ""
            for path, own in roster.files.items()
        ],
        "groups": list(groups.values()),
        "compare": roster.compare,
        "kind": kind,
        "lost": roster.lost,
        "notes": roster.notes,
    }


def _each(paths: Iterable[Path], read: Callable[[Path], T]) -> dict[Path, T]:
    """Of those that can be read. The others' tasks will say why they cannot."""
    found, problems = {}, []
    for path in paths:
        try:
            found[path] = read(path)
        except InputError as error:
            problems.append(f"{path.name}: {error}")
    if not found:
        raise InputError(f"None of the {count(len(problems), 'file')} can be used. {problems[0]}")
    return found


def _in_common(names: Iterable[Sequence[str]]) -> tuple[list[str], list[str]]:
    """The channels that all have, of the files that have most of the usual ones; and the others."""
    by_file = [list(own) for own in names]
    if all(map(are_numbers, by_file)):
        return list(statistics.mode(map(tuple, by_file))), []
    keyed = [{channel_key(name): name for name in own} for own in by_file]
    tally = Counter(key for own in keyed for key in own)
    usual = {key for key, files in tally.items() if 2 * files >= len(keyed)}
    full = [own for own in keyed if len(usual & own.keys()) >= FULL_ENOUGH * len(usual)] or keyed
    spelled = {key: name for own in reversed(full) for key, name in own.items()}
    shared = [name for key, name in full[0].items() if all(key in own for own in full)]
    if len(shared) < LEAST_CHANNELS:
        raise InputError(
            f"The files have {count(len(shared), 'channel')} in common by name, and a network "
            f"needs {LEAST_CHANNELS}."
        )
    keys = set(map(channel_key, shared))
    return shared, [name for key, name in spelled.items() if key not in keys]


def _matrices(keys: CohortSettings, roster: Roster, groups: dict[Path, str]) -> dict[str, Any]:
    if keys.cohort.marker:
        raise InputError("cohort.marker is for recordings, and these files hold matrices.")
    people, values = roster.participants, set(groups.values())

    def read(path: Path) -> tuple[list[str], int, bool]:
        stack, names = read_matrices(path, keys.recording.variable, keys.recording.decimal)
        gaps = np.nan_to_num(np.abs(stack - stack.mT), posinf=0)
        return (
            names,
            len(stack),
            bool(gaps.max() > 1e-5 * np.abs(np.nan_to_num(stack, posinf=0)).max()),
        )

    with np.errstate(invalid="ignore"):
        files = _each(roster.files, read)
    for path, (_, matrices, _) in files.items():
        if SUBJECT in roster.files[path]:
            continue
        if people and len(people.ids) != matrices:
            raise InputError(
                f"{path.name} holds {matrices} matrices, and the participants have "
                f"{len(people.ids)} rows. A stack needs a row for each, in order; other files need "
                "{subject} in their pattern."
            )
        if people and not groups[path]:
            values |= set(people.texts(roster.compare))
    channels, others = _in_common(names for names, _, _ in files.values())
    return {
        "levels": two_levels(keys.cohort, roster.compare, values),
        "directed": any(is_directed for _, _, is_directed in files.values()),
        "channels": channels,
        "other_channels": others,
        "samples": max(matrices for _, matrices, _ in files.values()),
    }


def _recordings(keys: CohortSettings, roster: Roster, groups: dict[Path, str]) -> dict[str, Any]:
    if len(groups) > 1 and any(SUBJECT not in own for own in roster.files.values()):
        raise InputError("The pattern in cohort.files needs {subject}, to say whose each file is.")

    def header(path: Path) -> tuple[list[str], float]:
        file = file_of(keys, path)
        read = file.read()
        return channels_of(keys, file), read.stream.samples / (read.rate_hz or 1)

    headers = _each(roster.files, header)
    channels, others = _in_common(names for names, _ in headers.values())
    shortest = sorted(headers, key=lambda path: headers[path][1])[:MOST_SURVEYED]
    surveyed = _each(shortest, lambda path: _surveyed(keys, path, channels))
    tally = Counter(
        channel_key(name) for own in surveyed.values() for name in own.cleaner.bad_names
    )
    if bad := [
        name for name in channels if tally[channel_key(name)] > max(1, OFTEN_BAD * len(surveyed))
    ]:
        channels, others = [name for name in channels if name not in bad], [*others, *bad]
        roster.notes.append(
            f"Many files have {listed(bad)} flat, noisy or marked bad, so none is a node."
        )
        keys = keys.model_copy(update={"found": Found(other_channels=tuple(others))})
        surveyed = _each(shortest, lambda path: _surveyed(keys, path, channels))
    values = {label for own in surveyed.values() for label in own.conditions} | set(groups.values())
    levels = two_levels(keys.cohort, roster.compare, values)
    epochs = _equal_epochs(keys, surveyed, groups, levels)
    length = max(own.cleaner.epochs.length for own in surveyed.values())
    longest = max(seconds for _, seconds in headers.values()) * 1000 / keys.preprocessing.epoch_ms
    found = {"levels": levels, "channels": channels, "other_channels": others}
    return found | {"epochs": epochs, "samples": int(length * (epochs or longest))}


def _surveyed(keys: CohortSettings, path: Path, channels: list[str]) -> CohortRecording:
    session = CohortRecording(keys, path, channels)
    session.cleaner.survey  # noqa: B018 (so that a file with no clean epoch is passed over here)
    return session


def _equal_epochs(
    keys: CohortSettings,
    sessions: dict[Path, CohortRecording],
    groups: dict[Path, str],
    levels: list[str],
) -> int:
    """The most that all have, but for those with under half of the shorter level's median."""
    if keys.cohort.seconds == "all":
        return 0
    if keys.cohort.seconds != "equal":
        return max(1, int(1000 * keys.cohort.seconds / keys.preprocessing.epoch_ms + 1e-9))
    counts: dict[str, list[int]] = {}
    for path, session in sessions.items():
        size = len(session.cleaner.names) * session.cleaner.epochs.length
        for condition in levels if keys.cohort.marker else [""]:
            clean = len(session.clean_epochs(condition, max(1, MOST_VALUES // size)))
            counts.setdefault(condition or groups[path], []).append(clean)
    usual = min(map(statistics.median_high, counts.values()))
    return max(1, min(n for own in counts.values() for n in own if 2 * n >= usual))
