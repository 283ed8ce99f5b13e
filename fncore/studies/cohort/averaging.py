"""The guards against mixing: of different people into one, and of files that differ into a mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.bids.folder import EXTENSION, SUFFIX
from fncore.readers.patterns import WILDCARD, Fields
from fncore.readers.subject_ids import plain_id
from fncore.studies.cohort import fields as names
from fncore.studies.cohort.fields import SUBJECT, field_name
from fncore.studies.cohort.roster import Roster, natural_order
from fncore.studies.cohort.settings import Cohort

T = TypeVar("T")
K = TypeVar("K")
# What a pattern with too few fields takes into its {subject}, as in 01_run2.
OCCASION = rf"[\W_]?(?<![a-z])({names.REPEAT}|ses|session|visit|day|scan)[\W_]?\d+|[\W_]task-\w+"


def check_mixing(roster: Roster) -> None:
    """Refuse a roster that would mix people, or average files that are not repeats or pooled.

    It records in the roster what is averaged, and what else could make a false difference.
    """
    subjects, levels = roster.subjects(), roster.levels_of_files()
    for name in roster.cohort.pool:
        roster.require_known(name)
    _require_whole_ids(roster)
    _require_own_rows(roster, subjects, levels)
    _require_known_design(roster, subjects, levels)
    has_levels = any(levels.values())
    used = [path for path in roster.files if levels[path] or not has_levels]
    groups = grouped((roster.files[path], (subjects[path], levels[path])) for path in used)
    roster.averaged = _require_poolable(roster.cohort, groups)
    for name in roster.field_names:
        if name not in (SUBJECT, field_name(roster.compare), *roster.averaged):
            values = roster.values(name)
            _check_across_people(roster, name, [(values[path], levels[path]) for path in used])


def _require_poolable(
    cohort: Cohort, groups: Mapping[tuple[str, str], Sequence[Fields]]
) -> list[str]:
    """Return the fields that vary within any group. Refuse any that may not be averaged over.

    `groups` has the fields of each of a person's files or matrices, by subject and level.
    """
    averaged: dict[str, None] = {}
    for (subject, _), members in groups.items():
        for name in dict.fromkeys(name for fields in members for name in fields):
            values = sorted({fields.get(name, "") for fields in members}, key=natural_order)
            if len(values) == 1:
                continue
            if not (cohort.pools(name) or names.is_repeat(name) or _are_runs(name, values)):
                raise _mixing_error(subject, name, values)
            averaged[name] = None
    return list(averaged)


def _are_runs(name: str, values: list[str]) -> bool:
    """Say whether what a * matches differs only in the number of a run, as in rest_run-2."""
    without_runs = {
        re.sub(rf"(?i)(?<![a-z]){names.REPEAT}[\W_]?\d+", "", value) for value in values
    }
    return name == WILDCARD and len(without_runs) == 1


def _mixing_error(subject: str, name: str, values: list[str]) -> InputError:
    """Build the error for a field that varies among one person's files, with the ways out."""
    whose = f"Subject {subject} has" if subject else "The cohort has"
    shown = listed([value or "none" for value in values], max_items=5)
    if name == WILDCARD and not subject:
        return InputError("The pattern in cohort.files needs {subject}, to say whose each file is.")
    if name == WILDCARD:
        return InputError(
            f"{whose} several files, in which the * is {shown}, and they would be averaged. Give "
            "that part of the pattern a {name} to choose by, or average them with 'cohort.pool=*'."
        )
    example = next(value for value in values if value)
    advice = (
        f"Choose one, as in cohort.where={name}={example}; compare them, with "
        f"cohort.compare={name}; or average them, with cohort.pool={name}."
    )
    if name in (SUFFIX, "stat", "measure"):
        advice = (
            f"Choose series or matrices with cohort.kind, or else one with cohort.where={name}=…"
        )
    if re.fullmatch(names.OF_A_PLACE, name):
        advice += (
            " If these are different people, call that field {cohort}, which is part of an id."
        )
    return InputError(f"{whose} more than one {name}: {shown}. {advice}")


def _check_across_people(roster: Roster, name: str, values: list[tuple[str, str]]) -> None:
    """Refuse files of different kinds, and warn of a field that differs only between the levels.

    `values` has each file's value of the field, and its level.
    """
    distinct = sorted({value for value, _ in values}, key=natural_order)
    if len(distinct) == 1 or roster.cohort.pools(name):
        return
    shown = listed([value or "none" for value in distinct], max_items=5)
    if name in names.KINDS:
        raise InputError(
            f"The files differ in {name}: {shown}. That alone could make a difference. Choose one "
            f"with cohort.where={name}={distinct[-1]}, or take them as alike with "
            f"cohort.pool={name}."
        )
    levels_of = grouped((level, value) for value, level in values)
    is_confounded = all(len(set(levels)) == 1 for levels in levels_of.values())
    is_shared = 2 * len(distinct) <= len(values)  # unlike a date, which each file has its own of
    if is_confounded and is_shared and len({level for _, level in values}) > 1:
        what = "format" if name == EXTENSION else name
        roster.confounded.append(what)


def _require_whole_ids(roster: Roster) -> None:
    """Refuse ids that are one person's with more of the file's name stuck on, as 01_run2 is.

    Ids that the table of participants lists are known to be people's own.
    """
    ids = {
        fields[SUBJECT]: roster.people.has_row(path)
        for path, fields in roster.files.items()
        if SUBJECT in fields
    }
    stems = grouped((name, re.sub(OCCASION, "", name, flags=re.IGNORECASE)) for name in ids)
    suspects = [sharing[:2] for stem, sharing in stems.items() if stem and len(sharing) > 1]
    suspects += [
        [name[: cut.start()], name]
        for name in ids
        for cut in re.finditer(r"[\W_]", name)
        if name[: cut.start()] in ids
    ]
    for first, second in suspects:
        if not (ids[first] and ids[second]):
            raise InputError(
                f"The pattern takes {first} and {second} for two people, and they may be one. Give "
                "the rest of the name a field of its own, such as {run}. If they are two, list "
                "both in cohort.participants."
            )
    for first, *others in grouped((name, plain_id(name)) for name in ids).values():
        if others and not all(ids[name] for name in (first, *others)):
            roster.account.warn(
                f"{listed([first, *others])} are taken for different people. If they are one, "
                "give their files the same id."
            )


def _require_own_rows(roster: Roster, subjects: dict[Path, str], levels: dict[Path, str]) -> None:
    """Refuse a row of the participants that two people would share, as H_1 and MDD_1 might."""
    cohort = roster.cohort
    are_apart = cohort.design != "paired" and names.separates_people(
        roster.compare, set(levels.values())
    )
    owners: dict[int, tuple[str, str]] = {}
    for path in roster.files:
        if (row := roster.people.row_of(path)) is None:
            continue
        person = subjects[path], levels[path] if are_apart else ""
        is_used = cohort.covariates or field_name(roster.compare) not in roster.field_names
        if owners.setdefault(row, person) != person and is_used:
            raise InputError(
                f"More than one person is called {roster.files[path][SUBJECT]}, and the table of "
                "participants does not tell them apart. Give it a column for their group, named "
                "and filled in as in the files' names."
            )


def _require_known_design(
    roster: Roster, subjects: dict[Path, str], levels: dict[Path, str]
) -> None:
    """Refuse to guess whether one id at two sites is one person who travelled, or two people."""
    levels_of = grouped((levels[path], subject) for path, subject in subjects.items() if subject)
    in_both = [
        subject for subject, its_levels in levels_of.items() if len(set(its_levels) - {""}) > 1
    ]
    is_a_place = re.fullmatch(names.OF_A_PLACE, roster.compare.lower())
    if in_both and is_a_place and roster.cohort.design == "auto":
        raise InputError(
            f"More than one {roster.compare} has a subject {in_both[0]}. Set cohort.design to "
            '"paired" if that is one person, or else to "independent".'
        )


def grouped(pairs: Iterable[tuple[T, K]]) -> dict[K, list[T]]:
    """Return the items of (item, key) pairs by key."""
    groups = defaultdict(list)
    for item, key in pairs:
        groups[key].append(item)
    return dict(groups)
