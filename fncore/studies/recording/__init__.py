"""A user's EEG, put through the functional study's estimators, thresholds and measures."""

from fncore.measures.catalog import MEASURES
from fncore.studies.interface.study import Study
from fncore.studies.recording import analysis, report
from fncore.studies.recording.settings import RecordingSettings, check, cost

STUDY = Study(
    name="recording",
    settings=RecordingSettings,
    cost=cost,
    run=analysis.run,
    tables={
        "summary": report.summary,
        "networks": report.networks,
        "channels": report.channels,
        "epochs": report.epochs,
        "samples": report.samples,
    },
    views=report.views,
    diagnose=report.diagnose,
    warm_up=analysis.warm_up,
    labels={"measure": MEASURES},
    check=check,
)
