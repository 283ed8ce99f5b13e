"""The tasks that a run has left, handed out in batches that are worth a round trip."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Arrays
from fncore.runs.execution.worker import Slice
from fncore.specs.spec import Spec

BATCH_SECONDS = 0.15
MOST_TRIES = 3


class Backlog:
    def __init__(self, spec: Spec, task_seconds: list[float], finished: Arrays) -> None:
        self._points = spec.points
        self._forecast = task_seconds
        left = np.ones((len(spec.points), spec.header.realizations), bool)
        left[finished["point"], finished["realization"]] = False
        self._waiting = deque(
            (point, np.flatnonzero(row).tolist()) for point, row in enumerate(left) if row.any()
        )
        self._forecast_left = float(left.sum(axis=1) @ task_seconds)
        self._forecast_done = self._seconds_done = 0.0
        self._losses: Counter[tuple[int, int]] = Counter()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self, slots: int) -> list[Slice]:
        """The next batch. Batches shrink near the end, so that workers finish together."""
        budget = min(BATCH_SECONDS / self._pace, self._forecast_left / (2 * slots))
        batch: list[Slice] = []
        while self._waiting and (not batch or budget >= self._forecast[self._waiting[0][0]]):
            point, realizations = self._waiting.popleft()
            size = max(1, int(budget / self._forecast[point]))
            if realizations[size:]:
                self._waiting.appendleft((point, realizations[size:]))
            batch.append(Slice(point, self._points[point].settings, realizations[:size]))
            budget -= len(batch[-1].realizations) * self._forecast[point]
        return batch

    def finish(self, batch: Sequence[Slice], seconds: float) -> None:
        forecast = sum(len(piece.realizations) * self._forecast[piece.point] for piece in batch)
        self._forecast_left -= forecast
        self._forecast_done += forecast
        self._seconds_done += seconds

    def put_back(self, batch: Sequence[Slice]) -> bool:
        """Queue a batch whose worker died. False if one of its tasks has used up its tries."""
        self._waiting.extendleft((piece.point, list(piece.realizations)) for piece in batch[::-1])
        tasks = [(piece.point, one) for piece in batch for one in piece.realizations]
        self._losses.update(tasks)
        return all(self._losses[task] < MOST_TRIES for task in tasks)

    def abandon(self, point: int) -> None:
        """Give up the rest of a point, which would fail as one of its tasks did."""
        dropped = sum(len(realizations) for own, realizations in self._waiting if own == point)
        self._forecast_left -= dropped * self._forecast[point]
        self._waiting = deque(entry for entry in self._waiting if entry[0] != point)

    def seconds_left(self, slots: int) -> float:
        return max(0, self._forecast_left) * self._pace / slots if self._forecast_done else -1.0

    @property
    def _pace(self) -> float:
        """Measured time over forecast time."""
        return self._seconds_done / self._forecast_done if self._seconds_done else 1.0
