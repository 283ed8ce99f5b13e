"""The command that says how a file would be read."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, keys_of
from fncore.basics.table import Table
from fncore.heads.settings import Head
from fncore.readers.account import Account
from fncore.readers.layouts import read_layout
from fncore.readers.lead_fields import read_lead_field
from fncore.readers.networks.file import NetworkFile
from fncore.readers.recordings.file import RecordingFile
from fncore.specs.data_files import Kind, kind_of
from fncore.specs.schema import unknown_key, validated
from fncore.specs.values import parse_value
from tui.cli import reading
from tui.cli.options import Home, Json, pairs
from tui.cli.output import print_table, wrapped

Facts = dict[str, Any]


def inspect(
    context: typer.Context,
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="A network, recording, layout or lead field.")
    ],
    as_json: Json = False,
    kind: Annotated[
        Kind | None, typer.Option("--as", help="What to take it for, if not what it looks like.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="A key of [network], [recording] or [head]."
        ),
    ] = None,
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
    """Say how a file would be read: what is used, what is left out, and why."""
    flags, assigned = reading.reading_options(context), pairs(changes, "--set")
    tables = {name.partition(".")[0] for name in assigned}
    if flags.keys() - {"path", "variable", "decimal"}:  # the rest are for networks alone
        tables.add("network")
    kind = kind or kind_of(path, tables, variable, decimal)
    if kind == "network":
        facts, account = _network(_section(NetworkFile, kind, flags, assigned))
    elif kind == "recording":
        facts, account = _recording(_section(RecordingFile, kind, flags, assigned))
    elif kind == "lead-field":
        facts, account = _lead_field(_section(Head, "head", flags | {"model": "file"}, assigned))
    else:
        read = read_layout(path)
        facts, account = {"channels": read.names}, read.account
    if as_json:
        found = {"kind": kind, **facts, "left_out": account.left_out, "notes": account.lines()}
        print(json.dumps(found, indent=1))
        return
    print(*map(wrapped, account.notes), sep="\n")
    if "channels" in facts:
        print(f"\n{wrapped('Used: ' + ', '.join(facts['channels']))}")
    if account.left_out:
        print()
        reasons = account.left_out
        print_table(Table({"left out": list(reasons), "why": list(reasons.values())}))


def _section(section: type[Section], table: str, flags: Facts, assigned: dict[str, str]) -> Any:
    keys, values = keys_of(section), dict(flags)
    for flag in flags.keys() - keys.keys():
        raise InputError(f"--{flag.replace('_', '-')} is not an option for a {table}.")
    for name, text in assigned.items():
        leaf = name.removeprefix(f"{table}.")
        if leaf not in keys:
            raise unknown_key(name, {f"{table}.{known}": key for known, key in keys.items()})
        values[leaf] = parse_value(text, keys[leaf])
    return validated(section, {k: v for k, v in values.items() if v is not None}, f"{table}.")


def _network(file: NetworkFile) -> tuple[Facts, Account]:
    graph = file.graph
    weights = graph.edge_list()[2]
    total = float(graph.edges if weights is None else weights.sum())
    size = {"nodes": graph.nodes, "edges": graph.edges, "directed": graph.directed}
    return size | {"total_weight": total}, file.account


def _recording(file: RecordingFile) -> tuple[Facts, Account]:
    read = file.read()
    facts = {"channels": read.names, "rate_hz": read.rate_hz, "samples": read.stream.samples}
    notes = list(read.account.notes)
    if read.rate_hz is None:
        notes.append("It does not give its rate, so a run needs recording.sampling_rate_hz.")
    return facts, Account(notes, read.account.left_out)


def _lead_field(head: Head) -> tuple[Facts, Account]:
    assert head.path
    field = read_lead_field(head.path, head.variable, head.modality, head.coil)
    return {"channels": field.names, "sources": field.gains.shape[1]}, field.account
