"""Matching the ids in the names of files with those in a table of participants."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

BIDS_PREFIX = "sub-"
WORD_FOR_A_PERSON = r"^(participant|subject|subj|sub)(-|[ _]?(?=\d))"


class IdMatches(NamedTuple):
    """The table's id for each of the files' ids that has one."""

    table_ids: dict[str, str]
    loose: list[str]  # the files' ids that the table spells in another way


def plain_id(name: str) -> str:
    """Return an id without case, leading zeros, or a word such as "subject" in front.

    So sub-07, Subject7 and 7.0 are all 7. Any other prefix stays, since P07 need not be S07.
    """
    bare = re.sub(WORD_FOR_A_PERSON, "", name.strip().lower())
    bare = re.sub(r"^(\d+)\.0$", r"\1", bare)
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"(?<=[a-z])[ _-](?=\d)", "", bare))


def match_ids(file_ids: Collection[str], table_ids: Collection[str]) -> IdMatches:
    """Match ids one to one: exactly, with or without BIDS's "sub-", and only then loosely.

    A loose match needs a spelling that no other id shares, among the files or in the table.
    """
    files, rows = dict.fromkeys(file_ids), dict.fromkeys(filter(None, table_ids))
    matches = {name: name for name in files if name in rows}

    def add_matches(file_key: Callable[[str], str], row_key: Callable[[str], str]) -> list[str]:
        """Match what is still unmatched and has a key of its own. Return the files' ids."""
        taken, row_with = set(matches.values()), _only_one_with(row_key, rows)
        added = {
            name: row_with[key]
            for key, name in _only_one_with(file_key, files).items()
            if key in row_with and name not in matches and row_with[key] not in taken
        }
        matches.update(added)
        return list(added)

    add_matches(_without_bids_prefix, _without_bids_prefix)
    loose = add_matches(plain_id, plain_id)
    # Files P1 to P9 fit rows 1 to 9, as long as neither side has ids of any other kind.
    file_prefixes, row_prefixes = (set(map(_prefix, ids)) for ids in (files, rows))
    if len(file_prefixes) == len(row_prefixes) == 1 and "" in file_prefixes | row_prefixes:
        loose += add_matches(_without_prefix, _without_prefix)
    return IdMatches(matches, loose)


def _only_one_with(key: Callable[[str], str], names: Collection[str]) -> dict[str, str]:
    """Return by key the names whose key no other name has."""
    names_by_key = defaultdict(list)
    for name in names:
        names_by_key[key(name)].append(name)
    return {key: sharing[0] for key, sharing in names_by_key.items() if len(sharing) == 1}


def _without_bids_prefix(name: str) -> str:
    return name.removeprefix(BIDS_PREFIX)


def _prefix(name: str) -> str:
    """Return what comes before an id's first digit, other than a word such as "subject"."""
    return re.split(r"\d", plain_id(name))[0]


def _without_prefix(name: str) -> str:
    return plain_id(name).removeprefix(_prefix(name))
