"""A list of edges, or of synapses, from a sheet of cells."""

import dataclasses
import re

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, option
from fncore.readers.account import unique_name
from fncore.readers.delimited import Categorical
from fncore.readers.networks import edge_types, roles
from fncore.readers.networks.ids import from_ids
from fncore.readers.networks.options import NetworkOptions
from fncore.readers.networks.raw import RawNetwork
from fncore.readers.networks.roles import EndColumns
from fncore.readers.sheet import Sheet, cell_at

MIN_SPIKES = 20


def is_header(sheet: Sheet, row: list[str]) -> bool:
    """Say whether a row is a header that names the two ends of an edge."""
    return not sheet.has_number(row) and bool(roles.candidate_ends(row))


def read_edges(sheet: Sheet, options: NetworkOptions) -> RawNetwork:
    """Read a sheet with a row for each edge or synapse, and account for every column.

    The header, or the options, say which columns hold the two nodes and the weight.
    """
    if sheet.width > roles.MAX_COLUMNS:
        raise InputError(f"{sheet.name} has {sheet.width:,} columns: too many for a list of edges.")
    first_row, header = sheet.rows[0], _take_header(sheet, options)
    if not sheet.rows:
        raise InputError(f"{sheet.name} has a header, and no edges.")
    names: list[str] = []
    for column in range(max(sheet.width, len(header))):
        names.append(unique_name(cell_at(header, column) or f"{column + 1}", names))
    ends = _ends(sheet, header, names, options)
    others = [column for column in range(len(names)) if column not in (ends.source, ends.target)]
    wanted = options.wanted_values()
    filtered = [edge_types.find_column(name, names, "column") for name in wanted]
    unfiltered = [column for column in others if column not in filtered]
    weight_column = _weight_column(sheet, header, names, unfiltered, options)
    others = [column for column in others if column != weight_column]
    type_columns = [
        column
        for column in range(len(names))
        if column in filtered or (column in others and _is_edge_type(sheet, column))
    ]

    groups = [[ends.source, ends.target], *([column] for column in type_columns)]
    (ids, *kinds), numbers = sheet.columns(groups, [] if weight_column is None else [weight_column])
    weights = np.ones(len(numbers)) if weight_column is None else numbers[:, 0]
    columns = {names[column]: kind for column, kind in zip(type_columns, kinds, strict=True)}
    kept = edge_types.selected(wanted, columns, len(weights), sheet.account)
    _refuse_missing(sheet, ids, weights, kept)
    if not roles.candidate_ends(header) and not options.source_column:
        if options.layout == "auto":
            _refuse_spikes(sheet, header, ids)
        _refuse_fractions(sheet, ids)

    rows = np.flatnonzero(kept) if wanted else slice(None)
    raw = from_ids(dataclasses.replace(ids, codes=ids.codes[rows]), weights[rows], sheet.name)
    if ends.has_direction:
        raw.why_directed = f"The header has {names[ends.source]} and {names[ends.target]}"
    if wanted:
        edge_types.keep_direction(raw, ids.codes)
    if weight_column is None and ends.is_synaptic and not options.weight_column:
        raw.identities = lambda: np.arange(len(weights))[rows]  # each row is a synapse
    elif weight_column is not None:
        # Rows that differ in any of these columns are not copies of one edge.
        distinguishing = [
            [column]
            for column in others
            if not header or not roles.is_row_number(cell_at(header, column))
        ]
        if distinguishing:
            raw.identities = lambda: edge_types.identities(sheet.columns(distinguishing, [])[0])[
                rows
            ]
    if not header and _may_be_a_header(sheet, first_row, raw):
        sheet.account.note(
            f"Took {first_row[0]!r}, {first_row[1]!r} as an edge; a header says source, target."
        )
    for column in others:
        _account_for(raw, sheet, header, column, names[column], columns, column in filtered)
    return raw


def _take_header(sheet: Sheet, options: NetworkOptions) -> list[str]:
    """Remove the first row and return it if it is a header. Otherwise return an empty list."""
    first = sheet.rows[0]
    asked_for = [options.source_column, options.target_column, options.weight_column]
    is_named = any(name in first and sheet.is_text(name) for name in asked_for if name)
    below = {column: sheet.column(column)[1:1000] for column in range(min(len(first), 20))}
    is_above_numbers = any(
        sheet.is_text(first[column]) and any(cells) and not any(map(sheet.is_text, cells))
        for column, cells in below.items()
    )
    return sheet.pop() if is_header(sheet, first) or is_named or is_above_numbers else []


def _ends(sheet: Sheet, header: list[str], names: list[str], options: NetworkOptions) -> EndColumns:
    """Return the source and target columns: from the options, the header, or else the first two."""
    asked_for = options.source_column, options.target_column
    if any(asked_for):
        if not all(asked_for) or asked_for[0] == asked_for[1]:
            both = f"{option('source_column')} and {option('target_column')}"
            raise InputError(f"Set both {both}, to different columns.")
        source, target = (edge_types.find_column(str(name), names, "column") for name in asked_for)
        return EndColumns(source, target, True, "pre" in roles.words_of(names[source]))
    has_row_numbers = header[:1] == [""]  # R and pandas leave that column unnamed
    return roles.end_columns(header, sheet.name) or (
        EndColumns(1, 2) if has_row_numbers else EndColumns(0, 1)
    )


def _weight_column(
    sheet: Sheet, header: list[str], names: list[str], others: list[int], options: NetworkOptions
) -> int | None:
    """Return the column of weights among `others`, or None. Raise if several could be it."""
    if options.weight_column == "none":
        return None
    if options.weight_column:
        return edge_types.find_column(options.weight_column, names, "weight column")
    numeric = [
        column
        for column in others
        if any(sheet.column(column)) and not sheet.is_text_column(column)
    ]
    named = roles.named_weights(names, numeric)
    numeric = named or [
        column for column in numeric if not header or roles.could_be_weight(cell_at(header, column))
    ]
    if len(numeric) > 1:
        candidates = ", ".join(names[column] for column in numeric)
        raise InputError(
            f"In {sheet.name}, columns {candidates} could each "
            f'be the weight. Set {option("weight_column")} to one of them, or to "none".'
        )
    if numeric and header and names[numeric[0]].lower() != "weight":
        sheet.account.note(f"Took column {names[numeric[0]]!r} as the weight.")
    return numeric[0] if numeric else None


def _is_edge_type(sheet: Sheet, column: int) -> bool:
    """Say whether a column holds words of which some repeat, as edge types do and ids do not."""
    sample = sheet.column(column)
    return sheet.is_text_column(column) and (
        len(sample) < 100 or 2 * len(set(sample)) < len(sample)
    )


def _refuse_missing(sheet: Sheet, ids: Categorical, weights: Array, kept: Array) -> None:
    """Raise if a row that is kept lacks a node or a weight."""
    if "" in ids.values and (gaps := kept & (ids.codes == ids.values.index("")).any(axis=1)).any():
        line = sheet.line_of(int(gaps.argmax()))
        raise InputError(f"{sheet.name}, line {line}: an edge needs two nodes.")
    if (gaps := kept & np.isnan(weights)).any():
        raise InputError(
            f"{sheet.name}, line {sheet.line_of(int(gaps.argmax()))}, has no weight. "
            f'Fill it in, or set {option("weight_column")} to "none".'
        )


def _refuse_spikes(sheet: Sheet, header: list[str], ids: Categorical) -> None:
    """Raise if the two ends look like a neuron and the time of its spike.

    Neurons are few and repeat. Times seldom repeat, are spread thinly, and rise: all along, or
    within each neuron.
    """
    is_named_so = any(re.search(r"(?i)time|spike|^t$", name) for name in header[:2])
    if not is_named_so:
        if len(ids.codes) < MIN_SPIKES or 2 * len(ids.values) < len(ids.codes):
            return
        numbers = np.array([sheet.number(value) for value in ids.values], float)
        neurons, times = sorted(numbers[ids.codes].T, key=lambda column: len(np.unique(column)))
        if not np.isfinite(numbers).all() or np.abs(numbers).max() > 1e9:
            return
        falls = np.diff(times) < 0
        is_sorted = not falls.any() or not falls[np.diff(neurons) == 0].any()
        distinct = len(np.unique(times))
        are_thin = np.ptp(times) > 5 * distinct > 2.5 * len(times) or (times % 1).any()
        are_few = 5 * len(np.unique(neurons)) <= len(times) and 10 * neurons.max() < times.max()
        if not (is_sorted and are_thin and are_few):
            return
    raise InputError(
        f"{sheet.name} looks like spikes, with a neuron and a time on each row, and not like a "
        f'network. If its rows are edges, set {option("layout")} to "edges".'
    )


def _refuse_fractions(sheet: Sheet, ids: Categorical) -> None:
    """Raise if a node id is a fraction. With no header, it is more likely a signal or a weight."""
    joined = "".join(ids.values)
    for code, value in enumerate(ids.values if "." in joined or "," in joined else []):
        if re.search(r"\d[.,]|[.,]\d", value) and (sheet.number(value) or 0) % 1 > 0:
            line = sheet.line_of(int((ids.codes == code).any(axis=1).argmax()))
            raise InputError(
                f"{sheet.name} is not a square matrix, and line {line} ({value}) does not name two "
                "nodes as a list of edges would."
            )


def _may_be_a_header(sheet: Sheet, first_row: list[str], raw: RawNetwork) -> bool:
    """Say whether the first edge joins two words that no other row has, as a header's would be."""
    if not all(map(sheet.is_text, first_row[:2])) or len(raw.tails) < 2:
        return False
    # Named nodes are numbered in order of appearance, so the first row's are 0 and 1.
    return min(raw.tails[1:].min(), raw.heads[1:].min()) > 1


def _account_for(
    raw: RawNetwork,
    sheet: Sheet,
    header: list[str],
    column: int,
    name: str,
    columns: dict[str, Categorical],
    is_filtered: bool,
) -> None:
    """Record a column that is not an end or the weight. Gephi's Type column sets the direction."""
    if is_filtered:
        return
    kind, shown = columns.get(name), name if cell_at(header, column) else f"column {name}"
    values = {value.lower() for value in kind.values} - {"type"} if kind else set()
    if values in ({"directed"}, {"undirected"}):  # as Gephi writes it
        raw.directed = values == {"directed"}
    elif kind:
        edge_types.describe(name, kind, sheet.account)
    elif header and roles.is_row_number(cell_at(header, column)):
        sheet.account.leave_out(shown, "a number for each row")
    else:
        sheet.account.leave_out(shown, "neither an end of the edge nor its weight")
