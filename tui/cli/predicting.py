"""The command that estimates a whole network from a part."""

import json
from typing import Annotated, Literal

import typer

from fncore.basics.errors import InputError
from fncore.basics.table import Table, from_rows
from fncore.runs.storage.workspace import Workspace
from tui.cli import reading
from tui.cli.options import Home, Json, Seed
from tui.cli.output import print_table, wrapped

# What `measure` calls the quantities that `predict` estimates.
MEASURED_AS = {"clustering": "weighted_clustering", "path_length": "weighted_path_length"}


def predict(
    context: typer.Context,
    path: reading.File,
    nodes: Annotated[int, typer.Option(min=1, metavar="N", help="Nodes in the whole network.")],
    fits: Annotated[
        str,
        typer.Option(
            metavar="own|ring|plane|human|RUN",
            help="Correct by the part's own trend, by one of the paper's three sets of fits, or "
            "by a finished subsampling run.",
        ),
    ] = "own",
    sampling: Annotated[
        Literal["field", "random"],
        typer.Option(help="Whether the part is one field of view, or nodes from anywhere."),
    ] = "field",
    coordinates: reading.Coordinates = None,
    group: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which fit, if the run has several.")
    ] = None,
    as_json: Json = False,
    seed: Seed = 1,
    variable: reading.Variable = None,
    subject: reading.Subject = None,
    layout: reading.LayoutOption = "auto",
    source_column: reading.SourceColumn = None,
    target_column: reading.TargetColumn = None,
    weight_column: reading.WeightColumn = None,
    where: reading.Where = None,
    negative: reading.NegativeOption = "keep",
    repeats: reading.RepeatsOption = "auto",
    decimal: reading.DecimalOption = "auto",
    home: Home = None,
) -> None:
    """Estimate a whole network's clustering, path length and SWP from the part in a file."""
    from fncore.studies.subsampling import prediction

    laws = None
    if fits in prediction.PUBLISHED:
        laws = prediction.from_paper(fits)
    elif fits != "own":
        run = Workspace(home).find(fits)
        if run.spec.study.name != "subsampling" or run.status != "done":
            raise InputError(
                f"--fits needs a finished subsampling run; {run.id} is a {run.spec.study.name} "
                f"run that is {run.status}."
            )
        laws = prediction.from_run(run.report().results, group)
    graph = reading.read_network(context, path)
    estimates = prediction.estimate(graph, nodes, laws, sampling, seed)
    table = from_rows(
        [
            {
                "measure": MEASURED_AS.get(name, name),
                **vars(estimate),
                "trusted": not estimate.doubt,
            }
            for name, estimate in estimates.items()
        ]
    )
    if as_json:
        rows = dict(zip(estimates, table, strict=True))
        print(json.dumps({"fraction": graph.nodes / nodes, "fits": fits, **rows}, indent=1))
        return
    print_table(Table({name: table[name] for name in table.columns if name != "doubt"}))
    sample_kind = "one field of view" if sampling == "field" else "a random sample"
    print()
    print(
        wrapped(
            f"The part is {100 * graph.nodes / nodes:.3g} % of the whole, taken as {sample_kind}, "
            "with direction ignored. Low and high come from trying the same correction on windows "
            "of the part. They cannot show a region that is unlike any in the part."
        )
    )
    for row in table:
        if row["doubt"]:
            print(wrapped(f"Do not rely on {row['measure']}: {row['doubt']}."))
