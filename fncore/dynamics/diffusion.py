"""Basins of attraction around prototype nodes, and the activity that settles in them.

Equations are those of Costa 2007. The graph is undirected and connected, and weights are ignored.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel

# Nodes that are placed alike differ by rounding alone, and must count as level.
LEVEL_TOLERANCE = 1e-12  # relative


@kernel
def occupancy(offsets: Array, heads: Array, prototypes: Array, steps: int) -> Array:
    """Return each node's occupancy, (nodes,), after `steps` of diffusion from the prototypes.

    Each step adds the source, normalises, and spreads each node's share evenly over its edges
    (Costa 2007, Eqs. 7 and 8).
    """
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
    """Return the probability that a walker takes each arc, (arcs,), from the occupancy `omega`.

    This is the derivative network of Costa 2007, Eqs. 8-10. An uphill arc weighs the rise in
    occupancy, a downhill one `downhill` times the fall, and a level one `level` times the largest
    weight.
    """
    weights = np.zeros(len(heads))
    for tail in range(len(omega)):
        for arc in range(offsets[tail], offsets[tail + 1]):
            rise = omega[heads[arc]] - omega[tail]
            if abs(rise) > LEVEL_TOLERANCE * omega[tail]:
                weights[arc] = rise if rise > 0 else -rise * downhill
    level_weight = level * weights.max() or 1.0
    for tail in range(len(omega)):
        total = 0.0
        for arc in range(offsets[tail], offsets[tail + 1]):
            weights[arc] = weights[arc] or level_weight
            total += weights[arc]
        for arc in range(offsets[tail], offsets[tail + 1]):
            weights[arc] /= total
    return weights


@kernel
def activation(offsets: Array, heads: Array, probabilities: Array, steps: int) -> Array:
    """Return each node's activation, (nodes,): its share of random walkers after `steps`.

    Walkers start evenly on all nodes, and take each arc with its entry of `probabilities` (Costa
    2007, Eq. 11).
    """
    nodes = len(offsets) - 1
    now, after = np.full(nodes, 1 / nodes), np.empty(nodes)
    for _ in range(steps):
        after[:] = 0
        for tail in range(nodes):
            here = now[tail]
            for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
                after[heads[arc]] += here * probabilities[arc]
        now, after = after, now
    return now


@kernel
def separation(
    offsets: Array, heads: Array, prototypes: Array, active: Array
) -> tuple[float, float]:
    """Return the two separation indices of M prototypes, from the nodes' activation `active`.

    They are M times the geometric mean of the activation at each prototype, and around each (Costa
    2007, Eqs. 12 and 13). Around a prototype means in its closed neighbourhood and in no other
    prototype's.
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
