"""What was left out of a cohort, and what could make a false difference."""

from collections.abc import Iterator

import numpy as np

from fncore.basics.wording import count, listed, percent
from fncore.studies.cohort.data_findings import (
    MAX_QUIET_LOSS,
    identical_parts,
    length_cost,
    length_sentence,
)
from fncore.studies.cohort.sample import Run, Sample, sample_of
from fncore.studies.interface.study import Diagnostics


def diagnose(results: Run) -> Diagnostics:
    """Report what was left out, and what could make a false difference, at the first point."""
    sample, diagnostics = sample_of(results, results.by_point[0]), Diagnostics()
    settings = sample.settings
    diagnostics.readings.append(f"{len(sample.used)} of {count(len(sample.parts), 'network')} used")
    for part in sample.parts:
        is_waiting_for_pair = results.partial and part.left_out.startswith("its pair")
        if part.left_out and not is_waiting_for_pair:
            shares_its_file = part.stored_at.part_index > 0 or settings.cohort.marker
            whose = (
                f" ({', '.join(filter(None, [part.subject, part.group]))})"
                if shares_its_file
                else ""
            )
            diagnostics.warn_personally(f"Left out {part.file}{whose}: {part.left_out}.")
    for warning in (*settings.found.warnings, *_twin_warnings(sample)):
        diagnostics.warn_personally(warning)
    diagnostics.notes.extend(settings.found.notes)
    if length_cost(settings) > MAX_QUIET_LOSS:
        diagnostics.warn_personally(length_sentence(settings))
    elif length_cost(settings):
        diagnostics.notes.append(length_sentence(settings))
    if missing := settings.found.missing_nodes:
        names = listed(missing, max_items=40)
        diagnostics.warnings.append(f"Left out {names} for all: missing or all 0 for someone.")
    if others := [name for name in settings.found.other_channels if name not in missing]:
        names = listed(others, max_items=20)
        diagnostics.notes.append(f"Not all files can give {names}, so they are no nodes.")
    if files := {part.file for part in sample.parts if part.reading}:
        diagnostics.notes.append(
            f"The files table has notes on how {count(len(files), 'file')} were read."
        )
    if sample.has("amount"):
        diagnostics.warnings.extend(_recording_warnings(sample))
        if settings.controls.geometry and not sample.has("geometry"):
            diagnostics.notes.append(
                "controls.geometry was skipped: it needs EEG with known positions."
            )
    if sample.has("densest"):
        diagnostics.warnings.extend(_density_warnings(sample))
    return diagnostics


def _twin_warnings(sample: Sample) -> Iterator[str]:
    """Warn of parts with the very same connectivity, which one file copied twice would give."""
    for parts in identical_parts(sample):
        names = listed([f"{part.file} ({part.subject})" for part in parts], max_items=3)
        yield f"{names} hold the same data, and are counted as different."


def _recording_warnings(sample: Sample) -> Iterator[str]:
    """Warn of interpolated channels, with each level's count, and of unequal sampling rates."""
    amounts = sample.by_subject("amount")
    interpolated = sample.by_level(amounts.at(quantity="interpolated_channels"))
    if any(counts.any() for counts in interpolated):
        totals = [
            f"{counts.sum():g} for {sample.level_name(level)}"
            for counts, level in zip(interpolated, sample.settings.found.levels, strict=True)
        ]
        yield f"Bad channels were filled in, which adds links: {listed(totals)}."
    if len(np.unique(amounts.at(quantity="rate_hz"))) > 1:
        yield "The files have different sampling rates. See the files table."


def _density_warnings(sample: Sample) -> Iterator[str]:
    """Warn if a subject has too few pairs above 0 to reach the highest density of the spec."""
    nodes = len(sample.settings.found.channels)
    density_of_one_link = 2 / (nodes * (nodes - 1))  # Rounding can cost this much.
    lowest_density = np.nanmin(sample.by_subject("densest").values)
    if lowest_density < max(sample.settings.graphs.densities) - density_of_one_link:
        yield (
            f"Some networks have only {percent(lowest_density)} of pairs above 0, so their graphs "
            "are sparser than the others. Lower graphs.densities."
        )
