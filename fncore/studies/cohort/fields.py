"""What the name of a field or a column says about how its files may be put together."""

import re
from collections.abc import Iterable

from fncore.readers.bids.folder import EXTENSION, FIELD_NAMES, SUFFIX

SUBJECT, SESSION = "subject", "session"
MATRIX = "matrix"  # the field that numbers the matrices within one person's file
REPEAT = r"(run|rep|repeat|repetition|block|take|part|segment)s?"
# Files that differ in one of these hold different things, whoever they are from.
KINDS = ("task", SUFFIX, "desc", "seg", "atlas", "stat", "measure", "meas", "proc", "band")
NEVER_GUESSED = (SUBJECT, SUFFIX, EXTENSION, "*")  # as what the user wants to compare
# Nobody has two values of these. Groups often number their people alike, so an id is not enough.
OF_A_PERSON = r"(\w+_)?group|grp|diagnosis|dx|sex|gender|genotype|cohort|arm|population"
OF_A_PLACE = r"site|cent(er|re)|lab|hospital|dataset|study"
KINDS_OF_PEOPLE = r"patients?|pats?|healthy|hcs?|cases?|(fe)?males?|young|old(er)?|elderly"


def field_name(name: str) -> str:
    """Return the field that a user's word stands for: in lower case, and "session" for "ses"."""
    return FIELD_NAMES.get(name.lower(), name.lower())


def is_repeat(name: str) -> bool:
    """Say whether a field numbers repeats of one measurement, as BIDS's run does."""
    return bool(re.fullmatch(REPEAT, name.lower()))


def is_of_a_person(name: str) -> bool:
    """Say whether a field or column tells kinds of people apart, as group or diagnosis does."""
    return bool(re.fullmatch(OF_A_PERSON, name.lower()))


def separates_people(compare: str, levels: Iterable[str]) -> bool:
    """Say whether nobody can be in both levels, by the name of what is compared or of a level."""
    return is_of_a_person(compare) or any(
        re.fullmatch(KINDS_OF_PEOPLE, level.lower()) for level in levels
    )


def plain_value(value: str) -> str:
    """Return a value as it is matched with a table's: without case, "ses-" or leading zeros."""
    return re.sub(r"^0+(?=\d)", "", value.lower().removeprefix("ses-"))
