"""Commands that read runs."""

import json
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Table, from_rows
from fncore.basics.wording import duration
from fncore.runs.reporting.compare import Comparison
from fncore.runs.reporting.export import table_of_runs, write_csv
from fncore.runs.reporting.figures import FORMATS, write_figure
from fncore.runs.storage.run import Run
from fncore.runs.storage.workspace import Workspace
from tui.cli.options import (
    Force,
    Home,
    Json,
    Output,
    RunReference,
    RunReferences,
    confirm_overwrite,
    pairs,
)
from tui.cli.output import print_table, remarks, say, verdict_counts, wrapped
from tui.drawing import draw
from tui.drawing.text import one_line, printable


def runs(as_json: Json = False, home: Home = None) -> None:
    """List the runs, oldest first."""
    rows = [
        {
            "id": listing.id,
            "name": listing.ticket.name,
            "study": listing.ticket.study,
            "status": listing.state.status,
            "done": listing.state.done,
            "total": listing.state.total,
        }
        for listing in Workspace(home).listings()
    ]
    if as_json:
        print(json.dumps(rows, indent=1))
    elif rows:
        print_table(from_rows(rows))
    else:
        say("No runs yet. Try `fn-tui run functional-quick`.")


def show(reference: RunReference, home: Home = None) -> None:
    """Print a run's spec, diagnostics and claims."""
    run = Workspace(home).find(reference)
    state = run.listing.state
    progress = f"{state.done} of {state.total} tasks, {duration(state.seconds)}"
    print(f"{run.id}  {one_line(run.name)}: {state.status}, {progress}\n{run.folder}")
    if state.error:
        print(wrapped(f"Cause: {state.error}"))
    print(f"\nSpec\n\n{printable(run.spec.to_toml())}")
    report = run.report()
    print(f"Diagnostics{f' (partial: {report.partial})' if report.partial else ''}\n")
    print(*map(wrapped, report.diagnostics.readings), *remarks(report.diagnostics), sep="\n")
    print(f"\nTables: {', '.join(report.table_names)}\nCharts: {', '.join(report.views)}")
    if "claims" in report.table_names:
        claims = report.table("claims")
        print(f"\nClaims: {verdict_counts(claims)}")
        for claim in claims:
            print(f"\n{claim['claim']}: {claim['verdict']}")
            for part in ("paper", "measured", "rule"):
                print(wrapped(f"{part}: {claim[part]}", indent="  "))


def export(
    references: RunReferences,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which table; `show` lists them.")
    ] = None,
    output: Output = None,
    force: Force = False,
    home: Home = None,
) -> None:
    """Write a table of one or more runs as CSV."""
    _write(table_of_runs(_find(references, home), table), output, force)


def chart(
    references: RunReferences,
    view: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which chart; `show` lists them.")
    ] = None,
    choose: Annotated[
        list[str] | None,
        typer.Option(metavar="CHOICE=OPTION", help="For example measure=efficiency."),
    ] = None,
    output: Output = None,
    force: Force = False,
    home: Home = None,
) -> None:
    """Draw a chart, or save it as PNG, SVG or PDF. Several runs are overlaid."""
    found = _find(references, home)
    views = found[0].report().views if len(found) == 1 else Comparison(found).views()
    if not views:
        raise InputError("There is nothing to draw until a task has finished.")
    if view and view not in views:
        raise unknown("chart", view, views)
    drawn = views[view or next(iter(views))].chart(pairs(choose, "--choose"))
    if output:
        confirm_overwrite(output, force)
        write_figure(drawn, output)
        say(f"Wrote {output.absolute()}")
    else:
        width, height = shutil.get_terminal_size()
        Console(width=width).print(draw(drawn, width, height - 2))


def compare(
    references: RunReferences, output: Output = None, force: Force = False, home: Home = None
) -> None:
    """Set runs side by side: the keys that differ, and their values against the first run's."""
    comparison = Comparison(_find(references, home))
    parameters, values = comparison.parameters(), comparison.values()
    if len(parameters):
        print_table(parameters)
    else:
        print("The specs do not differ.")
    if output:
        _write(values, output, force)
    else:
        print(f"\nAgainst the baseline, {comparison.runs[0].id}:\n")
        print_table(values, fit=len(comparison.runs) == 2)


def _find(references: list[str], home: Path | None) -> list[Run]:
    found = list(map(Workspace(home).find, references))
    for run in found:
        if partial := run.report().partial:
            say(f"Note: run {run.id} is partial, with {partial}.")
    return found


def _write(table: Table, output: Path | None, force: bool) -> None:
    if output is None:
        sys.stdout.buffer.write(table.to_csv().encode())
        return
    if output.suffix.lower().lstrip(".") in FORMATS:
        raise InputError(f"A table is written as CSV. For {output.name}, use `fn-tui chart`.")
    confirm_overwrite(output, force)
    write_csv(table, output)
    say(f"Wrote {output.absolute()}")
