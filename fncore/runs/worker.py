"""What runs inside a worker process."""

import gc
import time
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fncore.basics.arrays import Arrays, concatenate_padded
from fncore.basics.errors import InputError
from fncore.runs.store import merge
from fncore.studies import find_study
from fncore.studies.study import Study
from fncore.studies.task import EXAMPLE, Settings, Task, keeps_example


@dataclass(frozen=True)
class Slice:
    """Some realizations of one point."""

    point: int
    settings: Settings
    realizations: Sequence[int]


@dataclass(frozen=True)
class Failure:
    point: int
    realization: int
    cause: str
    details: str


@dataclass(frozen=True)
class Outcome:
    arrays: Arrays  # of the tasks that succeeded
    failures: list[Failure]
    seconds: float


def compile_kernels(study_name: str, settings: Sequence[Settings]) -> None:
    """Run instant tasks, so that the other workers find the kernels in the cache."""
    study = find_study(study_name)
    for one in settings:
        study.warm_up(one)
    gc.freeze()  # or each collection would walk through all that Numba has loaded


def run_batch(study_name: str, batch: Sequence[Slice]) -> Outcome:
    study, start = find_study(study_name), time.perf_counter()
    parts: list[Arrays] = []
    failures: list[Failure] = []
    # More BLAS threads would fight other workers for cores, and could change the last digits.
    with threadpool_limits(1):
        for piece in batch:
            rows = _run_slice(study, piece, failures)
            if rows:
                parts.append(_stack(piece, rows))
    return Outcome(merge(parts), failures, time.perf_counter() - start)


def _run_slice(study: Study[Any], piece: Slice, failures: list[Failure]) -> list[Arrays]:
    rows = []
    for realization in piece.realizations:
        task = Task(piece.settings, realization, keeps_example(piece.point, realization))
        try:
            rows.append(study.run(task))
        except Exception as error:
            cause = str(error) if isinstance(error, InputError) else repr(error)
            failures.append(Failure(piece.point, realization, cause, traceback.format_exc()))
            break
    return rows


def _stack(piece: Slice, rows: list[Arrays]) -> Arrays:
    arrays = {
        "point": np.full(len(rows), piece.point, np.int64),
        "realization": np.array(piece.realizations[: len(rows)], np.int64),
    }
    for name, first in rows[0].items():
        if name.startswith(EXAMPLE):
            arrays[f"{EXAMPLE}{piece.point}/{name.removeprefix(EXAMPLE)}"] = first
        else:
            arrays[name] = concatenate_padded([row[name][None] for row in rows])
    return arrays
