"""Spiking networks seen through pseudo-EEG (Antiqueira and Zhao 2014)."""

from fncore.measures.catalog import MEASURES
from fncore.studies.functional import charts, claims, diagnostics, realization, tables
from fncore.studies.functional.settings import FunctionalSettings, cost, miniature
from fncore.studies.study import Study

STUDY = Study(
    name="functional",
    settings=FunctionalSettings,
    cost=cost,
    run=realization.run,
    tables={"summary": tables.summary, "samples": tables.samples, "diagnostics": diagnostics.table},
    views=charts.views,
    diagnose=diagnostics.diagnose,
    miniature=miniature,
    claims=claims.CLAIMS,
    labels={"measure": MEASURES},
    check=lambda settings: settings.network.check(),
)
