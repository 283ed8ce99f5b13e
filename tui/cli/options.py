"""Arguments that several commands share."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fncore.basics.errors import InputError
from tui.cli import completion

Home = Annotated[
    Path | None,
    typer.Option(
        "--home", metavar="FOLDER", help="The workspace; else FN_TUI_HOME, else your data folder."
    ),
]
RUN_HELP = "A run's name or id, the start of an id, or 'last'."
RunReference = Annotated[
    str, typer.Argument(metavar="RUN", help=RUN_HELP, autocompletion=completion.runs)
]
RunReferences = Annotated[
    list[str], typer.Argument(metavar="RUN", help=RUN_HELP, autocompletion=completion.runs)
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
TableName = Annotated[
    str | None,
    typer.Option(
        "--table",
        metavar="NAME",
        help="Which table; `show` lists them.",
        autocompletion=completion.tables,
    ),
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="Seeds the null models.")]
Force = Annotated[bool, typer.Option("--force", "-f", help="Overwrite without asking.")]


def pairs(assignments: list[str] | None, flag: str) -> dict[str, str]:
    """Parse the KEY=VALUE arguments of `flag` into a dict."""
    split = [assignment.partition("=") for assignment in assignments or []]
    for key, equals, _ in split:
        if not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {key!r}.")
    return {key.strip(): value for key, _, value in split}


def confirm_overwrite(path: Path, force: bool) -> None:
    """Raise `InputError` if the file exists, unless `force` is set or the user agrees."""
    if force or not path.is_file():
        return
    if not (sys.stdin.isatty() and typer.confirm(f"Overwrite {path}?", err=True)):
        raise InputError(f"{path} exists. Choose another name, or add --force to overwrite it.")
