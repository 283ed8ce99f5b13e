"""The command that measures network files."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from fncore.basics.errors import InputError
from fncore.basics.table import Table, columns_of, from_rows, stack
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Family
from fncore.measures import describe
from fncore.measures.catalog import MeasureSet
from fncore.measures.paths import Unreachable
from fncore.runs.reporting.export import write_table
from tui.cli import reading
from tui.cli.options import Force, Home, Json, Output, Seed, confirm_overwrite
from tui.cli.output import print_table, say, wrapped
from tui.cli.progress import showing_fraction_done
from tui.drawing.text import cell_text

ReportProgress = Callable[[float], None]


def measure(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Matrices, edge lists or graph files.")
    ],
    measures: Annotated[
        MeasureSet,
        typer.Option(help="The main paper's 32, those that brain papers report, or both."),
    ] = "paper",
    per_node: Annotated[
        bool, typer.Option("--per-node", help="Give the standard measures of each node instead.")
    ] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    output: Output = None,
    force: Force = False,
    as_json: Json = False,
    unreachable: Annotated[
        Unreachable, typer.Option(help="A pair with no path is left out, or counts as N or as 0.")
    ] = "skip",
    swp: Annotated[bool, typer.Option("--swp", help="Add small-world propensity.")] = False,
    nulls: Annotated[Family, typer.Option(help="The null models for --swp.")] = "degree-keeping",
    seed: Seed = 1,
    variable: reading.Variable = None,
    subject: reading.Subject = None,
    layout: reading.LayoutOption = "auto",
    directed: reading.Directed = None,
    transpose: reading.Transpose = False,
    source_column: reading.SourceColumn = None,
    target_column: reading.TargetColumn = None,
    weight_column: reading.WeightColumn = None,
    where: reading.Where = None,
    negative: reading.NegativeOption = "keep",
    repeats: reading.RepeatsOption = "auto",
    decimal: reading.DecimalOption = "auto",
    home: Home = None,
) -> None:
    """Measure network files. CSV has a row for each file, or for each node."""
    if as_json and (as_csv or output):
        raise InputError("--json prints JSON, so it goes with neither --csv nor --output.")
    if output:
        confirm_overwrite(output, force)
    reasons: dict[str, str] = {}

    def table_of(graph: Graph, report: ReportProgress) -> Table:
        if per_node:
            return describe.nodal_table(graph, seed)
        family = nulls if swp else None
        values = describe.measure_with_progress(graph, unreachable, family, seed, measures, report)
        for name in (name for name, value in values.items() if value is None):
            reasons[name] = describe.reason_undefined(name, graph, nulls)
        return from_rows([values])

    tables = _measure_each(context, files, table_of)
    all_files = stack(Table({"file": name, **columns_of(table)}) for name, table in tables)
    _, first_table = tables[0]
    is_one_row = len(files) == 1 and not per_node
    if output:
        write_table(all_files, output)
        say(f"Wrote {count(len(all_files), 'row')} to {output}")
    elif as_csv:
        print(all_files.to_csv(), end="")
    elif as_json:
        print(json.dumps(next(iter(first_table)) if is_one_row else list(all_files), indent=1))
    elif per_node:
        print_table(first_table if len(files) == 1 else all_files)
    else:
        _print_in_columns(tables, reasons)
    if output or as_csv or as_json:
        for name, reason in reasons.items():
            say(f"{name} is undefined{'' if is_one_row else ' in some files'}: {reason}.")
    if failed := len(files) - len(tables):
        raise InputError(f"{failed} of {len(files)} files could not be measured, and have no row.")


def _measure_each(
    context: typer.Context, files: list[Path], table_of: Callable[[Graph, ReportProgress], Table]
) -> list[tuple[str, Table]]:
    """Read and measure each file, with progress, and return each file's name and table.

    Of several files, one that cannot be measured is named and does not stop the rest.
    """
    tables = []
    with showing_fraction_done("measuring") as report:
        for done, path in enumerate(files):

            def report_file_progress(fraction: float, done: int = done) -> None:
                report((done + fraction) / len(files))

            try:
                graph = reading.read_network(context, path)
                tables.append((as_name(str(path)), table_of(graph, report_file_progress)))
            except InputError as error:
                if len(files) == 1:
                    raise
                say(wrapped(f"Left out {path}: {error}"))
            report_file_progress(1)
    if not tables:
        raise InputError(f"None of the {len(files)} files could be measured.")
    return tables


def _print_in_columns(tables: list[tuple[str, Table]], reasons: dict[str, str]) -> None:
    """Print a row for each measure and a column for each file, with why any value is undefined."""

    def shown(value: Any) -> str:
        return f"{value:.6g}" if isinstance(value, float) else cell_text(value)

    _, first_table = tables[0]
    names = first_table.columns
    columns = {
        file if len(tables) > 1 else "value": [shown(table[name][0]) for name in names]
        for file, table in tables
    }
    notes = {"note": [reasons.get(name) for name in names]} if reasons else {}
    print_table(Table({"measure": names, **columns, **notes}))
