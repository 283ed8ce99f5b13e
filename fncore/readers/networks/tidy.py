"""From what a file held to a graph, with a note of each thing done to it."""

import dataclasses

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, option
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.subgraphs import components, pairings, reverse, undirected
from fncore.readers.networks.options import NetworkOptions, Repeats
from fncore.readers.networks.raw import RawNetwork

OVERRULE = f"If it is not, set {option('directed')}."
OVERRULE_ARCS = "If it is not, set --undirected (in a spec, `directed = false`)."
ROUNDING = 1e-5  # of the largest weight: what single precision or six printed digits leave


def tidy(raw: RawNetwork, options: NetworkOptions) -> Graph:
    """Turn a file's edges into a graph, and note each change in `raw.account`.

    It drops self-loops and zero weights, applies the options, merges repeated edges, and decides
    whether the graph is directed. `raw` is changed along the way.
    """
    if not raw.nodes:
        raise InputError("The file holds no nodes.")
    if raw.positions is not None and not np.isfinite(raw.positions).all():
        raw.positions = None
        raw.account.note("Took no coordinates, since some are missing.")
    if raw.labels and not "".join(raw.labels).isprintable():
        raw.labels = list(map(as_name, raw.labels))
    is_reversed = options.transpose or raw.rows_are_targets
    if is_reversed:
        raw.tails, raw.heads = raw.heads, raw.tails
    if options.weight_column == "none":
        raw.weights = (raw.weights != 0) * np.where(raw.weights < 0, -1.0, 1.0)
    _drop(raw, raw.tails == raw.heads, "self-loop")
    _require_finite(raw)
    _drop(raw, raw.weights == 0, "zero-weight edge")
    negative_ends = np.column_stack([raw.tails[raw.weights < 0], raw.heads[raw.weights < 0]])
    if options.negative == "drop":
        raw.keep(raw.weights > 0)
    elif options.negative == "absolute":
        raw.weights = np.abs(raw.weights)
    if raw.directed is False:
        raw.tails, raw.heads = np.minimum(raw.tails, raw.heads), np.maximum(raw.tails, raw.heads)
    arcs = _merged(raw, options.repeats)
    if np.all(arcs.weights == 1):
        arcs = dataclasses.replace(arcs, weights=None)
    labels = tuple(raw.labels) if raw.labels else None
    graph = _orient(raw, arcs, options.directed)
    graph = dataclasses.replace(graph, positions=raw.positions, labels=labels)
    if len(negative_ends) and options.negative != "keep":
        edges = len(np.unique(negative_ends if graph.directed else np.sort(negative_ends), axis=0))
        action = "Dropped" if options.negative == "drop" else "Took the magnitude of"
        raw.account.note(f"{action} {count(edges, 'negative edge')}.")
    if raw.lengths_mm is None:
        return graph
    lengths = raw.lengths_mm.T if is_reversed else raw.lengths_mm
    return dataclasses.replace(graph, lengths_mm=lengths[graph.tails, graph.heads])


def summarize(name: str, graph: Graph) -> str:
    """Return one sentence on the graph read from file `name`: its size, weights and components."""
    kind = "directed" if graph.directed else "undirected"
    parts = [count(graph.nodes, "node"), count(graph.edges, f"{kind} edge")]
    weights = graph.weights
    parts.append(
        "no weights" if weights is None else f"weights {weights.min():.4g} to {weights.max():.4g}"
    )
    parts.append(count(int(np.sum(components(graph) == np.arange(graph.nodes))), "component"))
    if graph.positions is not None:
        parts.append(f"{graph.positions.shape[1]}-D coordinates")
    if graph.lengths_mm is not None:
        parts.append("tract lengths")
    return f"Read {as_name(name)}: {', '.join(parts)}."


def _require_finite(raw: RawNetwork) -> None:
    """Raise, naming the edge, if any weight is infinite or NaN."""
    if not np.isfinite(raw.weights).all():
        edge = int(np.isfinite(raw.weights).argmin())
        ends = [
            raw.labels[end] if raw.labels else end + 1 for end in (raw.tails[edge], raw.heads[edge])
        ]
        raise InputError(f"The edge from node {ends[0]} to {ends[1]} weighs {raw.weights[edge]}.")


def _drop(raw: RawNetwork, unwanted: Array, noun: str) -> None:
    """Drop the edges in the mask `unwanted`, and note how many of `noun` they were."""
    if unwanted.any():
        raw.keep(~unwanted)
        raw.account.note(f"Dropped {count(int(unwanted.sum()), noun)}.")


def _merged(raw: RawNetwork, rule: Repeats) -> Graph:
    """Return the distinct arcs as a directed graph, with repeats merged by `rule`.

    Under "auto", exact copies count once; but if any repeat differs, all are added up.
    """
    rows = np.arange(len(raw.tails))
    arcs = from_edges(raw.nodes, raw.tails, raw.heads, directed=True, weights=rows)
    assert arcs.weights is not None
    first_rows = arcs.weights.astype(np.int64)  # each arc's first row
    weights = raw.weights[first_rows]
    if arcs.arcs == len(rows):
        return dataclasses.replace(arcs, weights=weights)
    is_repeat = np.ones(len(rows), bool)
    is_repeat[first_rows] = False
    repeat_rows = rows[is_repeat]
    # Arcs are sorted by tail × nodes + head, so a search finds the arc that each repeat is of.
    arc_codes = np.repeat(np.arange(raw.nodes) * raw.nodes, arcs.out_degrees)
    arc_codes += arcs.heads
    repeat_arcs = np.searchsorted(
        arc_codes, raw.tails[repeat_rows].astype(np.int64) * raw.nodes + raw.heads[repeat_rows]
    )
    repeat_weights = raw.weights[repeat_rows]
    how = "counting each once; --repeats sum would add them"
    if rule == "max":
        np.maximum.at(weights, repeat_arcs, repeat_weights)
        how = "keeping the largest weight"
    elif rule != "auto" or not _are_copies(raw, repeat_rows, first_rows[repeat_arcs]):
        with np.errstate(over="ignore"):
            np.add.at(weights, repeat_arcs, repeat_weights)
        how = "counting the rows" if (raw.weights == 1).all() else "adding their weights"
        if rule == "mean":
            weights /= 1 + np.bincount(repeat_arcs, minlength=len(weights))
            how = "averaging their weights"
    raw.account.note(f"Merged {count(len(repeat_rows), 'repeated edge')}, {how}.")
    if weights.all() and np.isfinite(weights).all():
        return dataclasses.replace(arcs, weights=weights)
    raw.tails, raw.heads, raw.weights, raw.identities = arcs.tails, arcs.heads, weights, None
    _require_finite(raw)
    _drop(raw, weights == 0, "zero-weight edge")
    return _merged(raw, rule)


def _are_copies(raw: RawNetwork, rows: Array, originals: Array) -> bool:
    """Say whether each of `rows` equals its original, in weight and in every other column."""
    if (raw.weights[rows] != raw.weights[originals]).any():
        return False
    identities = raw.identities() if raw.identities else None
    return identities is None or bool((identities[rows] == identities[originals]).all())


def _orient(raw: RawNetwork, arcs: Graph, want_directed: bool | None) -> Graph:
    """Return the arcs as a directed or an undirected graph, as the file and the user say.

    If neither says, a symmetric network is undirected, and so is one that lists each pair once.
    """

    def as_edges() -> Graph:
        return from_edges(arcs.nodes, arcs.tails, arcs.heads, directed=False, weights=arcs.weights)

    if raw.directed is False:
        if want_directed:
            raw.account.note("The file says that it is undirected, so it stays so.")
        return as_edges()
    if want_directed or (want_directed is None and raw.directed):
        return arcs
    pairs = pairings(arcs)
    if not pairs.has_reciprocal_arcs:
        return arcs if want_directed is None and arcs.arcs and _are_arcs(raw) else as_edges()
    if not pairs.has_one_way_arcs and _is_symmetric(arcs, raw):
        return undirected(arcs)
    if want_directed is None:
        return arcs
    raw.account.note("Made it undirected, with the mean weight of the two directions.")
    return undirected(arcs)


def _are_arcs(raw: RawNetwork) -> bool:
    """Say whether edges that are each listed one way only are directed, and note the reason."""
    if raw.why_directed:
        raw.account.note(f"{raw.why_directed}, so it is taken as directed. {OVERRULE_ARCS}")
        return True
    if raw.is_matrix and not ((raw.tails < raw.heads).all() or (raw.tails > raw.heads).all()):
        return True
    cause = "Only one triangle is filled" if raw.is_matrix else "No pair is listed both ways"
    raw.account.note(f"{cause}, so it is taken as undirected. {OVERRULE}")
    return False


def _is_symmetric(arcs: Graph, raw: RawNetwork) -> bool:
    """Say whether each arc weighs the same as its reverse, which must exist, within rounding."""
    reversed_arcs = reverse(arcs)
    if arcs.weights is None or reversed_arcs.weights is None:
        return True
    gap = np.abs(arcs.weights / 2 - reversed_arcs.weights / 2).max() * 2
    within_rounding = bool(gap <= ROUNDING * np.abs(arcs.weights).max())
    if gap and within_rounding:
        raw.account.note(f"The two directions differ only by rounding (up to {gap:.1g}): averaged.")
    return within_rounding
