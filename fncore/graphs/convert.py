"""Conversion of graphs to and from NetworkX."""

from typing import Any

import numpy as np

from fncore.basics.errors import InputError
from fncore.graphs.graph import Graph, from_edges


def to_networkx(graph: Graph) -> Any:
    """Convert a graph to a NetworkX `Graph` or `DiGraph` on nodes 0 to n - 1.

    Edges carry `weight`, and nodes `pos`, `label` and `inhibitory`, where the graph has them.

    >>> converted = fncore.to_networkx(fncore.generate("spatial", nodes=30))
    >>> converted.is_directed(), len(converted.nodes[0]["pos"])
    (True, 3)
    """
    import networkx as nx

    converted = nx.DiGraph() if graph.directed else nx.Graph()
    converted.add_nodes_from(range(graph.nodes))
    ends = graph.tails.tolist(), graph.heads.tolist()
    if graph.weights is None:
        converted.add_edges_from(zip(*ends, strict=True))
    else:
        converted.add_weighted_edges_from(zip(*ends, graph.weights.tolist(), strict=True))
    node_data = {"pos": graph.positions, "label": graph.labels, "inhibitory": graph.inhibitory}
    for name, values in node_data.items():
        if values is not None:
            nx.set_node_attributes(converted, dict(enumerate(np.asarray(values).tolist())), name)
    return converted


def from_networkx(graph: Any) -> Graph:
    """Convert a NetworkX graph to a `Graph`. Nodes keep their order; self-loops are dropped.

    This is the inverse of `to_networkx`, and reads the attributes that it writes.

    >>> import networkx as nx
    >>> fncore.from_networkx(nx.karate_club_graph())
    <Graph of 34 nodes and 78 undirected edges>
    """
    if graph.is_multigraph():
        raise InputError("A multigraph has repeated edges: merge them into a Graph or DiGraph.")
    index = {node: number for number, node in enumerate(graph)}
    edges = list(graph.edges(data="weight"))
    weighted = any(weight is not None for *_, weight in edges)

    def node_attribute(name: str) -> Any:
        """Return a node attribute as an array, or None unless every node has it."""
        values = [value for _, value in graph.nodes(data=name)]
        return np.array(values) if values and all(v is not None for v in values) else None

    return from_edges(
        len(index),
        [index[tail] for tail, _, _ in edges],
        [index[head] for _, head, _ in edges],
        directed=graph.is_directed(),
        weights=[1 if weight is None else weight for *_, weight in edges] if weighted else None,
        positions=node_attribute("pos"),
        labels=tuple(str(data.get("label", node)) for node, data in graph.nodes(data=True)),
        inhibitory=node_attribute("inhibitory"),
    )
