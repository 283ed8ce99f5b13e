"""A run's numbers, looked up on the paper's grid of densities and sensor counts."""

import functools

import numpy as np

from fncore.basics.arrays import Array
from fncore.measures.catalog import MEASURES
from fncore.pipeline.comparison import Compared
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.stored import Point, by_network, compared, counts_of
from fncore.studies.interface.claims import NotTestedError, changed_keys
from fncore.studies.interface.results import Results

LOW, MIDDLE, HIGH = BETAS = (0.3, 0.4, 0.5)
SIZES = (40, 50, 60, 70, 80, 90, 100)
ESTIMATOR = "lagged-correlation"
SIGNIFICANCE = 0.01
# With fewer, the test has so little power that "not distinguishable" would hold by default.
PAPER_REALIZATIONS = 20
# The defaults are the paper's settings. These keys may differ from them without harm.
FREE_KEYS = (
    "seed",
    "network.beta",
    "simulation.engine",
    "sensors.counts",
    "sensors.radius_mm",
    "controls.geometry",
    "controls.noise",
    "controls.recovery",
    "controls.retest_claims",
    "comparison.significance",
    "comparison.confidence",
    "comparison.margin",
    "comparison.absolute_margin",
)
# With controls.retest_claims, so may all the keys of these tables.
FREE_TABLES = ("neurons.", "synapses.", "plasticity.", "drive.", "simulation.", "head.", "sensors.")


class Grid:
    """Asking for a cell that the run lacks raises `NotTestedError`."""

    def __init__(self, results: Results[FunctionalSettings]) -> None:
        self._points = results.by_point
        self.point = functools.cache(self._find_point)
        self._compared = functools.cache(lambda beta: compared(self.point(beta), ESTIMATOR))

    def _find_point(self, beta: float, only: str = "") -> Point:
        """The first point with the paper's settings, or those whose keys start with `only`."""
        reason = f"the run has no spatial network with beta {beta}"
        for point in self._points:
            network = point.settings.network
            if network.name == "spatial" and getattr(network, "beta", None) == beta:
                changed = changed_keys(point.settings, FREE_KEYS)
                changed = [key for key in changed if key.startswith(only)]
                if point.settings.comparison.measures == "all" and not only:
                    changed.remove("comparison.measures")  # the paper's come first
                if point.settings.controls.retest_claims:
                    changed = [key for key in changed if not key.startswith(FREE_TABLES)]
                if not changed:
                    return point
                reason = f"{', '.join(changed)} is not the paper's"
        raise NotTestedError(reason)

    def at(
        self, *measures: str, betas: tuple[float, ...] = BETAS, sizes: tuple[int, ...] = SIZES
    ) -> "Cells":
        rows = [self.rows(beta, sizes) for beta in betas]
        columns = [MEASURES.index(measure) for measure in measures]
        return Cells([self._compared(beta) for beta in betas], rows, columns)

    def values(self, name: str) -> Array:
        """(realizations, betas × sizes, ...) of one stored array."""
        return np.hstack([by_network(self.point(b), name)[:, 0, self.rows(b)] for b in BETAS])

    def rows(self, beta: float, sizes: tuple[int, ...] = SIZES) -> list[int]:
        point = self.point(beta)
        counts = counts_of(point).tolist()
        if len(point["realization"]) < PAPER_REALIZATIONS:
            raise NotTestedError(f"the run has fewer than {PAPER_REALIZATIONS} realizations")
        if missing := [size for size in sizes if size not in counts]:
            raise NotTestedError(f"the run has no sample of {missing[0]} sensors")
        return [counts.index(size) for size in sizes]


class Cells:
    """Part of the grid. Every array is (measures, betas, sizes)."""

    def __init__(self, compared: list[Compared], rows: list[list[int]], columns: list[int]) -> None:
        def pick(arrays: list[Array]) -> Array:
            picked = [array[np.ix_(own, columns)] for array, own in zip(arrays, rows, strict=True)]
            return np.transpose(picked, (2, 0, 1))

        self.functional = pick([one.functional.mean for one in compared])
        self.structural = pick([one.structural.mean for one in compared])
        self.p = pick([one.p_value for one in compared])
        self.gap = np.abs(pick([one.relative.estimate for one in compared]))
        self.excess = self.functional - self.structural
        self.alike = self.p >= SIGNIFICANCE
