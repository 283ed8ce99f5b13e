"""The density that each point asks of its network, for studies that measure the model itself."""

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.table import Table
from fncore.graphs.models import NetworkModel
from fncore.studies.interface.results import AnyResults


def model_densities(results: AnyResults) -> Table:
    """Return a table of the density that each point's network model is expected to have.

    It is not the measured density, so that two seeds of one model never count as unequal.
    """
    return results.tabulate(
        lambda point: Table({"value": _expected_density(point.settings.network)})
    )


def _expected_density(network: NetworkModel) -> float:
    try:
        nodes, arcs = network.expected_size()
    except InputError:  # A stored run must open without its input files.
        return np.nan
    return arcs / (nodes * (nodes - 1)) if nodes > 1 else np.nan
