"""The `fn-tui` command."""

import os
import sys
from typing import Annotated

import typer

from fncore.basics.errors import InputError, explain
from fncore.basics.version import __version__
from tui.cli import networks, results, running
from tui.cli.options import Home
from tui.cli.output import say

cli = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    running.presets,
    running.run,
    results.runs,
    results.show,
    running.cancel,
    running.resume,
    running.rm,
    results.export,
    results.chart,
    results.compare,
    networks.measure,
    networks.predict,
):
    cli.command()(command)


@cli.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    home: Home = None,
    ascii_only: Annotated[
        bool, typer.Option("--ascii", envvar="FN_TUI_ASCII", help="Draw with ASCII alone.")
    ] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A terminal workbench for network neuroscience. With no command, it opens the app."""
    # Through the environment, these reach every command, wherever on the line they stood.
    if home:
        os.environ["FN_TUI_HOME"] = str(home)
    if ascii_only:
        os.environ["FN_TUI_ASCII"] = "1"
    if version:
        print(f"fn-tui {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        return
    if sys.stdin.isatty() and sys.stdout.isatty():
        from tui.app.workbench import run_app

        run_app()
    else:
        print(context.get_help())


def run_command() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        cli(prog_name="fn-tui")
    except (InputError, OSError) as error:
        say(f"Error: {explain(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)
