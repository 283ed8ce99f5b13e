"""Commands that start and stop runs."""

import json
import signal
import time
from pathlib import Path
from typing import Annotated

import typer

from fncore.basics.errors import InputError, unknown
from fncore.basics.progress import shown_by
from fncore.basics.table import Table, from_rows
from fncore.basics.text import read_text
from fncore.basics.wording import date, listed
from fncore.runs.execution import actions
from fncore.runs.execution.attempt import Attempt, recompute_notice
from fncore.runs.execution.placement import with_absolute_paths
from fncore.runs.execution.runner import ensure_runner, stopping_on
from fncore.runs.storage import trash
from fncore.runs.storage.lease import Lease
from fncore.runs.storage.pipeline_sources import find_pipeline
from fncore.runs.storage.records import ACTIVE, Placement, State
from fncore.runs.storage.run import Run
from fncore.runs.storage.store import merge
from fncore.runs.storage.workspace import Workspace
from fncore.specs.data_files import is_data_file, preset_for
from fncore.specs.pipelines import load_with_pipeline
from fncore.specs.presets import list_presets, locate
from fncore.specs.spec import Spec, load_spec
from tui.cli import completion
from tui.cli.options import Home, RunReference, RunReferences, TableName, pairs
from tui.cli.output import print_table, say, wrapped
from tui.cli.overview import print_overview
from tui.cli.progress import showing_fraction_done, showing_progress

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
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]", help="The preset to print.", autocompletion=completion.presets
        ),
    ] = None,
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
    source: Annotated[
        str,
        typer.Argument(
            metavar="PRESET|FILE",
            help="A preset, a spec file, or a recording or network of your own.",
            autocompletion=completion.presets,
        ),
    ],
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change a key. A list is a sweep.",
            autocompletion=completion.keys,
        ),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What to call the run; by default, what was changed."),
    ] = None,
    pipeline: Annotated[
        str | None,
        typer.Option(
            metavar="RUN|SPEC",
            help="Take the pipeline (cleaning, reference, estimators, threshold and measures) from "
            "this run, preset or spec file, of any study. --set still applies.",
            autocompletion=completion.pipelines,
        ),
    ] = None,
    pilot: Annotated[
        str | None,
        typer.Option(
            metavar="RUN",
            help="For a power analysis: take how much people differ from this cohort's run.",
        ),
    ] = None,
    table: TableName = None,
    workers: Workers = None,
    detach: Detach = False,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    tls_ca: TlsFile = None,
    tls_cert: TlsFile = None,
    tls_key: TlsFile = None,
    home: Home = None,
) -> None:
    """Run a study, and say what it found. The last line printed is the run's id."""
    workspace = Workspace(home)
    placement = with_absolute_paths(
        Placement(workers, cluster, scheduler, tls_ca, tls_cert, tls_key)
    )
    from_pilot = _pilot_values(workspace.find(pilot)) if pilot else {}
    with shown_by(showing_fraction_done):
        spec = _load(source, from_pilot | pairs(changes, "--set"), name, pipeline, home)
    if table and table not in (offered := spec.report(merge([])).table_names):
        raise unknown("table", table, offered)
    notes = actions.check_runnable(spec, placement)
    for note in notes:
        say(wrapped(f"Note: {note}"))
    with shown_by(showing_fraction_done):
        new_run, lease = workspace.create(spec, placement, notes)
    _proceed(workspace, new_run, lease, detach, table)


def _pilot_values(pilot: Run) -> dict[str, str]:
    """Return the keys that a pilot's run supplies, as `--set` would give them, and say so."""
    report = pilot.report()
    if not report.study.pilot or not report.results.done:
        raise InputError(f"--pilot takes a cohort's run that has results, which {pilot.id} is not.")
    values = {key: str(value) for key, value in report.study.pilot(report.results).items()}
    given = listed([f"{key} = {value}" for key, value in values.items()])
    say(wrapped(f"Note: The pilot gives {given}."))
    return values


def _load(
    source: str, changes: dict[str, str], name: str | None, pipeline: str | None, home: Path | None
) -> Spec:
    """Build the spec that `run` was asked for. A data file gets the preset that suits it."""
    if name is not None:
        if not name.strip():
            raise InputError("A run needs a name.")
        changes |= {"name": json.dumps(name.strip(), ensure_ascii=False)}
    path = locate(source, home)
    if is_data_file(path):
        choice = preset_for(path, changes)
        say(wrapped(f"{path.name} looks like a {choice.kind}, so this runs {choice.preset} on it."))
        source, changes = choice.preset, choice.changes | changes
    if pipeline is not None:
        return load_with_pipeline(source, find_pipeline(pipeline, Workspace(home)), changes, home)
    return load_spec(source, changes, home=home)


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
    placement = with_absolute_paths(
        Placement(workers, cluster, scheduler, tls_ca, tls_cert, tls_key)
    )
    stored = workspace.find(reference)
    claim = actions.reopen(stored, None if placement == Placement() else placement)
    if claim and (message := recompute_notice(stored.report())):
        say(wrapped(f"Note: {message}"))
    _proceed(workspace, stored, claim, detach)


def cancel(reference: RunReference, home: Home = None) -> None:
    """Stop a run, keeping its finished tasks."""
    stored = Workspace(home).find(reference)
    actions.cancel(stored)
    if actions.wait_until_stopped(stored):
        state = stored.listing.state
        say(f"Run {stored.id} is {state.status}, with {state.done} of {state.total} tasks done.")
    else:
        say(f"Run {stored.id} has been asked to stop, but has not answered yet.")


def rm(
    references: RunReferences,
    now: Annotated[
        bool, typer.Option("--now", help="Free the space at once, also of a run deleted before.")
    ] = False,
    home: Home = None,
) -> None:
    """Delete runs and their results. `restore` can bring them back for a week."""
    workspace = Workspace(home)
    earlier = {deleted.id: deleted for deleted in trash.contents(workspace.runs) if now}
    runs = [workspace.find(reference) for reference in references if reference not in earlier]
    for reference in dict.fromkeys(references):
        if reference in earlier:
            _finish_deleting(earlier[reference], now)
    for run in {run.id: run for run in runs}.values():
        _finish_deleting(actions.delete(run), now)


def _finish_deleting(run: trash.Deleted, erase: bool) -> None:
    if erase:
        trash.erase(run)
        say(f"Deleted {run.id} for good.")
    else:
        say(f"Deleted {run.id}. For {trash.KEPT_DAYS} days, `fn-tui restore {run.id}` undoes it.")


def restore(
    reference: Annotated[
        str | None, typer.Argument(metavar="[RUN]", help="Its name or id, or 'last'.")
    ] = None,
    home: Home = None,
) -> None:
    """Bring back a deleted run, or list those that can be."""
    runs = Workspace(home).runs
    if reference:
        trash.restore(restored := trash.find(runs, reference))
        print(restored.id)
    elif deleted := trash.contents(runs):
        dates = [date(entry.when) for entry in deleted]
        ids, names = [entry.id for entry in deleted], [entry.title for entry in deleted]
        print_table(Table({"id": ids, "deleted": dates, "name": names}))
    else:
        say("There is no deleted run to bring back.")


def _proceed(
    workspace: Workspace, run: Run, claim: Lease | None, detach: bool, table: str | None = None
) -> None:
    """Compute or queue a run, print its outcome and id, and exit with its status.

    Without a claim on it, the run is done or someone else is working on it, and is only watched.
    """
    if detach:
        if claim:
            actions.hand_to_runner(workspace, claim)
        print(run.id)
        return
    state = _work(workspace, run, claim) if claim else _watch(workspace, run)
    if state.status == "done":
        _print_outcome(workspace, run, table)
    else:
        say(f"Run {run.id} is {state.status} at {state.done} of {state.total} tasks. {state.error}")
        say(f"`fn-tui resume {run.id}` goes on from there. Log: {run.folder / 'log.txt'}")
    print(run.id)
    raise typer.Exit(0 if state.status == "done" else 1)


def _work(workspace: Workspace, run: Run, claim: Lease) -> State:
    """Compute a run here with a progress bar, and hand it to the queue if the terminal drops."""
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
    """Show the progress of a run that another process computes, until it ends."""
    with showing_progress() as show:
        while (state := run.listing.state).status in ACTIVE:
            show(state)
            time.sleep(0.2)
    return state


def _print_outcome(workspace: Workspace, run: Run, table: str | None) -> None:
    """Print a finished run's warnings, and then its overview or the table that was asked for."""
    report = run.report()
    for warning in report.diagnostics.warnings:  # first, so that the answer is what stays in view
        say(wrapped(f"Warning: {warning}"))
    if table:
        print_table(report.table(table), fit=table not in ("findings", "claims"))
    else:
        print_overview(workspace, run)
