"""Eqs. 5-13 of Costa 2007 in dense matrices, whose columns are sources."""

import itertools

import numpy as np


def activation(adjacency, prototypes, steps):
    """Return each node's activation after diffusion and then a random walk, of `steps` each."""
    n = len(adjacency)
    transfer, source = (
        adjacency / adjacency.sum(axis=0),
        np.isin(range(n), prototypes) / len(prototypes),
    )
    omega = np.zeros(n)
    for _ in range(steps):
        omega = transfer @ ((omega + source) / (omega + source).sum())
    rise = omega[:, None] - omega
    rise[np.abs(rise) <= 1e-12 * omega] = 0
    delta = adjacency * np.where(rise > 0, rise, -rise / 10)
    delta[(adjacency > 0) & (rise == 0)] = delta.max() / 1000 or 1
    walk, active = delta / delta.sum(axis=0), np.full(n, 1 / n)
    for _ in range(steps):
        active = walk @ active
    return active


def separation_index(shares):
    """Return the separation index of M shares: M times their geometric mean."""
    return len(shares) * np.prod(shares) ** (1 / len(shares))


def realization(adjacency, distance, clustering, prototypes):
    """Return the attractor study's nine variables, with tied nodes in no Voronoi cell."""
    diameter = int(distance.max())
    active = activation(adjacency, prototypes, 3 * diameter)
    closed = distance[prototypes] <= 1
    nearest = distance[prototypes] == distance[prototypes].min(axis=0)
    pairs = list(itertools.combinations(prototypes, 2))
    pair_distances = [distance[pair] for pair in pairs]
    linked = adjacency > 0
    matching = [(linked[a] & linked[b]).sum() / (linked[a] | linked[b]).sum() for a, b in pairs]
    return [
        separation_index(active[prototypes]),
        separation_index((closed & (closed.sum(axis=0) == 1)) @ active),
        clustering,
        np.mean(pair_distances),
        np.std(pair_distances, ddof=1),
        separation_index((nearest & (nearest.sum(axis=0) == 1)).mean(axis=1)),
        np.mean(matching),
        np.std(matching, ddof=1),
        diameter,
    ]
