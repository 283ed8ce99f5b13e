"""What the search of release 0.2.0 may have got wrong, in a run that still has its [found] table.

That search matched ids loosely, averaged any files of one person, and took codes for numbers. Its
runs are not changed, but where their own results show a sign of it, they say so and give no ✓.
"""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from fncore.basics.errors import InputError
from fncore.readers.bids.events import bad_or_boundary, read_events
from fncore.readers.bids.sidecars import sidecars_of
from fncore.readers.electrodes import is_confound
from fncore.readers.missing import missing_codes
from fncore.studies.cohort.fields import REPEAT
from fncore.studies.cohort.sample import Sample
from fncore.studies.cohort.settings import SEARCH_VERSION, CohortSettings
from fncore.studies.interface.study import Correction

ADVICE = "Remove the [found] table from its spec, and run that."


def _has_newly_read_sidecar(path: Path) -> bool:
    sidecars = sidecars_of(path)
    try:
        events = read_events(sidecars.events).timed if sidecars.events else []
    except InputError:
        events = []
    has_bad_spans = any(bad_or_boundary(event.cells) for event in events)
    return bool(sidecars.electrodes or sidecars.outliers or has_bad_spans)


BIDS_SIDECARS = Correction[CohortSettings](
    "The bad spans, censored volumes and electrode positions in BIDS's tables are now used.",
    affects=lambda settings: (
        settings.has_recordings and any(map(_has_newly_read_sidecar, settings.found.files))
    ),
)


def for_recordings(correction: Correction[CohortSettings]) -> Correction[CohortSettings]:
    """Return a correction to the estimators, so that it leaves ready matrices alone."""
    return Correction(
        correction.what, lambda settings: settings.has_recordings and correction.affects(settings)
    )


def doubts(sample: Sample) -> list[str]:
    """Return what an earlier search may have done to this run; nothing if it shows no sign."""
    if sample.settings.found.version >= SEARCH_VERSION:
        return []
    signs = {
        "mixed up people whose ids are alike": _has_alike_ids,
        "averaged files that are not repeats": _averages_unlike_files,
        "taken a code for a missing value as a number": _has_coded_covariate,
        "taken a missing region for one without links": _has_empty_node,
        "taken confounds for regions": _has_confounds,
    }
    return [doubt for doubt, is_shown in signs.items() if is_shown(sample)]


def _has_alike_ids(sample: Sample) -> bool:
    """Say whether two ids were one to that search, which dropped zeros and a leading P or S."""
    ids = {part.subject for part in sample.parts}
    prefix = r"^(participant|subject|subj|sub|s|p)[ _-]?(?=\d)|^sub-"
    return len({re.sub(prefix, "", name.lower()).lstrip("0") or name for name in ids}) < len(ids)


def _averages_unlike_files(sample: Sample) -> bool:
    """Say whether one person's parts of one level differ in more than the number of a run."""
    kinds_by_person = defaultdict(set)
    for part in sample.used:
        without_run = re.sub(rf"(?i){REPEAT}[\W_]?\d+", "", part.file)
        kinds_by_person[part.subject, part.group].add((without_run, part.stored_at.part_index))
    return any(len(kinds) > 1 for kinds in kinds_by_person.values())


def _has_coded_covariate(sample: Sample) -> bool:
    if not sample.has("covariates"):
        return False
    return any(missing_codes(column).sure for column in sample.by_subject("covariates").values.T)


def _has_empty_node(sample: Sample) -> bool:
    if sample.settings.has_recordings or not sample.has("matrix"):
        return False
    is_link = np.nan_to_num(sample.by_subject("matrix").first("estimator").values) != 0
    return not (is_link.any(axis=1) | is_link.any(axis=2)).all()


def _has_confounds(sample: Sample) -> bool:
    return any(map(is_confound, sample.settings.found.channels))
