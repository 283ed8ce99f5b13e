"""What the tables of participants and of sessions say about each of a cohort's files."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.readers.bids.folder import sessions_tables
from fncore.readers.missing import missing_codes
from fncore.readers.participants import Participants, as_numbers, read_participants
from fncore.readers.patterns import Fields
from fncore.readers.subject_ids import BIDS_PREFIX, IdMatches, match_ids
from fncore.studies.cohort.fields import SESSION, SUBJECT, field_name, is_of_a_person, plain_value
from fncore.studies.cohort.settings import Cohort

MIN_RIVAL_SHARE = 0.8  # A column that fits this share of what the best one does could be the ids.
AUTO, NONE = "auto", "none"  # words of cohort.missing
BIDS_IDS = ("participant_id", "session_id")


class People:
    """Each file's values in the table of participants and, in a BIDS folder, of sessions.

    What it has to say of loose matches and missing values goes into `account`.
    """

    def __init__(
        self,
        files: dict[Path, Fields],
        table_path: Path | None,
        bids_root: Path | None,
        cohort: Cohort,
        account: Account,
    ) -> None:
        self.table = read_participants(table_path) if table_path else None
        self._files, self._account = files, account
        self._missing, self._wanted_id_column = cohort.missing, cohort.id_column
        self._sessions = _session_values(files, bids_root) if bids_root else {}
        self._table_values: dict[str, list[str]] = {}
        self._file_values: dict[str, dict[Path, str]] = {}
        self.id_column, self._candidates = "", dict[Path, list[int]]()
        self.shared_columns: dict[str, str] = {}  # by column, the field of the same name
        if self.table:
            self._match(self.table)

    @property
    def columns(self) -> list[str]:
        """The columns of all the tables."""
        of_sessions = (name for values in self._sessions.values() for name in values)
        return list(dict.fromkeys([*(self.table.columns if self.table else []), *of_sessions]))

    def has_row(self, path: Path) -> bool:
        """Say whether the table of participants has a row for a file's subject."""
        return bool(self._candidates.get(path))

    def row_of(self, path: Path) -> int | None:
        """Return a file's first row in the table of participants, if it has any."""
        return next(iter(self._candidates.get(path, [])), None)

    def values(self, column: str) -> dict[Path, str]:
        """Return each file's value in a column, which is empty if it is missing.

        A session's own value comes before the person's.
        """
        if column not in self._file_values:
            of_sessions = {
                path: value
                for path, values in self._sessions.items()
                for name, value in values.items()
                if name.lower() == column.lower()
            }
            cleaned = self._without_codes(column, list(of_sessions.values()))
            of_sessions = dict(zip(of_sessions, cleaned, strict=True))
            in_table = self.table is not None and self.table.find(column) is not None
            self._file_values[column] = {
                path: of_sessions.get(path) or (self._in_table(path, column) if in_table else "")
                for path in self._files
            }
        return self._file_values[column]

    def table_values(self, column: str) -> list[str]:
        """Return a column of the table of participants, with "" for what is missing."""
        assert self.table
        if column not in self._table_values:
            self._table_values[column] = self._without_codes(column, self.table.texts(column))
        return self._table_values[column]

    def _in_table(self, path: Path, column: str) -> str:
        """Return a file's value in the table of participants. Its rows must agree on it."""
        assert self.table
        rows, cells = self._candidates.get(path, []), self.table_values(column)
        if len({cells[row] for row in rows}) > 1:
            lines = listed([str(self.table.sheet.lines[row]) for row in rows], max_items=3)
            raise InputError(
                f"{self.table.sheet.name} has {self._files[path][SUBJECT]} more than once, on "
                f"lines {lines}, with different values of {column}."
            )
        return cells[rows[0]] if rows else ""

    def _match(self, table: Participants) -> None:
        """Find each file's rows: by its subject, and then by the fields that are columns too."""
        subjects = {fields[SUBJECT] for fields in self._files.values() if SUBJECT in fields}
        self.id_column, matches = self._choose_id_column(table, sorted(subjects))
        rows_by_id = defaultdict(list)
        for row, name in enumerate(table.cells(self.id_column)):
            rows_by_id[name].append(row)
        self._candidates = {
            path: rows_by_id[matches.table_ids[fields[SUBJECT]]]
            for path, fields in self._files.items()
            if fields.get(SUBJECT) in matches.table_ids
        }
        field_names = {name for fields in self._files.values() for name in fields} - {SUBJECT}
        for column in dict.fromkeys(table.columns):
            if (name := field_name(column.lower().removesuffix("_id"))) in field_names:
                self.shared_columns[column] = name
                self._narrow(list(map(plain_value, table.texts(column))), name)
        self._report(table, matches)

    def _choose_id_column(self, table: Participants, subjects: list[str]) -> tuple[str, IdMatches]:
        """Return the column that holds the files' ids, with its matches. Refuse if two could."""
        if wanted := self._wanted_id_column:
            matches = match_ids(subjects, table.cells(wanted))
            return table.find(wanted) or wanted, matches
        columns = [
            name
            for name in dict.fromkeys([*table.id_columns, *table.columns])
            if table.columns.count(name) == 1
        ]
        by_column = {name: match_ids(subjects, table.cells(name)) for name in columns}
        most = max(len(matches.table_ids) for matches in by_column.values())
        fitting = [
            name for name in columns if len(by_column[name].table_ids) >= MIN_RIVAL_SHARE * most > 0
        ]
        fitting = [name for name in fitting if not table.numbers_rows(name)] or fitting
        fitting = list(filter(table.names_subjects, fitting)) or fitting
        if not fitting:
            return table.id_columns[0], IdMatches({}, [])

        def rows_by(name: str) -> dict[str, int]:
            row_of = {cell: row for row, cell in enumerate(table.cells(name))}
            return {subject: row_of[cell] for subject, cell in by_column[name].table_ids.items()}

        first, rows = fitting[0], rows_by(fitting[0])
        for other in fitting[1:]:
            if any(rows.get(subject, row) != row for subject, row in rows_by(other).items()):
                raise InputError(
                    f"In {table.sheet.name}, both {first} and {other} fit the files' ids, in "
                    "different rows. Name the right one with cohort.id_column."
                )
        if table.numbers_rows(first):
            self._account.warn(
                f"No column of {table.sheet.name} fits the files' ids but the numbers of its rows, "
                "so those are used. Check the groups with `fn-tui inspect`."
            )
        elif not table.names_subjects(first):
            self._account.note(f"Took the ids from the column {first or 1} of {table.sheet.name}.")
        return first, by_column[first]

    def _narrow(self, cells: list[str], name: str) -> None:
        """Keep the rows whose cell agrees with a file's field, if the two use the same words."""
        words, values_of = set(cells), defaultdict(set)
        for fields in self._files.values():
            values_of[fields.get(SUBJECT)].add(fields.get(name))
        for path, rows in self._candidates.items():
            fields = self._files[path]
            if (value := plain_value(fields.get(name, ""))) and value in words:
                self._candidates[path] = [row for row in rows if cells[row] in (value, "")]
                # If another group has this id too, the row is that other person's.
                is_contradicted = rows and not self._candidates[path]
                if (
                    is_contradicted
                    and is_of_a_person(name)
                    and len(values_of[fields[SUBJECT]]) == 1
                ):
                    raise InputError(
                        f"The {name} of {fields[SUBJECT]} is {fields[name]} by the file's path, "
                        f"and {cells[rows[0]]} by the table of participants. Correct one of them."
                    )

    def _report(self, table: Participants, matches: IdMatches) -> None:
        """Say which ids were matched loosely, and who has a row but no file."""
        if matches.loose:
            pairs = [f"{name} with {matches.table_ids[name]}" for name in matches.loose]
            self._account.note(
                f"Matched {count(len(pairs), 'id')} of the files loosely with {self.id_column} in "
                f"{table.sheet.name}: {listed(pairs, max_items=3)}."
            )
        matched = {"", *matches.table_ids.values()}
        others = [
            name for name in dict.fromkeys(table.cells(self.id_column)) if name not in matched
        ]
        if others and matches.table_ids:
            self._account.note(f"In the table, {listed(others, max_items=5)} matched no file.")

    def _without_codes(self, column: str, cells: list[str]) -> list[str]:
        """Blank the cells that hold a code for a missing value: cohort.missing, or a usual one."""
        numbers = np.array(as_numbers(cells), float)
        words = {word.lower() for word in self._missing} - {AUTO, NONE}
        codes = [value for value in as_numbers(sorted(words)) if value is not None]
        if AUTO in self._missing and column != self.id_column:
            sure, doubtful = missing_codes(numbers[~np.isin(numbers, codes)])
            if doubtful:
                raise InputError(
                    f"In {column}, {doubtful[0]:g} lies far from the other values, and could stand "
                    f"for a missing one. If it does, set cohort.missing=auto,{doubtful[0]:g}. If "
                    "not, set cohort.missing to the codes that the table has, or to none."
                )
            if sure:
                self._account.warn(
                    f"Took {listed([f'{code:g}' for code in sure])} in {column} for a missing "
                    f"value, in {count(int(np.isin(numbers, sure).sum()), 'row')}. See "
                    "cohort.missing."
                )
            codes += sure
        return [
            "" if is_code or cell.lower() in words else cell
            for cell, is_code in zip(cells, np.isin(numbers, codes), strict=True)
        ]


def _session_values(files: dict[Path, Fields], root: Path) -> dict[Path, dict[str, str]]:
    """Return, for each file of a session, that session's row in BIDS's sessions.tsv."""
    rows_by_table: dict[Path, dict[tuple[str, str], dict[str, str]]] = {}
    values: dict[Path, dict[str, str]] = defaultdict(dict)
    for path, fields in files.items():
        if SESSION not in fields:
            continue
        for table in sessions_tables(root, fields[SUBJECT]):
            if table not in rows_by_table:
                rows_by_table[table] = _session_rows(table)
            for subject in ("", fields[SUBJECT]):
                values[path] |= rows_by_table[table].get((subject, fields[SESSION]), {})
    return dict(values)


def _session_rows(path: Path) -> dict[tuple[str, str], dict[str, str]]:
    """Return a sessions.tsv's values by subject and session. The subject is "" if it names none."""
    table = read_participants(path)
    sessions = [name.removeprefix("ses-") for name in table.cells("session_id")]
    subjects = (
        table.cells("participant_id") if table.find("participant_id") else [""] * len(sessions)
    )
    columns = {name: table.texts(name) for name in table.columns if name and name not in BIDS_IDS}
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for row, (subject, session) in enumerate(zip(subjects, sessions, strict=True)):
        values = {name: cells[row] for name, cells in columns.items()}
        if rows.setdefault((subject.removeprefix(BIDS_PREFIX), session), values) != values:
            raise InputError(f"{path.name} has ses-{session} twice, with different values.")
    return rows
