"""The recording study's tables and diagnostics."""

from collections.abc import Iterator

import numpy as np

from fncore.basics.table import Table
from fncore.basics.wording import count, listed
from fncore.studies.interface.results import grid, long_form
from fncore.studies.interface.study import Diagnostics
from fncore.studies.recording.stored import (
    KINDS,
    Point,
    Run,
    by_network,
    channels_of,
    common_value,
    compared,
    kept_epochs,
    measures_of,
    network_epochs,
    starts_s,
    stored_or,
)
from fncore.studies.shared.comparison_tables import (
    NETWORK_FACTS,
    denser_twin_warnings,
    summary_columns,
    with_corrections,
    with_verdicts,
)

MAX_EEG_UV = 500  # A larger limit from the data means that typical epochs have artefacts.


def summary(results: Run) -> Table:
    """Tabulate each estimator's measures against those of the spatial twins, with verdicts."""
    by_point = {point.index: compared(point) for point in results.by_point}

    def rows(point: Point) -> Table:
        names = grid(
            estimator=point.settings.connectivity.estimators,
            measure=point.settings.graphs.measure_names,
        )
        sensors = np.sum(channels_of(point)["used"])
        return Table({**names, **summary_columns(by_point[point.index]), "sensors": sensors})

    return with_verdicts(with_corrections(results.tabulate(rows)), by_point.values())


def networks(results: Run) -> Table:
    """Tabulate each network's threshold, density and isolated sensors, and its twin's density."""

    def rows(point: Point) -> Table:
        names = grid(
            epoch=network_epochs(point),
            estimator=point.settings.connectivity.estimators,
        )
        return Table(
            names
            | {name: by_network(point, name).first("realization").values for name in NETWORK_FACTS}
        )

    return results.tabulate(rows)


def channels(results: Run) -> Table:
    """Tabulate each channel's amplitude, the epochs that it spoiled, and whether it was used."""
    return results.tabulate(lambda point: Table(channels_of(point)))


def epochs(results: Run) -> Table:
    """Tabulate each epoch's start and amplitude, and whether it was kept or why it was not."""

    def rows(point: Point) -> Table:
        kept = kept_epochs(point)
        amplitudes = stored_or(point, "epoch_amplitude", np.full(len(kept), np.nan))
        reasons = np.where(np.isnan(amplitudes), "missing or stuck values", "amplitude")
        reasons = np.where(
            stored_or(point, "epoch_marked_bad", np.zeros(len(kept))), "marked bad", reasons
        )
        columns = {
            "epoch": range(len(kept)),
            "start_s": starts_s(point),
            "peak_to_peak": amplitudes,
        }
        return Table(columns | {"kept": kept, "note": np.where(kept, np.array(None), reasons)})

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    """Tabulate the measures of every functional network, and of the first twin drawn for it.

    Epochs are this study's repeats, so the `realization` column numbers them.
    """

    def rows(point: Point) -> Table:
        return long_form(
            np.stack(
                [measures_of(point, kind).first("realization").values for kind in KINDS], axis=-1
            ),
            realization=network_epochs(point),
            estimator=point.settings.connectivity.estimators,
            measure=point.settings.graphs.measure_names,
            kind=KINDS,
        )

    return results.tabulate(rows)


def densities(results: Run) -> Table:
    """Tabulate the density of every functional network, with its epoch as the `realization`."""

    def rows(point: Point) -> Table:
        return long_form(
            by_network(point, "functional_density").first("realization").values,
            realization=network_epochs(point),
            estimator=point.settings.connectivity.estimators,
        )

    return results.tabulate(rows)


def diagnose(results: Run) -> Diagnostics:
    """Report the channels and epochs that each point used, and warn of doubtful data."""
    diagnostics = Diagnostics(
        notes=["Epochs of one recording are not independent, so p-values are too small."]
    )
    for point in results.by_point:
        kept, used_channels = kept_epochs(point), int(np.sum(channels_of(point)["used"]))
        signals = f"{count(used_channels, 'channel')} at {common_value(point, 'rate_hz'):g} Hz"
        diagnostics.readings.append(
            point.titled(f"{signals}, {kept.sum()} of {count(len(kept), 'epoch')} kept")
        )
        diagnostics.warnings.extend(_channel_warnings(point))
        if not kept.all():
            messages = diagnostics.warnings if kept.mean() < 0.5 else diagnostics.notes
            messages.append(_describe_dropped_epochs(point))
        if point.settings.preprocessing.reject_uv == "auto":
            limit_uv = common_value(point, "limit_uv")
            if MAX_EEG_UV < limit_uv < np.inf:
                diagnostics.warnings.append(
                    f"The limit from the data is {limit_uv:g} µV. On the scalp, that means that "
                    "typical epochs have artefacts, and so do those that were kept."
                )
        if (by_network(point, "tied").values == 1).any():
            diagnostics.warnings.append(
                "Equal strengths straddle the threshold, so channel order chose."
            )
    diagnostics.warnings.extend(denser_twin_warnings(p.settings.graphs for p in results.points))
    return diagnostics


def _channel_warnings(point: Point) -> Iterator[str]:
    """Yield a warning for the flat channels, and one for each other kind of bad channel."""
    columns = channels_of(point)
    names, is_flat, faults = columns["channel"], columns["flat"], columns["note"]
    if is_flat.any():
        yield point.titled(f"Flat channels were left out: {', '.join(names[is_flat])}") + "."
    for fault in filter(None, dict.fromkeys(faults[~is_flat].tolist())):
        has_fault = faults == fault
        action = "kept" if columns["used"][has_fault].any() else "left out"
        text = f"Channels that are {fault} were {action}: {', '.join(names[has_fault])}"
        yield f"{point.titled(text)}."


def _describe_dropped_epochs(point: Point) -> str:
    """Say how many epochs were dropped, and which channels spoiled the most."""
    columns, dropped = channels_of(point), int(np.sum(~kept_epochs(point)))
    names, spoiled = columns["channel"], np.nan_to_num(columns["epochs_spoiled"])
    worst_first = [row for row in np.argsort(-spoiled, kind="stable") if spoiled[row]]
    blamed = listed([f"{names[row]} ({spoiled[row]:.0f})" for row in worst_first], max_items=5)
    opening = point.titled(f"Dropped {count(dropped, 'epoch')}")
    return (
        f"{opening} as too large, broken or marked bad."
        f"{f' The channels to blame are {blamed}.' if blamed else ''} See the tables of epochs and "
        "channels, preprocessing.reject_uv and recording.exclude."
    )
