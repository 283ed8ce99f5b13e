"""How well connection strengths between regions give back the arcs that are known to link them."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.pipeline.scores import auc, precision
from fncore.signals.thresholds import stronger_direction

SCORES = ("auc", "precision", "direction")
NEIGHBORS = 2  # So many of a region's nearest regions count as next to it.


class Truth:
    """One brain's true connections, against which estimates are scored.

    Its arrays are (regions, regions). `arcs` has senders in rows, and `linked` ignores direction.
    `beside` marks where source leakage makes ghost interactions (Palva et al. 2018).
    """

    def __init__(self, graph: Graph) -> None:
        assert graph.positions is not None
        self.arcs = graph.to_matrix() != 0
        self.linked = self.arcs | self.arcs.T
        self.distances = scipy.spatial.distance.cdist(graph.positions, graph.positions)
        near = scipy.stats.rankdata(self.distances, "ordinal", axis=1) <= 1 + NEIGHBORS
        # The unlinked pairs whose ends are, or lie next to, the two ends of a link.
        self.beside = (near.T.astype(float) @ self.linked @ near > 0) & ~self.linked

    def scores(self, strengths: Array, directed: bool) -> Array:
        """Return the SCORES of (regions, regions) strengths, whose rows are senders.

        AUC and precision ask whether a pair is linked at all. Direction is the share of one-way
        arcs that are stronger than their reverse, with a tie counting half.
        """
        values, is_linked = stronger_direction(strengths), stronger_direction(self.linked)
        if np.isnan(values).any() or not is_linked.any():
            return np.full(len(SCORES), np.nan)
        net_flow_signs = np.sign(strengths - strengths.T)[self.arcs & ~self.arcs.T]
        direction = (1 + net_flow_signs.mean()) / 2 if directed and len(net_flow_signs) else np.nan
        return np.array([auc(values, is_linked), precision(values, is_linked), direction])

    def share_beside(self, linked: Array) -> float:
        """Return the share of an adjacency matrix's false links that lie next to a true link."""
        is_false = stronger_direction(linked) & ~stronger_direction(self.linked)
        return float(ratio(np.sum(is_false & stronger_direction(self.beside)), is_false.sum()))
