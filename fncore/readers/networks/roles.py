"""What the header of a list of edges says that each column is."""

import itertools
import re
from dataclasses import dataclass

from fncore.basics.errors import InputError, option

SOURCE = "source|src|from|pre|presyn|presynaptic|origin|tail|sender|sending|start|upstream"
TARGET = (
    "target|tgt|to|post|postsyn|postsynaptic|dst|dest|destination|head|receiver|receiving|end|"
    "downstream"
)
NODE = "node|neuron|cell|name|region|area|roi|vertex|partner|label"
NUMBERED_ENDS = r"(node|neuron|region|roi|vertex|id|area|cell)(1|a) \1(2|b)|u v|i j"
WEIGHT = r"w|weights?|strength|value|count|synapses|n"
COUNTING = {"weight", "weights", "strength", "count", "synapses", "nbr"}
ROW_NUMBER = r"|id|index|edge|edgeid|row|no|unnamed0"
MAX_COLUMNS, MAX_COLUMNS_SEARCHED = 1000, 12
POSITION_OR_ID = {"x", "y", "z", "position", "id"}


@dataclass(frozen=True)
class EndColumns:
    """The columns of an edge list that hold each edge's two nodes."""

    source: int
    target: int
    has_direction: bool = False  # whether the headings say which end is the source
    is_synaptic: bool = False  # whether they say pre and post, so that a row may be one synapse


def plain(name: str) -> str:
    """Return a heading in lower case, without punctuation, spaces or anything in brackets."""
    return re.sub(r"[\W_]|\(.*\)", "", name.lower())


def words_of(name: str) -> list[str]:
    """Split a heading into lower-case words: "bodyId_pre" gives body, id and pre."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    spaced = re.sub(r"(pre|post)[\W_](?=syn)", r"\1", spaced)
    spaced = re.sub(rf"^({SOURCE}|{TARGET})({NODE}|id)$", r"\1 \2", spaced)
    return re.findall(r"[^\W_]+", spaced)


def candidate_ends(header: list[str]) -> list[EndColumns]:
    """Return the pairs of columns most likely to hold an edge's two nodes; mostly one, or none."""
    if len(header) > MAX_COLUMNS:
        return []
    sources, targets = (_with_role(header, role) for role in (SOURCE, TARGET))
    target_with = {rest: column for column, rest in reversed(targets.items())}
    pairs = [(column, target_with[rest]) for column, rest in sources.items() if rest in target_with]
    if not pairs and len(sources) == len(targets) == 1:
        pairs = list(zip(sources, targets, strict=True))
    if not pairs:
        return _numbered_ends([plain(name[:200]) for name in header[:MAX_COLUMNS_SEARCHED]])
    best = max(_likeness_to_an_id(sources[source]) for source, _ in pairs)
    return [
        EndColumns(
            source, target, True, any(word.startswith("pre") for word in words_of(header[source]))
        )
        for source, target in pairs
        if _likeness_to_an_id(sources[source]) == best
    ]


def _numbered_ends(names: list[str]) -> list[EndColumns]:
    """Find a pair of headings such as node1 and node2. With a node3 too, they head a matrix."""
    for first, second in itertools.permutations(range(len(names)), 2):
        if re.fullmatch(NUMBERED_ENDS, f"{names[first]} {names[second]}"):
            is_series = any(names[first][:-1] + mark in names for mark in "3c")
            return [] if is_series and len(names[first]) > 1 else [EndColumns(first, second)]
    return []


def _with_role(header: list[str], role: str) -> dict[int, tuple[str, ...]]:
    """Return the columns with a word that matches `role`, each with its heading's other words."""
    columns = {}
    for column, name in enumerate(header):
        words = words_of(name[:200])
        rest = tuple(word for word in words if not re.fullmatch(role, word))
        if len(rest) < len(words) and not {"x", "y", "z", "position", "time"} & set(rest):
            columns[column] = rest
    return columns


def _likeness_to_an_id(other_words: tuple[str, ...]) -> int:
    """Score from 0 to 4 how likely a column is to hold node ids, from its heading's other words.

    A neuron's root id outranks the ids of its fragments, and any id outranks a cell type.
    """
    tests = (
        not other_words,
        "root" in other_words,
        "id" in other_words,
        all(re.fullmatch(NODE, word) for word in other_words),
    )
    return next((len(tests) - rank for rank, passed in enumerate(tests) if passed), 0)


def end_columns(header: list[str], file: str) -> EndColumns | None:
    """Return the pair of columns that the header names as the nodes, or None. Raise on several."""
    candidates = candidate_ends(header)
    if len(candidates) > 1:
        pairs = "; ".join(f"{header[ends.source]} and {header[ends.target]}" for ends in candidates)
        raise InputError(
            f"In {file}, several pairs of columns could name the nodes: {pairs}. Choose with "
            f"{option('source_column')} and {option('target_column')}."
        )
    return candidates[0] if candidates else None


def named_weights(header: list[str], among: list[int]) -> list[int]:
    """Return the first column `among` these that is called a weight, or all with such a word."""
    exact = [column for column in among if re.fullmatch(WEIGHT, plain(header[column]))]
    return exact[:1] or [column for column in among if COUNTING & set(words_of(header[column]))]


def is_row_number(name: str) -> bool:
    """Say whether a heading is that of a row number or an edge's id."""
    return bool(re.fullmatch(ROW_NUMBER, plain(name)))


def could_be_weight(name: str) -> bool:
    """Say whether a column could hold weights: it is no row number, and describes neither node."""
    describes_a_node = _with_role([name], f"{SOURCE}|{TARGET}") or POSITION_OR_ID & set(
        words_of(name)
    )
    return not is_row_number(name) and not describes_a_node
