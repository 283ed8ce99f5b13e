"""The search for a cohort's files, whose result becomes the spec's [found] table."""

from collections.abc import Sequence
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.readers.bids.sidecars import sidecars_of
from fncore.readers.networks.stacks import holds_matrices
from fncore.studies.cohort.averaging import check_mixing
from fncore.studies.cohort.covariates import covariate_cells, motion_cells, motion_column
from fncore.studies.cohort.roster import Roster
from fncore.studies.cohort.settings import SEARCH_VERSION, CohortSettings
from fncore.studies.cohort.surveys import survey_matrices, survey_recordings

FILES_TO_TELL_KIND = 5
UNSWEEPABLE_TABLES = ("cohort", "recording", "sensors", "preprocessing")
# The last search is remembered, since the app asks again at every edit.
_LAST_SEARCH: dict[tuple[object, ...], dict[str, Any]] = {}


def find(points: Sequence[CohortSettings]) -> dict[str, Any]:
    """Search for the cohort's files, and return the values of the spec's [found] table.

    `points` are the settings at each point of a sweep, which must all read the files alike.
    """
    settings = points[0]
    for table in UNSWEEPABLE_TABLES:
        if any(getattr(point, table) != getattr(settings, table) for point in points):
            raise InputError(f"A cohort cannot sweep [{table}]: make a run for each, and compare.")
    # Estimators that use lags get the fewest epochs from a censored series, so they decide.
    settings = max(points, key=lambda point: point.connectivity.needs_order)
    roster = Roster(settings.cohort)
    roster.choose_comparison()
    roster.require_two_levels()
    check_mixing(roster)
    about_people = _about_people(roster)
    sidecars = [sidecar for path in roster.files for sidecar in sidecars_of(path).paths]
    cache_key = (
        *(getattr(settings, table) for table in UNSWEEPABLE_TABLES),
        *map(version_of, [*roster.files, *sidecars, roster.participants_path]),
        settings.connectivity.needs_order,
        repr([about_people, roster.passed_over, roster.account.notes]),
    )
    if cache_key not in _LAST_SEARCH:
        search_result = about_people | _about_files(settings, roster)
        _LAST_SEARCH.clear()
        _LAST_SEARCH[cache_key] = search_result
    return _LAST_SEARCH[cache_key]


def _about_people(roster: Roster) -> dict[str, Any]:
    """Return the keys of [found] that the files' names and the tables give."""
    keys = {
        "version": SEARCH_VERSION,
        "files": list(map(str, roster.files)),
        "subjects": list(roster.subjects().values()),
        "groups": list(roster.levels_of_files().values()),
        "covariates": covariate_cells(roster),
        "motion": motion_cells(roster),
        "compare": roster.compare,
        "lost": roster.lost_lines(),
    }
    if roster.participants_path and not roster.cohort.participants:
        keys["participants"] = str(roster.participants_path)
    return keys


def _about_files(settings: CohortSettings, roster: Roster) -> dict[str, Any]:
    """Open the files, and return the other keys of [found]."""
    options, kind = settings.recording, settings.cohort.kind
    if kind == "auto":
        first_files = list(roster.files)[:FILES_TO_TELL_KIND]
        has_matrices = any(
            holds_matrices(path, options.variable, options.decimal) for path in first_files
        )
        kind = "matrices" if has_matrices else "recordings"
    survey = survey_matrices if kind == "matrices" else survey_recordings
    return survey(settings, roster) | {
        "kind": kind,
        "averaged": list(dict.fromkeys(roster.averaged)),
        "confounded": roster.confounded,
        "columns": _used_columns(roster),
        "notes": roster.notes(),
        "warnings": roster.account.warnings,
    }


def _used_columns(roster: Roster) -> list[str]:
    """Return the columns of the participants that another search would need, the ids first."""
    cohort, people = roster.cohort, roster.people
    if not people.table:
        return []
    where = (condition.name for condition in cohort.conditions())
    names = [roster.compare, *cohort.covariates, *where, *cohort.pool, *roster.averaged]
    names += filter(None, [motion_column(roster)])
    used = filter(None, map(people.table.find, [*names, *people.shared_columns]))
    return list(dict.fromkeys([people.id_column, *used]))
