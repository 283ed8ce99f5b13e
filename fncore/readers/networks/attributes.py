"""A network from a NetworkX graph, whose nodes and edges carry named attributes."""

from typing import Any

import numpy as np

from fncore.basics.errors import option
from fncore.basics.wording import count
from fncore.readers.account import Account
from fncore.readers.delimited import Categorical
from fncore.readers.networks import edge_types
from fncore.readers.networks.options import NetworkOptions
from fncore.readers.networks.raw import RawNetwork

WEIGHT_NAMES = ("weight", "value", "strength")
USED_NODE_ATTRIBUTES = {"id", "label", "name", "x", "y", "z", "graphics"}


def from_attributes(graph: Any, options: NetworkOptions) -> RawNetwork:
    """Convert a NetworkX graph, taking weights from an edge attribute and applying `where`."""
    index = {node: number for number, node in enumerate(graph)}
    edges, account = list(graph.edges(data=True)), Account()
    defaults = graph.graph.get("edge_default", {})
    names = list(dict.fromkeys([*(name for *_, data in edges for name in data), *defaults]))
    by_name = {name: [data.get(name, defaults.get(name)) for *_, data in edges] for name in names}
    weight_name = _weight_name(names, options.weight_column)
    weights = by_name.pop(weight_name, [1] * len(edges))
    if unweighted := weights.count(None):
        account.note(f"Gave a weight of 1 to {count(unweighted, 'edge')} with no {weight_name}.")
    raw = RawNetwork(
        len(index),
        np.array([index[tail] for tail, _, _ in edges], int),
        np.array([index[head] for _, head, _ in edges], int),
        np.array([1 if value is None else value for value in weights], float),
        directed=graph.is_directed(),
        account=account,
        **node_data(graph, account),
    )
    by_name.pop("id", None)
    columns = {
        name: Categorical.from_columns([["" if value is None else str(value) for value in values]])
        for name, values in by_name.items()
    }
    if columns and weight_name:
        raw.identities = lambda: edge_types.identities(list(columns.values()))
    wanted = options.wanted_values()
    raw.keep(edge_types.selected(wanted, columns, len(edges), account))
    _account_for(columns, {name.casefold() for name in wanted}, bool(weight_name), account)
    return raw


def _weight_name(names: list[str], wanted: str | None) -> str:
    """Return the edge attribute that holds the weights, or an empty string if none does."""
    if wanted == "none":
        return ""
    if wanted:
        return names[edge_types.find_column(wanted, names, "edge attribute")]
    return next((name for usual in WEIGHT_NAMES for name in names if name.lower() == usual), "")


def _account_for(
    columns: dict[str, Categorical], filtered: set[str], has_weights: bool, account: Account
) -> None:
    """Record the edge attributes that are neither the weight nor `filtered` by `where`."""
    numeric = []
    for name, column in columns.items():
        if name.casefold() in filtered:
            continue
        if any(value[:1].isalpha() for value in column.values):
            edge_types.describe(name, column, account)
        else:
            numeric.append(name)
            account.leave_out(name, "an attribute of edges that is not their weight")
    if numeric and not has_weights:
        account.note(f"Took no weights. {option('weight_column')} can name: {', '.join(numeric)}.")


def node_data(graph: Any, account: Account) -> dict[str, Any]:
    """Return the `labels` and `positions` of a NetworkX graph's nodes, as `RawNetwork` fields."""
    nodes = [
        {name.lower(): value for name, value in (data | data.get("graphics", {})).items()}
        for _, data in graph.nodes(data=True)
    ]
    for name in dict.fromkeys(name for _, data in graph.nodes(data=True) for name in data):
        if name.lower() not in USED_NODE_ATTRIBUTES:
            account.leave_out(name, "an attribute of nodes")
    axes = [axis for axis in "xyz" if all(axis in node for node in nodes)]
    positions = np.array([[node[axis] for axis in axes] for node in nodes], float)
    if nodes and len(axes) == 3 and not np.ptp(positions[:, 2]):
        positions = positions[:, :2]
    labels = [
        str(node.get("label", node.get("name", key))).strip()
        for key, node in zip(graph, nodes, strict=True)
    ]
    has_positions = nodes and len(axes) > 1 and np.ptp(positions, axis=0).any()
    return {"labels": labels, "positions": positions if has_positions else None}
