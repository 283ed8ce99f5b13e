"""Everything that `fn-tui measure` says of one graph."""

import math
import typing

from fncore.basics.errors import InputError, unknown
from fncore.basics.streams import stream
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Family, Nulls
from fncore.graphs.subgraphs import undirected
from fncore.measures import small_world
from fncore.measures.catalog import all_measures, why_undefined
from fncore.measures.clustering import weighted_clustering
from fncore.measures.paths import Unreachable
from fncore.measures.weighted_paths import require_positive_weights, weighted_path_length

MOST_NODES = 10_000  # closeness vitality takes nodes² searches
PROPENSITY = ("small_world_propensity", "delta_clustering", "delta_path_length")
NULL_DRAWS = 3


def measure(
    graph: Graph,
    *,
    unreachable: Unreachable = "skip",
    swp: bool = False,
    nulls: Family = "degree-keeping",
    seed: int = 1,
) -> dict[str, float | None]:
    """The size of `graph` and its measures by name; `None` where one is undefined.

    `unreachable` is how path lengths treat a pair with no path: leave it out ("skip"), or count
    it as the number of nodes ("size") or as 0 ("zero"). `swp` adds small-world propensity, against
    `nulls` drawn from `seed`. It and weighted clustering ignore direction.

    Every node of a ring has the same degree, so its assortativity is undefined:

    >>> ring = fncore.generate("watts-strogatz", nodes=20, mean_degree=4, rewiring=0)
    >>> values = fncore.measure(ring)
    >>> values["clustering"], values["assortativity_in_in"]
    (0.5, None)
    """
    for name, value, kind in (("unreachable", unreachable, Unreachable), ("nulls", nulls, Family)):
        if value not in typing.get_args(kind):
            raise unknown(f"value of {name}", value, typing.get_args(kind))
    require_measurable(graph)
    symmetric = undirected(graph)
    values = {
        "density": graph.density,
        **all_measures(graph, unreachable),
        "weighted_clustering": weighted_clustering(symmetric),
        "weighted_path_length": weighted_path_length(graph, unreachable),
    }
    if swp:
        rng = stream(seed, 0, "nulls")
        compared = small_world.with_nulls(symmetric, Nulls(family=nulls, draws=NULL_DRAWS), rng)
        values |= dict(zip(PROPENSITY, map(float, small_world.propensity(compared)), strict=True))
    return {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "directed": graph.directed,
        **{name: None if math.isnan(value) else value for name, value in values.items()},
    }


def require_measurable(graph: Graph) -> None:
    if not 1 <= graph.nodes <= MOST_NODES:
        raise InputError(
            f"The graph has {graph.nodes:,} nodes, and these measures take 1 to {MOST_NODES:,}. "
            "The generators study measures larger ones."
        )
    require_positive_weights(graph)


def reason_undefined(name: str, graph: Graph) -> str:
    if name in PROPENSITY and graph.arcs:
        return small_world.UNDEFINED_BECAUSE
    return why_undefined(name if graph.arcs else "path_length")
