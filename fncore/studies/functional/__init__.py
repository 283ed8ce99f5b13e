"""Spiking networks seen through pseudo-EEG (Antiqueira and Zhao 2014)."""

from fncore.studies.functional import (
    charts,
    claims,
    diagnostics,
    findings,
    realization,
    recovered,
    steps,
    tables,
)
from fncore.studies.functional.controls import PREDICTORS, can_have_ties
from fncore.studies.functional.cost import cost
from fncore.studies.functional.handover import ROLE
from fncore.studies.functional.settings import FunctionalSettings, check
from fncore.studies.functional.territories import SCORES
from fncore.studies.functional.warm_up import WARM_UP
from fncore.studies.interface.study import Correction, Study
from fncore.studies.shared.corrections import EFFECTIVE_RANK, EXACT_NETWORKS, SURROGATES_OF_DRIFT
from fncore.studies.shared.pipeline_methods import MAIN_PAPER

RECOVERY_PER_PAIR = Correction[FunctionalSettings](
    "Recovery counts synapses per pair of neurons. The old counts mostly measured how many neurons "
    "lie near each sensor.",
    affects=lambda settings: settings.controls.recovery,
)

FAIR_TIES = Correction[FunctionalSettings](
    "Precision counts equally strong pairs as chance would. Sensor order used to decide.",
    affects=lambda settings: settings.controls.recovery and can_have_ties(settings),
)

STUDY = Study(
    name="functional",
    settings=FunctionalSettings,
    cost=cost,
    run=realization.run,
    tables={
        "summary": tables.summary,
        "recovery": recovered.table,
        "steps": steps.table,
        "contrasts": tables.contrasts,
        "networks": tables.networks,
        "diagnostics": diagnostics.table,
        "samples": tables.samples,
    },
    views=charts.views,
    diagnose=diagnostics.diagnose,
    warm_up=WARM_UP,
    claims=claims.CLAIMS,
    nulls=claims.nulls,
    findings=findings.findings,
    main_view="overview",
    methods=findings.methods,
    references=[MAIN_PAPER],
    labels={"score": SCORES, "predictor": PREDICTORS},
    spec_labels=lambda settings: {"measure": settings.graphs.measure_names},
    offers=tables.offers,
    check=check,
    pipeline=ROLE,
    to_shrink="lower network.nodes, sensors.counts or simulation.duration_ms",
    densities=tables.densities,
    corrections=[SURROGATES_OF_DRIFT, RECOVERY_PER_PAIR, EXACT_NETWORKS, FAIR_TIES, EFFECTIVE_RANK],
)
