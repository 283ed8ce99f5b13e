"""The look into every file before a run, for what they have in common, which no task can know."""

import re
import statistics
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.progress import tracked
from fncore.basics.text import as_name
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.studies.cohort import fields
from fncore.studies.cohort.averaging import grouped
from fncore.studies.cohort.fields import MATRIX, SUBJECT
from fncore.studies.cohort.matrices import read_matrix_file, table_rows
from fncore.studies.cohort.nodes import Montage, Nodes, common_nodes, unmatchable
from fncore.studies.cohort.recordings import CohortRecording, montage_of, recording_file
from fncore.studies.cohort.roster import Roster, two_levels
from fncore.studies.cohort.settings import SEARCH_VERSION, CohortSettings, Found

T = TypeVar("T")
MAX_SURVEYED = 40  # Only the shortest files are surveyed, since they limit what is taken from all.
MAX_VALUES = 20_000_000  # of one file and condition, unless cohort.seconds asks for more
MAX_BAD_SHARE = 0.25  # A channel that is bad in a larger share of the files is no node.
MAX_ASYMMETRY = 1e-5  # of an undirected matrix, as a share of the file's largest value


class Header(NamedTuple):
    """What a survey keeps of one file."""

    montages: dict[int, Montage]  # one for a recording, and one for each matrix by its number
    account: Account
    seconds: float = 0  # of a recording, without what it marks as bad or censored
    is_directed: bool = False
    has_unit_diagonal: bool = False
    subjects: Sequence[str] = ()  # of a stack that says whose its matrices are


def survey_matrices(settings: CohortSettings, roster: Roster) -> dict[str, Any]:
    """Find the levels, common nodes and direction of ready matrices, as keys of [found]."""
    if settings.cohort.marker:
        raise InputError("cohort.marker is for recordings, and these files hold matrices.")

    def read(path: Path) -> Header:
        file, zeros_are_missing = (
            read_matrix_file(settings, path),
            settings.cohort.empty == "missing",
        )
        stack = np.nan_to_num(np.array(list(file.matrices.values())), posinf=0, neginf=0)
        is_directed = np.abs(stack - stack.mT).max() > MAX_ASYMMETRY * np.abs(stack).max()
        montages = {number: file.montage(number, zeros_are_missing) for number in file.matrices}
        return Header(
            montages, file.account, 0, bool(is_directed), file.has_unit_diagonal, file.subjects
        )

    headers = _read_each(roster.files, read)
    levels = set(roster.levels_of_files().values())
    if SUBJECT not in roster.field_names:
        levels |= _levels_in_stacks(roster, headers)
    elif roster.numbers_matrices(roster.compare):
        levels = {str(number) for header in headers.values() for number in header.montages}
    else:
        _require_one_matrix_each(roster, headers)
    _, common = _what_all_share(roster, headers)
    level_of = roster.levels_of_files()
    kinds = {(header.has_unit_diagonal, level_of[path]) for path, header in headers.items()}
    if len(kinds) == len(dict(kinds)) == len(set(dict(kinds).values())) == 2:
        roster.confounded.append("their matrices' diagonals, as r and Fisher's z do")
    return common | {
        "levels": two_levels(settings.cohort, roster.compare, levels),
        "directed": any(header.is_directed for header in headers.values()),
        "samples": max(len(header.montages) for header in headers.values()),
    }


def _require_one_matrix_each(roster: Roster, headers: dict[Path, Header]) -> None:
    """Refuse a person's file of several matrices, which could be bands, runs or conditions."""
    path = max(headers, key=lambda path: len(headers[path].montages))
    if (matrices := len(headers[path].montages)) > 1 and not roster.cohort.pools(MATRIX):
        raise InputError(
            f"{path.name} holds {matrices} matrices along a third axis, which could be frequency "
            "bands, runs or conditions. Choose one, as in cohort.where=matrix=1; compare two, with "
            "cohort.compare=matrix; or average them, with cohort.pool=matrix."
        )
    if matrices > 1:
        roster.averaged.append(MATRIX)


def _levels_in_stacks(roster: Roster, headers: dict[Path, Header]) -> set[str]:
    """Check that the participants say who is who in stacks of people, and return their levels."""
    people, sizes = roster.people, {path: max(header.montages) for path, header in headers.items()}
    is_by_file = any(roster.levels_of_files().values())
    if not people.table:
        may_pair = not fields.separates_people(roster.compare, roster.levels_of_files().values())
        may_pair &= not all(header.subjects for header in headers.values())
        if len(set(sizes.values())) > 1 and may_pair and roster.cohort.design == "auto":
            raise InputError(
                "The stacks differ in size, so their order may not pair people. "
                'Set cohort.design to "independent", or to "paired" if it does.'
            )
        return set()
    ids = people.table.texts(people.id_column)
    for path, size in sizes.items():
        table_rows(path.name, headers[path].subjects, size, ids)
    levels = [""] * len(ids) if is_by_file else people.table_values(roster.compare)
    rows_of = grouped((row, key) for row, key in enumerate(zip(ids, levels, strict=True)) if key[0])
    for (subject, _), rows in rows_of.items():
        if len(rows) > 1:
            roster.averaged.append(_why_repeated(roster, subject, rows))
    return set(levels)


def _why_repeated(roster: Roster, subject: str, rows: list[int]) -> str:
    """Return the column over which a subject's several rows may be averaged, or refuse them."""
    table = roster.people.table
    assert table
    varying = [name for name in table.columns if len({table.cells(name)[row] for row in rows}) > 1]
    for name in (*varying, MATRIX):
        if fields.is_repeat(name) or roster.cohort.pools(name):
            return name
    raise InputError(
        f"{table.sheet.name} has {subject} {len(rows)} times in one level, so those matrices would "
        f"be averaged. To do that, set cohort.pool={[*varying, MATRIX][0]}."
    )


def survey_recordings(settings: CohortSettings, roster: Roster) -> dict[str, Any]:
    """Find the levels, common channels and common length of recordings, as keys of [found]."""
    if len(roster.files) > 1 and SUBJECT not in roster.field_names:
        raise InputError("The pattern in cohort.files needs {subject}, to say whose each file is.")
    if SUBJECT not in roster.field_names and not settings.cohort.marker:
        raise InputError(
            "One file is a cohort only if it is a stack of square matrices, with one for each "
            "person. For a file of each person, give a pattern with {subject}."
        )

    def read(path: Path) -> Header:
        file = recording_file(settings, path)
        recording = file.read()
        stream, account = recording.stream, recording.account
        unusable = len(stream.censored) + sum(stop - start for start, stop in stream.bad_spans)
        seconds = max(0, stream.samples - unusable) / (recording.rate_hz or 1)
        without_size = Account(account.notes[1:], account.left_out, account.warnings)
        return Header({1: montage_of(settings, file)}, without_size, seconds)

    headers = _read_each(roster.files, read)
    nodes, common = _what_all_share(roster, headers)
    shortest = sorted(headers, key=lambda path: headers[path].seconds)[:MAX_SURVEYED]
    recordings = _surveyed(settings, shortest, nodes)
    if bad := _often_bad_channels(nodes.common, recordings.values()):
        kept = [name for name in nodes.common if name not in bad]
        nodes = Nodes(kept, [*nodes.others, *bad], nodes.missing)
        roster.account.note(
            f"Many files have {listed(bad)} flat, noisy or marked bad, so none is a node."
        )
        recordings = _surveyed(settings, shortest, nodes)
    for text in dict.fromkeys(
        text for recording in recordings.values() for text in recording.doubtful_ends()
    ):
        roster.account.warn(text)
    conditions = {label for recording in recordings.values() for label in recording.conditions}
    of_files = roster.levels_of_files()
    levels = two_levels(settings.cohort, roster.compare, conditions | set(of_files.values()))
    length = _common_length(settings, roster, recordings, levels)
    epoch_samples = max(recording.cleaner.epochs.length for recording in recordings.values())
    max_seconds = max(header.seconds for header in headers.values())
    max_epochs = max_seconds * 1000 / settings.preprocessing.epoch_ms
    return (common | length) | {
        "levels": levels,
        "channels": nodes.common,
        "other_channels": nodes.others,
        "epoch_s": min(
            recording.cleaner.epochs.length / recording.cleaner.rate_hz
            for recording in recordings.values()
        ),
        "samples": int(epoch_samples * (length["epochs"] or max_epochs)),
    }


def _read_each(paths: Collection[Path], read: Callable[[Path], T]) -> dict[Path, T]:
    """Apply `read` to each file, and skip those that it refuses, since their tasks will say why."""
    by_path, problems = {}, []
    for path in tracked(paths, "Looking at the files"):
        try:
            by_path[path] = read(path)
        except InputError as error:
            problems.append(str(error) if path.name in str(error) else f"{path.name}: {error}")
    if not by_path:
        raise InputError(f"None of the {count(len(problems), 'file')} can be used. {problems[0]}")
    return by_path


def _what_all_share(roster: Roster, headers: dict[Path, Header]) -> tuple[Nodes, dict[str, Any]]:
    """Return the common nodes, and the keys of [found] for them and for each file's own notes.

    Files that will be left out are removed from `headers`, so that they limit nobody else.
    """
    levels = roster.levels_of_files()
    first_montages = [next(iter(header.montages.values())) for header in headers.values()]
    left_out = dict(zip(headers, unmatchable(first_montages), strict=True))
    if any(levels.values()):
        left_out |= {path: roster.why_no_level(path) for path in headers if not levels[path]}
    readings = _own_notes(roster, {path: header.account for path, header in headers.items()})
    for path in [path for path, reason in left_out.items() if reason]:
        del headers[path]
    if not headers:
        raise InputError(f"No file that has a value of {roster.compare} can be read.")
    nodes = common_nodes(
        [montage for header in headers.values() for montage in header.montages.values()]
    )
    for path, header in headers.items():
        [montage, *others] = header.montages.values()
        if not others and (lacking := montage.lacking(nodes.missing)):
            readings[path] = f"{readings[path]} It lacks {listed(lacking, max_items=8)}.".strip()
    return nodes, {
        "channels": nodes.common,
        "other_channels": nodes.others,
        "missing_nodes": nodes.missing,
        "left_out": [left_out.get(path, "") for path in roster.files],
        "readings": [readings.get(path, "") for path in roster.files],
    }


def _own_notes(roster: Roster, accounts: Mapping[Path, Account]) -> dict[Path, str]:
    """Return each file's own notes. Those of every file, and all warnings, go to the roster."""

    def general(text: str) -> str:
        return re.sub(r"\S+_(channels|electrodes)\.tsv", r"its \1.tsv", text)

    lines = {
        path: dict.fromkeys(map(general, account.lines())) for path, account in accounts.items()
    }
    files_with = grouped((path, text) for path, notes in lines.items() for text in notes)
    warnings = {general(text) for account in accounts.values() for text in account.warnings}
    for text, paths in files_with.items():
        is_shared = len(paths) == len(accounts)
        names = listed([as_name(path.name) for path in paths], max_items=3)
        if text in warnings:
            roster.account.warn(f"{'Every file' if is_shared else names}: {text}")
        elif is_shared:
            roster.account.note(f"Every file: {text}")
    return {
        path: " ".join(text for text in notes if len(files_with[text]) < len(accounts))
        for path, notes in lines.items()
    }


def _surveyed(
    settings: CohortSettings, paths: list[Path], nodes: Nodes
) -> dict[Path, CohortRecording]:
    """Open recordings and judge their channels, so that one with no clean epoch is refused here."""
    settings = settings.model_copy(
        update={"found": Found(channels=tuple(nodes.common), version=SEARCH_VERSION)}
    )

    def read(path: Path) -> CohortRecording:
        recording = CohortRecording(settings, path)
        recording.count_clean_epochs(MAX_VALUES)
        return recording

    return _read_each(paths, read)


def _often_bad_channels(channels: list[str], recordings: Collection[CohortRecording]) -> list[str]:
    """Return the channels that are bad in more than one recording, and in over `MAX_BAD_SHARE`."""
    bad_counts = Counter(
        name
        for recording in recordings
        for name, is_used in zip(channels, recording.cleaner.survey.used, strict=True)
        if not is_used
    )
    return [name for name in channels if bad_counts[name] > max(1, MAX_BAD_SHARE * len(recordings))]


def _common_length(
    settings: CohortSettings,
    roster: Roster,
    recordings: dict[Path, CohortRecording],
    levels: list[str],
) -> dict[str, int]:
    """Return the keys of [found] for how many clean epochs each file gives; 0 means all.

    For "equal", it is the number that every file can give, leaving out files that are too short:
    those with under half of the median of the shorter level.
    """
    seconds, level_of = settings.cohort.seconds, roster.levels_of_files()
    if seconds == "all":
        return {"epochs": 0}
    if seconds != "equal":
        return {"epochs": max(1, int(1000 * seconds / settings.preprocessing.epoch_ms + 1e-9))}
    counts: list[tuple[int, Path, str]] = []
    for path, recording in recordings.items():
        for condition in levels if settings.cohort.marker else [""]:
            clean_epochs = recording.clean_counts.get(condition, 0)
            counts.append((clean_epochs, path, condition or level_of[path]))
    by_level = grouped((epochs, level) for epochs, _, level in counts)
    shorter_median = min(map(statistics.median_high, by_level.values()))
    epochs, shortest, _ = min(entry for entry in counts if 2 * entry[0] >= shorter_median)
    longer_median = max(map(statistics.median_high, by_level.values()))
    if longer_median > shorter_median:
        roster.account.note(
            f"The levels differ in length, with about {shorter_median} and {longer_median} clean "
            f"epochs a file. Each file gives {epochs}, as {as_name(shortest.name)} does."
        )
    return {
        "epochs": max(1, epochs),
        "shortest": list(roster.files).index(shortest) + 1,
        "usual_epochs": shorter_median,
    }
