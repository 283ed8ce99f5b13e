"""The command that says how a file would be read."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, keys_of
from fncore.basics.table import Table
from fncore.basics.text import as_name
from fncore.heads.settings import Head
from fncore.readers.account import Account
from fncore.readers.layouts import read_layout
from fncore.readers.lead_fields import read_lead_field
from fncore.readers.networks.file import NetworkFile
from fncore.readers.networks.stacks import read_stack
from fncore.readers.recordings.file import RecordingFile
from fncore.specs.data_files import Kind, cohort_overview, kind_of
from fncore.specs.schema import unknown_key, validated
from fncore.specs.values import parse_value
from tui.cli import reading
from tui.cli.cohort_overview import print_cohort
from tui.cli.options import Home, Json, pairs
from tui.cli.output import print_table, wrapped

Facts = dict[str, Any]


def inspect(
    context: typer.Context,
    path: Annotated[
        Path,
        typer.Argument(
            metavar="FILE|FOLDER|PATTERN",
            help="A network, recording, layout or lead field; or a cohort's files.",
        ),
    ],
    as_json: Json = False,
    kind: Annotated[
        Kind | None, typer.Option("--as", help="What to take it for, if not what it looks like.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A key of [network], [recording], [head] or [cohort].",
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
    """Say how a file or a cohort would be read: what is used, what is left out, and why."""
    flags, assigned = reading.reading_options(context), pairs(changes, "--set")
    tables = {name.partition(".")[0] for name in assigned}
    if flags.keys() - {"path", "variable", "decimal"}:  # Only networks take the other flags.
        tables.add("network")
    kind = kind or kind_of(path, tables, variable, decimal)
    if kind == "cohort":
        print_cohort(cohort_overview(path, assigned), as_json)
        return
    if kind == "network":
        facts, account = _inspect_network(_build_section(NetworkFile, kind, flags, assigned))
    elif kind == "recording":
        facts, account = _inspect_recording(_build_section(RecordingFile, kind, flags, assigned))
    elif kind == "lead-field":
        facts, account = _inspect_lead_field(
            _build_section(Head, "head", flags | {"model": "file"}, assigned)
        )
    else:
        sensor_layout = read_layout(path)
        facts, account = {"channels": sensor_layout.names}, sensor_layout.account
    if as_json:
        summary = {"kind": kind, **facts, "left_out": account.left_out, "notes": account.lines()}
        print(json.dumps(summary, indent=1))
        return
    print(*map(wrapped, account.notes), sep="\n")
    if "channels" in facts:
        print(f"\n{wrapped('Used: ' + ', '.join(facts['channels']))}")
    if account.left_out:
        print()
        reasons = account.left_out
        print_table(Table({"left out": list(reasons), "why": list(reasons.values())}))


def _build_section(
    section: type[Section], table: str, flags: Facts, assigned: dict[str, str]
) -> Any:
    """Build a reader's settings from the command's flags and the `assigned` texts of `--set`.

    `table` is the name of the spec table that `section` stands for, such as "network".
    """
    known_keys, values = keys_of(section), dict(flags)
    for flag in flags.keys() - known_keys.keys():
        raise InputError(f"--{flag.replace('_', '-')} is not an option for a {table}.")
    for name, text in assigned.items():
        leaf = name.removeprefix(f"{table}.")
        if leaf not in known_keys:
            raise unknown_key(name, {f"{table}.{known}": key for known, key in known_keys.items()})
        values[leaf] = parse_value(text, known_keys[leaf])
    specified = {leaf: value for leaf, value in values.items() if value is not None}
    return validated(section, specified, f"{table}.")


def _inspect_network(file: NetworkFile) -> tuple[Facts, Account]:
    """Read a network, and return its size and total weight, and the account of its reading."""
    assert file.path
    if file.subject is None and (stack := read_stack(file.path, file.variable)):
        matrices, nodes, _ = stack.values.shape
        if matrices > 1:
            stack.account.notes[:0] = [
                f"Read {as_name(file.path.name)}: {matrices} matrices of {nodes} nodes.",
                "A cohort takes them all. Anything else takes one, or their mean, by --subject.",
            ]
            return {"matrices": matrices, "nodes": nodes}, stack.account
    graph = file.graph
    _, _, weights = graph.edge_list()
    total = float(graph.edges if weights is None else weights.sum())
    size = {"nodes": graph.nodes, "edges": graph.edges, "directed": graph.directed}
    return size | {"total_weight": total}, file.account


def _inspect_recording(file: RecordingFile) -> tuple[Facts, Account]:
    """Read a recording, and return its channels, rate and size, and the account of its reading."""
    recording = file.read()
    facts = {
        "channels": recording.names,
        "rate_hz": recording.rate_hz,
        "samples": recording.stream.samples,
        "bad_spans": [list(span) for span in recording.stream.bad_spans],
    }
    notes = list(recording.account.notes)
    if recording.rate_hz is None:
        notes.append("It does not give its rate, so a run needs recording.sampling_rate_hz.")
    return facts, Account(notes, recording.account.left_out)


def _inspect_lead_field(head: Head) -> tuple[Facts, Account]:
    """Read a lead field, and return its channels and size, and the account of its reading."""
    assert head.path
    lead_field = read_lead_field(head.path, head.variable, head.modality, head.coil)
    return {"channels": lead_field.names, "sources": lead_field.gains.shape[1]}, lead_field.account
