"""Windows beside the wholes that they came from, one row a window."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.measures.small_world import GRAPHS, QUANTITIES, propensity
from fncore.studies.interface.results import PointResults, Results
from fncore.studies.subsampling.realization import STORED, WITH_NULLS
from fncore.studies.subsampling.settings import SubsamplingSettings

Point = PointResults[SubsamplingSettings]
Run = Results[SubsamplingSettings]
SWP = "small_world_propensity"
DELTAS = ("delta_clustering", "delta_path_length")
DERIVED = (SWP, *DELTAS)
MEASURES = ("clustering", "path_length", *DERIVED, "degree", "pagerank", "modularity", "q_star")
# The paper fits one law across sizes and rewiring probabilities.
POOLED_KEYS = ("seed", "network.nodes", "network.rewiring")


def values_with_nulls(stored: Array) -> Array:
    """Pick clustering and path length, of the graph and its nulls, from (rows, STORED) values.

    The result is (rows, QUANTITIES, GRAPHS).
    """
    columns = [STORED.index(name) for name in WITH_NULLS]
    return stored[:, columns].reshape(-1, len(QUANTITIES), len(GRAPHS))


def by_name(stored: Array) -> dict[str, Array]:
    """Split (rows, STORED) values into named columns, and add the measures derived from them.

    Those are small-world propensity (SWP), its two deltas, and Q*.
    """
    values = dict(zip(STORED, stored.T, strict=True))
    values |= dict(zip(DERIVED, propensity(values_with_nulls(stored)), strict=True))
    return values | {"q_star": 2 * values["degree"] * values["modularity"]}  # Eq. 16


@dataclass(frozen=True)
class Observations:
    """The measures of many windows, each beside those of the whole network that it came from."""

    window: Array  # (rows, STORED)
    whole: Array  # (rows, STORED)
    size: Array  # (rows,): the window size that the spec asked for
    realization: Array  # (rows,)

    def where(self, mask: Array) -> "Observations":
        """Return the rows at which `mask` is true."""
        return Observations(*(column[mask] for column in self.columns))

    @property
    def columns(self) -> tuple[Array, ...]:
        """The four arrays, in the order of the fields."""
        return self.window, self.whole, self.size, self.realization

    @functools.cached_property
    def of_window(self) -> dict[str, Array]:
        """Each measure of the windows, by name."""
        return by_name(self.window)

    @functools.cached_property
    def of_whole(self) -> dict[str, Array]:
        """Each measure of the windows' whole networks, by name."""
        return by_name(self.whole)

    @property
    def fraction(self) -> Array:
        """The share of the whole's nodes that each window holds."""
        return self.ratio("nodes")

    def ratio(self, measure: str) -> Array:
        """Return each window's value of a measure, divided by its whole's.

        Q* is divided by the whole's modularity Q, as the whole's total weight is taken as unknown.
        """
        if measure in STORED:  # This spares computing the derived measures.
            column = STORED.index(measure)
            return ratio(self.window[:, column], self.whole[:, column])
        whole = self.of_whole["modularity" if measure == "q_star" else measure]
        return ratio(self.of_window[measure], whole)

    def by_size(self) -> dict[float, "Observations"]:
        """Split the rows by the window size that was asked for, smallest first."""
        return {float(size): self.where(self.size == size) for size in np.unique(self.size)}


def observe(points: Sequence[Point]) -> Observations:
    """Gather every window of every realization of these points, one row a window."""
    parts = []
    for point in points:
        window_counts = point.list_lengths("size")
        observations = Observations(
            window=point.concatenated("windows", window_counts),
            whole=np.repeat(point["whole"], window_counts, axis=0),
            size=point.concatenated("size", window_counts),
            realization=np.repeat(point["realization"], window_counts),
        )
        parts.append(observations.columns)
    return Observations(*map(np.concatenate, zip(*parts, strict=True)))


def pools(results: Run) -> dict[str, list[Point]]:
    """Group the points that share one fit, by label: those that differ only in `POOLED_KEYS`."""
    return {label or "all": points for label, points in results.along(*POOLED_KEYS).items()}
