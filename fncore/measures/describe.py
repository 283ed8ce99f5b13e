"""Everything that `fn-tui measure` says of one graph."""

import math
import typing
from collections.abc import Callable

from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Table
from fncore.basics.threads import run_jobs
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Family
from fncore.measures import jobs, small_world
from fncore.measures.catalog import MEASURES, MeasureSet, why_undefined
from fncore.measures.paths import Unreachable
from fncore.measures.standard import STANDARD, StandardMeasures
from fncore.measures.weighted_paths import require_positive_weights

MAX_NODES = 10_000  # the rings around all nodes take nodes³ / 64 steps
EXTRA_PAPER_MEASURES = ("unreachable_pairs", "weighted_clustering", "weighted_path_length")


def measure(
    graph: Graph,
    *,
    unreachable: Unreachable = "skip",
    swp: bool = False,
    nulls: Family = "degree-keeping",
    seed: int = 1,
    measures: MeasureSet = "paper",
) -> dict[str, float | None]:
    """Return the size of `graph` and its graph measures by name; `None` where one is undefined.

    `unreachable` is how path lengths treat a pair with no path: leave it out ("skip"), or count
    it as the number of nodes ("size") or as 0 ("zero"). `swp` adds small-world propensity, against
    `nulls` drawn from `seed`. It and weighted clustering ignore direction. `measures` is the main
    paper's 32 ("paper"), those that brain papers report ("standard"), or "all".

    Every node of a ring has the same degree, so its assortativity is undefined:

    >>> ring = fncore.generate("watts-strogatz", nodes=20, mean_degree=4, rewiring=0)
    >>> values = fncore.measure(ring)
    >>> values["clustering"], values["assortativity_in_in"]
    (0.5, None)
    """
    choices = {"unreachable": unreachable, "nulls": nulls, "measures": measures}
    for name, kind in (("unreachable", Unreachable), ("nulls", Family), ("measures", MeasureSet)):
        if choices[name] not in typing.get_args(kind):
            raise unknown(f"value of {name}", choices[name], typing.get_args(kind))
    return measure_with_progress(graph, unreachable, nulls if swp else None, seed, measures)


def measure_with_progress(
    graph: Graph,
    unreachable: Unreachable,
    nulls: Family | None,
    seed: int,
    measures: MeasureSet,
    report: Callable[[float], None] | None = None,
) -> dict[str, float | None]:
    """Compute what `measure` returns on all cores, and tell `report` the fraction that is done.

    Small-world propensity (SWP) is included if `nulls` names a family of null models.
    """
    require_measurable(graph, needs_paths=measures != "standard" or nulls is not None)
    plans, names = [], list[str]()
    if measures != "standard":
        plans.append(jobs.paper_plan(graph, unreachable))
        names += [*MEASURES, *EXTRA_PAPER_MEASURES]
    if nulls:
        plans.append(jobs.propensity_plan(graph, nulls, seed))
        names += jobs.PROPENSITY
    if measures != "paper":
        plans.append(jobs.standard_plan(graph, seed))
        names += STANDARD
    results = iter(run_jobs([job for plan in plans for job in plan.jobs], report))
    values = {"density": graph.density}
    for plan in plans:
        values = plan.finish([next(results) for _ in plan.jobs]) | values
    names = ["density", *names]
    return {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "directed": graph.directed,
        **{name: None if math.isnan(values[name]) else values[name] for name in names},
    }


def nodal_table(graph: Graph, seed: int) -> Table:
    """Return a table of the nodal measures, a row for each node. `seed` decides the modules."""
    require_measurable(graph, needs_paths=False)
    names = list(graph.labels or map(str, range(1, graph.nodes + 1)))
    degrees = {"in_degree": graph.in_degrees, "out_degree": graph.out_degrees}
    return Table({"node": names, **StandardMeasures(graph, seed).nodal_measures(), **degrees})


def require_measurable(graph: Graph, needs_paths: bool = True) -> None:
    """Raise `InputError` if the graph has no nodes or too many to measure.

    With `needs_paths`, also raise it if any weight is zero or negative.
    """
    if not 1 <= graph.nodes <= MAX_NODES:
        raise InputError(
            f"The graph has {graph.nodes:,} nodes, and these measures take 1 to {MAX_NODES:,}. "
            "The generators study measures larger ones."
        )
    if needs_paths:
        require_positive_weights(graph)


def reason_undefined(name: str, graph: Graph, nulls: Family) -> str:
    """Return why the measure `name` is undefined on `graph`, as a clause for the user."""
    if name in jobs.PROPENSITY and graph.arcs:
        if jobs.allows_no_swap(graph, nulls):
            return "a complete graph allows no swap; --nulls muldoon deals out its weights instead"
        return small_world.UNDEFINED_BECAUSE
    return why_undefined(name if graph.arcs else "path_length")
