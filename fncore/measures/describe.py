"""Everything that `fn-tui measure` says of one graph."""

import math
import typing

from fncore.basics.errors import InputError, unknown
from fncore.graphs.graph import Graph
from fncore.measures.catalog import all_measures
from fncore.measures.paths import Unreachable

MOST_NODES = 10_000  # closeness vitality takes nodes² searches


def measure(graph: Graph, *, unreachable: Unreachable = "skip") -> dict[str, float | None]:
    """The size of `graph` and its measures by name; `None` where one is undefined.

    `unreachable` is how `path_length` treats a pair with no path: leave it out ("skip"), or count
    it as the number of nodes ("size") or as 0 ("zero").
    """
    if unreachable not in typing.get_args(Unreachable):
        raise unknown("rule for unreachable pairs", unreachable, typing.get_args(Unreachable))
    if not 1 <= graph.nodes <= MOST_NODES:
        raise InputError(
            f"The graph has {graph.nodes:,} nodes; the measures take 1 to {MOST_NODES:,}."
        )
    values = {"density": graph.density, **all_measures(graph, unreachable)}
    return {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "directed": graph.directed,
        **{name: None if math.isnan(value) else value for name, value in values.items()},
    }
