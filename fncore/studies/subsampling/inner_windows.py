"""Windows cut out of an observed part: the only evidence on how that network scales.

If the part has a share f of the whole's nodes, a window with a share f of the part's stands to the
part as the part stands to the whole. There the truth is known.
"""

import dataclasses
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Nulls
from fncore.graphs.subgraphs import induced
from fncore.graphs.windows import Sampling
from fncore.measures import small_world
from fncore.measures.clustering import weighted_clustering
from fncore.measures.weighted_paths import weighted_path_length
from fncore.studies.subsampling.realization import MIN_NODES

SamplingKind = Literal["field", "random"]  # one field of view, or nodes from anywhere
WINDOWS = 20  # of each size
LEVELS = (0.5, 1, 1.5, 2)  # A window's share of the part is the trial's share to these powers.
TRIAL = LEVELS.index(1)
MAX_SWAP_TRIES = 5e6  # This limit on one null graph keeps a large part's windows to seconds.
MIN_SWAPS = 10


@dataclass(frozen=True)
class InnerWindows:
    """The measures of windows cut from an observed part, at each of the sizes in `LEVELS`."""

    values: Array  # (LEVELS, WINDOWS, QUANTITIES)
    trial_nodes: int  # in a window at level TRIAL
    trial_with_nulls: Array  # (WINDOWS, QUANTITIES, GRAPHS), of the windows at level TRIAL


def affordable(nulls: Nulls, part: Graph) -> Nulls:
    """Return settings for null graphs that are cheap enough to draw for many windows.

    The budget allows each swap as many tries as the mean degree.
    """
    swaps = max(MIN_SWAPS, int(MAX_SWAP_TRIES * part.nodes / (part.edges * part.arcs)))
    return nulls.model_copy(update={"draws": 1, "swaps_per_edge": min(nulls.swaps_per_edge, swaps)})


def cut(
    part: Graph, share: float, kind: SamplingKind, nulls: Nulls, rng: np.random.Generator
) -> InnerWindows:
    """Cut windows of several sizes out of an undirected part, and measure them.

    The trial's windows hold `share` of the part's nodes, and are also compared with null graphs. If
    `kind` is "field", the windows of all sizes are boxes around the same nodes.
    """
    if kind == "field" and part.positions is None:
        part = dataclasses.replace(part, positions=guessed_positions(part))
    sampling = Sampling(method="box" if kind == "field" else "random", windows=WINDOWS)
    seed, values = rng.integers(2**63), []
    for level in LEVELS:
        size = min(share**level, 1 - 1 / part.nodes)
        members = sampling.take(part, size, np.random.default_rng(seed))
        windows = [induced(part, indices) for indices in members]
        values.append([_measure(window) for window in windows])
        if level == LEVELS[TRIAL]:
            trial = windows
    with_nulls = [_with_nulls(window, nulls, rng) for window in trial]
    return InnerWindows(np.array(values), trial[0].nodes, np.array(with_nulls))


def guessed_positions(graph: Graph) -> Array:
    """Return (nodes, 1 or 2) positions that put linked nodes near each other.

    They are the nodes' order, if that does so. Otherwise they are a spectral embedding: ranks in
    the graph's two smoothest eigenvectors.
    """
    mean_index_gap = np.abs(graph.tails.astype(np.int64) - graph.heads).mean()
    if mean_index_gap < graph.nodes / 6:  # That is half of what a shuffled order gives.
        return np.arange(graph.nodes, dtype=float)[:, None]
    # Adding the mean degree keeps a few loose nodes from taking over (Qin and Rohe 2013).
    scale = 1 / np.sqrt(graph.out_degrees + graph.arcs / graph.nodes)
    entries = scale[graph.tails] * scale[graph.heads]
    matrix = scipy.sparse.csr_array(
        (entries, graph.heads, graph.offsets), shape=(graph.nodes, graph.nodes)
    )
    start = np.random.default_rng(0).random(graph.nodes)
    _, vectors = scipy.sparse.linalg.eigsh(matrix, k=3, which="LA", v0=start, tol=1e-6)
    smoothest = vectors[:, :-1]  # The last eigenvector only follows degree.
    return scipy.stats.rankdata(smoothest, axis=0)


def _is_measurable(window: Graph) -> bool:
    return window.nodes >= MIN_NODES and window.arcs > 0


def _measure(window: Graph) -> tuple[float, float]:
    """Return a window's weighted clustering and path length, or NaN if it is too small or empty."""
    if not _is_measurable(window):
        return np.nan, np.nan
    return weighted_clustering(window), weighted_path_length(window)


def _with_nulls(window: Graph, nulls: Nulls, rng: np.random.Generator) -> Array:
    """Return the (QUANTITIES, GRAPHS) of a window and its nulls; NaN if too small or empty."""
    if not _is_measurable(window):
        return np.full((len(small_world.QUANTITIES), len(small_world.GRAPHS)), np.nan)
    return small_world.with_nulls(window, nulls, rng)
