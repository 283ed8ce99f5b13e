"""Who is in a cohort, in which group and with which files, before any file is opened."""

from pathlib import Path

from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.studies.cohort.averaging import check_mixing, grouped
from fncore.studies.cohort.covariates import covariate_cells
from fncore.studies.cohort.fields import SUBJECT
from fncore.studies.cohort.roster import Roster, natural_order
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.study import Member, Overview


def overview(settings: CohortSettings) -> Overview:
    """Describe a cohort from its files' names and its tables, even if a run would refuse it."""
    roster, problem = Roster(settings.cohort), ""
    level_of = dict.fromkeys(roster.files, "")
    try:
        roster.choose_comparison()
        level_of = roster.levels_of_files()
        roster.require_two_levels()
        check_mixing(roster)
        covariate_cells(roster)
    except InputError as error:
        problem = str(error)
    levels = sorted(set(level_of.values()) - {""}, key=natural_order)
    levels = list(settings.cohort.levels) if set(settings.cohort.levels) == set(levels) else levels
    left_out = roster.passed_over | roster.lost
    if levels:
        left_out |= {path: roster.why_no_level(path) for path in roster.files if not level_of[path]}
    subjects, used = roster.subjects(), [path for path in roster.files if path not in left_out]
    members = grouped((_shown(path, settings), (subjects[path], level_of[path])) for path in used)
    order = sorted(members, key=lambda pair: list(map(natural_order, pair)))
    fields = {
        name: sorted({roster.files[path].get(name, "") for path in used} - {""}, key=natural_order)
        for name in roster.field_names
        if name != SUBJECT
    }
    return Overview(
        [Member(subject, level, members[subject, level]) for subject, level in order],
        fields,
        roster.compare,
        levels,
        {_shown(path, settings): reason for path, reason in left_out.items()},
        [*roster.account.notes, *_other_notes(roster)],
        problem,
    )


def _other_notes(roster: Roster) -> list[str]:
    """Say what would be averaged or confounded, and that a stack's people are not listed."""
    stack_note = "Without {subject}, each file is taken for a stack, whose people only a run lists."
    return [
        *([] if SUBJECT in roster.field_names else [stack_note]),
        *(f"Each person's files would be averaged over {name}." for name in roster.averaged),
        *(f"The levels also differ in {name}." for name in roster.confounded),
    ]


def _shown(path: Path, settings: CohortSettings) -> str:
    """Return a file's path from the cohort's folder, or from the last one that a pattern names."""
    source = settings.cohort.files
    assert source
    root = next(folder for folder in (source, *source.parents) if folder in path.parents)
    return as_name(str(path.relative_to(root)))
