"""Growth models as their papers tell them, one node at a time."""

import networkx as nx


def klemm_eguiluz(nodes, links, mixing, rng):
    """Grow a Klemm-Eguíluz graph in NetworkX. `rng` is a `random.Random`."""
    graph, active, retired = nx.complete_graph(links), list(range(links)), []
    for new in range(links, nodes):
        targets = set()
        for target in active:
            free = [node for node in retired if node not in targets]
            if free and rng.random() < mixing:
                (target,) = rng.choices(free, [graph.degree[node] for node in free])
            targets.add(target)
        graph.add_edges_from((new, target) for target in targets)
        active.append(new)
        (leaving,) = rng.choices(active, [1 / graph.degree[node] for node in active])
        active.remove(leaving)
        retired.append(leaving)
    return graph
