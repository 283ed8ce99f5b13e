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
LIKELY_COMPARED = ("condition", "group")  # names that cohort.compare defaults to


@dataclass
class Roster:
    """A cohort's files and its table of participants, with notes on the files that were dropped."""

    files: dict[Path, Fields]  # with the fields in each file's name, such as its subject
    participants_path: Path | None
    compare: str = ""  # the field, column or marker whose levels are compared
    lost: list[str] = field(default_factory=list)  # "name: reason", for files that cannot be opened
    notes: list[str] = field(default_factory=list)

    @property
    def participants(self) -> Participants | None:
        """The table of participants, if the cohort has one."""
        return read_participants(self.participants_path) if self.participants_path else None

    @property
    def field_names(self) -> list[str]:
        """The fields that occur in any file's name, in order of appearance."""
        return list(dict.fromkeys(name for fields in self.files.values() for name in fields))

    def value(self, path: Path, name: str) -> str:
        """Return a file's value of a field in its name, or else of a column of the participants.

        It is empty if the file has neither.
        """
        fields, participants = self.files[path], self.participants
        if name.lower() in fields:
            return as_name(fields[name.lower()])
        if participants and participants.find(name) and SUBJECT in fields:
            row = participants.row_of(as_name(fields[SUBJECT]))
            return "" if row is None else participants.texts(name)[row]
        return ""

    def require_known(self, name: str) -> None:
        """Refuse a name that is no field of the files' names and no column of the participants."""
        fields = self.field_names
        columns = self.participants.columns if self.participants else []
        if name.lower() not in [*fields, *map(str.lower, columns)]:
            raise unknown("field or column", name, [*fields, *columns])

    def keep(self, wanted: list[Path], reason: str) -> None:
        """Keep only the wanted files, and note the reason for dropping the rest. One must stay."""
        if dropped := [as_name(path.name) for path in self.files if path not in set(wanted)]:
            self.notes.append(f"Passed over {listed(dropped, max_items=5)}: {reason}.")
        self.files = {path: self.files[path] for path in wanted}
        if not wanted:
            raise InputError(f"No file is left. {self.notes[-1]}")


def roster_of(cohort: Cohort) -> Roster:
    """List the files that match cohort.files and cohort.where, and decide what is compared."""
    assert cohort.files
    if as_unicode(str(cohort.files)) != str(cohort.files):
        raise InputError("cohort.files must be UTF-8, since the spec stores it.")
    bids_table = cohort.files / "participants.tsv"
    files = find_files(cohort.files)
    participants_path = cohort.participants or (bids_table if bids_table.is_file() else None)
    roster = Roster(files, participants_path)
    unmatched_names = [as_name(path.name) for path in unmatched(files) if path != participants_path]
    if unmatched_names and not cohort.files.exists():
        roster.notes.append(f"The pattern does not match {listed(unmatched_names, max_items=5)}.")
    roster.files.pop(participants_path or Path(), None)
    for condition in cohort.where:
        name, _, value = map(str.strip, condition.partition("="))
        roster.require_known(name)
        wanted = [path for path in roster.files if roster.value(path, name) == value]
        roster.keep(wanted, f"not {condition}")
    for path in list(roster.files):
        if reason := _why_lost(path):
            roster.lost.append(f"{as_name(path.name)}: {reason}")
            del roster.files[path]
    if not roster.files:
        raise InputError(f"No file can be read. {listed(roster.lost, max_items=3)}.")
    roster.compare = cohort.marker or cohort.compare or _likely_comparison(roster)
    if not cohort.marker:
        roster.require_known(roster.compare)
    return roster


def two_levels(cohort: Cohort, compare: str, values: set[str]) -> list[str]:
    """Return the two levels to compare, from all the `values` that `compare` takes in the cohort.

    They are in the order of cohort.levels, or else of the alphabet and of numbers.
    """
    known = sorted(values - {""}, key=_natural_order)
    if not known:
        raise InputError(
            f"No file has a value of {compare}. If it is a column of the participants, check that "
            "it is filled in, and that their ids match the files' {subject}."
        )
    for level in cohort.levels:
        if level not in known:
            raise unknown(f"value of {compare}:", level, known)
    if len(known) != 2 and not cohort.levels:
        advice = "Choose two with cohort.levels." if len(known) > 2 else "A comparison needs two."
        raise InputError(
            f"{compare} has {count(len(known), 'value')}: {listed(known, max_items=8)}. {advice}"
        )
    return list(cohort.levels) or known


def _natural_order(text: str) -> str:
    """Return a sort key that ignores case and puts "run2" before "run10"."""
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), text.lower())


def _why_lost(path: Path) -> str:
    """Say why a file cannot become a task; empty if it can."""
    if as_unicode(str(path)) != str(path):
        return "its name is not UTF-8"
    return "" if path.exists() else "it is a link to nothing"


def _likely_comparison(roster: Roster) -> str:
    """Guess the field or column to compare, if cohort.compare is unset. Refuse if it is unclear."""

    def varies(name: str) -> bool:
        return len({fields.get(name) for fields in roster.files.values()}) > 1

    fields = [name for name in roster.field_names if varies(name) and name not in (SUBJECT, "run")]
    columns = roster.participants.columns if roster.participants else []
    likely = [name for name in [*fields, *columns] if name.lower() in LIKELY_COMPARED]
    has_one_likely_name = len(likely) == 1
    first_field_is_likely = bool(fields) and fields[0] in likely
    if has_one_likely_name or first_field_is_likely:
        return likely[0]
    if len(fields) == 1 and not likely:
        return fields[0]
    choices = listed([*fields, *columns], "or") or "a {field} in the pattern"
    raise InputError(f"Set cohort.compare to what tells the two groups apart: {choices}.")
