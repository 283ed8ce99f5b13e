"""A user's EEG, put through the functional study's estimators, thresholds and measures."""

from fncore.studies.interface.study import Correction, Pieces, Study
from fncore.studies.recording import analysis, charts, controls, findings, tables
from fncore.studies.recording.handover import ROLE
from fncore.studies.recording.settings import RecordingSettings, check, cost
from fncore.studies.shared.corrections import (
    EFFECTIVE_RANK_OF_RECORDINGS,
    SHARED_GAIN,
    SURROGATES_OF_DRIFT,
)
from fncore.studies.shared.pipeline_methods import MAIN_PAPER

EXACT_RECORDINGS = Correction[RecordingSettings](
    "Recordings now lose the channels that are not the brain's, and their units, gaps and marks "
    "are honoured. `fn-tui inspect` shows how the file is read now.",
    affects=lambda settings: str(settings.recording.path).lower()[-4:] not in (".npy", ".npz"),
)

STUDY = Study(
    name="recording",
    settings=RecordingSettings,
    cost=cost,
    run=analysis.run,
    pieces=Pieces(analysis.run_piece, analysis.join),
    to_shrink="lower preprocessing.epoch_ms, or choose fewer recording.channels",
    tables={
        "summary": tables.summary,
        "geometry": controls.geometry,
        "lags": controls.lags,
        "networks": tables.networks,
        "channels": tables.channels,
        "epochs": tables.epochs,
        "samples": tables.samples,
    },
    views=charts.views,
    diagnose=tables.diagnose,
    warm_up=analysis.WARM_UP,
    findings=findings.findings,
    findings_at=findings.findings,
    main_view="graph",
    methods=findings.methods,
    references=[MAIN_PAPER],
    spec_labels=lambda settings: {"measure": settings.graphs.measure_names},
    offers=lambda table, points: (
        table not in ("geometry", "lags") or any(p.settings.controls.geometry for p in points)
    ),
    check=check,
    pipeline=ROLE,
    densities=tables.densities,
    about_repeats=(
        "A recording's repeats are epochs of one person, and they are not independent. So these "
        "p-values are too small, and say nothing about other people or other days."
    ),
    corrections=[SURROGATES_OF_DRIFT, EXACT_RECORDINGS, EFFECTIVE_RANK_OF_RECORDINGS, SHARED_GAIN],
)
