"""What was left out of a cohort, and what could make a false difference."""

import numpy as np

from fncore.basics.wording import count, listed, percent
from fncore.studies.cohort.sample import Run, sample_of
from fncore.studies.interface.study import Diagnostics


def diagnose(results: Run) -> Diagnostics:
    sample = sample_of(results, results.by_point[0])
    keys, found = sample.keys, Diagnostics()
    found.readings.append(f"{len(sample.used)} of {count(len(sample.parts), 'network')} used")
    for part in sample.parts:
        is_waiting = results.partial and part.left_out.startswith("its pair")
        if part.left_out and not is_waiting:
            whose = (
                f" ({part.subject}, {part.group})"
                if part.place[1] > 0 or keys.cohort.marker
                else ""
            )
            found.warnings.append(f"Left out {part.file}{whose}: {part.left_out}.")
    if others := keys.found.other_channels:
        found.notes.append(
            f"Not all files can give {listed(others, max_items=20)}, so they are no nodes."
        )
    if sample.has("amount"):
        amounts = sample.by_subject("amount")
        filled = sample.by_level(amounts.at(quantity="interpolated_channels"))
        if any(own.any() for own in filled):
            tally = [
                f"{own.sum():g} for {sample.name(level)}"
                for own, level in zip(filled, keys.found.levels, strict=True)
            ]
            found.warnings.append(
                f"Bad channels were filled in, which adds links: {listed(tally)}."
            )
        if len(np.unique(amounts.at(quantity="rate_hz"))) > 1:
            found.warnings.append("The files have different sampling rates. See the files table.")
        if keys.controls.geometry and not sample.has("geometry"):
            found.notes.append("controls.geometry was skipped: it needs EEG with known positions.")
    wanted, pairs = (
        max(keys.graphs.densities),
        len(keys.found.channels) * (len(keys.found.channels) - 1),
    )
    if (
        sample.has("densest")
        and (least := np.nanmin(sample.by_subject("densest").values)) < wanted - 2 / pairs
    ):
        found.warnings.append(
            f"Some networks have only {percent(least)} of pairs above 0, so their graphs are "
            "sparser than the others. Lower graphs.densities."
        )
    return found
