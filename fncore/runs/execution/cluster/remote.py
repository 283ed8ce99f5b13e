"""What runs on a Dask worker, which shares no files with us and may not match our version."""

import dataclasses
import pickle
import shutil
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from fncore.basics.keys import Section
from fncore.basics.version import __version__
from fncore.runs.execution.worker import compile_kernels, run_batch
from fncore.studies.interface.task import Settings

Files = dict[str, bytes]  # by path within the run's folder
_UNPACK_LOCK = threading.Lock()
_FOLDERS: dict[str, Path] = {}  # where input files were unpacked, by the run's token


# This script runs even where fncore is absent or different. It answers with the worker's name, its
# versions, and the pickled result if those match ours. It travels as text: a function would go as
# bytecode, which crashes another version of Python. The request stays pickled until the versions
# have been checked, which also spares the scheduler from needing fncore.
_VERSION_CHECK = """
import sys, distributed
try:
    import fncore
    has = "fncore " + fncore.__version__
except ImportError:
    has = "no fncore"
has += " on Python %d.%d" % sys.version_info[:2]
try:
    name, scratch = distributed.get_worker().name, distributed.get_worker().local_directory
except ValueError:  # it is not a task, and needs neither
    name = scratch = ""
answer = str(name), has, None
if has == wanted and request:
    from fncore.runs.execution.cluster.remote import serve
    answer = str(name), has, serve(request, files, scratch)
"""
PYTHON = "Python {}.{}".format(*sys.version_info[:2])
OUR_VERSIONS = f"fncore {__version__} on {PYTHON}"


def version_checked_call(request: bytes | None, files: Any = None) -> tuple[Any, ...]:
    """Return a function and its arguments, for Dask to serve `request` on a matching worker.

    The call gives the worker's name, its versions, and the pickled result, which is None if the
    versions are not ours or there is no request.
    """
    names = {"source": _VERSION_CHECK, "wanted": OUR_VERSIONS, "request": request, "files": files}
    return eval, "exec(source, globals()) or answer", names


def serve(request: bytes, files: Files, scratch: str) -> bytes:
    """Carry out a pickled "compile", "run" or "clean" request, and return the pickled result.

    The run's input `files` are unpacked once, under the worker's `scratch` folder.
    """
    # From the run's own client, over the cluster's connection: as trusted as any Dask task.
    action, token, run_folder, study, work = pickle.loads(request)
    if action == "clean":
        if token in _FOLDERS:
            shutil.rmtree(_FOLDERS.pop(token), ignore_errors=True)
        return pickle.dumps(None)
    folder = _FOLDERS.setdefault(token, Path(scratch, f"fn-tui-{token}"))
    _unpack(files, folder)
    _use_one_blas_thread()
    if action == "compile":
        compile_kernels(study, [_relocated(settings, run_folder, folder) for settings in work])
        return pickle.dumps(None)
    batch = [
        dataclasses.replace(tasks, settings=_relocated(tasks.settings, run_folder, folder))
        for tasks in work
    ]
    return pickle.dumps(run_batch(study, batch))


def _use_one_blas_thread() -> None:
    """Limit BLAS to one thread for good, so that one batch cannot lift another thread's limit."""
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)


def _unpack(files: Files, folder: Path) -> None:
    """Write the input files into `folder`, unless an earlier request has done so."""
    with _UNPACK_LOCK:
        if files and not folder.exists():
            draft = Path(tempfile.mkdtemp(dir=folder.parent))
            for name, content in files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
            draft.rename(folder)


def _relocated(settings: Settings, run_folder: Path, folder: Path) -> Settings:
    """Return the settings with the paths of input files moved from `run_folder` to `folder`."""

    def moved(section: Section) -> Section:
        """Return one table of the settings, with its paths to copied inputs under `folder`."""
        inputs = section.files_to_copy()
        paths = {
            name: folder / value.relative_to(run_folder)
            for name, value in section
            if value in inputs
        }
        return section.model_copy(update=paths) if paths else section

    return settings.model_copy(
        update={name: moved(value) for name, value in settings if isinstance(value, Section)}
    )
