"""Whether the regions did anything worth measuring, and what to change if they did not."""

import numpy as np

from fncore.basics.table import Table
from fncore.basics.wording import count, percent, span
from fncore.signals.connectivity import IN_A_BAND
from fncore.studies.interface.study import Diagnostics
from fncore.studies.whole_brain.stored import Point, Run, score_of

SILENT_SD = 1e-6
MAX_SYNCHRONY = 0.8  # the mean size of the regions' correlations
MIN_BAND_SHARE = 0.02  # of the power
COLUMNS = ("linked_share", "band_share", "synchrony", "least_sd")


def table(results: Run) -> Table:
    """Return the `diagnostics` table: each brain's density, power in the band and synchrony."""
    return results.tabulate(
        lambda point: Table({name: point[name] for name in ("realization", *COLUMNS)})
    )


def diagnose(results: Run) -> Diagnostics:
    """Report the share of linked pairs and of power in the band, with every point's warnings."""

    def range_of_means(name: str) -> str:
        means = [point[name].mean() for point in results.by_point]
        return span(percent(min(means)), percent(max(means)))

    readings = [
        f"{range_of_means('linked_share')} of pairs linked",
        f"{range_of_means('band_share')} of power in band",
    ]
    return Diagnostics(readings, [text for point in results.by_point for text in warnings(point)])


def warnings(point: Point) -> list[str]:
    """Warn of a point's brains that are silent, unlinked, locked, without rhythm or unscored."""
    lacks_score = np.array([np.isnan(auc).any() for auc in score_of(point).values])  # by brain
    faults = [
        (
            point["least_sd"] < SILENT_SD,
            "Some regions are silent in {}. Raise dynamics.noise.",
        ),
        (
            point["linked_share"] == 0,
            "The network has no edge in {}, so there is nothing to find. Make it denser.",
        ),
        (
            point["synchrony"] > MAX_SYNCHRONY,
            "The regions are locked together in {}, which hides the wiring. Lower "
            "dynamics.coupling, or raise dynamics.noise.",
        ),
        (
            point["band_share"] < MIN_BAND_SHARE,
            "There is hardly any rhythm in connectivity.band_hz in {}. Move that band, or see "
            "dynamics.frequency_hz and dynamics.drive_hz.",
        ),
        (
            np.full(len(lacks_score), _misses_the_rhythm(point)),
            "The rhythm lies outside connectivity.band_hz in {}, which understates what the "
            "pipeline can find. Set dynamics.frequency_hz to a frequency in that band.",
        ),
        (
            lacks_score & (point["linked_share"] > 0),
            "Some scores are undefined in {}: a signal is flat, or every pair is linked.",
        ),
    ]
    where = f" ({point.label})" if point.label else ""
    return [
        text.format(f"{is_affected.sum()} of {count(len(is_affected), 'brain')}{where}")
        for is_affected, text in faults
        if is_affected.any()
    ]


def _misses_the_rhythm(point: Point) -> bool:
    """Say whether an estimator works in a band that lacks the regions' own frequency."""
    connectivity, dynamics = point.settings.connectivity, point.settings.dynamics
    low_hz, high_hz = connectivity.band_hz
    uses_band = any(name in IN_A_BAND for name in connectivity.estimators)
    # Jansen and Rit's columns make their own rhythm, whatever the key says.
    has_set_rhythm = dynamics.model != "jansen-rit"
    return uses_band and has_set_rhythm and not low_hz <= dynamics.frequency_hz <= high_hz
