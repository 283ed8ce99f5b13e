"""What runs inside a worker process."""

import gc
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fncore.basics.arrays import Arrays
from fncore.basics.errors import explain
from fncore.runs.storage.store import merge
from fncore.studies import find_study
from fncore.studies.interface.revisions import REVISION
from fncore.studies.interface.study import Study
from fncore.studies.interface.task import EXAMPLE, Settings, Task, keeps_example


@dataclass(frozen=True)
class Slice:
    """Some realizations of one point, or one piece of one realization."""

    point: int
    settings: Settings
    realizations: Sequence[int]
    piece: int | None = None


@dataclass(frozen=True)
class Piece:
    """The arrays of one piece of a task that is computed in several."""

    point: int
    realization: int
    index: int
    arrays: Arrays


@dataclass(frozen=True)
class Failure:
    """A task that raised an error: the cause for the user, and the traceback in `details`."""

    point: int
    realization: int
    cause: str
    details: str


@dataclass(frozen=True)
class Outcome:
    """What a worker returns for a batch, with the seconds that the batch took."""

    arrays: Arrays  # of the tasks that succeeded
    failures: list[Failure]
    seconds: float
    pieces: Sequence[Piece] = ()


def compile_kernels(
    study_name: str, settings: Sequence[Settings], stage: int | None = None
) -> None:
    """Run a study's warm-up, or one stage of it, so that other workers find its kernels cached."""
    study = find_study(study_name)
    warm_up = study.warm_up if stage is None else study.warm_up_stages[stage]
    for point_settings in settings:
        warm_up(point_settings)
    gc.freeze()  # or each collection would walk through all that Numba has loaded


def run_batch(study_name: str, batch: Sequence[Slice]) -> Outcome:
    """Compute a batch of a study's tasks. A task's error is returned as a `Failure`, not raised."""
    study = find_study(study_name)
    # More BLAS threads would fight other workers for cores, and could change the last digits.
    with threadpool_limits(1):
        return _outcome(study, batch, study.run)


def join_pieces(study: Study[Any], task: Slice, pieces: Sequence[Arrays]) -> Outcome:
    """Join the arrays of all the pieces of one task, in order, into that task's outcome."""
    assert study.pieces
    join = study.pieces.join
    return _outcome(study, [task], lambda whole: join(whole, pieces))


def _outcome(
    study: Study[Any], batch: Sequence[Slice], compute: Callable[[Task[Any]], Arrays]
) -> Outcome:
    """Apply `compute` to each task of a batch, or run its piece. A failure ends its slice."""
    start, revision = time.perf_counter(), {REVISION: np.array(len(study.corrections), float)}
    parts: list[Arrays] = []
    pieces: list[Piece] = []
    failures: list[Failure] = []
    for work in batch:
        for realization in work.realizations:
            task = Task(work.settings, realization, keeps_example(work.point, realization))
            try:
                if study.pieces and work.piece is not None:
                    arrays = study.pieces.run(task, work.piece)
                    pieces.append(Piece(work.point, realization, work.piece, arrays))
                else:
                    parts.append(_as_part(compute(task) | revision, work.point, realization))
            except Exception as error:
                details = traceback.format_exc()
                failures.append(Failure(work.point, realization, explain(error), details))
                break
    return Outcome(merge(parts), failures, time.perf_counter() - start, pieces)


def _as_part(arrays: Arrays, point: int, realization: int) -> Arrays:
    """Lay out one task's arrays as the store does: one row each, and examples under their point."""
    part = {"point": np.array([point], np.int64), "realization": np.array([realization], np.int64)}
    for name, values in arrays.items():
        if name.startswith(EXAMPLE):
            part[f"{EXAMPLE}{point}/{name.removeprefix(EXAMPLE)}"] = values
        else:
            part[name] = values[None]
    return part
