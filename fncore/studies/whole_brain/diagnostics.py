"""Whether the regions did anything worth measuring, and what to change if they did not."""

import numpy as np

from fncore.basics.table import Table
from fncore.basics.wording import count, percent, span
from fncore.studies.interface.study import Diagnostics
from fncore.studies.whole_brain.stored import Point, Run, score_of

SILENT_SD = 1e-6
LOCKED = 0.8  # the mean size of the regions' correlations
FAINT_RHYTHM = 0.02  # of the power
FACTS = ("linked_share", "band_share", "synchrony", "least_sd")


def table(results: Run) -> Table:
    return results.tabulate(lambda point: Table({k: point[k] for k in ("realization", *FACTS)}))


def diagnose(results: Run) -> Diagnostics:
    def spread(name: str) -> str:
        means = [point[name].mean() for point in results.by_point]
        return span(percent(min(means)), percent(max(means)))

    readings = [
        f"{spread('linked_share')} of pairs linked",
        f"{spread('band_share')} of power in band",
    ]
    return Diagnostics(readings, [text for point in results.by_point for text in warnings(point)])


def warnings(point: Point) -> list[str]:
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
            point["synchrony"] > LOCKED,
            "The regions are locked together in {}, which hides the wiring. Lower "
            "dynamics.coupling, or raise dynamics.noise.",
        ),
        (
            point["band_share"] < FAINT_RHYTHM,
            "There is hardly any rhythm in connectivity.band_hz in {}. Move that band, or see "
            "dynamics.frequency_hz and dynamics.drive_hz.",
        ),
        (
            np.isnan(score_of(point).values).any(axis=(1, 2, 3)) & (point["linked_share"] > 0),
            "Some scores are undefined in {}: a signal is flat, or every pair is linked.",
        ),
    ]
    where = f" ({point.label})" if point.label else ""
    return [
        text.format(f"{hits.sum()} of {count(len(hits), 'brain')}{where}")
        for hits, text in faults
        if hits.any()
    ]
