import numpy as np
import pytest

from fncore.studies.generators.claims import BA, CLAIMS, ER, KE, WS
from fncore.studies.generators.realization import MEASURES
from fncore.studies.generators.theory import degree_law, formulas
from tests.claims.worlds import made_up, spread, verdict

DEGREES = np.arange(400)


def scaling(measure=None, where=lambda network: True, factor=1):
    """Make up a run with the paper's curves, with one measure times `factor` in some networks."""

    def fill(settings, count):
        network = settings.network
        undirected = network.model_copy(update={"directed": False})
        values = dict.fromkeys(MEASURES.names, 1.0)
        values |= {"path_length": np.log(network.nodes), "clustering": 0.5}
        values |= {formula.measure: formula.value for formula in formulas(undirected)[::-1]}
        values["proximity_ratio"] = 7 if network.name == BA else network.nodes / 20
        if measure and where(network):
            values[measure] *= factor
        return {"values": np.tile(list(values.values()), (count, 1))}

    return made_up("generators-scaling", fill)


def degrees(where=lambda network: False, distort=None):
    """Make up a run whose degrees follow theory, but for the networks that are distorted."""

    def fill(settings, count):
        network = settings.network
        counts = (
            5000 * degree_law(network.model_copy(update={"directed": False}), DEGREES).probabilities
        )
        counts = distort(counts) if where(network) else counts
        return {"out_degree_counts": np.diff(np.cumsum(counts).round(), prepend=0)[None]}

    return made_up("generators-degrees", fill)


def rewiring(shortening=1000, ke_power=3, ke_sd=0.2):
    """Make up a run in which path length and clustering fall with rewiring or mixing."""

    def fill(settings, count):
        is_ke = settings.network.name == KE
        p = settings.network.mixing if is_ke else settings.network.rewiring
        values = np.ones((count, len(MEASURES.names)))
        scatter = 1 + (ke_sd if is_ke else 0.1) * spread(count)
        values[:, MEASURES.names.index("path_length")] = scatter / (1 + shortening * p)
        values[:, MEASURES.names.index("clustering")] = (1 - p) ** (ke_power if is_ke else 3)
        return {"values": values}

    return made_up("generators-rewiring", fill)


def only(model, nodes=None, directed=False):
    """Return a test for networks of one model, and optionally of one size."""

    def applies(network):
        kind = network.name, getattr(network, "directed", False)
        return kind == (model, directed) and nodes in (None, network.nodes)

    return applies


def shifted(counts):
    """Return the degree counts with every degree one higher."""
    return np.roll(counts, 1)


BREAKS = {
    "degrees-erdos-renyi": (degrees, only(ER), shifted),
    "degrees-watts-strogatz": (degrees, only(WS), shifted),
    "degrees-barabasi-albert": (degrees, only(BA), shifted),
    "degrees-klemm-eguiluz": (degrees, only(KE), lambda counts: counts * (DEGREES < 30)),
    "degrees-directed": (degrees, only(BA, directed=True), shifted),
    "path-length-grows": (scaling, "path_length", only(KE, 5000), 0.5),
    "path-length-theory": (scaling, "path_length", only(BA, 100), 1.06),
    "clustering-theory": (scaling, "clustering", only(WS, 200), 0.89),
    "clustering-decay": (scaling, "clustering", only(BA, 5000), 0.1),
    "clustering-stays": (scaling, "clustering", only(KE, 5000), 0.7),
    "proximity-small-worlds": (scaling, "proximity_ratio", only(WS, 5000), 0.1),
    "proximity-barabasi-albert": (scaling, "proximity_ratio", only(BA), 2),
    "directed-alike": (scaling, "clustering", only(BA, directed=True), 0.85),
    "small-world-window": (rewiring, 1),
    "same-clustering-curve": (rewiring, 1000, 2),
    "path-length-variance": (rewiring, 1000, 3, 0.05),
}


@pytest.mark.parametrize("name", [claim.name for claim in CLAIMS])
def test_each_rule_holds_for_the_papers_picture_and_fails_for_another(name):
    world, *change = BREAKS[name]
    assert verdict(world(), name) == "reproduced"
    assert verdict(world(*change), name) == "not reproduced"


def test_one_realization_has_no_stability():
    assert set(degrees().table("claims")["stability"]) == {None}
