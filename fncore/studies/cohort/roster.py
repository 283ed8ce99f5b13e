"""Which files belong to the cohort, whose they are, and which level each has."""

import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from fncore.basics.errors import InputError, unknown
from fncore.basics.text import as_name, as_unicode
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.readers.bids import folder as bids
from fncore.readers.patterns import find_files
from fncore.readers.subject_ids import BIDS_PREFIX
from fncore.studies.cohort import fields as names
from fncore.studies.cohort.fields import MATRIX, SUBJECT, field_name
from fncore.studies.cohort.people import People
from fncore.studies.cohort.settings import Cohort

LIKELY_COMPARED = ("condition", "group")  # names that cohort.compare defaults to


class Roster:
    """The files that cohort.files and cohort.where select, and what is known of each unopened."""

    def __init__(self, cohort: Cohort) -> None:
        assert cohort.files
        if as_unicode(str(cohort.files)) != str(cohort.files):
            raise InputError("cohort.files must be UTF-8, since the spec stores it.")
        self.cohort, self.account = cohort, Account()
        self.files, self.passed_over = find_files(cohort.files)
        self.lost: dict[Path, str] = {}  # the files that belong, but cannot be opened
        self.compare = ""  # the field, column or marker whose levels are compared
        self.confounded: list[str] = []  # the other fields that differ only between the levels
        self.averaged: list[str] = []  # the fields over which a person's files are averaged
        root = cohort.files if cohort.files.is_dir() else None
        self.participants_path = cohort.participants or (root and bids.participants_table(root))
        self.passed_over.pop(self.participants_path or Path(), None)
        self.files = {
            path: {name: as_name(value) for name, value in fields.items()}
            for path, fields in self.files.items()
            if path != self.participants_path
        }
        self.people = People(self.files, self.participants_path, root, cohort, self.account)
        self._apply_where()
        if root:
            self._choose_derivatives()
        self._set_aside_lost()

    @property
    def field_names(self) -> list[str]:
        """The fields that occur in any file's name, in order of appearance."""
        return list(dict.fromkeys(name for fields in self.files.values() for name in fields))

    def values(self, name: str) -> dict[Path, str]:
        """Return each file's value of a field in its name, or else of a column of the tables.

        It is empty for a file that has none.
        """
        if (field := field_name(name)) in self.field_names:
            return {path: fields.get(field, "") for path, fields in self.files.items()}
        in_tables = self.people.values(name)
        return {path: in_tables[path] for path in self.files}

    def levels_of_files(self) -> dict[Path, str]:
        """Return each file's group or condition. It is empty for a file that has none, or both."""
        if self.cohort.marker or not self.compare or self.numbers_matrices(self.compare):
            return dict.fromkeys(self.files, "")
        return self.values(self.compare)

    def subjects(self) -> dict[Path, str]:
        """Return whose each file is: its {subject}, which is empty for a stack of matrices.

        Where groups number their people alike, as in H_1 and MDD_1, the group is part of the id.
        """
        subjects = {path: fields.get(SUBJECT, "") for path, fields in self.files.items()}
        for name in filter(names.is_of_a_person, self.field_names):
            groups, groups_of = self.values(name), defaultdict(set)
            for path, subject in subjects.items():
                groups_of[subject].add(groups[path])
            is_shared = any(
                len(its_groups) > 1 for subject, its_groups in groups_of.items() if subject
            )
            if is_shared and name != field_name(self.compare) and not self.cohort.pools(name):
                subjects = {path: f"{groups[path]}_{subject}" for path, subject in subjects.items()}
        return subjects

    def why_no_level(self, path: Path) -> str:
        """Say why a file has no value of what is compared."""
        is_unlisted = self.people.table and not self.people.has_row(path)
        if is_unlisted and field_name(self.compare) not in self.field_names:
            return "no row of the participants is surely its own"
        return f"it has no value of {self.compare}"

    def numbers_matrices(self, name: str) -> bool:
        """Say whether a name stands for the number of a matrix within a person's file."""
        return name == MATRIX and not self._is_known(name)

    def require_known(self, name: str) -> None:
        """Refuse a name that is no field of the files' names and no column of the tables."""
        if self._is_known(name) or name == MATRIX:
            return
        error = unknown("field or column", name, [*self.field_names, *self.people.columns])
        table = self.participants_path
        if table and table.parent.parent.name == "inputs":
            raise InputError(
                f"{error} A run's copy of a table has only the columns that it used, so set "
                "cohort.participants to the original."
            )
        raise error

    def keep(self, is_wanted: Callable[[Path], bool], reason: str) -> None:
        """Keep the wanted files, and record the reason for dropping the rest. One must stay."""
        dropped = [path for path in self.files if not is_wanted(path)]
        self.passed_over |= dict.fromkeys(dropped, reason)
        self.files = {path: fields for path, fields in self.files.items() if is_wanted(path)}
        if not self.files:
            raise InputError(f"No file is left. {_passed_over(dropped, reason)}")

    def choose_comparison(self) -> None:
        """Decide what is compared, and keep only the files of cohort.levels, if that is set."""
        cohort = self.cohort
        compare = cohort.marker or cohort.compare or self._likely_comparison()
        if not cohort.marker:
            self.require_known(compare)
        self.compare = compare
        levels = self.levels_of_files()
        if cohort.levels and any(levels.values()):
            two_levels(cohort, compare, set(levels.values()))  # This refuses an unknown level.
            self.keep(lambda path: levels[path] in ("", *cohort.levels), "not in cohort.levels")

    def require_two_levels(self) -> None:
        """Refuse files that do not fall into two levels, unless only their insides can tell."""
        is_inside = self.cohort.marker or self.numbers_matrices(self.compare)
        if SUBJECT in self.field_names and not is_inside:
            two_levels(self.cohort, self.compare, set(self.levels_of_files().values()))

    def notes(self) -> list[str]:
        """Say which files were passed over and why, and what was noted of the tables."""
        by_reason = defaultdict(list)
        for path, reason in self.passed_over.items():
            by_reason[reason].append(path)
        plain_notes = [note for note in self.account.notes if note not in self.account.warnings]
        return [*(_passed_over(paths, reason) for reason, paths in by_reason.items()), *plain_notes]

    def _is_known(self, name: str) -> bool:
        columns = map(str.lower, self.people.columns)
        return field_name(name) in self.field_names or name.lower() in columns

    def _apply_where(self) -> None:
        """Keep the files that meet cohort.where. Of several values for one field, any will do."""
        for name, is_wanted, values in self.cohort.conditions():
            self.require_known(name)
            if self.numbers_matrices(name):
                continue
            if SUBJECT not in self.field_names and field_name(name) not in self.field_names:
                raise InputError(
                    f"cohort.where picks files, and a stack's {name} varies within its file. Leave "
                    "the compared column empty for those who are to be left out."
                )
            of_files = self.values(name)
            known = {_as_written(value, name, set(of_files.values())) for value in values}
            reason = f"{'not ' if is_wanted else ''}{name}={listed(values, 'or')}"
            matching = {path for path, value in of_files.items() if (value in known) == is_wanted}
            self.keep(matching.__contains__, reason)

    def _choose_derivatives(self) -> None:
        """Of a BIDS folder's series and matrices, keep cohort.kind; and tables before CIFTI."""
        is_matrix = {path: bids.holds_matrix(fields) for path, fields in self.files.items()}
        if self.cohort.kind != "auto" and len(set(is_matrix.values())) > 1:
            wants_matrices = self.cohort.kind == "matrices"
            self.keep(lambda path: is_matrix[path] == wants_matrices, "not of cohort.kind")
        contents = {
            path: (is_matrix[path], path.name.rpartition("_")[0].partition("_den-")[0], path.parent)
            for path in self.files
        }
        in_tables = {content for path, content in contents.items() if path.suffix == ".tsv"}
        self.keep(
            lambda path: path.suffix != ".nii" or contents[path] not in in_tables,
            "the same as the table beside it",
        )

    def _set_aside_lost(self) -> None:
        """Move the files that cannot become tasks to `lost`, each with the reason."""
        for path in self.files:
            if as_unicode(str(path)) != str(path):
                self.lost[path] = "its name is not UTF-8"
            elif not path.exists():
                self.lost[path] = "it is a link to nothing"
        self.files = {path: fields for path, fields in self.files.items() if path not in self.lost}
        if not self.files:
            raise InputError(f"No file can be read. {listed(self.lost_lines(), max_items=3)}.")

    def lost_lines(self) -> list[str]:
        """Return "name: reason" for each file that cannot be opened."""
        return [f"{as_name(path.name)}: {reason}" for path, reason in self.lost.items()]

    def _likely_comparison(self) -> str:
        """Guess the field or column to compare. Refuse if it is unclear."""
        fields = [
            name
            for name in self.field_names
            if len(set(self.values(name).values())) > 1
            if name not in names.NEVER_GUESSED and not names.is_repeat(name)
            if not self.cohort.pools(name)
        ]
        columns = [name for name in self.people.columns if name != self.people.id_column]
        likely = [name for name in [*fields, *columns] if name.lower() in LIKELY_COMPARED]
        has_one_likely_name = len(likely) == 1
        first_field_is_likely = bool(fields) and fields[0] in likely
        if has_one_likely_name or first_field_is_likely:
            return likely[0]
        is_one_kind = len(set(self.values(bids.SUFFIX).values())) == 1
        if len(fields) == 1 and not likely and is_one_kind:
            return fields[0]
        choices = listed([*fields, *columns], "or", max_items=20) or "a {field} in the pattern"
        raise InputError(f"Set cohort.compare to what tells the two groups apart: {choices}.")


def two_levels(cohort: Cohort, compare: str, values: set[str]) -> list[str]:
    """Return the two levels to compare, from all the `values` that `compare` takes in the cohort.

    They are in the order of cohort.levels, or else of the alphabet and of numbers.
    """
    known = sorted(values - {""}, key=natural_order)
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


def natural_order(text: str) -> tuple[str, str]:
    """Return a sort key that ignores case and puts "run2" before "run10"."""
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), text.lower()), text


def _as_written(value: str, name: str, known: set[str]) -> str:
    """Return the files' spelling of a value in cohort.where, such as 01 for sub-01 or for run=1."""
    if value in known:
        return value
    if field_name(name) == SUBJECT:
        matches = list({value.removeprefix(BIDS_PREFIX)} & known)
    else:
        matches = [other for other in known if names.plain_value(other) == names.plain_value(value)]
    if len(matches) != 1:
        raise unknown(f"value of {name}:", value, sorted(known - {""}, key=natural_order)[:40])
    return matches[0]


def _passed_over(paths: list[Path], reason: str) -> str:
    return f"Passed over {listed([as_name(path.name) for path in paths], max_items=3)}: {reason}."
