"""Sensors and their links, on a head seen from above."""

from collections.abc import Mapping, Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from fncore.signals.sensors import are_known

MOST_NAMED = 64


def scalp_map(
    title: str, positions: Array, names: Sequence[str], links: Mapping[str, Array], remark: str = ""
) -> Plot:
    """`links` has (edges, 2) pairs of sensors, by label. The first are grey, the rest coloured."""
    flat, series = _from_above(positions), []
    caption = "No positions are known, so the channels stand in a circle, in order."
    if are_known(positions):
        series.append(_head_outline())
        caption = "The head from above, with the nose at the top."
    for shade, (label, edges) in enumerate(links.items()):
        x, y = flat[edges.ravel().astype(int)].T
        counted = f"{label} ({len(edges):,})" if label else ""
        series.append(Series(counted, x, y, "segments", shade=shade or None))
    series.append(Series("", flat[:, 0], flat[:, 1], "points", shade=0))
    named = [(x, y, name) for (x, y), name in zip(flat, names, strict=True)]
    shown = named if len(named) <= MOST_NAMED else []
    return Plot(
        title, "", "", series, spatial=True, caption=f"{remark} {caption}".strip(), names=shown
    )


def _from_above(positions: Array) -> Array:
    """As scalp maps are drawn: the radius is the angle from the top, so no sensor hides another."""
    radius = np.arccos(np.clip(positions[:, 2], -1, 1)) / (np.pi / 2)
    azimuth = np.arctan2(positions[:, 1], positions[:, 0])
    return radius[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def _head_outline() -> Series:
    """The unit circle from above, with a nose towards +y and two ears."""
    turn = np.linspace(0, 2 * np.pi, 73)
    nose = [(-0.14, 0.99), (0, 1.14), (0.14, 0.99)]
    ear = np.array([(0.99, 0.14), (1.07, 0.16), (1.09, 0), (1.06, -0.16), (0.99, -0.14)])
    lines = [np.column_stack([np.cos(turn), np.sin(turn)]), np.array(nose), ear, ear * (-1, 1)]
    ends = np.concatenate([np.repeat(line, 2, axis=0)[1:-1] for line in lines])
    return Series("", ends[:, 0], ends[:, 1], "segments")
