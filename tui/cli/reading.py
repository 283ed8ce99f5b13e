"""The flags that say how to read a network file. Each is a key of the "file" model."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fncore.basics.keys import keys_of
from fncore.graphs.graph import Graph
from fncore.readers.networks.file import NetworkFile
from fncore.readers.networks.options import Layout, Negative, Repeats
from fncore.readers.sheet_files import Decimal
from fncore.specs.schema import validated
from tui.cli.output import say, wrapped


def _option(key: str, *names: str, metavar: str | None = None) -> Any:
    """Return a Typer option whose help is that of this key of `NetworkFile`."""
    return typer.Option(*names, metavar=metavar, help=NetworkFile.model_fields[key].description)


File = Annotated[Path, typer.Argument(metavar="FILE", help="A matrix, edge list or graph file.")]
Variable = Annotated[str | None, _option("variable", metavar="NAME")]
Subject = Annotated[str | None, _option("subject", metavar="N|mean")]
LayoutOption = Annotated[Layout, _option("layout")]
Directed = Annotated[bool | None, _option("directed", "--directed/--undirected")]
Transpose = Annotated[bool, _option("transpose", "--transpose")]
SourceColumn = Annotated[str | None, _option("source_column", metavar="NAME")]
TargetColumn = Annotated[str | None, _option("target_column", metavar="NAME")]
WeightColumn = Annotated[str | None, _option("weight_column", metavar="NAME")]
Where = Annotated[list[str] | None, _option("where", metavar="COLUMN=VALUE")]
NegativeOption = Annotated[Negative, _option("negative")]
RepeatsOption = Annotated[Repeats, _option("repeats")]
DecimalOption = Annotated[Decimal, _option("decimal")]
Coordinates = Annotated[Path | None, _option("coordinates", metavar="FILE")]


def reading_options(context: typer.Context) -> dict[str, Any]:
    """Return the command's arguments that are `NetworkFile` keys and not at their defaults."""
    file_keys = keys_of(NetworkFile)
    arguments = {name: value for name, value in context.params.items() if name in file_keys}
    return {
        name: value
        for name, value in arguments.items()
        if value not in (file_keys[name].default, None, [], ())
    }


def read_network(context: typer.Context, path: Path) -> Graph:
    """Read a network file as the command's flags say, and print the notes on how it was read."""
    network: NetworkFile = validated(NetworkFile, reading_options(context) | {"path": path})
    for note in network.check():
        say(wrapped(note))
    return network.graph
