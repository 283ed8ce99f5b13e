"""The measures of one large graph, as jobs that can share the cores."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fncore.basics.streams import stream
from fncore.basics.threads import Advance, Job
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Family, Nulls
from fncore.graphs.subgraphs import reverse, undirected
from fncore.measures import small_world, vitality
from fncore.measures.clustering import weighted_clustering
from fncore.measures.concentric import concentric_measures
from fncore.measures.degrees import degree_measures
from fncore.measures.paths import Unreachable, path_measures
from fncore.measures.standard import StandardMeasures
from fncore.measures.weighted_paths import weighted_path_length

PROPENSITY = ("small_world_propensity", "delta_clustering", "delta_path_length")
NULL_DRAWS = 3
SOURCES_PER_JOB = 100
# Under this, the nulls are drawn in order from one random stream, so a seed gives what it always
# has.
MIN_SECONDS_TO_SHARE = 10

# Costs in seconds on one core. The first three are for each arc and source.
BFS_SECONDS = 1e-11  # breadth-first search
DIJKSTRA_SECONDS = 4e-9
VITALITY_SECONDS = 3e-9
CONCENTRIC_SECONDS = 1e-9  # for each 64-bit word and pair of nodes
TRIED_SWAP_SECONDS, SWAP_SECONDS = 8e-9, 1e-7

Values = dict[str, float]


class Plan(NamedTuple):
    """Jobs that can run side by side, and the function that turns their results into measures."""

    jobs: list[Job]
    finish: Callable[[list[Any]], Values]  # from the jobs' results


def paper_plan(graph: Graph, unreachable: Unreachable) -> Plan:
    """Plan the 32 measures of Antiqueira and Zhao 2014, and weighted clustering and path length."""
    nodes, reversed_graph = graph.nodes, reverse(graph)

    def degrees_and_paths(_: Advance) -> Values:
        return {
            **degree_measures(graph),
            **path_measures(graph, unreachable),
            "weighted_clustering": weighted_clustering(undirected(graph)),
            "weighted_path_length": weighted_path_length(graph, unreachable),
        }

    def vitality_job(sources: range) -> Job:
        seconds = VITALITY_SECONDS * len(sources) * graph.arcs
        return Job(
            lambda _: vitality.total_distance_change(graph, reversed_graph, sources), seconds
        )

    def finish(results: list[Any]) -> Values:
        paths, rings, *changes = results
        return {**paths, **rings, "closeness_vitality": sum(changes) / nodes}

    jobs = [
        Job(degrees_and_paths, _search_seconds(graph)),
        Job(lambda _: concentric_measures(graph), CONCENTRIC_SECONDS * nodes**3 / 64),
        *(
            vitality_job(range(first, min(first + SOURCES_PER_JOB, nodes)))
            for first in range(0, nodes, SOURCES_PER_JOB)
        ),
    ]
    return Plan(jobs, finish)


def standard_plan(graph: Graph, seed: int) -> Plan:
    """Plan the standard measures as two jobs: those that need no null models, and the rest."""
    measures = StandardMeasures(graph, seed)
    local_efficiency_seconds = DIJKSTRA_SECONDS * graph.density * np.sum(graph.out_degrees**3.0)
    jobs = [
        Job(
            lambda _: measures.unnormalized_measures(),
            DIJKSTRA_SECONDS * graph.nodes * graph.arcs + local_efficiency_seconds,
        ),
        Job(lambda _: measures.normalized_measures(), 50 * SWAP_SECONDS * graph.arcs),
    ]
    return Plan(jobs, lambda results: results[0] | results[1])


def propensity_plan(graph: Graph, family: Family, seed: int) -> Plan:
    """Plan small-world propensity (SWP) and its two deltas, ignoring direction.

    Quick work is one job. Otherwise each null graph is a job with a random stream of its own.
    """
    graph, nulls = undirected(graph), Nulls(family=family, draws=NULL_DRAWS)
    if allows_no_swap(graph, family):
        return Plan([], lambda results: dict.fromkeys(PROPENSITY, np.nan))
    swaps = nulls.swaps_per_edge * graph.edges if family == "degree-keeping" else 0
    costs = [  # seconds for a lattice, and for a random graph
        _search_seconds(graph) + swaps * unit_seconds
        for unit_seconds in (TRIED_SWAP_SECONDS * graph.arcs / graph.nodes, SWAP_SECONDS)
    ]

    def named_propensity(values: Any) -> Values:
        return dict(zip(PROPENSITY, map(float, small_world.propensity(values)), strict=True))

    def all_nulls(advance: Advance) -> Any:
        def advance_one_null(share: float) -> None:
            advance(share / (2 * NULL_DRAWS))

        return small_world.with_nulls(graph, nulls, stream(seed, 0, "nulls"), advance_one_null)

    def one_null(draw: int, kind: int, advance: Advance) -> tuple[float, float]:
        rng = stream(seed, draw, "nulls", kind=kind)
        draw_null = (nulls.lattice, nulls.randomized)[kind]
        return small_world.clustering_and_path_length(draw_null(graph, rng, advance))

    if (seconds := NULL_DRAWS * sum(costs)) < MIN_SECONDS_TO_SHARE:
        return Plan([Job(all_nulls, seconds)], lambda results: named_propensity(results[0]))
    jobs = [
        Job(functools.partial(one_null, draw, kind), costs[kind])
        for draw, kind in np.ndindex(NULL_DRAWS, 2)
    ]

    def finish(results: list[Any]) -> Values:
        draws = np.reshape(results, (-1, 2, 2))  # (draws, lattice or random, quantities)
        return named_propensity(small_world.stack_with_null_means(graph, draws))

    return Plan(jobs, finish)


def allows_no_swap(graph: Graph, family: Family) -> bool:
    """Return whether the nulls need edge swaps that the graph, being complete, does not allow."""
    return family == "degree-keeping" and undirected(graph).density == 1


def _search_seconds(graph: Graph) -> float:
    """Estimate the seconds that finding all shortest paths takes on one core."""
    unit_seconds = BFS_SECONDS if graph.weights is None else DIJKSTRA_SECONDS
    return unit_seconds * graph.nodes * graph.arcs
