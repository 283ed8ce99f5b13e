"""EEG references, the surface Laplacian, and the interpolation of bad channels."""

import functools
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.signals.sensors import Layout, Reference

# On the unit sphere. The mastoids are those of the 10-05 system on the Colin 27 head.
SITES: dict[str, dict[str, tuple[float, float, float]]] = {
    "vertex": {"Cz": (0, 0, 1)},
    "mastoids": {"M1": (-0.763, -0.255, -0.594), "M2": (0.763, -0.255, -0.594)},
}
# A sensor within this many radians of a site is at it. Even among 10,000 evenly spread sensors, the
# top one is further than this from Cz.
SITE_TOLERANCE = 0.008
MIN_SENSORS = 3


def with_references(layout: Layout, reference: Reference, may_add: bool) -> Layout:
    """Return the layout with the electrodes of a vertex or mastoid reference set apart.

    A sensor with a reference site's name or position becomes that reference, and so is not a node.
    Where there is none, an electrode is added if `may_add`, and otherwise `InputError` is raised.
    Other references leave the layout as it is.
    """
    if reference not in SITES:
        return layout
    rows, names, positions = list(range(len(layout.names))), [], []
    for site, position in SITES[reference].items():
        named = [row for row in rows if layout.names[row].lower() == site.lower()]
        near = [
            row for row in rows if np.linalg.norm(layout.positions[row] - position) < SITE_TOLERANCE
        ]
        if matches := named or near:
            rows.remove(matches[0])
            site, position = layout.names[matches[0]], layout.positions[matches[0]]
        elif not may_add:
            raise InputError(f'sensors.reference = "{reference}" needs a channel named {site}.')
        names.append(site)
        positions.append(position)
    if len(rows) < MIN_SENSORS:
        raise InputError(f"Beside the reference, a network needs {MIN_SENSORS} sensors.")
    references = Layout(names, np.array(positions, float))
    return Layout([layout.names[row] for row in rows], layout.positions[rows], references)


def referenced(values: Array, layout: Layout, reference: Reference) -> Array:
    """Apply an EEG reference to (electrodes, samples) values, and return (nodes, samples).

    The rows are those of `layout.electrodes`. It works on an (electrodes, dipoles) lead field too.
    """
    nodes = len(layout.names)
    if reference == "average":
        return values - values.mean(axis=0)
    if reference == "laplacian":
        laplacian = _laplacian_matrix(layout.positions.astype(float).tobytes())
        return laplacian.astype(values.dtype) @ values
    return values[:nodes] - values[nodes:].mean(axis=0) if layout.references else values


@functools.lru_cache(maxsize=32)
def _laplacian_matrix(position_bytes: bytes) -> Array:
    """Return the (channels, channels) matrix that gives the current source density (CSD).

    That is minus the surface Laplacian on the unit sphere, by spherical splines (Perrin et al.
    1989). The (channels, 3) positions come as bytes, so that they can be the cache's key.
    """
    import mne  # It is slow to import, so that waits until it is needed.

    with mne.use_log_level("error"):
        identity = _identity_evoked(np.frombuffer(position_bytes).reshape(-1, 3))
        return mne.preprocessing.compute_current_source_density(identity, (0, 0, 0, 1)).data


def interpolation(positions: Array, is_good: Array) -> Array:
    """Return the (channels, good channels) matrix that interpolates bad channels from good ones.

    It uses spherical splines (Perrin et al. 1989). `positions` is (channels, 3), on the unit
    sphere, and `is_good` is (channels,).
    """
    identity = _identity_evoked(positions)
    identity.info["bads"] = [identity.ch_names[row] for row in np.flatnonzero(~is_good)]
    return identity.interpolate_bads(origin=(0, 0, 0), verbose="error").data[:, is_good]


def _identity_evoked(positions: Array) -> Any:
    """Return an MNE `Evoked` that holds the identity matrix, with EEG channels at `positions`.

    Any linear operation that MNE applies to it leaves that operation's matrix as the data.
    """
    import mne

    info = mne.create_info(len(positions), 1, "eeg")
    for channel, position in zip(info["chs"], positions, strict=True):
        channel["loc"][:3] = position
    return mne.EvokedArray(np.eye(len(positions)), info, verbose="error")
