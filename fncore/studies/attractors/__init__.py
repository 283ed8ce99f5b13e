"""How well a network keeps its attractors apart (Costa 2007)."""

from fncore.studies.attractors import charts, claims, realization, tables
from fncore.studies.attractors.settings import AttractorSettings, check, cost, miniature
from fncore.studies.study import Study

STUDY = Study(
    name="attractors",
    settings=AttractorSettings,
    cost=cost,
    run=realization.run,
    tables={
        "summary": tables.summary,
        "correlations": tables.correlations,
        "paths": tables.paths,
        "plateau": tables.plateau,
        "samples": realization.MEASURES.samples,
    },
    views=charts.views,
    diagnose=tables.diagnose,
    miniature=miniature,
    claims=claims.CLAIMS,
    labels={"measure": realization.MEASURES.names},
    check=check,
)
