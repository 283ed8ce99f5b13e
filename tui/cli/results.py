"""Commands that read runs."""

import dataclasses
import json
import re
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Table
from fncore.basics.text import printable
from fncore.runs.reporting.compare import RunComparison
from fncore.runs.reporting.export import table_of_runs, write_file, write_table
from fncore.runs.reporting.figures import FORMATS, FigureSize, write_figure
from fncore.runs.reporting.html_report import html_report
from fncore.runs.storage.run import Run
from fncore.runs.storage.workspace import Workspace
from fncore.studies.interface.verdicts import claim_details
from tui.cli.options import (
    Force,
    Home,
    Json,
    Output,
    RunReference,
    RunReferences,
    TableName,
    confirm_overwrite,
    pairs,
)
from tui.cli.output import print_table, remarks, say, verdict_counts, wrapped
from tui.cli.overview import print_overview
from tui.drawing import draw
from tui.drawing.text import one_line

UNITS_PER_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4}


def runs(as_json: Json = False, home: Home = None) -> None:
    """List the runs, oldest first."""
    listings = Workspace(home).listings()
    rows = [
        {
            "id": listing.id,
            "name": listing.ticket.name,
            "study": listing.ticket.study,
            "status": listing.state.status,
            "done": listing.state.done,
            "total": listing.state.total,
        }
        for listing in listings
    ]
    if as_json:
        print(json.dumps(rows, indent=1))
    elif rows:
        columns = {
            "id": [listing.id for listing in listings],
            "date": [listing.ticket.date for listing in listings],
            "status": [listing.state.status for listing in listings],
            "tasks": [f"{row['done']}/{row['total']}" for row in rows],
            "name": [listing.ticket.shown_name for listing in listings],
        }
        print_table(Table(columns))
    else:
        say("No runs yet. Try `fn-tui run functional-quick`.")


def show(
    reference: RunReference,
    with_spec: Annotated[bool, typer.Option("--spec", help="Print the whole spec too.")] = False,
    home: Home = None,
) -> None:
    """Print what a run found, then its diagnostics and claims."""
    workspace = Workspace(home)
    run = workspace.find(reference)
    if error := run.listing.state.error:
        print(wrapped(f"Run {run.id} failed: {error}"))
    print_overview(workspace, run, next_steps=False)
    report = run.report()
    print(f"\nRun {run.id}, in {printable(str(run.folder))}")
    print(*map(wrapped, report.diagnostics.readings), *remarks(report.diagnostics), sep="\n")
    print(wrapped(f"Tables: {', '.join(report.table_names)}"))
    print(wrapped(f"Charts: {', '.join(report.views)}"))
    if "claims" in report.table_names:
        claims = report.table("claims")
        print(f"\nClaims: {verdict_counts(claims)}")
        for claim in claims:
            print(f"\n{claim['claim']}: {claim['verdict']}")
            for part, text in claim_details(claim).items():
                print(wrapped(f"{part}: {text}", indent="  "))
    if with_spec:
        print(f"\nSpec\n\n{printable(run.spec.to_toml())}", end="")


def export(
    references: RunReferences,
    table: TableName = None,
    output: Output = None,
    force: Force = False,
    home: Home = None,
) -> None:
    """Write a table of one or more runs as CSV, or as a workbook if the file ends in .xlsx."""
    _output_table(table_of_runs(_find_runs(references, home), table), output, force)


def report(
    references: RunReferences,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.html", help="Write to this file.")
    ] = Path("report.html"),
    with_subjects: Annotated[
        bool,
        typer.Option(
            "--with-subjects", help="Name people, files and paths, which it otherwise does not."
        ),
    ] = False,
    force: Force = False,
    home: Home = None,
) -> None:
    """Write one HTML file with findings, figures, claims, methods, citations and versions."""
    if output.suffix.lower() not in (".html", ".htm") and not output.is_char_device():
        raise InputError(f"A report's file name ends in .html, not {output.name!r}.")
    selected_runs = _find_runs(references, home)
    confirm_overwrite(output, force)
    write_file(output, html_report(selected_runs, with_subjects).encode(errors="replace"))
    say(f"Wrote {output.absolute()}")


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
    size: Annotated[
        str | None,
        typer.Option(metavar="WxH", help="Of a saved figure: 7x4 in inches, 18x10cm or 85x60mm."),
    ] = None,
    dpi: Annotated[
        int, typer.Option(min=20, max=2400, metavar="N", help="Dots an inch of a saved PNG.")
    ] = FigureSize.dpi,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="In place of the chart's own; '' for none.")
    ] = None,
    force: Force = False,
    home: Home = None,
) -> None:
    """Draw a chart, or save it as PNG, SVG or PDF. Several runs are overlaid."""
    selected_runs = _find_runs(references, home)
    views = (
        selected_runs[0].report().views
        if len(selected_runs) == 1
        else RunComparison(selected_runs).views()
    )
    if not views:
        reason = "these runs share no chart" if len(selected_runs) > 1 else "no task has finished"
        raise InputError(f"There is nothing to draw: {reason}.")
    if view and view not in views:
        raise unknown("chart", view, views)
    drawn = views[view or next(iter(views))].chart(pairs(choose, "--choose"))
    if title is not None:
        drawn = dataclasses.replace(drawn, title=title)
    figure_size = FigureSize(_parse_size(size) if size else None, dpi)
    if output:
        confirm_overwrite(output, force)
        write_figure(drawn, output, figure_size)
        say(f"Wrote {output.absolute()}")
    else:
        width, height = shutil.get_terminal_size()
        Console(width=width).print(draw(drawn, width, height - 2))


def _parse_size(size: str) -> tuple[float, float]:
    """Parse `--size`, such as "7x4" or "18x10cm", into a width and a height in inches."""
    number = r"\s*(\d+(?:\.\d+)?)\s*"
    if match := re.fullmatch(f"{number}[x×,]{number}(in|cm|mm|)", size.lower()):
        *sides, unit = match.groups()
        width, height = (float(side) / UNITS_PER_INCH[unit] for side in sides)
        if min(width, height) >= 2 and max(width, height) <= 50:
            return width, height
    raise InputError(
        f"--size takes a width and height of 2 to 50 inches, as 7x4 or 18x10cm: not {size!r}."
    )


def compare(
    references: RunReferences, output: Output = None, force: Force = False, home: Home = None
) -> None:
    """Set runs side by side: the keys that differ, and their values against the first run's."""
    comparison = RunComparison(_find_runs(references, home))
    parameters, values = comparison.parameters(), comparison.values()
    for note in comparison.notes():
        say(wrapped(f"Warning: {note}"))
    if len(parameters):
        by_title = {
            comparison.titles.get(name, name): parameters[name] for name in parameters.columns
        }
        print_table(Table(by_title))
    else:
        print("The specs do not differ.")
    if output:
        _output_table(values, output, force)
    else:
        print(f"\nAgainst the baseline, {one_line(comparison.runs[0].title)}:\n")
        print_table(values, fit=len(comparison.runs) == 2)


def _find_runs(references: list[str], home: Path | None) -> list[Run]:
    """Open the runs that `references` name, and print a note for each that is unfinished."""
    selected_runs = list(map(Workspace(home).find, references))
    for run in selected_runs:
        if partial := run.report().partial:
            say(f"Note: run {run.id} is partial, with {partial}.")
    return selected_runs


def _output_table(table: Table, output: Path | None, force: bool) -> None:
    """Write a table to the file `output`, or as CSV to standard output if that is None."""
    if output is None:
        sys.stdout.buffer.write(table.to_csv().encode())
        return
    if output.suffix.lower().lstrip(".") in FORMATS:
        raise InputError(
            f"A table is written as CSV or .xlsx. For {output.name}, use `fn-tui chart`."
        )
    confirm_overwrite(output, force)
    write_table(table, output)
    say(f"Wrote {output.absolute()}")
