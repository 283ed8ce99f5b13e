"""A run's numbers, looked up on the paper's grid of densities and sensor counts."""

import functools
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.labelled import Labelled
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.stored import Point, by_network, compared, counts_of
from fncore.studies.interface.claims import NotTestedError, changed_keys
from fncore.studies.interface.results import Results

LOW, MIDDLE, HIGH = BETAS = (0.3, 0.4, 0.5)  # network.beta, which sets the density
SIZES = (40, 50, 60, 70, 80, 90, 100)  # numbers of sensors
SMALLEST, LARGEST = min(SIZES), max(SIZES)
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
    "statistics.confidence",
    "comparison.margin",
    "comparison.absolute_margin",
)
# With controls.retest_claims, so may all the keys of these tables.
FREE_TABLES = ("neurons.", "synapses.", "plasticity.", "drive.", "simulation.", "head.", "sensors.")


class PaperGrid:
    """A run's results at the paper's three densities and seven sensor counts.

    Asking for a cell that the run lacks raises `NotTestedError`.
    """

    def __init__(self, results: Results[FunctionalSettings]) -> None:
        self._points = results.by_point
        self.point = functools.cache(self._find_point)
        self._compared = functools.cache(self._compare)

    def _find_point(self, beta: float, only: str = "") -> Point:
        """Return the first point that has this beta and otherwise the paper's settings.

        With `only`, just the keys whose names start with it must be the paper's.
        """
        reason = f"the run has no spatial network with beta {beta}"
        for point in self._points:
            network = point.settings.network
            if network.name == "spatial" and getattr(network, "beta", None) == beta:
                changed = changed_keys(point.settings, FREE_KEYS)
                changed = [key for key in changed if key.startswith(only)]
                if point.settings.graphs.measures == "all" and not only:
                    changed.remove("graphs.measures")  # They include the paper's.
                if point.settings.controls.retest_claims:
                    changed = [key for key in changed if not key.startswith(FREE_TABLES)]
                if not changed:
                    return point
                reason = f"{', '.join(changed)} is not the paper's"
        raise NotTestedError(reason)

    def at(
        self, *measures: str, betas: tuple[float, ...] = BETAS, sizes: tuple[int, ...] = SIZES
    ) -> "GridCells":
        """Return the comparison of these measures, at some of the densities and sensor counts."""
        for beta in betas:
            self._require(beta, sizes)
        wanted = {"sensors": list(sizes), "measure": list(measures)}
        return GridCells({beta: self._compared(beta).select(**wanted) for beta in betas})

    def values(self, name: str, **labels: Any) -> Array:
        """Return (realizations, betas × sizes, ...) of one stored array, narrowed to `labels`."""
        for beta in BETAS:
            self._require(beta, SIZES)
        wanted = {"estimator": ESTIMATOR, "sensors": list(SIZES), **labels}
        return np.hstack([by_network(self.point(beta), name).at(**wanted) for beta in BETAS])

    def _compare(self, beta: float) -> Labelled:
        """Return quantity × sensors × measure at one density."""
        point = self.point(beta)
        result = compared(point, estimator=ESTIMATOR)
        quantities = {
            "functional": result.functional.mean,
            "structural": result.structural.mean,
            "p": result.p_value,
            "gap": np.abs(result.relative.estimate),
        }
        axes = {"sensors": counts_of(point).tolist(), "measure": result.criteria.names}
        return Labelled(np.array(list(quantities.values())), {"quantity": [*quantities], **axes})

    def _require(self, beta: float, sizes: tuple[int, ...]) -> None:
        """Raise `NotTestedError` unless this beta has enough realizations and these sizes."""
        point = self.point(beta)
        if len(point["realization"]) < PAPER_REALIZATIONS:
            raise NotTestedError(f"the run has fewer than {PAPER_REALIZATIONS} realizations")
        if missing := [size for size in sizes if size not in counts_of(point)]:
            raise NotTestedError(f"the run has no sample of {missing[0]} sensors")


class GridCells:
    """Part of the paper's grid. Every array is measure × beta × sensors."""

    def __init__(self, by_beta: dict[float, Labelled]) -> None:
        def gather(quantity: str) -> Labelled:
            parts = [part.select(quantity=quantity) for part in by_beta.values()]
            values = np.stack([part.ordered("measure", "sensors") for part in parts], axis=1)
            measures, sizes = parts[0].axes["measure"], parts[0].axes["sensors"]
            return Labelled(values, {"measure": measures, "beta": [*by_beta], "sensors": sizes})

        # These two are means over the realizations.
        self.functional, self.structural = gather("functional"), gather("structural")
        self.p = gather("p")  # of Welch's test
        self.gap = gather("gap")  # |functional - structural| / |structural|
        self.excess = self.gap.with_values(self.functional.values - self.structural.values)
        self.alike = self.p.with_values(self.p.values >= SIGNIFICANCE)
