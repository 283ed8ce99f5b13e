"""What the field calls our estimators, inverse methods and measures.

Each of these names is accepted wherever ours is, in any case and with any punctuation. Tables and
stored specs always have ours.
"""

import re
from collections.abc import Collection
from typing import NamedTuple


class UsualName(NamedTuple):
    """A method's name in papers, its abbreviation, and any other names that people type."""

    full: str
    abbreviation: str
    others: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.full} ({self.abbreviation})"


# The abbreviations of the spectral estimators are MNE-Connectivity's method names too.
USUAL_NAMES = {
    "lagged-correlation": UsualName("lagged cross-correlation", "xcorr", ("cross-correlation",)),
    "pearson": UsualName("Pearson correlation", "corr", ("correlation",)),
    "partial-correlation": UsualName("partial correlation", "pcorr"),
    "mutual-information": UsualName("mutual information", "MI"),
    "coherence": UsualName("coherence", "Coh"),
    "imaginary-coherency": UsualName(
        "imaginary coherency", "ImCoh", ("iCoh", "imaginary coherence")
    ),
    "phase-locking": UsualName("phase-locking value", "PLV"),
    "weighted-phase-lag": UsualName("weighted phase lag index", "wPLI"),
    "phase-lag": UsualName("phase lag index", "PLI"),
    "envelope-correlation": UsualName("amplitude envelope correlation", "AEC"),
    "orthogonal-envelope": UsualName("leakage-corrected envelope correlation", "AEC-c", ("oAEC",)),
    "phase-slope": UsualName("phase slope index", "PSI"),
    "granger": UsualName("Granger causality", "GC"),
    "time-reversed-granger": UsualName("time-reversed Granger causality", "TRGC"),
    "partial-directed-coherence": UsualName("partial directed coherence", "PDC"),
    "lcmv": UsualName("linearly constrained minimum variance", "LCMV", ("beamformer",)),
    "eloreta": UsualName("exact low-resolution electromagnetic tomography", "eLORETA"),
    "minimum-norm": UsualName("minimum-norm estimate", "MNE"),
    "laplacian": UsualName("surface Laplacian", "CSD"),
    "clustering": UsualName("clustering coefficient", "CC", ("C",)),
    "weighted_clustering": UsualName("weighted clustering coefficient", "wCC", ("CC", "Cw")),
    "path_length": UsualName("characteristic path length", "CPL", ("L",)),
    "global_efficiency": UsualName("global efficiency", "Eglob", ("GE",)),
    "efficiency": UsualName("binary global efficiency", "Eglob", ("GE",)),
    "local_efficiency": UsualName("local efficiency", "Eloc", ("LE",)),
    "node_betweenness": UsualName("betweenness centrality", "BC"),
    "edge_betweenness": UsualName("edge betweenness centrality", "EBC"),
    "modularity": UsualName("Louvain modularity", "Q"),
    "participation": UsualName("participation coefficient", "PC"),
    "rich_club": UsualName("rich-club coefficient", "RCC"),
    "small_world_sigma": UsualName("small-world index", "sigma", ("SWI",)),
    "small_world_omega": UsualName("small-world measure", "omega"),
    "small_world_propensity": UsualName("small-world propensity", "SWP"),
    "tree_leaf_fraction": UsualName("spanning tree leaf fraction", "MST leaf"),
    "tree_diameter": UsualName("spanning tree diameter", "MST diameter"),
}


def our_name(name: str, choices: Collection[str]) -> str:
    """Return the one of the `choices` that `name` stands for, or `name` itself if there is none."""
    if name in choices:
        return name
    for ours, usual in USUAL_NAMES.items():
        spellings = ours, usual.full, usual.abbreviation, *usual.others
        if ours in choices and _letters(name) in map(_letters, spellings):
            return ours
    return name


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
