"""Basins of attraction around prototype nodes, and the activity that settles in them.

Equations are those of Costa 2007. The graph is undirected and connected, and weights are ignored.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel

EQUAL = 1e-12  # relative: nodes placed alike differ by rounding alone, and must count as level


@kernel
def occupancy(offsets: Array, heads: Array, prototypes: Array, steps: int) -> Array:
    """Eqs. 7 and 8: add the source, normalise, and spread each node's share over its edges."""
    nodes = len(offsets) - 1
    omega, share = np.zeros(nodes), np.empty(nodes)
    for _ in range(steps):
        for prototype in prototypes:
            omega[prototype] += 1 / len(prototypes)
        total = omega.sum()
        for node in range(nodes):
            share[node] = omega[node] / (total * (offsets[node + 1] - offsets[node]))
        for node in range(nodes):
            arriving = 0.0
            for arc in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
                arriving += share[heads[arc]]
            omega[node] = arriving
    return omega


@kernel
def derivative_network(
    offsets: Array, heads: Array, omega: Array, downhill: float, level: float
) -> Array:
    """Eqs. 8-10: the chance that a walker takes each arc.

    An uphill arc weighs the rise in occupancy, a downhill one `downhill` times the fall, and a
    level one `level` times the largest weight.
    """
    weights = np.zeros(len(heads))
    for tail in range(len(omega)):
        for arc in range(offsets[tail], offsets[tail + 1]):
            rise = omega[heads[arc]] - omega[tail]
            if abs(rise) > EQUAL * omega[tail]:
                weights[arc] = rise if rise > 0 else -rise * downhill
    flat = level * weights.max() or 1.0
    for tail in range(len(omega)):
        total = 0.0
        for arc in range(offsets[tail], offsets[tail + 1]):
            weights[arc] = weights[arc] or flat
            total += weights[arc]
        for arc in range(offsets[tail], offsets[tail + 1]):
            weights[arc] /= total
    return weights


@kernel
def activation(offsets: Array, heads: Array, chances: Array, steps: int) -> Array:
    """Eq. 11: where walkers are after `steps`, having started evenly on all nodes."""
    nodes = len(offsets) - 1
    now, after = np.full(nodes, 1 / nodes), np.empty(nodes)
    for _ in range(steps):
        after[:] = 0
        for tail in range(nodes):
            here = now[tail]
            for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
                after[heads[arc]] += here * chances[arc]
        now, after = after, now
    return now


@kernel
def separation(
    offsets: Array, heads: Array, prototypes: Array, active: Array
) -> tuple[float, float]:
    """Eqs. 12 and 13: M times the geometric mean of the activation at, and around, each prototype.

    Around a prototype means in its closed neighbourhood and in no other prototype's.
    """
    claims = np.zeros(len(active), np.int64)
    for prototype in prototypes:
        claims[prototype] += 1
        for neighbor in heads[offsets[prototype] : offsets[prototype + 1]]:
            claims[neighbor] += 1
    log_at = log_around = 0.0
    for prototype in prototypes:
        around = active[prototype] * (claims[prototype] == 1)
        for neighbor in heads[offsets[prototype] : offsets[prototype + 1]]:
            around += active[neighbor] * (claims[neighbor] == 1)
        log_at += np.log(active[prototype])
        log_around += np.log(around)
    count = len(prototypes)
    return count * np.exp(log_at / count), count * np.exp(log_around / count)
