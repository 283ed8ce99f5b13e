"""Neurons in a hemisphere, wired with a probability that decays with distance."""

import functools
import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.basics.keys import key
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.graphs.hemisphere import on_dome, sort_into_tree, uniform_in_hemisphere
from fncore.graphs.models.model import NetworkModel, nodes_key

FEW_CANDIDATES = 24.0  # below this, splitting a box costs more than the rejections that it saves
DRAWN_AHEAD = 1024  # a loop of nothing but draws is several times as fast as one draw at a time


class Tree(NamedTuple):
    """Neurons that are sorted into a k-d tree, as `sort_into_tree` leaves them."""

    positions: Array
    spans: Array
    corners: Array
    split_within: Array  # (boxes,): a box that is nearer than this would give many candidates


class Draws(NamedTuple):
    """Standard exponential draws that are made ahead of their use."""

    values: Array
    used: Array  # (1,): how many of them are spent


class Spatial(NetworkModel):
    """A directed spatial network, whose connection probability decays exponentially with distance.

    Neurons lie in the unit hemisphere, and p(i, j) = beta exp(-alpha d(i, j)), which is Eq. 1 of
    Antiqueira and Zhao 2014.
    """

    name = "spatial"
    lies_in_head = True
    bytes_per_arc = 5

    nodes: int = nodes_key(2000)
    alpha: float = key(
        2.0,
        "How fast the probability of a synapse, beta exp(-alpha d), falls with the distance d.",
        unit="1/radius",
        above=0,
    )
    beta: float = key(
        0.4,
        "The probability of a synapse between two neurons at distance 0.",
        unit="probability",
        above=0,
        at_most=1,
    )

    def generate(self, rng: np.random.Generator) -> Graph:
        """Scatter neurons uniformly in the unit hemisphere, and draw the arcs between them."""
        return self._connect(uniform_in_hemisphere(self.nodes, rng), rng)

    def rewired(self, graph: Graph, rng: np.random.Generator) -> Graph:
        """Draw new arcs for the neurons of `graph`, which stay in place.

        The neurons are already sorted into the k-d tree, so they keep their numbers.
        """
        assert graph.positions is not None
        return self._connect(graph.positions.copy(), rng)

    def _connect(self, positions: Array, rng: np.random.Generator) -> Graph:
        """Sort `positions` in place into a k-d tree, and draw the arcs between them."""
        spans, corners = sort_into_tree(positions)
        with np.errstate(divide="ignore", invalid="ignore"):  # for an empty box, or alpha = 0
            candidates = self.beta * (spans[:, 1] - spans[:, 0])
            split_within = np.log(candidates / FEW_CANDIDATES) / self.alpha
        split_within[len(spans) // 2 :] = -1  # the leaves of the tree
        tree = Tree(positions, spans, corners, split_within)
        draws = Draws(rng.standard_exponential(DRAWN_AHEAD), np.zeros(1, np.int64))
        offsets = np.zeros(self.nodes + 1, np.int64)
        heads = np.empty(int(1.1 * self.expected_size()[1]) + self.nodes, np.uint32)
        wired = 0
        while (
            wired := _wire(tree, self.alpha, self.beta, wired, offsets, heads, draws, rng)
        ) < self.nodes:
            heads = np.concatenate([heads, np.empty(len(heads) // 4 + self.nodes, np.uint32)])
        return Graph(offsets, heads[: offsets[-1]], directed=True, positions=positions)

    @property
    def has_coordinates(self) -> bool:
        """True: neurons have positions in the unit hemisphere."""
        return True

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs, to a few per cent."""
        return self.nodes, self.nodes * (self.nodes - 1) * self.beta * _mean_decay(self.alpha)

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a spatial graph with this many nodes, and the same alpha and beta."""
        # Density depends on alpha and beta alone, so it carries over by itself.
        return self.model_copy(update={"nodes": nodes}).generate(rng)

    def at_density(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a spatial graph with this many nodes and this expected density.

        Beta is set to give the density. Where beta = 1 is too little, alpha falls instead.
        """
        positions = uniform_in_hemisphere(nodes, rng)
        distances = scipy.spatial.distance.pdist(positions)

        def decay(alpha: float) -> float:
            return float(np.exp(-alpha * distances).mean())

        alpha = self.alpha
        if density > decay(alpha):
            alpha = scipy.optimize.brentq(lambda a: decay(a) - density, 0, alpha)
        changes = {"nodes": nodes, "alpha": float(alpha), "beta": min(1.0, density / decay(alpha))}
        return self.model_copy(update=changes)._connect(positions, rng)


@functools.lru_cache(maxsize=1024)
def _mean_decay(alpha: float) -> float:
    """Return the mean of exp(-alpha d) over pairs of points in the hemisphere, to a few per cent.

    It is the integral over steps of length r, weighted by the chance that such a step from a
    random point stays inside. Sampling pairs instead would miss the short steps of a large alpha.
    """
    rng = np.random.default_rng(0)
    starts = uniform_in_hemisphere(4000, rng)
    directions = on_dome(rng.uniform(-1, 1, len(starts)), rng.uniform(0, 2 * np.pi, len(starts)))
    lengths, width = np.linspace(0, min(2, 20 / (alpha or 1)), 41, retstep=True)
    ends = starts + lengths[:, None, None] * directions
    inside = ((ends[..., 2] >= 0) & ((ends**2).sum(axis=-1) <= 1)).mean(axis=1)
    return float(np.sum(6 * lengths**2 * np.exp(-alpha * lengths) * inside) * width)


@kernel
def _wire(
    tree: Tree,
    alpha: float,
    beta: float,
    first: int,
    offsets: Array,
    heads: Array,
    ahead: Draws,
    rng: np.random.Generator,
) -> int:
    """Draw every arc with exactly the probability of Eq. 1, without visiting every pair.

    The nearest point of a box bounds the probability for all nodes in it. Geometric skips pick
    candidates at that bound, and each is kept with the ratio of its own probability to the bound.

    It fills `offsets` and `heads` from node `first` on, and returns how many nodes are then wired:
    fewer than all, if `heads` needs to grow.
    """
    positions, spans, corners, split_within = tree
    nodes, arcs = len(positions), offsets[first]
    boxes, nearest = np.empty(len(spans), np.int64), np.empty(len(spans))
    mean_skips = np.empty(len(spans))
    draws, used = ahead.values, ahead.used[0]
    for tail in range(first, nodes):
        if arcs + nodes > len(heads):
            ahead.used[0] = used
            return tail
        x, y, z = positions[tail, 0], positions[tail, 1], positions[tail, 2]
        count = _choose_boxes((x, y, z), corners, split_within, boxes, nearest)
        for box in range(count):
            mean_skips[box] = beta * math.exp(-alpha * nearest[box])
        for box in range(count):
            mean_skips[box] = abs(1 / math.log1p(-mean_skips[box]))
        for box in range(count):
            head, stop = spans[boxes[box], 0], spans[boxes[box], 1]
            while True:
                if used + 2 > len(draws):
                    _refill_draws(draws, used, rng)
                    used = 0
                skip = draws[used] * mean_skips[box]
                used += 1
                if not skip < stop - head:
                    break
                head += int(skip)
                dx, dy, dz = positions[head, 0] - x, positions[head, 1] - y, positions[head, 2] - z
                beyond = math.sqrt(dx * dx + dy * dy + dz * dz) - nearest[box]
                # An exponential draw exceeds u with probability exp(-u).
                heads[arcs] = head
                arcs += (draws[used] > alpha * beyond) & (head != tail)
                used += 1
                head += 1
        offsets[tail + 1] = arcs
    return nodes


@kernel
def _choose_boxes(
    point: tuple[float, float, float],
    corners: Array,
    split_within: Array,
    boxes: Array,
    nearest: Array,
) -> int:
    """List boxes that hold every node once, in order, with their distances. Returns how many."""
    x, y, z = point
    box, count = 1, 0
    while box:
        dx = max(corners[box, 0, 0] - x, x - corners[box, 1, 0], 0.0)
        dy = max(corners[box, 0, 1] - y, y - corners[box, 1, 1], 0.0)
        dz = max(corners[box, 0, 2] - z, z - corners[box, 1, 2], 0.0)
        distance = math.sqrt(dx * dx + dy * dy + dz * dz)
        if distance < split_within[box]:
            box *= 2
            continue
        boxes[count], nearest[count] = box, distance
        count += 1
        while box % 2:  # climb out of second halves, and go on to the next box
            box //= 2
        box = box + 1 if box else 0
    return count


@kernel
def _refill_draws(draws: Array, used: int, rng: np.random.Generator) -> None:
    """Move the unused draws to the front, and fill the rest."""
    unused = len(draws) - used
    for index in range(len(draws)):
        draws[index] = draws[used + index] if index < unused else rng.standard_exponential()
