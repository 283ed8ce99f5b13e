"""Which files belong to the cohort, whose they are, and which level each has."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from fncore.basics.errors import InputError, unknown
from fncore.basics.text import as_name, as_unicode
from fncore.basics.wording import count, listed
from fncore.readers.participants import Participants, read_participants
from fncore.readers.patterns import Fields, find_files, unmatched
from fncore.studies.cohort.settings import Cohort

SUBJECT = "subject"
LIKELY = ("condition", "group")


@dataclass
class Roster:
    files: dict[Path, Fields]
    table: Path | None
    compare: str = ""
    lost: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def participants(self) -> Participants | None:
        return read_participants(self.table) if self.table else None

    def value(self, path: Path, name: str) -> str:
        """Of a field of its name, or else of a column of the participants; empty if it has none."""
        fields, people = self.files[path], self.participants
        if name.lower() in fields:
            return as_name(fields[name.lower()])
        if people and people.find(name) and SUBJECT in fields:
            row = people.row_of(as_name(fields[SUBJECT]))
            return "" if row is None else people.texts(name)[row]
        return ""

    def require_known(self, name: str) -> None:
        fields = dict.fromkeys(own for fields in self.files.values() for own in fields)
        columns = self.participants.columns if self.participants else []
        if name.lower() not in [*fields, *map(str.lower, columns)]:
            raise unknown("field or column", name, [*fields, *columns])

    def keep(self, wanted: list[Path], why: str) -> None:
        if others := [as_name(path.name) for path in self.files if path not in set(wanted)]:
            self.notes.append(f"Passed over {listed(others, max_items=5)}: {why}.")
        self.files = {path: self.files[path] for path in wanted}
        if not wanted:
            raise InputError(f"No file is left. {self.notes[-1]}")


def roster_of(keys: Cohort) -> Roster:
    assert keys.files
    if as_unicode(str(keys.files)) != str(keys.files):
        raise InputError("cohort.files must be UTF-8, since the spec stores it.")
    in_bids = keys.files / "participants.tsv"
    roster = Roster(
        find_files(keys.files), keys.participants or (in_bids if in_bids.is_file() else None)
    )
    others = [as_name(own.name) for own in unmatched(roster.files) if own != roster.table]
    if others and not keys.files.exists():
        roster.notes.append(f"The pattern does not match {listed(others, max_items=5)}.")
    roster.files.pop(roster.table or Path(), None)
    for condition in keys.where:
        name, _, value = map(str.strip, condition.partition("="))
        roster.require_known(name)
        wanted = [path for path in roster.files if roster.value(path, name) == value]
        roster.keep(wanted, f"not {condition}")
    for path in list(roster.files):
        if why := _why_lost(path):
            roster.lost.append(f"{as_name(path.name)}: {why}")
            del roster.files[path]
    if not roster.files:
        raise InputError(f"No file can be read. {listed(roster.lost, max_items=3)}.")
    roster.compare = keys.marker or keys.compare or _likely_comparison(roster)
    if not keys.marker:
        roster.require_known(roster.compare)
    return roster


def two_levels(keys: Cohort, compare: str, values: set[str]) -> list[str]:
    """In the order of cohort.levels, or else of the alphabet and of numbers."""
    known = sorted(
        values - {""}, key=lambda text: re.sub(r"\d+", lambda n: n[0].zfill(20), text.lower())
    )
    if not known:
        raise InputError(
            f"No file has a value of {compare}. If it is a column of the participants, check that "
            "it is filled in, and that their ids match the files' {subject}."
        )
    for level in keys.levels:
        if level not in known:
            raise unknown(f"value of {compare}:", level, known)
    if len(known) != 2 and not keys.levels:
        advice = "Choose two with cohort.levels." if len(known) > 2 else "A comparison needs two."
        raise InputError(
            f"{compare} has {count(len(known), 'value')}: {listed(known, max_items=8)}. {advice}"
        )
    return list(keys.levels) or known


def _why_lost(path: Path) -> str:
    if as_unicode(str(path)) != str(path):
        return "its name is not UTF-8"
    return "" if path.exists() else "it is a link to nothing"


def _likely_comparison(roster: Roster) -> str:
    names = dict.fromkeys(name for fields in roster.files.values() for name in fields)
    varying = [name for name in names if len({own.get(name) for own in roster.files.values()}) > 1]
    fields = [name for name in varying if name not in (SUBJECT, "run")]
    columns = roster.participants.columns if roster.participants else []
    likely = [name for name in [*fields, *columns] if name.lower() in LIKELY]
    if len(likely) == 1 or (likely[:1] == fields[:1] != []):
        return likely[0]
    if len(fields) == 1 and not likely:
        return fields[0]
    choices = listed([*fields, *columns], "or") or "a {field} in the pattern"
    raise InputError(f"Set cohort.compare to what tells the two groups apart: {choices}.")
