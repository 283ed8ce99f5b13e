"""The tasks that a run has left, handed out in batches that are worth a round trip."""

import dataclasses
import itertools
from collections import Counter, deque
from collections.abc import Iterable, Sequence

import numpy as np

from fncore.basics.arrays import Arrays
from fncore.runs.execution.resources import Estimate
from fncore.runs.execution.worker import Slice
from fncore.specs.spec import Spec

BATCH_SECONDS = 0.15
MAX_TRIES = 3


class Backlog:
    """The queue of a run's unfinished tasks, with a forecast of the time that they will take."""

    def __init__(self, spec: Spec, needs: Estimate, finished: Arrays) -> None:
        self._needs = needs
        is_unfinished = np.ones((len(spec.points), spec.header.realizations), bool)
        is_unfinished[finished["point"], finished["realization"]] = False
        self._waiting: deque[Slice] = deque()
        for point, row, pieces in zip(spec.points, is_unfinished, needs.pieces, strict=True):
            realizations = np.flatnonzero(row).tolist()
            if pieces > 1:
                self._waiting += (
                    Slice(point.index, point.settings, [realization], piece)
                    for realization, piece in itertools.product(realizations, range(pieces))
                )
            elif realizations:
                self._waiting.append(Slice(point.index, point.settings, realizations))
        self._forecast_left = self._forecast(self._waiting)
        self._forecast_done = self._seconds_done = 0.0
        self._worker_deaths: Counter[tuple[int, int, int | None]] = Counter()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self, slots: int) -> list[Slice]:
        """Remove and return the next batch for one of `slots` workers.

        A batch is about `BATCH_SECONDS` of work, and at least one task or piece. Batches shrink
        near the end, so that workers finish together.
        """
        budget = min(BATCH_SECONDS / self._pace, self._forecast_left / (2 * slots))
        batch: list[Slice] = []
        while self._waiting and (not batch or budget >= self._task_seconds(self._waiting[0])):
            first = self._waiting.popleft()
            size = max(1, int(budget / self._task_seconds(first)))
            if rest := first.realizations[size:]:
                self._waiting.appendleft(dataclasses.replace(first, realizations=rest))
            batch.append(dataclasses.replace(first, realizations=first.realizations[:size]))
            budget -= self._forecast(batch[-1:])
        return batch

    def finish(self, batch: Sequence[Slice], seconds: float) -> None:
        """Record that a batch took `seconds`, which corrects the forecast for the rest."""
        forecast = self._forecast(batch)
        self._forecast_left -= forecast
        self._forecast_done += forecast
        self._seconds_done += seconds

    def put_back(self, batch: Sequence[Slice]) -> bool:
        """Queue again a batch whose worker died. Returns False if a task has used up its tries."""
        self._waiting.extendleft(batch[::-1])
        tasks = [
            (work.point, realization, work.piece)
            for work in batch
            for realization in work.realizations
        ]
        self._worker_deaths.update(tasks)
        return all(self._worker_deaths[task] < MAX_TRIES for task in tasks)

    def abandon(self, point: int) -> None:
        """Give up the rest of a point, which would fail as one of its tasks did."""
        self._forecast_left -= self._forecast(work for work in self._waiting if work.point == point)
        self._waiting = deque(work for work in self._waiting if work.point != point)

    def _task_seconds(self, work: Slice) -> float:
        """Return the forecast seconds for one task of a slice, or for its piece."""
        return self._needs.task_seconds[work.point] / self._needs.pieces[work.point]

    def _forecast(self, slices: Iterable[Slice]) -> float:
        """Return the forecast seconds for all the tasks of some slices."""
        return sum(len(work.realizations) * self._task_seconds(work) for work in slices)

    def seconds_left(self, slots: int) -> float:
        """Estimate the seconds left on `slots` workers; -1 until a batch has finished."""
        return max(0, self._forecast_left) * self._pace / slots if self._forecast_done else -1.0

    @property
    def _pace(self) -> float:
        """The ratio of measured time to forecast time, over the finished batches."""
        return self._seconds_done / self._forecast_done if self._seconds_done else 1.0
