"""Every value that `network.model` can take."""

from fncore.basics.errors import unknown
from fncore.graphs.models import GENERATORS, NetworkModel
from fncore.readers.networks.file import NetworkFile

MODELS = {model.name: model for model in GENERATORS} | {NetworkFile.name: NetworkFile}


def find_model(name: object) -> type[NetworkModel]:
    """Return the class that a `network.model` value names, or raise `InputError` if none."""
    if str(name) not in MODELS:
        raise unknown("network.model", str(name), MODELS)
    return MODELS[str(name)]
