"""What a spec will ask of the machine."""

from dataclasses import dataclass

from fncore.basics import wording
from fncore.basics.errors import InputError
from fncore.basics.machine import free_memory, usable_cores, usable_memory
from fncore.specs.spec import Spec

IDLE_WORKER_BYTES = 200e6  # Python with NumPy, SciPy and Numba loaded
START_UP_SECONDS = 1.5
RESULT_COPIES = 4  # merging holds the parts, their join and its sorted copy


@dataclass(frozen=True)
class Estimate:
    """A forecast of the time and memory that a spec's tasks need."""

    tasks: int
    task_seconds: list[float]  # for one task of each point
    worker_bytes: float
    result_bytes: float
    pieces: list[int]  # how many one task of each point is split into
    to_shrink: str  # the study's advice on making a task need less memory

    @property
    def max_workers(self) -> int:
        """The most workers that the run can keep busy: its number of tasks, or of their pieces."""
        return sum(self.pieces) * self.tasks // len(self.pieces)

    def workers(self, wanted: int | None = None) -> int:
        """Return how many local workers to start: `wanted`, or one a core, as memory allows."""
        free_bytes = free_memory() - self.result_bytes
        fitting = int(free_bytes // self.worker_bytes)
        return max(1, min(wanted or usable_cores(), self.max_workers, fitting))

    @property
    def seconds(self) -> float:
        """The forecast time of all the tasks on one core."""
        return sum(self.task_seconds) * self.tasks / len(self.task_seconds)

    def describe(self, wanted: int | None = None) -> str:
        """Describe the tasks, time and memory of a local run on `wanted` workers, in one line."""
        workers = self.workers(wanted)
        time = wording.duration(START_UP_SECONDS + self.seconds / workers)
        memory = wording.size(workers * self.worker_bytes + self.result_bytes)
        return f"{wording.count(self.tasks, 'task')}, about {time}, {memory}"

    def describe_on(self, cluster: str) -> str:
        """Describe the tasks, CPU time and memory a worker of a run on a cluster, in one line."""
        time, memory = wording.duration(self.seconds), wording.size(self.worker_bytes)
        return f"{wording.count(self.tasks, 'task')} on {cluster}: {time} of CPU, {memory} a worker"

    def refuse_if_too_large(self, local: bool = True) -> None:
        """Raise `InputError` if the results, and one worker if `local`, cannot fit in memory."""
        needed = self.result_bytes + self.worker_bytes if local else self.result_bytes
        allowed = usable_memory()
        if needed <= allowed:
            return
        if local and self.worker_bytes > self.result_bytes:
            cause = f"One task needs most of it: {self.to_shrink}."
        else:
            cause = "The results need most of it: use fewer realizations or a shorter sweep."
        raise InputError(
            f"The spec needs about {wording.size(needed)} of memory, and this machine allows "
            f"{wording.size(allowed)}. {cause}"
        )


def estimate(spec: Spec) -> Estimate:
    """Forecast a spec's time and memory from its study's cost for each point of the sweep."""
    costs = [spec.study.cost(point.settings) for point in spec.points]
    return Estimate(
        spec.tasks,
        [cost.seconds for cost in costs],
        IDLE_WORKER_BYTES + max(cost.memory_bytes for cost in costs),
        RESULT_COPIES * spec.tasks * max(cost.result_bytes for cost in costs),
        [cost.pieces for cost in costs],
        spec.study.to_shrink,
    )
