"""Many people's recordings or matrices: do two groups or conditions differ, and is it the brain?"""

from fncore.studies.cohort import (
    analysis,
    charts,
    checks,
    diagnostics,
    findings,
    pilot,
    search,
    tables,
)
from fncore.studies.cohort.earlier_runs import BIDS_SIDECARS, for_recordings
from fncore.studies.cohort.handover import ROLE
from fncore.studies.cohort.overview import overview
from fncore.studies.cohort.preflight import check, cost
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.study import Search, Study
from fncore.studies.shared.corrections import EFFECTIVE_RANK_OF_RECORDINGS, SHARED_GAIN

STUDY = Study(
    name="cohort",
    settings=CohortSettings,
    cost=cost,
    run=analysis.run,
    search=Search(
        search.find,
        count=lambda settings: max(1, len(settings.found.files)),
        files_of=lambda settings, task: settings.found.files_of(task),
        overview=overview,
    ),
    to_shrink="lower cohort.seconds, or choose fewer recording.channels",
    tables={
        "summary": tables.summary,
        "checks": checks.table,
        "components": tables.components,
        "edges": tables.edges,
        "densities": tables.densities,
        "geometry": tables.geometry,
        "files": tables.files,
        "samples": tables.samples,
    },
    views=charts.views,
    diagnose=diagnostics.diagnose,
    warm_up=analysis.WARM_UP,
    findings=findings.findings,
    findings_at=findings.findings,
    pilot=pilot.spreads,
    methods=findings.methods,
    references=[
        "Zalesky A, Fornito A, Bullmore ET (2010). Network-based statistic: identifying "
        "differences in brain networks.",
        "Shahbazi F, et al. (2010). Constructing surrogate data to control for artifacts of volume "
        "conduction for functional connectivity measures.",
    ],
    spec_labels=lambda settings: {"measure": settings.pipeline.outcomes},
    offers=tables.offers,
    check=check,
    pipeline=ROLE,
    about_repeats=(
        "Two runs of a cohort often hold the same people, and these tests take them for different "
        "ones. Each run's own summary has the right test."
    ),
    corrections=[BIDS_SIDECARS, *map(for_recordings, (EFFECTIVE_RANK_OF_RECORDINGS, SHARED_GAIN))],
)
