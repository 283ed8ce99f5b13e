"""A known brain of regions, recorded through a head: how much of it does a pipeline give back?"""

from fncore.studies.interface.study import Study
from fncore.studies.shared.corrections import EFFECTIVE_RANK
from fncore.studies.whole_brain import (
    charts,
    claims,
    diagnostics,
    findings,
    power,
    realization,
    tables,
)
from fncore.studies.whole_brain.cost import cost
from fncore.studies.whole_brain.handover import ROLE
from fncore.studies.whole_brain.settings import WholeBrainSettings, check
from fncore.studies.whole_brain.truth import SCORES

STUDY = Study(
    name="whole-brain",
    settings=WholeBrainSettings,
    cost=cost,
    run=realization.run,
    tables={
        "recovery": tables.recovery,
        "power": power.table,
        "ranking": tables.ranking,
        "losses": tables.losses,
        "fidelity": tables.fidelity,
        "errors": tables.errors,
        "diagnostics": diagnostics.table,
        "samples": tables.samples,
    },
    views=charts.views,
    diagnose=diagnostics.diagnose,
    warm_up=realization.WARM_UP,
    claims=claims.CLAIMS,
    claims_of_several=True,
    findings=findings.findings,
    findings_at=findings.findings,
    main_view="power",  # if there are groups, and else the first
    methods=findings.methods,
    references=[
        "Pellegrini F, et al. (2023). NeuroImage, article 120218.",
        "Haufe S, et al. (2013). NeuroImage 64:120.",
        "Palva JM, et al. (2018). NeuroImage 173:632.",
    ],
    labels={"score": SCORES},
    spec_labels=lambda settings: {"measure": settings.measure_names},
    offers=tables.offers,
    check=check,
    pipeline=ROLE,
    corrections=[EFFECTIVE_RANK],
    to_shrink="lower dynamics.duration_ms, network.nodes or sensors.counts",
)
