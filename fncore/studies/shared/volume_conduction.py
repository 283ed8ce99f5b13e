"""The two controls for volume conduction in real recordings, as tables and in words."""

import numpy as np

from fncore.basics.arrays import ratio
from fncore.basics.labelled import Labelled
from fncore.basics.table import Table
from fncore.basics.wording import listed, number, percent
from fncore.pipeline.volume_conduction import LINKS, NULL, RANDOM, REAL
from fncore.signals.connectivity import Connectivity
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.stats.samples import paired_p, summarize
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.results import grid
from fncore.studies.interface.terms import Terms
from fncore.studies.shared.bands import in_band

TERMS = Terms()
CLUSTERING_MEASURES = ("weighted_clustering", "clustering")


def geometry_table(compared: Labelled) -> Table:
    """Tabulate repeats × estimator × kind × measure, as `VolumeConduction.compare` gives them.

    `explained` is the share of the way from the random value to the real one that volume conduction
    alone goes. It is undefined where the recording cannot be told from a random graph.
    """
    real, null, random = (compared.at(kind=kind) for kind in (REAL, NULL, RANDOM))
    real_mean, null_mean, random_mean = (summarize(values).mean for values in (real, null, random))
    differs = ~(paired_p(real, random) >= FAMILY_ERROR_RATE) & ~np.isclose(real_mean, random_mean)
    explained = ratio(null_mean - random_mean, real_mean - random_mean)
    return Table(
        {
            **grid(estimator=compared.axes["estimator"], measure=compared.axes["measure"]),
            "real_mean": real_mean,
            "bare_head_mean": null_mean,
            "random_mean": random_mean,
            "explained": np.where(differs, explained, np.nan),
            "n": summarize(real - null).n,
        }
    )


def geometry_finding(table: Table, connectivity: Connectivity) -> Finding | None:
    """Say what share of the links volume conduction gives, for the table's first two estimators.

    `table` is from `geometry_table`: `bare_head_mean` is the value with volume conduction alone,
    and `explained` is how far that goes from a random graph's value to the real one. It is of one
    point of a sweep, whose settings are `connectivity`.
    """
    rows = {(row["estimator"], row["measure"]): row for row in table}
    link_rows = [row for row in rows.values() if row["measure"] == LINKS and row["n"]][:2]
    if not link_rows:
        return None
    first = link_rows[0]
    phrases = [
        f"{percent(row['bare_head_mean'])} of the links by {TERMS[row['estimator']].name}"
        for row in link_rows
    ]
    clustering_rows = [rows.get((first["estimator"], name), {}) for name in CLUSTERING_MEASURES]
    shares = [row["explained"] for row in clustering_rows if row.get("explained") is not None]
    if shares:
        share = "all" if shares[0] >= 1 else "none" if shares[0] <= 0 else percent(shares[0])
        phrases[0] += f" (and {share} of their clustering above chance)"
    chance = percent(first["random_mean"])
    band = max(in_band(row["estimator"], connectivity) for row in link_rows)
    text = f"Volume conduction alone gives {listed(phrases)}{band}; chance is {chance}."
    return Finding("caveat", text, "geometry")


def lag_finding(
    estimator: str,
    connectivity: Connectivity,
    real: float,
    surrogate: float,
    p: float,
    tested_over: str,
    table: str,
) -> Finding:
    """Say whether an estimator's mean strength is above that of volume conduction alone.

    `tested_over` names the test's units, as in "12 subjects". `table` holds the numbers.
    """
    figures = (
        f"mean {TERMS[estimator].name}{in_band(estimator, connectivity)} is {number(real, 3)}, "
        f"against {number(surrogate, 3)} in copies without coupling ({tested_over}, "
        f"p = {number(p, 2)})"
    )
    if p <= FAMILY_ERROR_RATE and real > surrogate:
        return Finding("fact", f"There is more than volume conduction: {figures}.", table)
    return Finding("undecided", f"No coupling beyond volume conduction is shown: {figures}.", table)


def geometry_methods(surrogates: str) -> str:
    """Describe both controls for a methods section. `surrogates` is their number, as text."""
    return (
        "As a control for volume conduction, independent dipoles with the recording's spectrum "
        "went through a four-shell sphere to the same electrodes. Estimators that need a lag were "
        f"also tested against {surrogates} surrogates, in which the epochs of independent "
        "components were shuffled, and their shared envelope was kept."
    )
