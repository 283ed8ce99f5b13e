"""Commands that start and stop runs."""

import signal
import time
from typing import Annotated

import typer

from fncore.basics.table import from_rows
from fncore.basics.text import read_text
from fncore.basics.wording import duration
from fncore.runs.execution import actions
from fncore.runs.execution.attempt import Attempt, recomputing
from fncore.runs.execution.placement import anchored
from fncore.runs.execution.runner import ensure_runner, stopping_on
from fncore.runs.storage.lease import Lease
from fncore.runs.storage.records import ACTIVE, Placement, State
from fncore.runs.storage.run import Run
from fncore.runs.storage.workspace import Workspace
from fncore.specs.presets import list_presets, locate
from fncore.specs.spec import load_spec
from tui.cli.options import Home, RunReference, RunReferences, pairs
from tui.cli.output import print_table, remarks, say, verdict_counts, wrapped
from tui.cli.progress import showing_progress

Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Local workers; by default, one a core.")
]
Detach = Annotated[bool, typer.Option("--detach", help="Queue the run and return at once.")]
Cluster = Annotated[
    str | None, typer.Option(metavar="NAME", help="Submit jobs, by this profile of your config.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS_OR_FILE", help="Use this running Dask cluster.")
]
TlsFile = Annotated[str | None, typer.Option(metavar="FILE", help="For a --scheduler with TLS.")]


def presets(
    name: Annotated[str | None, typer.Argument(help="The preset to print.")] = None,
    home: Home = None,
) -> None:
    """List the presets, or print one as TOML to edit."""
    if name:
        print(read_text(locate(name, home))[0], end="")
        return
    rows = [
        {
            "name": preset.name,
            "study": preset.study,
            "description": preset.description
            + (f" ({preset.citation})" if preset.citation else ""),
        }
        for preset in list_presets(home)
    ]
    print_table(from_rows(rows))


def run(
    source: Annotated[str, typer.Argument(metavar="PRESET|FILE")],
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key. A list is a sweep."),
    ] = None,
    workers: Workers = None,
    detach: Detach = False,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    tls_ca: TlsFile = None,
    tls_cert: TlsFile = None,
    tls_key: TlsFile = None,
    home: Home = None,
) -> None:
    """Run a preset or a spec file. The last line printed is the run's id."""
    workspace = Workspace(home)
    placement = anchored(Placement(workers, cluster, scheduler, tls_ca, tls_cert, tls_key))
    spec = load_spec(source, pairs(changes, "--set"), home=home)
    notes = actions.vet(spec, placement)
    for note in notes:
        say(wrapped(f"Note: {note}"))
    _proceed(workspace, *workspace.create(spec, placement, notes), detach)


def resume(
    reference: RunReference,
    workers: Workers = None,
    detach: Detach = False,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    tls_ca: TlsFile = None,
    tls_cert: TlsFile = None,
    tls_key: TlsFile = None,
    home: Home = None,
) -> None:
    """Finish a cancelled, interrupted or failed run. Its finished tasks are kept."""
    workspace = Workspace(home)
    placement = anchored(Placement(workers, cluster, scheduler, tls_ca, tls_cert, tls_key))
    found = workspace.find(reference)
    claim = actions.reopen(found, None if placement == Placement() else placement)
    if claim and (message := recomputing(found.report())):
        say(wrapped(f"Note: {message}"))
    _proceed(workspace, found, claim, detach)


def cancel(reference: RunReference, home: Home = None) -> None:
    """Stop a run, keeping its finished tasks."""
    found = Workspace(home).find(reference)
    actions.cancel(found)
    if actions.wait_until_stopped(found):
        state = found.listing.state
        say(f"Run {found.id} is {state.status}, with {state.done} of {state.total} tasks done.")
    else:
        say(f"Run {found.id} has been asked to stop, but has not answered yet.")


def rm(references: RunReferences, home: Home = None) -> None:
    """Delete runs and their results."""
    workspace = Workspace(home)
    for found in {run.id: run for run in map(workspace.find, references)}.values():
        actions.delete(found)
        say(f"Deleted {found.id}.")


def _proceed(workspace: Workspace, run: Run, claim: Lease | None, detach: bool) -> None:
    """Without a claim, the run is done or someone else is working on it."""
    if detach:
        if claim:
            actions.hand_to_runner(workspace, claim)
        print(run.id)
        return
    state = _work(workspace, run, claim) if claim else _watch(workspace, run)
    if state.status == "done":
        _print_outcome(run, state)
    else:
        say(f"Run {run.id} is {state.status} at {state.done} of {state.total} tasks. {state.error}")
        say(f"`fn-tui resume {run.id}` goes on from there. Log: {run.folder / 'log.txt'}")
    print(run.id)
    raise typer.Exit(0 if state.status == "done" else 1)


def _work(workspace: Workspace, run: Run, claim: Lease) -> State:
    with (
        stopping_on(
            {signal.SIGINT: "interrupted", signal.SIGTERM: "interrupted", signal.SIGHUP: "queued"}
        ) as should_stop,
        showing_progress() as show,
    ):
        state = Attempt(run, claim, show, should_stop).execute()
        if state.status == "queued":  # the terminal is gone, so the detached runner takes over
            ensure_runner(workspace)
            raise typer.Exit(1)
    return state


def _watch(workspace: Workspace, run: Run) -> State:
    with showing_progress() as show:
        while (state := run.listing.state).status in ACTIVE:
            show(state)
            time.sleep(0.2)
    return state


def _print_outcome(run: Run, state: State) -> None:
    report = run.report()
    print_table(report.table(), fit=True)
    print()
    print(wrapped(f"Done in {duration(state.seconds)}: {'; '.join(report.diagnostics.readings)}."))
    if "claims" in report.table_names:
        print(f"Claims: {verdict_counts(report.table('claims'))}. See `fn-tui show {run.id}`.")
    print(end="", flush=True)
    for remark in remarks(report.diagnostics):
        say(remark)
