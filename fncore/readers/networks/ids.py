"""Nodes from the ids in a list of edges. An id is a name, and never passes through a float."""

import decimal
import itertools
import re

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.readers.delimited import Categorical
from fncore.readers.networks.raw import RawNetwork

WHOLE = re.compile(r"-?[0-9]+")
AS_FLOAT = re.compile(r"-?[0-9]+(\.0*|(\.[0-9]*)?[eE]\+[0-9]{1,2})")  # as in 7.0 or 7.2e+01
EXACT_IN_A_FLOAT = 2**53


def from_ids(ends: Categorical, weights: Array, file: str) -> RawNetwork:
    """Build a network from (edges, 2) coded node ids and each edge's weight.

    Numbered nodes go in order of number, and named ones in order of appearance.
    """
    if ends.are_sorted_integers:
        is_used = np.zeros(len(ends.values), bool)
        is_used[ends.codes] = True
        labels = list(itertools.compress(ends.values, is_used.tolist()))
        codes = ends.codes if is_used.all() else (np.cumsum(is_used) - 1)[ends.codes]
        return RawNetwork(len(labels), codes[:, 0], codes[:, 1], weights, labels=labels)
    used = _in_order_of_appearance(ends.codes.ravel(), len(ends.values))
    labels, node_of_code = (
        [ends.values[code] for code in used.tolist()],
        np.empty(len(ends.values), int),
    )
    if numbers := _as_whole_numbers(labels, file):
        labels = sorted(set(numbers), key=lambda digits: (decimal.Decimal(digits), digits))
        node_of = {digits: node for node, digits in enumerate(labels)}
        node_of_code[used] = [node_of[digits] for digits in numbers]
    else:
        node_of_code[used] = np.arange(len(used))
    tails, heads = node_of_code[ends.codes.T]
    raw = RawNetwork(len(labels), tails, heads, weights, labels=labels)
    if near_twins := _spelled_twice(labels):
        first, second = near_twins
        raw.account.note(f"Took {first!r} and {second!r} as two nodes; check for a slip.")
    return raw


def _as_whole_numbers(names: list[str], file: str) -> list[str] | None:
    """Return each id's digits, so that "1" and "1.0" are one node; None unless all are whole."""
    if (joined := "".join(names)).isascii() and joined.isdecimal():
        return names
    if not all(WHOLE.fullmatch(name) or AS_FLOAT.fullmatch(name) for name in names):
        return None
    numbers = []
    for name in names:
        value = decimal.Decimal(name)
        if WHOLE.fullmatch(name):
            numbers.append(name)
        elif abs(value) > EXACT_IN_A_FLOAT:
            raise InputError(
                f"In {file}, the id {name} has been saved as a float, which loses its last digits "
                "and merges nodes. Export the ids again as text or as 64-bit integers."
            )
        elif value % 1:
            return None
        else:
            numbers.append(str(int(value)))
    return numbers


def _in_order_of_appearance(codes: Array, count: int) -> Array:
    """Return the distinct codes, which are below `count`, in the order that they first appear."""
    first_seen = np.full(count, len(codes), np.int32)
    np.minimum.at(first_seen, codes, np.arange(len(codes), dtype=np.int32))
    return np.argsort(first_seen)[: np.sum(first_seen < len(codes))]


def _spelled_twice(labels: list[str]) -> tuple[str, str] | None:
    """Return two labels that differ only in case, leading zeros or final dots, if any do."""
    normalized = [label.casefold().rstrip(".").lstrip("0") for label in labels]
    if len(set(normalized)) == len(normalized):
        return None
    first_spelling: dict[str, str] = {}
    pairs = (
        (first_spelling.setdefault(key, label), label)
        for key, label in zip(normalized, labels, strict=True)
    )
    return next(pair for pair in pairs if pair[0] != pair[1])
