"""Whether the simulated networks were alive, and what to change if they were not."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.table import Table
from fncore.basics.wording import count, span
from fncore.stats.density import CAUTION, REMEDY
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.stored import Point, by_network, sweeps_only_density, unequally_dense
from fncore.studies.interface.results import Results
from fncore.studies.interface.study import Diagnostics
from fncore.studies.shared.comparison_tables import denser_twin_warnings

SILENT_HZ = 0.5
SATURATED_SHARE = 0.9  # of the highest rate that the refractory time allows
LOWEST_PHYSIOLOGICAL_MV = -100


def table(results: Results[FunctionalSettings]) -> Table:
    """Return the `diagnostics` table: each realization's density, firing rate and potentials."""

    def rows(point: Point) -> Table:
        names = ["realization", "density", "firing_rate_hz", "active_fraction"]
        names += [f"potential_{which}_mv" for which in ("min", "mean", "max")]
        names.append("weight_change_na")
        return Table({name: point[name] for name in names})

    return results.tabulate(rows)


def diagnose(results: Results[FunctionalSettings]) -> Diagnostics:
    """Report the firing rates, densities and potentials, and warn of what spoils the results."""
    points, arrays = results.by_point, results.arrays

    def range_of_means(name: str, scale: float = 1) -> str:
        means = [scale * point[name].mean() for point in points]
        return span(f"{min(means):.3g}", f"{max(means):.3g}")

    lowest, highest = arrays["potential_min_mv"].min(), arrays["potential_max_mv"].max()
    mean = arrays["potential_mean_mv"].mean()
    diagnostics = Diagnostics(
        [
            f"firing {range_of_means('firing_rate_hz')} Hz",
            f"density {range_of_means('density', 100)} %",
            f"potentials {lowest:.0f} to {highest:.0f} mV, mean {mean:.0f}",
        ],
        [warning for point in points for warning in _warnings(point)],
    )
    if change := max(point["weight_change_na"].mean() for point in points):
        diagnostics.readings.append(f"plastic weights moved {change:.2g} nA on average")
    if min(point["potential_mean_mv"].mean() for point in points) < LOWEST_PHYSIOLOGICAL_MV:
        diagnostics.notes.append(
            "Potentials fall far below the physiological range, as they do in the paper: "
            "inhibitory currents have no reversal potential."
        )
    directed = [
        p.settings for p in points if getattr(p.settings.network, "directed", None) is not False
    ]
    diagnostics.warnings.extend(denser_twin_warnings(settings.graphs for settings in directed))
    if unequal := unequally_dense(results):
        (diagnostics.notes if sweeps_only_density(results) else diagnostics.warnings).append(
            "The contrasts table sets networks of unequal density side by side, at "
            f"{count(len(unequal), 'point')} of the sweep. {CAUTION} {REMEDY}"
        )
    return diagnostics


def _warnings(point: Point) -> list[str]:
    """Warn of a point's silent or saturated networks, flat signals, and ties at the threshold."""
    settings, rates = point.settings, point["firing_rate_hz"]
    simulation = settings.simulation
    interval = max(1, simulation.steps_in(settings.neurons.refractory_ms)) * simulation.step_ms
    highest_rate = 1000 / interval

    def affected(is_affected: Array) -> str:
        """Count realizations, as in "2 of 20 realizations (beta 0.3)"; empty if there are none."""
        number = is_affected.reshape(len(rates), -1).any(axis=1).sum()
        where = f" ({point.label})" if point.label else ""
        return f"{number} of {count(len(rates), 'realization')}{where}" if number else ""

    warnings = []
    if silent := affected(rates < SILENT_HZ):
        warnings.append(
            f"The network is silent (under {SILENT_HZ} Hz) in {silent}, so the sensors hear no "
            "coupling. Raise drive.rate_hz, drive.fraction or synapses.excitatory_mean_na, or make "
            "the network denser."
        )
    if saturated := affected(rates > SATURATED_SHARE * highest_rate):
        warnings.append(
            f"The network is saturated in {saturated}: neurons fire as fast as the refractory time "
            "allows. Raise synapses.inhibitory_fraction, or lower synapses.excitatory_mean_na or "
            "the drive."
        )
    if flat := affected(np.isnan(by_network(point, "isolated_sensors").values)):
        warnings.append(f"The signals are flat in {flat}, which have no functional network.")
    if tied := affected(by_network(point, "tied").values == 1):
        warnings.append(
            f"Equal strengths straddle the threshold in {tied}, so sensor order chose among them. "
            "This happens when few neurons are active or all sensors hear the same."
        )
    return warnings
