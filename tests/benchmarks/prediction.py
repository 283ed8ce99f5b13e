"""How often `predict` trusts itself, and is right, on networks that it was not tuned on.

It was tuned on binary rings, a plane with 8 % of its pairs linked, Barabási–Albert and Erdős–Rényi
graphs, connectivity_68.zip, macaque47.mat and celegansneural.gml.
"""

import numpy as np

import fncore
from fncore.studies.subsampling.scaling import PREDICTED
from tests.studies.predicting import WAYS, attempts, trusted
from tests.support import DATA

SEEDS = range(1, 6)
FRACTIONS = (0.25, 0.4, 0.55, 0.7, 0.85)
FILES = {
    "celegans277matrix.csv": {},
    "connectivity_76.zip": {},
    "cat.mat": {"variable": "CIJall"},
    "Coactivation_matrix.mat": {},
}
MODELS = {
    "geographic": {"nodes": 400, "mean_degree": 16},
    "spatial": {"nodes": 300, "alpha": 4.0, "beta": 0.8},
    "klemm-eguiluz": {"nodes": 400, "mean_degree": 12},
    "modular": {"nodes": 300, "modules": 6, "p_within": 0.3, "p_between": 0.02},
    "watts-strogatz": {"nodes": 300, "mean_degree": 16, "rewiring": 0.1, "weighted": True},
    "distance-dependent": {"nodes": 250, "density": 0.12, "rewiring": 0.15},
}


def attempts_by_kind(seed):
    """Return the attempts on the real networks, and those on the generated ones."""
    real, generated = [], []
    for name, keys in FILES.items():
        network = fncore.read_graph(DATA / "networks" / name, **keys)
        real += attempts(network, FRACTIONS, WAYS * 2, seed)
    for name, keys in MODELS.items():
        generated += attempts(fncore.generate(name, seed=seed, **keys), FRACTIONS, seed=seed)
    return {"real": real, "generated": generated}


def main():
    pooled = {"real": [], "generated": []}
    for seed in SEEDS:
        by_kind = attempts_by_kind(seed)
        show_by_quantity(f"seed {seed}, ", by_kind)
        for kind in pooled:
            pooled[kind] += by_kind[kind]
    show_by_quantity("", pooled)
    every = pooled["real"] + pooled["generated"]
    for way in WAYS:
        show(way, [attempt for attempt in every if attempt.way == way])
    for fraction in FRACTIONS:
        show(f"fraction {fraction}", [attempt for attempt in every if attempt.fraction == fraction])


def show_by_quantity(prefix, by_kind):
    for kind, tried in by_kind.items():
        for quantity in PREDICTED:
            chosen = [attempt for attempt in tried if attempt.quantity == quantity]
            show(f"{prefix}{kind} {quantity}", chosen)
    show(f"{prefix}all", by_kind["real"] + by_kind["generated"])


def show(what, tried):
    sure = trusted(tried)
    text = f"  {what:32} trusted {len(sure):4} of {len(tried):4}"
    if sure:
        after, before = 100 * np.median([attempt.errors for attempt in sure], axis=0)
        covered = 100 * np.mean([attempt.is_covered for attempt in sure])
        text += f", covered {covered:3.0f} %, median error {after:.1f} % against {before:.1f} %"
    print(text, flush=True)
