"""Tables I to III of Costa 2007, and which points of a run they describe."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.studies.attractors.settings import (
    PAPER_COMPONENT,
    PAPER_DEGREE,
    PAPER_NODES,
    AttractorSettings,
)
from fncore.studies.interface.claims import changed_keys

ER, BA, WS, GG = MODELS = ("erdos-renyi", "barabasi-albert", "watts-strogatz", "geographic")

# The rows below the diagonal, in hundredths, for the two indices and then the seven measures.
_TABLE_I = {
    ER: """-11; -6 -11; -51 63 -11; 31 -38 7 -11; -17 40 -3 19 -19; 51 -77 8 -79 49 -44;
           37 -52 9 -51 44 -52 72; 2 0 -6 3 -1 10 -1 -5""",
    BA: """-2; -8 -26; -53 62 -13; 25 -10 -16 1; -10 81 -26 54 -12; 44 -69 13 -78 40 -65;
           47 -35 6 -58 28 -46 61; 3 9 -24 8 -8 7 -6 -3""",
    WS: """-58; -4 9; -46 54 10; 43 -16 6 31; -55 63 10 53 -9; 89 -80 -4 -50 36 -69;
           42 -54 -5 -37 13 -37 55; -1 2 29 18 16 7 -2 -2""",
    GG: """-16; -6 4; -4 42 13; 16 -10 11 57; -38 71 8 40 -9; 40 -87 -6 -42 16 -71;
           33 -72 -6 -31 20 -58 82; -7 4 19 31 30 12 -10 -5""",
}
# The raw path coefficients on s: with the matching index (Table II), and without (Table III).
_PATHS = {
    ER: ((-0.43, 0.04, -0.03, 0.25, -0.96, 1.13, -0.01), (-0.26, 0.14, -0.09, 0.43, -0.01)),
    BA: ((-0.21, 0.06, 0.01, 0.75, -0.39, 0.73, 0.00), (-0.22, 0.08, -0.01, 0.79, 0.00)),
    WS: ((0.65, 0.01, 0.01, 0.08, -0.55, -3.54, -0.16), (0.43, 0.03, -0.03, 0.41, -0.01)),
    GG: ((-0.10, 0.00, 0.00, 0.17, -0.87, -0.08, -0.01), (-0.21, 0.04, -0.03, 0.51, -0.01)),
}
# These may differ from their defaults in a run of the paper's. The paper leaves the last two open.
_FREE_KEYS = (
    "seed",
    "network.nodes",
    "network.mean_degree",
    "network.least_component",
    "attractors.prototypes",
    "attractors.voronoi_ties",
    "network.initial_nodes",
)


def configuration(settings: AttractorSettings) -> tuple[str, int, float, int] | None:
    """Return (model, nodes, mean degree, prototypes), or None if other keys are not the paper's."""
    network = dict(settings.network)
    if settings.network.name not in MODELS or changed_keys(settings, _FREE_KEYS):
        return None
    if network.get("least_component", PAPER_COMPONENT) != PAPER_COMPONENT:
        return None
    return (
        settings.network.name,
        network["nodes"],
        network["mean_degree"],
        settings.attractors.prototypes,
    )


def published_correlations(settings: AttractorSettings) -> Array:
    """Return the (9, 9) correlations of Table I; all NaN unless `settings` are the table's."""
    matrix = np.full((9, 9), np.nan)
    if _is_tabulated(settings):
        values = np.array(_TABLE_I[settings.network.name].replace(";", "").split(), float) / 100
        below = np.tril_indices(9, k=-1)
        matrix[below] = matrix.T[below] = values
    return matrix


def path_coefficients(settings: AttractorSettings, with_matching: bool) -> Array:
    """Return the published path coefficients on separation, from Table II or Table III.

    Table II has the matching index among its predictors. All are NaN unless `settings` are those of
    the tables.
    """
    table_two, table_three = _PATHS.get(settings.network.name, _PATHS[ER])
    values = np.array(table_two if with_matching else table_three)
    return values if _is_tabulated(settings) else np.full(len(values), np.nan)


def _is_tabulated(settings: AttractorSettings) -> bool:
    """Return whether the settings are those of the paper's Tables I to III."""
    return configuration(settings) == (settings.network.name, PAPER_NODES, PAPER_DEGREE, 3)
