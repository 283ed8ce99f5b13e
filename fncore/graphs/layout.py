"""Positions for drawing a graph that has no coordinates."""

import math

import numpy as np

from fncore.basics.arrays import Array

GAP = 0.25  # between components, where the largest reaches 1 from its centre


def spring_layout(nodes: int, edges: Array) -> Array:
    """Return (nodes, 2) positions from a force-directed layout of `edges`, which is (edges, 2).

    Each component is laid out alone, since forces would fling loose ones far away and shrink the
    rest to a blob. The smaller components stand in rows under the largest.
    """
    import networkx as nx

    graph = nx.empty_graph(nodes)
    graph.add_edges_from(edges.tolist())
    components = sorted(nx.connected_components(graph), key=len, reverse=True)
    positions = np.zeros((nodes, 2))
    width = max(2, math.sqrt(nodes / len(components[0])) * 2)
    left = top = row_height = 0.0
    for members in components:
        radius = math.sqrt((len(members) - 1) / max(1, len(components[0]) - 1))
        if left and left + 2 * radius > width:
            left, top, row_height = 0, top - row_height - GAP, 0
        centre = left + radius, top - radius
        layout = nx.spring_layout(graph.subgraph(members), scale=radius, center=centre, seed=0)
        positions[list(layout)] = list(layout.values())
        left, row_height = left + 2 * radius + GAP, max(row_height, 2 * radius)
    return positions
