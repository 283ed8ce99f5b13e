"""Finding the run, preset or file whose pipeline a user asks for."""

import contextlib
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.runs.storage.run import SPEC, Run
from fncore.runs.storage.workspace import Workspace
from fncore.specs.data_files import is_data_file
from fncore.specs.pipelines import PipelineSource
from fncore.specs.presets import locate
from fncore.specs.spec import load_document


def find_pipeline(reference: str, workspace: Workspace) -> PipelineSource:
    """Return the source that `reference` names: a run, a run's folder, a preset or a spec file.

    A name that stands for both a run and a spec is refused, unless their pipelines are the same.
    """
    path = None
    with contextlib.suppress(InputError):
        path = locate(reference, workspace.home)
    if path and path.is_dir():
        path = path / SPEC if (path / SPEC).is_file() else None
    if path and is_data_file(path):
        path = None
    try:
        run = workspace.find(reference)
    except InputError as error:
        if path is None:
            raise InputError(f"{error} It is no preset or spec file either.") from None
        if workspace.matching(reference):
            raise InputError(f"{error} Give the id of one, or the spec's path, {path}.") from None
        return of_file(path)
    source = of_run(run)
    if path and path.exists() and of_file(path).handover().keys != source.handover().keys:
        raise InputError(
            f"{reference!r} names both the run {run.id} and the spec {path}, whose pipelines "
            "differ. Give that id or that path."
        )
    return source


def of_run(run: Run) -> PipelineSource:
    """Return a stored run as a source. Only its spec is read, so it need not have finished."""
    return PipelineSource(run.title, run.spec.document)


def of_file(path: Path) -> PipelineSource:
    """Return a spec file or preset as a source."""
    document = load_document(path)
    return PipelineSource(str(document["name"]), document)
