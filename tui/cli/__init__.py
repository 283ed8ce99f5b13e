"""The `fn-tui` command."""

import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from fncore.basics import interpreting
from fncore.basics.errors import InputError, explain
from fncore.basics.version import __version__
from tui.cli import inspecting, measuring, predicting, results, running
from tui.cli.options import Home
from tui.cli.output import say

EXAMPLES: dict[Callable[..., None], list[str]] = {
    running.presets: ["presets", "presets functional-paper > mine.toml"],
    running.run: [
        "run functional-paper --set sensors.counts=64",
        "run rest.edf --name rest",
        "run whole-brain-quick --pipeline my-cohort",
    ],
    results.runs: ["runs", "runs --json"],
    results.show: ["show last", "show last --spec"],
    running.cancel: ["cancel last"],
    running.resume: ["resume last --workers 4"],
    running.rm: ["rm functional-quick"],
    running.restore: ["restore", "restore last"],
    results.export: ["export last -o summary.csv", "export last --table samples -o samples.xlsx"],
    results.chart: [
        "chart last --view measure --choose measure=efficiency",
        "chart last --view figure --choose figure=3 -o fig3.pdf --size 18x16cm",
    ],
    results.compare: ["compare functional-paper last -o differences.csv"],
    results.report: ["report last -o report.html"],
    inspecting.inspect: ["inspect rest.edf", "inspect synapses.csv --where type=chemical --json"],
    measuring.measure: ["measure brain.csv --json", "measure *.mat --measures standard -o all.csv"],
    predicting.predict: ["predict window.csv --nodes 2000"],
}


class PlainCommand(TyperCommand):
    """A command whose help is written for users, and not for Python programmers."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Write the help without the types, such as <list[str]>, that Typer adds to arguments."""
        for parameter in self.params:
            if parameter.param_type_name == "argument":
                parameter.display_type_rich = lambda ctx: None  # type: ignore[attr-defined]
        super().format_help(ctx, formatter)


def _epilog(examples: list[str]) -> str:
    lines = "\n".join(f"  fn-tui {example}" for example in examples)
    return f"\b\nExample{'s' if len(examples) > 1 else ''}:\n{lines}"  # \b keeps the line breaks


cli = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_epilog(["run functional-paper", "run --help"]),
)
for command, examples in EXAMPLES.items():
    cli.command(cls=PlainCommand, epilog=_epilog(examples))(command)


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
    """Run the command line. Bad input exits with 2, and a failure of the system with 1."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        with interpreting.allowed():
            cli(prog_name="fn-tui")
    except (InputError, OSError) as error:
        say(f"Error: {explain(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)
