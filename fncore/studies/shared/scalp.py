"""Sensors and their links, on a head seen from above."""

from collections.abc import Mapping, Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from fncore.signals.sensors import are_known

MAX_NAMED_SENSORS = 64


def scalp_map(
    title: str, positions: Array, names: Sequence[str], links: Mapping[str, Array], remark: str = ""
) -> Plot:
    """Draw sensors and their links on a head seen from above.

    `positions` is (sensors, 3), on the unit sphere. `links` has (edges, 2) sensor indices by label;
    the first set is grey and the rest are coloured. `remark` starts the caption.
    """
    projected, series = _azimuthal_projection(positions), []
    caption = "No positions are known, so the channels stand in a circle, in order."
    if are_known(positions):
        series.append(_head_outline())
        caption = "The head from above, with the nose at the top."
    for shade, (label, edges) in enumerate(links.items()):
        x, y = projected[edges.ravel().astype(int)].T
        legend_label = f"{label} ({len(edges):,})" if label else ""
        series.append(Series(legend_label, x, y, "segments", shade=shade or None))
    series.append(Series("", projected[:, 0], projected[:, 1], "points", shade=0))
    placed_names = [(x, y, name) for (x, y), name in zip(projected, names, strict=True)]
    shown = placed_names if len(placed_names) <= MAX_NAMED_SENSORS else []
    return Plot(
        title, "", "", series, spatial=True, caption=f"{remark} {caption}".strip(), names=shown
    )


def _azimuthal_projection(positions: Array) -> Array:
    """Project (sensors, 3) unit vectors to (sensors, 2), by the azimuthal equidistant projection.

    As in any scalp map, the radius is the angle from the vertex, so no sensor hides another.
    """
    radius = np.arccos(np.clip(positions[:, 2], -1, 1)) / (np.pi / 2)
    azimuth = np.arctan2(positions[:, 1], positions[:, 0])
    return radius[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def _head_outline() -> Series:
    """Return the outline of a head: the unit circle, with a nose towards +y and two ears."""
    angles = np.linspace(0, 2 * np.pi, 73)
    nose = [(-0.14, 0.99), (0, 1.14), (0.14, 0.99)]
    ear = np.array([(0.99, 0.14), (1.07, 0.16), (1.09, 0), (1.06, -0.16), (0.99, -0.14)])
    lines = [np.column_stack([np.cos(angles), np.sin(angles)]), np.array(nose), ear, ear * (-1, 1)]
    ends = np.concatenate([np.repeat(line, 2, axis=0)[1:-1] for line in lines])
    return Series("", ends[:, 0], ends[:, 1], "segments")
