"""The 32 measures, straight from their definitions, on a NetworkX graph."""

import math

import networkx as nx
import numpy as np


def distances(graph):
    """List the shortest path length of every ordered pair of different nodes that has a path."""
    rows = nx.all_pairs_shortest_path_length(graph)
    return [d for _, row in rows for d in row.values() if d]


def mean(values, empty=math.nan):
    """Return the mean of the values, or `empty` if there are none."""
    values = list(values)
    return sum(values) / len(values) if values else empty


def pearson(x, y):
    """Return Pearson's correlation, or NaN if either list is constant."""
    return np.corrcoef(x, y)[0, 1] if len(set(x)) > 1 and len(set(y)) > 1 else math.nan


def networkx_measures(graph, unreachable="size"):
    """Return the 32 measures of Antiqueira and Zhao 2014 by name, computed with NetworkX."""
    graph = graph.to_directed()
    n, lengths = len(graph), distances(graph)
    missing = n * (n - 1) - len(lengths)
    degree = {"in": dict(graph.in_degree), "out": dict(graph.out_degree)}
    filler = {"size": [n], "zero": [0], "skip": []}[unreachable]

    def without(node):
        remaining = graph.copy()
        remaining.remove_node(node)
        return remaining

    values = {
        "path_length": mean(lengths + filler * missing),
        "efficiency": mean([1 / d for d in lengths] + [0] * missing),
        "node_betweenness": mean(nx.betweenness_centrality(graph, normalized=False).values()),
        "edge_betweenness": mean(nx.edge_betweenness_centrality(graph, normalized=False).values()),
        "closeness_vitality": mean(sum(distances(without(v))) - sum(lengths) for v in graph),
    }
    for a in degree:
        values[f"max_{a}_degree"] = max(degree[a].values())
        for b in degree:
            values[f"assortativity_{a}_{b}"] = pearson(
                [degree[a][tail] for tail, _ in graph.edges],
                [degree[b][head] for _, head in graph.edges],
            )
    undirected = graph.to_undirected()
    by_centre = [concentric(graph, undirected, degree, centre) for centre in graph]
    values |= {
        name: mean(centre_values[name] for centre_values in by_centre) for name in by_centre[0]
    }
    return values | {"clustering": values["concentric_clustering_1"]}


def concentric(graph, undirected, degree, centre):
    """Return the concentric measures of levels 1 to 4 around one centre node, by name."""
    depth = nx.single_source_shortest_path_length(undirected, centre, cutoff=4)
    level = [{node for node in depth if depth[node] == h} for h in range(5)]

    def arcs(tails, heads):
        return sum(head in heads for tail in tails for head in graph.successors(tail))

    values = {}
    for h in range(1, 5):
        size = len(level[h])
        values[f"concentric_nodes_{h}"] = size
        values[f"concentric_in_degree_{h}"] = arcs(level[h], level[h - 1])
        values[f"concentric_out_degree_{h}"] = arcs(level[h - 1], level[h])
        values[f"concentric_clustering_{h}"] = arcs(level[h], level[h]) / max(1, size * (size - 1))
        for direction in degree:
            values[f"neighbor_{direction}_degree_{h}"] = mean(
                (degree[direction][v] for v in level[h]), 0
            )
    return values
