"""The recording study's tables and diagnostics."""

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
    compared,
    kept_epochs,
    measures_of,
    network_epochs,
    starts_s,
    stored_or,
)
from fncore.studies.shared.comparison_tables import (
    NETWORK_FACTS,
    summary_columns,
    with_corrections,
    with_verdicts,
)

LARGEST_EEG_UV = 500


def summary(results: Run) -> Table:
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
    return results.tabulate(lambda point: Table(channels_of(point)))


def epochs(results: Run) -> Table:
    def rows(point: Point) -> Table:
        kept = kept_epochs(point)
        amplitudes = stored_or(point, "epoch_amplitude", np.full(len(kept), np.nan))
        why = np.where(np.isnan(amplitudes), "missing or stuck values", "amplitude")
        why = np.where(stored_or(point, "epoch_marked_bad", np.zeros(len(kept))), "marked bad", why)
        columns = {
            "epoch": range(len(kept)),
            "start_s": starts_s(point),
            "peak_to_peak": amplitudes,
        }
        return Table(columns | {"kept": kept, "note": np.where(kept, np.array(None), why)})

    return results.tabulate(rows)


def samples(results: Run) -> Table:
    """Epochs are this study's repeats, so `realization` numbers them. Twins are the first drawn."""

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
    def rows(point: Point) -> Table:
        return long_form(
            by_network(point, "functional_density").first("realization").values,
            realization=network_epochs(point),
            estimator=point.settings.connectivity.estimators,
        )

    return results.tabulate(rows)


def diagnose(results: Run) -> Diagnostics:
    found = Diagnostics(
        notes=["Epochs of one recording are not independent, so p-values are too small."]
    )
    for point in results.by_point:
        kept, own = kept_epochs(point), channels_of(point)
        used = f"{count(int(np.sum(own['used'])), 'channel')} at {point['rate_hz'][0]:g} Hz"
        found.readings.append(
            point.titled(f"{used}, {kept.sum()} of {count(len(kept), 'epoch')} kept")
        )
        if own["flat"].any():
            flat = ", ".join(own["channel"][own["flat"]])
            found.warnings.append(point.titled(f"Flat channels were left out: {flat}") + ".")
        for why in dict.fromkeys(own["note"][~own["flat"]].tolist()):
            if why:
                bad = own["note"] == why
                done = "kept" if own["used"][bad].any() else "left out"
                text = f"Channels that are {why} were {done}: {', '.join(own['channel'][bad])}"
                found.warnings.append(f"{point.titled(text)}.")
        if not kept.all():
            (found.warnings if kept.mean() < 0.5 else found.notes).append(_dropped(point))
        if point.settings.preprocessing.reject_uv == "auto":
            limit = float(point["limit_uv"][0])
            if LARGEST_EEG_UV < limit < np.inf:
                found.warnings.append(
                    f"The limit from the data is {limit:g} µV. On the scalp, that means that "
                    "typical epochs have artefacts, and so do those that were kept."
                )
        if (by_network(point, "tied").values == 1).any():
            found.warnings.append("Equal strengths straddle the threshold, so channel order chose.")
    return found


def _dropped(point: Point) -> str:
    own, dropped = channels_of(point), int(np.sum(~kept_epochs(point)))
    spoiled = np.nan_to_num(own["epochs_spoiled"])
    worst = [row for row in np.argsort(-spoiled, kind="stable") if spoiled[row]]
    blamed = listed([f"{own['channel'][row]} ({spoiled[row]:.0f})" for row in worst], max_items=5)
    opening = point.titled(f"Dropped {count(dropped, 'epoch')}")
    return (
        f"{opening} as too large, broken or marked bad."
        f"{f' The channels to blame are {blamed}.' if blamed else ''} See the tables of epochs and "
        "channels, preprocessing.reject_uv and recording.exclude."
    )
