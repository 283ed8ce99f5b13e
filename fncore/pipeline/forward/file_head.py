"""Matching a network's nodes to the sources of a lead field."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.late import scipy
from fncore.basics.text import as_name
from fncore.basics.wording import listed
from fncore.heads.dipoles import Dipoles
from fncore.heads.settings import Head
from fncore.pipeline.forward.layouts import lead_field_of
from fncore.readers.lead_fields import LeadField


def require_fit(head: Head, nodes: int) -> list[str]:
    """Refuse a lead field that does not suit a network of this size, or say how it is used."""
    assert head.path
    field, file = lead_field_of(head), as_name(head.path.name)
    table = _by_source(field, nodes)
    sensors, sources, _ = table.shape
    if sources != nodes and field.source_positions is None:
        is_turned = nodes == sensors + len(field.account.left_out) or nodes == sensors
        advice = "Its rows must be sensors, so transpose it." if is_turned else ""
        raise InputError(
            f"{file} is {sensors:,} sensors × {sources:,} sources, and the network has {nodes:,} "
            f"nodes. It needs a column for each node, or three. {advice}".strip()
        )
    notes = []
    if sources != nodes:
        notes.append(f"Each node takes the nearest of the {sources:,} sources of {file}.")
    if table.shape[2] == 3:
        notes.append("Each source has gains along x, y and z, which head.orientation combines.")
    if (deaf := np.flatnonzero(~table.any(axis=(0, 2)))).size:
        columns = listed([str(column + 1) for column in deaf], max_items=5)
        notes.append(f"No sensor hears source {columns}: the gains are 0.")
    return notes


def file_gains(head: Head, electrodes: list[str], dipoles: Dipoles, nodes: int) -> Array:
    field = lead_field_of(head)
    table, columns = _by_source(field, nodes), dipoles.nodes
    if table.shape[1] != nodes:
        assert field.source_positions is not None
        columns = _nearest(dipoles.positions, field.source_positions)
    chosen = table[:, columns][[field.names.index(name) for name in electrodes]]
    return np.vecdot(chosen, dipoles.directions) if table.shape[2] == 3 else chosen[..., 0]


def _by_source(field: LeadField, nodes: int) -> Array:
    """Three columns a node are its x, y and z, as MNE and Brainstorm lay them out."""
    is_flattened = field.gains.shape[1:] == (3 * nodes, 1) and field.source_positions is None
    return field.gains.reshape(-1, nodes, 3) if is_flattened else field.gains


def _nearest(positions: Array, sources: Array) -> Array:
    """Once the box around the unit hemisphere is stretched to that around the sources."""
    low, high = sources.min(axis=0), sources.max(axis=0)
    in_box = (positions + np.array([1, 1, 0])) / np.array([2, 2, 1])
    return scipy.spatial.cKDTree(sources).query(low + in_box * (high - low))[1]
