"""Cut parts out of a known network, and see how `predict` does."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from fncore.graphs.graph import from_edges
from fncore.graphs.nulls import Nulls
from fncore.graphs.subgraphs import induced, undirected
from fncore.graphs.windows import Sampling
from fncore.measures.small_world import with_nulls
from fncore.studies.subsampling.prediction import Estimate, estimate
from fncore.studies.subsampling.scaling import predicted_of

# How a part reaches us: with its coordinates, without, shuffled too, or as a random sample.
WAYS = ("placed", "bare", "shuffled", "random")


@dataclass
class Attempt:
    """One prediction of one quantity from one part, beside the whole's true value."""

    quantity: str
    way: str
    fraction: float
    estimate: Estimate
    truth: float

    @property
    def is_covered(self):
        """Whether the error band holds the true value."""
        return self.estimate.low <= self.truth <= self.estimate.high

    @property
    def errors(self):
        """The relative errors of the prediction, and of no correction."""
        return [
            abs(value / self.truth - 1)
            for value in (self.estimate.predicted, self.estimate.observed)
        ]


def attempts(network, fractions, forms=WAYS, seed=0):
    """Yield an `Attempt` for each fraction of the network, form of the part, and quantity."""
    whole, rng = undirected(network), np.random.default_rng(seed)
    truth = predicted_of(with_nulls(whole, Nulls(draws=3), rng))
    for fraction in fractions:
        for form in forms:
            sampling = Sampling(method="random" if form == "random" else "auto", windows=1)
            part = induced(whole, next(sampling.take(whole, fraction, rng)))
            if not part.arcs:  # `predict` refuses such a part.
                continue
            if form in ("bare", "shuffled"):
                part = dataclasses.replace(part, positions=None)
            if form == "shuffled":
                order, (tails, heads, weights) = rng.permutation(part.nodes), part.edge_list()
                ends = order[tails], order[heads]
                part = from_edges(part.nodes, *ends, directed=False, weights=weights)
            kind = "random" if form == "random" else "field"
            estimates = estimate(part, whole.nodes, sampling=kind)
            for quantity, prediction in estimates.items():
                yield Attempt(quantity, form, fraction, prediction, float(truth[quantity]))


def trusted(all_attempts):
    """Return the attempts that `predict` raised no doubt about."""
    return [attempt for attempt in all_attempts if not attempt.estimate.doubt]
