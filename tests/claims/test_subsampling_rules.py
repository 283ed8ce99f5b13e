import functools

import numpy as np
import pytest

from fncore.measures.small_world import GRAPHS
from fncore.stats.fits import LINEAR, POWER, Fit
from fncore.studies.subsampling.claims import CLAIMS, COACTIVATION
from fncore.studies.subsampling.published import LAWS
from fncore.studies.subsampling.realization import STORED
from tests.claims.worlds import made_up, verdict

FRACTIONS = np.linspace(0.1, 0.9, 9)
# With these nulls, the whole's small-world propensity is 0.457.
WHOLE = {"clustering": (1, 1.768, 0.768), "path_length": (2, 4, 2)}
NO_EFFECT = {
    ("clustering", "real"): Fit(LINEAR, (1, 0)),
    ("clustering", "lattice"): Fit(LINEAR, (1, 0)),
    ("clustering", "random"): Fit(POWER, (0,)),
    **{("path_length", graph): Fit(POWER, (2,)) for graph in GRAPHS},
}


def world(preset, law=None, real=None, whole=WHOLE, degree=1.63, scatter=0.01 * (1 - FRACTIONS)):
    """Make up a run whose windows follow a scaling law.

    `real(network)` gives factors that multiply the windows' clustering and path length.
    """
    law = law or LAWS[preset.split("-")[0]]

    def fill(settings, count):
        nodes = getattr(settings.network, "nodes", COACTIVATION[0])
        part, factors = FRACTIONS * nodes, real(settings.network) if real else {}
        of_whole = {"nodes": nodes, "components": 1, "degree": 1, "pagerank": 1, "modularity": 1}
        of_window = {
            "nodes": part,
            "components": 1,
            "degree": FRACTIONS**degree,
            "pagerank": 1 / FRACTIONS,
        }
        of_window["modularity"] = 2046 / 2
        for (quantity, graph), curve in law.items():
            name = quantity if graph == "real" else f"{graph}_{quantity}"
            of_whole[name] = whole[quantity][GRAPHS.index(graph)] * COACTIVATION[1]
            to_sum = (
                part * (part - 1) / (nodes * (nodes - 1))
                if quantity == "path_length"
                else FRACTIONS
            )
            to_sum = 1 if name == "random_clustering" else to_sum
            of_window[name] = of_whole[name] * curve(FRACTIONS) / to_sum * factors.get(name, 1)
        windows = np.column_stack(np.broadcast_arrays(*(of_window[name] for name in STORED)))
        windows = np.array([windows, windows])
        for name in WHOLE:
            windows[..., STORED.index(name)] *= 1 + np.array([scatter, -scatter])
        return {
            "whole": np.tile([of_whole[name] for name in STORED], (count, 1)),
            "windows": np.tile(np.vstack(windows), (count, 1, 1)),
            "size": np.tile(FRACTIONS, (count, 2)),
        }

    changes = {"realizations": 1} | ({"network.path": "a.mat"} if preset == "human" else {})
    return made_up(f"subsampling-{preset}", fill, changes)


def flat(preset="ring", **factors):
    """Return a maker of runs in which windows equal the whole, but for these factors.

    Each factor is a function of the network, or values for each window size.
    """

    def real(network):
        return {
            name: factor(network) if callable(factor) else factor
            for name, factor in factors.items()
        }

    whole = {"clustering": (1, 1.5, 0.1), "path_length": (2.1, 9, 2)}
    return functools.partial(world, preset, NO_EFFECT, real, whole)


def like(preset, **options):
    """Return a maker of runs that follow the paper's law for a preset."""
    return functools.partial(world, preset, **options)


def fading(network):
    """Return a logistic bias, which is smaller in larger and more random rings."""
    return 1 + (250 / network.nodes * 0.005 / network.rewiring) ** 0.3 / (
        1 + (FRACTIONS / 0.4) ** 3
    )


def growing(network):
    """Return a bias that is larger in larger rings."""
    return 1 + network.nodes / 5000 * (1 - FRACTIONS)


def by_regularity(network):
    """Return a factor above 1 for the most regular rings, and below 1 for the others."""
    return 1.1 if network.rewiring < 0.01 else 0.9


ZIGZAG = np.resize([1.0, 1.3], len(FRACTIONS))
# A world where the claim holds, and one where it does not.
WORLDS = {
    "ring-rewiring": (
        flat(clustering=lambda network: 1 + network.rewiring),
        flat(clustering=fading),
    ),
    "ring-more-regular": (flat(clustering=1.1, path_length=1.1), flat(path_length=1.1)),
    "ring-path-length-either-way": (flat(path_length=by_regularity), flat(path_length=1.1)),
    "ring-path-length-logistic": (flat(path_length=fading), flat(path_length=ZIGZAG)),
    "ring-swp-logistic": (flat(path_length=fading), flat(path_length=ZIGZAG)),
    "ring-path-length-bias": (flat(path_length=fading), flat(path_length=growing)),
    "ring-swp-bias": (flat(path_length=fading), flat(path_length=growing)),
    "ring-weights": (
        like("ring-weighted"),
        flat("ring-weighted", path_length=lambda network: FRACTIONS ** (0.1 * network.weighted)),
    ),
    "ring-degree": (
        like("ring-weighted"),
        flat("ring-weighted", path_length=lambda network: FRACTIONS ** (network.mean_degree / 300)),
    ),
    "human-swp": (like("human"), flat("human")),
    "human-other-measures": (like("human"), like("human", degree=1.55)),
}
for law in LAWS:
    for group in ("clustering", "random-clustering", "path-length"):
        WORLDS[f"{law}-{group}"] = like(law), flat(law)
    WORLDS[f"{law}-error"] = like(law), like(law, scatter=0.3 * FRACTIONS**4)
for law in ("ring", "plane"):
    WORLDS[f"{law}-clustering-overestimated"] = flat(law, clustering=1.1), flat(law, clustering=0.9)
    WORLDS[f"{law}-swp-underestimated"] = flat(law, path_length=2), flat(law, clustering=1.1)


@pytest.mark.parametrize("name", [claim.name for claim in CLAIMS])
def test_each_rule_holds_for_the_papers_picture_and_fails_for_another(name):
    assert [verdict(world(), name) for world in WORLDS[name]] == ["reproduced", "not reproduced"]
