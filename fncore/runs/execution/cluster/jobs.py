"""Batch jobs that bring Dask workers, kept up to strength and released at the end."""

import math
import secrets
import shutil
import time
from collections.abc import Callable, Collection

from fncore.basics.errors import InputError
from fncore.basics.wording import count, size
from fncore.runs.execution.cluster.profiles import Profile
from fncore.runs.execution.cluster.scripts import job_script
from fncore.runs.execution.cluster.systems import SYSTEMS, Job, RefusedError
from fncore.runs.execution.resources import Estimate

QUERY_SECONDS = 5  # between questions to the batch system, which others share
MAX_PAUSE_SECONDS = 60  # between submissions, while they are refused
MAX_FAILED_STARTS = (
    3  # jobs in a row that end before a worker connects, for each job that is wanted
)


def workers_per_job(profile: Profile, needs: Estimate) -> int:
    """Return how many workers a job starts: one for each core, unless memory allows fewer."""
    fitting = int(profile.memory_gb * 1e9 // needs.worker_bytes)
    if not fitting:
        raise InputError(
            f"One task needs about {size(needs.worker_bytes)}, and a job of this cluster has "
            f"memory_gb = {profile.memory_gb:g}."
        )
    return min(profile.cores, fitting)


def require_batch_system(profile: Profile) -> None:
    """Raise `InputError` if the profile's submit command is not on this machine."""
    if not shutil.which(command := SYSTEMS[profile.system].submit_command):
        raise InputError(f"{command} was not found here, so {profile.system} jobs cannot be sent.")


class Jobs:
    """The batch jobs of one run, which are replaced as they end."""

    def __init__(
        self,
        profile: Profile,
        needs: Estimate,
        address: str,
        key_lines: str,
        log: Callable[[str], None],
    ) -> None:
        """`address` is the scheduler's, and `key_lines` come from `key_for_jobs`."""
        self._profile, self._system, self._log = profile, SYSTEMS[profile.system], log
        self._address, self._key_lines = address, key_lines
        self._workers = workers_per_job(profile, needs)
        self._wanted = min(profile.max_jobs, math.ceil(needs.max_workers / self._workers))
        self._jobs: dict[str, Job] = {}  # by name
        self._have_worked: set[str] = set()
        self._failed_starts = self._pending = self._refusals = 0
        self._queried_at = self._next_submission = time.monotonic()

    def describe(self) -> str:
        """Describe the jobs that have no worker yet, as in "2 jobs pending"."""
        held_back = ", more refused for now" if self._refusals else ""
        return f"{count(self._pending, 'job')} pending{held_back}"

    def tend(self, worker_names: Collection[str]) -> None:
        """Submit jobs until there are enough, replacing those that have ended.

        `worker_names` are those of the connected workers, which are named after their jobs.
        """
        working = {
            name for name in self._jobs if any(worker.startswith(name) for worker in worker_names)
        }
        if working - self._have_worked:
            self._have_worked |= working
            self._failed_starts = 0
        if time.monotonic() - self._queried_at > QUERY_SECONDS:
            for name in [name for name in self._jobs if name not in working]:
                if self._system.has_ended(self._jobs[name]):
                    self._forget_ended_job(name)
            self._queried_at = time.monotonic()
        while len(self._jobs) < self._wanted and time.monotonic() >= self._next_submission:
            self._submit()
        self._pending = len(self._jobs) - len(working)

    def release(self) -> None:
        """Cancel all the jobs, whether running or pending."""
        if jobs := list(self._jobs.values()):
            self._system.cancel(jobs)
            self._log(f"Released jobs {', '.join(map(str, jobs))}.")
            self._jobs.clear()

    def _submit(self) -> None:
        """Submit one job. After a temporary refusal, back off exponentially."""
        name = f"fn-tui-{secrets.token_hex(4)}"
        script = job_script(self._profile, self._workers, self._address, name, self._key_lines)
        try:
            self._jobs[name] = self._system.submit(script)
        except RefusedError as refusal:
            # While a job of the same script is there, the fault is not in the script.
            if not self._jobs and not refusal.is_temporary:
                raise InputError(f"{self._profile.system} refused the job: {refusal}") from None
            if not self._refusals:
                self._log(f"A job was refused, and will be sent again later: {refusal}")
            pause = min(QUERY_SECONDS * 2 ** min(self._refusals, 10), MAX_PAUSE_SECONDS)
            self._refusals, self._next_submission = self._refusals + 1, time.monotonic() + pause
            return
        self._refusals = 0
        self._log(f"Submitted job {self._jobs[name]}.")

    def _forget_ended_job(self, name: str) -> None:
        """Forget an ended job, and raise `InputError` if too many never started a worker."""
        self._log(f"Job {self._jobs.pop(name)} has ended.")
        if name not in self._have_worked:
            self._failed_starts += 1
        if self._failed_starts >= MAX_FAILED_STARTS * self._wanted:
            shared = "" if self._system.keeps_scripts_private else "key_folder, "
            raise InputError(
                f"{self._failed_starts} jobs in a row ended before their workers connected. Check "
                f"the profile's python, {shared}host and interface; set log_folder to see what the "
                "jobs print."
            )
