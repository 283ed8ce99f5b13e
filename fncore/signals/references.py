"""What each EEG channel is measured against, and other mixtures of neighbouring channels."""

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
SAME_PLACE = 0.008  # radians; the top one of 10,000 evenly spread sensors is further from Cz
MIN_SENSORS = 3


def with_references(layout: Layout, reference: Reference, may_add: bool) -> Layout:
    """A sensor at a reference's site becomes that reference, and so is no node.

    Where there is none, an electrode is added if the head `may_add` one.
    """
    if reference not in SITES:
        return layout
    rows, names, positions = list(range(len(layout.names))), [], []
    for site, place in SITES[reference].items():
        named = [row for row in rows if layout.names[row].lower() == site.lower()]
        near = [row for row in rows if np.linalg.norm(layout.positions[row] - place) < SAME_PLACE]
        if found := named or near:
            rows.remove(found[0])
            site, place = layout.names[found[0]], layout.positions[found[0]]
        elif not may_add:
            raise InputError(f'sensors.reference = "{reference}" needs a channel named {site}.')
        names.append(site)
        positions.append(place)
    if len(rows) < MIN_SENSORS:
        raise InputError(f"Beside the reference, a network needs {MIN_SENSORS} sensors.")
    references = Layout(names, np.array(positions, float))
    return Layout([layout.names[row] for row in rows], layout.positions[rows], references)


def referenced(values: Array, layout: Layout, reference: Reference) -> Array:
    """From a row for each of the layout's electrodes to one for each node. Works on gains too."""
    nodes = len(layout.names)
    if reference == "average":
        return values - values.mean(axis=0)
    if reference == "laplacian":
        return _laplacian(layout.positions.astype(float).tobytes()).astype(values.dtype) @ values
    return values[:nodes] - values[nodes:].mean(axis=0) if layout.references else values


@functools.lru_cache(maxsize=32)
def _laplacian(position_bytes: bytes) -> Array:
    """Minus the surface Laplacian on the unit sphere, by Perrin's splines, as a matrix."""
    import mne  # slow, so late

    with mne.use_log_level("error"):
        impulses = _impulses(np.frombuffer(position_bytes).reshape(-1, 3))
        return mne.preprocessing.compute_current_source_density(impulses, (0, 0, 0, 1)).data


def interpolation(positions: Array, is_good: Array) -> Array:
    """(all channels, good channels): the others come from the same splines."""
    impulses = _impulses(positions)
    impulses.info["bads"] = [impulses.ch_names[row] for row in np.flatnonzero(~is_good)]
    return impulses.interpolate_bads(origin=(0, 0, 0), verbose="error").data[:, is_good]


def _impulses(positions: Array) -> Any:
    """Whatever MNE does to these, its result is the matrix that does it."""
    import mne

    info = mne.create_info(len(positions), 1, "eeg")
    for channel, place in zip(info["chs"], positions, strict=True):
        channel["loc"][:3] = place
    return mne.EvokedArray(np.eye(len(positions)), info, verbose="error")
