"""An account of what a reader did with each part of a file, so nothing is dropped silently."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from fncore.basics.errors import InputError, option, unknown
from fncore.basics.text import as_name, printable
from fncore.basics.wording import listed

MAX_NAMES_LISTED = 40


@dataclass
class Account:
    """Notes for the user on how a file was read, and the parts of it that were left out."""

    notes: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)  # column, channel or variable: reason
    warnings: list[str] = field(default_factory=list)  # the notes that say something is wrong

    def note(self, text: str) -> None:
        """Add a sentence to the notes, without any control characters that came from the file."""
        self.notes.append(printable(text))

    def warn(self, text: str) -> None:
        """Add a note that says something is wrong with the file, which a cohort then warns of."""
        self.note(text)
        self.warnings.append(self.notes[-1])

    def leave_out(self, name: str, reason: str) -> None:
        """Record that a column, channel or variable was not used, and the reason."""
        self.left_out[unique_name(name, self.left_out)] = as_name(reason)

    def include(self, other: "Account") -> None:
        """Add the notes and the left-out parts of another account to this one."""
        self.notes += other.notes
        self.warnings += other.warnings
        for name, reason in other.left_out.items():
            self.leave_out(name, reason)

    def lines(self) -> list[str]:
        """Return the notes, then one sentence for each reason why parts were left out."""
        names_by_reason = defaultdict(list)
        for name, reason in self.left_out.items():
            names_by_reason[reason].append(name)
        reasons = (
            f"Left out {listed(names, max_items=MAX_NAMES_LISTED)}: {reason}."
            for reason, names in names_by_reason.items()
        )
        return [*self.notes, *reasons]


def unique_name(name: str, taken: Container[str]) -> str:
    """Return `name` made safe to show, with " (2)", " (3)" and so on added if it is taken."""
    base = name = as_name(name) or "unnamed"
    copy = 1
    while name in taken:
        copy += 1
        name = f"{base} ({copy})"
    return name


def choose(file: str, candidates: Sequence[str], wanted: str | None, noun: str) -> str:
    """Return the candidate that the user wants, or the only one. Never guess among several.

    `noun` says what the candidates are in an error message, such as "sheet" or "matrix".
    """
    if wanted and wanted not in candidates:
        raise unknown(f"{noun} in {file}:", wanted, candidates)
    if not wanted and len(candidates) > 1:
        raise InputError(
            f"{file} holds more than one {noun}: {', '.join(candidates)}. "
            f"Choose with {option('variable')}."
        )
    return wanted or candidates[0]
