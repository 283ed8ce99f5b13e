"""Talking to the four batch systems: submit a script, ask after a job, cancel some."""

import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

TIMEOUT_SECONDS = 60
# Slurm adds " on cluster NAME", or with --parsable ";NAME".
ACCEPTED = r"(?im)(?:job <?|^\s*)(?P<number>\d+)(?:(?: on cluster |;)(?P<cluster>\S+))?"
# Refusals that say "not now", where others say "never".
TEMPORARY_REFUSALS = (
    r"MaxSubmit|MaxJobs|number of jobs|too many jobs|jobs are allowed|job threshold|"
    r"per-user limit|try again|temporar|timed out|unable to contact|not responding"
)


class RefusedError(Exception):
    """A job was not accepted. The message is the batch system's own."""

    @property
    def is_temporary(self) -> bool:
        """Whether the refusal is temporary, such as a limit on the number of jobs."""
        return bool(re.search(TEMPORARY_REFUSALS, str(self), re.IGNORECASE))


class Job(NamedTuple):
    """A submitted job. Slurm names its cluster if a --clusters directive chose one."""

    number: str
    cluster: str = ""

    def __str__(self) -> str:
        return f"{self.number} on {self.cluster}" if self.cluster else self.number


@dataclass(frozen=True)
class System:
    """The commands of one batch system, and how to read their answers."""

    job_class: str  # dask-jobqueue's
    account_key: str
    submit_command: str
    cancel_command: str
    query: str  # followed by a job's id
    ended: str  # what that prints for a job that is over, or forgotten
    keeps_scripts_private: bool

    def submit(self, script: str) -> Job:
        """Submit a job script and return the job, or raise `RefusedError`."""
        if self.submit_command == "bsub":  # it reads directives only from its input
            answer = _run_command([self.submit_command], script)
        else:
            with tempfile.NamedTemporaryFile("w", suffix=".sh") as file:  # which only we can read
                file.write(script)
                file.flush()
                answer = _run_command([self.submit_command, file.name])
        accepted = re.search(ACCEPTED, answer.stdout)
        if answer.returncode or not accepted:
            raise RefusedError(" ".join(f"{answer.stderr} {answer.stdout}".split()))
        return Job(accepted["number"], accepted["cluster"] or "")

    def has_ended(self, job: Job) -> bool:
        """Return whether the batch system says that a job is over; False if it fails to answer."""
        command, *options = self.query.split()
        answer = _run_command([command, *_on_cluster(job.cluster), *options, job.number])
        # With -M, squeue starts with the cluster's name.
        output = re.sub(r"(?m)^CLUSTER: .*", "", f"{answer.stdout}{answer.stderr}").strip()
        return bool(re.search(self.ended, output)) or (not output and not answer.returncode)

    def cancel(self, jobs: Sequence[Job]) -> None:
        """Cancel these jobs, whether running or pending."""
        for cluster in dict.fromkeys(job.cluster for job in jobs):
            numbers = [job.number for job in jobs if job.cluster == cluster]
            _run_command([self.cancel_command, *_on_cluster(cluster), *numbers])


def _on_cluster(cluster: str) -> list[str]:
    """Return Slurm's option for another cluster. Without it, a number means a job of this one."""
    return ["-M", cluster] if cluster else []


SYSTEMS = {
    "slurm": System(
        job_class="slurm.SLURMJob",
        account_key="account",
        submit_command="sbatch",
        cancel_command="scancel",
        query="squeue -h -t all -o %T -j",
        ended=r"Invalid job id|COMPLET|CANCELLED|FAIL|TIMEOUT|OUT_OF_MEMORY|DEADLINE|PREEMPTED",
        keeps_scripts_private=True,
    ),
    "pbs": System(
        job_class="pbs.PBSJob",
        account_key="account",
        submit_command="qsub",
        cancel_command="qdel",
        query="qstat -f",
        ended=r"Unknown Job Id|Job has finished|job_state = [CEFX]",
        keeps_scripts_private=True,
    ),
    "sge": System(
        job_class="sge.SGEJob",
        account_key="project",
        submit_command="qsub",
        cancel_command="qdel",
        query="qstat -j",
        ended=r"do not exist",
        keeps_scripts_private=False,  # it spools them readable by all
    ),
    "lsf": System(
        job_class="lsf.LSFJob",
        account_key="project",
        submit_command="bsub",
        cancel_command="bkill",
        query="bjobs",
        ended=r"is not found|\s(DONE|EXIT|ZOMBI)\s",
        keeps_scripts_private=False,  # `bjobs -l` shows them
    ),
}


def _run_command(
    command: list[str], standard_input: str = ""
) -> "subprocess.CompletedProcess[str]":
    """Run a batch system's command. A timeout or a failure to start gives exit status 1."""
    try:
        return subprocess.run(
            command,
            input=standard_input,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"{command[0]} timed out")
    except OSError as error:
        return subprocess.CompletedProcess(command, 1, "", f"{command[0]}: {error.strerror}")
