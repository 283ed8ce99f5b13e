import numpy as np
import pytest

from fncore.studies.attractors.claims import CLAIMS
from fncore.studies.attractors.published import (
    BA,
    ER,
    GG,
    WS,
    path_coefficients,
    published_correlations,
)
from fncore.studies.attractors.realization import MEASURES, TOPOLOGY
from tests.claims.worlds import made_up, spread, verdict

SEPARATION = MEASURES.names.index("separation")
PAPER_MEANS = {WS: 0.55, GG: 0.5, ER: 0.45, BA: 0.35}


def independent(count):
    """Return (count, measures) values with means of exactly 0, SDs of 1 and no correlation."""
    draws = np.random.default_rng(0).standard_normal((count, len(MEASURES.names)))
    return np.linalg.qr(draws - draws.mean(axis=0)).Q * count**0.5


def means(preset, factor=lambda nodes, degree, prototypes: 1, order=PAPER_MEANS, **options):
    """Make up a run with the paper's means of separation, multiplied by `factor`."""

    def fill(settings, count):
        network, prototypes = settings.network, settings.attractors.prototypes
        nodes, degree = network.nodes, network.mean_degree
        mean = order[network.name] * min(1, nodes / 60) * (0.7 if degree > 6 else 1)
        mean *= factor(nodes, degree, prototypes) * (nodes / 300 if prototypes > 3 else 1)
        values = np.full((count, len(MEASURES.names)), options.get("individual", 0.01))
        values[:, SEPARATION] = (
            mean + spread(count) * nodes ** options.get("spread_power", -1.0) / 10
        )
        values[: options.get("zeros", (2, 50))[prototypes > 3], SEPARATION] = 0
        return {"values": values}

    return made_up(f"attractors-{preset}", fill)


def correlated(**weights):
    """Make up a run with Table I's correlations, or with separation as a weighted sum."""

    def fill(settings, count):
        values = independent(count)
        if weights:
            values[:, SEPARATION] = sum(
                weight * values[:, MEASURES.names.index(name)] for name, weight in weights.items()
            )
        else:
            matrix = published_correlations(settings)
            np.fill_diagonal(matrix, 1)
            eigenvalues, eigenvectors = np.linalg.eigh(matrix)  # Rounding leaves one just under 0.
            values[:, :9] = values[:, :9] @ (eigenvectors * np.sqrt(eigenvalues.clip(0))).T
        return {"values": values}

    return made_up("attractors-paper", fill)


def influenced(with_matching=True, distance_sd=1, **overrides):
    """Make up a run in which separation follows from the published path coefficients.

    `overrides` replaces some of them, and `distance_sd` is the SD of the mean distance.
    """

    def fill(settings, count):
        names = [name for name in TOPOLOGY if with_matching or "matching" not in name]
        published = dict(zip(names, path_coefficients(settings, with_matching), strict=True))
        values = independent(count)
        values[:, MEASURES.names.index("distance_mean")] *= distance_sd
        values[:, SEPARATION] *= 0.01
        for name, coefficient in (published | overrides).items():
            values[:, SEPARATION] += coefficient * values[:, MEASURES.names.index(name)]
        return {"values": values}

    return made_up("attractors-paper", fill)


def size(**options):
    """Return a maker of `means` runs for the preset that sweeps network size."""
    return lambda: means("size", **options)


def capacity(**options):
    """Return a maker of `means` runs for the preset that sweeps the number of prototypes."""
    return lambda: means("capacity", **options)


def paper(**options):
    """Return a maker of `means` runs for the paper's main preset."""
    return lambda: means("paper", **options)


# A world where the claim holds, and one where it does not.
WORLDS = {
    "model-order": (paper(), paper(order=PAPER_MEANS | {ER: 0.52})),
    "individual-index-small": (paper(), paper(individual=0.2)),
    "zero-separation": (paper(), paper(zeros=(0, 0))),
    "matching-correlation": (correlated, lambda: correlated(matching_mean=-1, diameter=2)),
    "voronoi-correlation": (correlated, lambda: correlated(voronoi_index=1)),
    "weak-correlations": (correlated, lambda: correlated(voronoi_index=1, clustering=0.5)),
    "table-1": (correlated, lambda: correlated(matching_mean=-1)),
    "table-2": (influenced, lambda: influenced(diameter=0.1)),
    "table-3": (lambda: influenced(False), lambda: influenced(False, diameter=0.1)),
    "clustering-helps-ws": (influenced, lambda: influenced(clustering=0.06)),
    "matching-dominates": (influenced, lambda: influenced(matching_mean=-0.9)),
    # The raw coefficients are the same in both.
    "distance-has-no-influence": (influenced, lambda: influenced(distance_sd=30)),
    "more-zeros": (capacity(), capacity(zeros=(2, 20))),
    "size-matters-little": (capacity(), capacity(factor=lambda n, k, m: n / 100)),
    "more-prototypes": (capacity(), capacity(factor=lambda n, k, m: m / 3)),
    "size-helps-many": (capacity(), capacity(factor=lambda n, k, m: 100 / n)),
    "denser-is-worse": (capacity(), capacity(factor=lambda n, k, m: 1 + k / 40)),
    "size-helps": (size(), size(factor=lambda n, k, m: 50 / n)),
    "plateau": (size(), size(factor=lambda n, k, m: n / 1000)),
    "spread-falls": (size(zeros=(0, 0)), size(zeros=(0, 0), spread_power=0.1)),
}


@pytest.mark.parametrize("name", [claim.name for claim in CLAIMS])
def test_each_rule_holds_for_the_papers_picture_and_fails_for_another(name):
    assert [verdict(world(), name) for world in WORLDS[name]] == ["reproduced", "not reproduced"]


def test_an_undefined_coefficient_is_not_taken_for_no_influence():
    assert verdict(influenced(distance_sd=0), "distance-has-no-influence") == "not applicable"
