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


def check_lead_field(head: Head, nodes: int) -> list[str]:
    """Return notes on how a file's lead field will be used for a network of `nodes` nodes.

    Raises `InputError` if its sources cannot be matched to the nodes.
    """
    assert head.path
    lead_field, file_name = lead_field_of(head), as_name(head.path.name)
    gains = _gains_by_source(lead_field, nodes)
    sensors, sources, orientations = gains.shape
    if sources != nodes and lead_field.source_positions is None:
        is_transposed = nodes == sensors + len(lead_field.account.left_out) or nodes == sensors
        advice = "Its rows must be sensors, so transpose it." if is_transposed else ""
        raise InputError(
            f"{file_name} is {sensors:,} sensors × {sources:,} sources, and the network has "
            f"{nodes:,} nodes. It needs a column for each node, or three. {advice}".strip()
        )
    notes = []
    if sources != nodes:
        notes.append(f"Each node takes the nearest of the {sources:,} sources of {file_name}.")
    if orientations == 3:
        notes.append("Each source has gains along x, y and z, which head.orientation combines.")
    if (silent_sources := np.flatnonzero(~gains.any(axis=(0, 2)))).size:
        columns = listed([str(column + 1) for column in silent_sources], max_items=5)
        notes.append(f"No sensor hears source {columns}: the gains are 0.")
    return notes


def file_gains(head: Head, electrodes: list[str], dipoles: Dipoles, nodes: int) -> Array:
    """Return the (electrodes, dipoles) gains of the named electrodes, from a file's lead field.

    If the file has one source for each of the network's `nodes`, they are matched in order.
    Otherwise each dipole takes the nearest source. Gains along x, y and z are projected onto the
    dipole's direction.
    """
    lead_field = lead_field_of(head)
    gains, columns = _gains_by_source(lead_field, nodes), dipoles.nodes
    _, sources, orientations = gains.shape
    if sources != nodes:
        assert lead_field.source_positions is not None
        columns = _nearest_sources(dipoles.positions, lead_field.source_positions)
    rows = [lead_field.names.index(name) for name in electrodes]
    chosen = gains[:, columns][rows]
    return np.vecdot(chosen, dipoles.directions) if orientations == 3 else chosen[..., 0]


def _gains_by_source(lead_field: LeadField, nodes: int) -> Array:
    """Return a lead field's gains as (sensors, sources, 1 or 3 orientations).

    Three columns for each node are taken as its x, y and z, as MNE and Brainstorm lay them out.
    """
    is_flattened = (
        lead_field.gains.shape[1:] == (3 * nodes, 1) and lead_field.source_positions is None
    )
    return lead_field.gains.reshape(-1, nodes, 3) if is_flattened else lead_field.gains


def _nearest_sources(positions: Array, sources: Array) -> Array:
    """Return the index of the source that is nearest to each of the (dipoles, 3) `positions`.

    The box around the unit hemisphere is first stretched to that around the (sources, 3) `sources`.
    """
    low, high = sources.min(axis=0), sources.max(axis=0)
    in_box = (positions + np.array([1, 1, 0])) / np.array([2, 2, 1])
    _, indices = scipy.spatial.cKDTree(sources).query(low + in_box * (high - low))
    return indices
