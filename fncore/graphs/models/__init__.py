"""Network models: the `[network]` table of a spec, and the graphs that it generates."""

from fncore.graphs.models.model import NetworkModel
from fncore.graphs.models.spatial import Spatial

GENERATORS: tuple[type[NetworkModel], ...] = (Spatial,)
