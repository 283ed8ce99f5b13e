"""Asking which run, preset or file a pipeline should be taken from."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from textual.app import App

from fncore.runs.storage.pipeline_sources import of_file, of_run
from fncore.runs.storage.run import Listing
from fncore.runs.storage.workspace import Workspace
from fncore.specs.pipelines import PipelineSource
from fncore.specs.presets import list_presets
from fncore.studies import find_study, study_names
from tui.app.dialogs.files import FilePicker
from tui.app.dialogs.questions import Picker

A_FILE = "a spec file…"


async def ask_pipeline(
    app: App[Any], workspace: Workspace, listings: Sequence[Listing]
) -> PipelineSource | None:
    """Offer the runs, newest first, and the presets that have a pipeline. None means cancelled."""
    studies = {name for name in study_names() if find_study(name).pipeline}
    newest_first = sorted(listings, key=lambda listing: -listing.ticket.created)
    runs = {
        f"run {listing.id}": listing for listing in newest_first if listing.ticket.study in studies
    }
    presets = {
        preset.name: preset for preset in list_presets(workspace.home) if preset.study in studies
    }
    details = {label: listing.ticket.shown_name for label, listing in runs.items()}
    details |= {name: preset.description for name, preset in presets.items()}
    picker = Picker("Take the pipeline of", [*runs, *presets, A_FILE], details=details)
    answer = await app.push_screen_wait(picker)
    if answer in runs:
        return of_run(workspace.find(runs[answer].id))
    if answer in presets:
        return of_file(presets[answer].path)
    if answer == A_FILE and (path := await app.push_screen_wait(FilePicker("the pipeline", ""))):
        return of_file(Path(path))
    return None
