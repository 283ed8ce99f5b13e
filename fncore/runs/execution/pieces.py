"""Putting together the tasks that were computed in pieces."""

from collections import defaultdict

from fncore.basics.arrays import Arrays
from fncore.runs.execution.worker import Outcome, Piece, Slice, join_pieces
from fncore.specs.spec import Spec


class Joiner:
    """Collects the pieces of tasks, and joins each task when its last piece arrives.

    Pieces are held in memory, so a task that is stopped part of the way starts again.
    """

    def __init__(self, spec: Spec, pieces: list[int]) -> None:
        """Start with no pieces. `pieces` is the number in one task, for each point of the sweep."""
        self._spec, self._counts = spec, pieces
        self._held: dict[tuple[int, int], dict[int, Arrays]] = defaultdict(dict)

    @property
    def tasks_begun(self) -> float:
        """The pieces of unfinished tasks, counted in tasks: half of a task's pieces is 0.5."""
        return sum(len(pieces) / self._counts[point] for (point, _), pieces in self._held.items())

    def add(self, piece: Piece) -> Outcome | None:
        """Hold a piece, and return its task's outcome if this was the last one, or else None."""
        task, count = (piece.point, piece.realization), self._counts[piece.point]
        self._held[task][piece.index] = piece.arrays
        if len(self._held[task]) < count:
            return None
        held, study = self._held.pop(task), self._spec.study
        whole = Slice(piece.point, self._spec.points[piece.point].settings, [piece.realization])
        return join_pieces(study, whole, [held[index] for index in range(count)])
