"""Job scripts, and what we make of a batch system's answers, with stand-in commands."""

import os
import socket
import subprocess
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import fncore
from fncore.runs.execution.cluster import jobs, scripts
from fncore.runs.execution.cluster.profiles import Profile, load_profile
from fncore.runs.execution.resources import Estimate
from tests.runs.clusters import write_profile

distributed = pytest.importorskip("distributed")
ADDRESS = "tls://127.0.0.1:1"


def script_of(address=ADDRESS, key_lines="", **settings):
    """Return the script of a job of three workers, for a profile with these settings."""
    return scripts.job_script(Profile(**settings), 3, address, "job", key_lines)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Give a function that writes a fake command. Each call of that adds a line to NAME.calls."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")

    def write(name, body):
        (folder / name).write_text(f'#!/bin/bash\necho "$@" >> {name}.calls\n{body}\n')
        (folder / name).chmod(0o755)
        return str(folder / name)

    return write


def calls(name):
    """Return the arguments of each call of a fake command."""
    return Path(f"{name}.calls").read_text().splitlines()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"partiton": "a"}, "Did you mean 'partition'"),
        ({"account": "a\nrm x"}, "may hold only"),
        ({"partition": "a; b"}, "may hold only"),
        ({"max_jobs": 0}, "at least 1"),
    ],
)
def test_a_bad_profile_is_refused(settings, cause):
    write_profile(**settings)
    with pytest.raises(fncore.InputError, match=cause):
        load_profile("test")


@pytest.mark.parametrize(
    ("system", "lines"),
    [
        (
            "slurm",
            [
                "#SBATCH -p long",
                "#SBATCH -A lab",
                "#SBATCH --cpus-per-task=8",
                "#SBATCH -t 02:00:00",
            ],
        ),
        ("pbs", ["#PBS -q long", "#PBS -A lab", "ncpus=8", "walltime=02:00:00"]),
        ("sge", ["#$ -q long", "#$ -P lab", "#$ -pe smp 8", "h_rt=02:00:00", "-S /bin/bash"]),
        ("lsf", ["#BSUB -q long", '#BSUB -P "lab"', "#BSUB -n 8", "#BSUB -W 02:00\n"]),
    ],
)
def test_each_system_gets_a_valid_script(system, lines):
    settings = {"partition": "long", "account": "lab", "cores": 8, "wall_time": "02:00"}
    script = script_of(system=system, python="/my env/bin/python", **settings)
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)
    wanted = [*lines, "'/my env/bin/python'", "--nworkers 3"]
    assert [line for line in wanted if line not in script] == []


@pytest.mark.parametrize(
    ("written", "sent"),
    [("90", "01:30:00"), ("1-02:00:30", "26:00:30"), ("UNLIMITED", "UNLIMITED")],
)
def test_slurms_other_ways_to_give_a_time_keep_their_meaning(written, sent):
    assert f"-t {sent}\n" in script_of(wall_time=written)


@pytest.mark.parametrize("system", ["slurm", "pbs", "sge", "lsf"])
def test_the_key_reaches_the_worker_and_nothing_that_others_can_read(system, stand_in, tmp_path):
    security = distributed.Security.temporary()
    secret = security.tls_worker_key.splitlines()[2]
    python = stand_in("python", 'while [ "$1" != --tls-key ]; do shift; done; cp -p "$2" got')
    settings = {"system": system, "host": "127.0.0.1", "python": python, "log_folder": "made/there"}
    with scripts.key_for_jobs(Profile(**settings, key_folder="keys"), security) as key_lines:
        script = script_of(key_lines=key_lines, **settings)
        assert (secret in script) == (system in ("slurm", "pbs"))
        assert all(path.stat().st_mode & 0o077 == 0 for path in tmp_path.glob("keys/*"))
        assert not Path("made").exists(), "it is the node that makes the log folder"
        subprocess.run(["bash", "-x"], input=script, text=True, check=True, capture_output=True)
    assert secret in Path("got").read_text() and Path("got").stat().st_mode & 0o077 == 0
    assert secret not in Path("made/there/job.log").read_text() + calls("python")[0]
    assert not list(tmp_path.glob("keys/*"))


def test_a_job_takes_the_first_of_our_addresses_that_it_reaches(stand_in, monkeypatch):
    monkeypatch.setattr(scripts, "host_addresses", lambda: ["127.0.0.2", "127.0.0.1", "127.0.0.3"])
    with socket.create_server(("127.0.0.1", 0)) as scheduler:
        port = scheduler.getsockname()[1]
        script = script_of(f"tls://127.0.0.3:{port}", python=stand_in("python", ""))
        subprocess.run(["bash"], input=script, text=True, check=True)
    assert f" tls://127.0.0.1:{port} " in calls("python")[0]


def test_private_addresses_come_before_those_that_face_the_internet(monkeypatch):
    cards = {"lo": "127.0.0.1", "eth0": "130.60.1.1", "ib0": "10.0.0.1"}
    interfaces = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in cards.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: interfaces)
    assert scripts.host_addresses() == ["10.0.0.1", socket.gethostname(), "130.60.1.1"]


@pytest.fixture
def make_jobs(monkeypatch):
    """Give a function that makes a `Jobs` of two jobs, which never pauses, and its log."""
    monkeypatch.setattr(jobs, "QUERY_SECONDS", 0)

    def make(system):
        profile, log = Profile(system=system, max_jobs=2, host="127.0.0.1"), []
        return jobs.Jobs(profile, Estimate(9, [1], 1e8, 0, [1], ""), ADDRESS, "", log.append), log

    return make


NUMBER = '$(wc -l < "$(basename "$0").calls")'
# How each accepts a job, says that it waits, fails to answer, and says that it is over.
ANSWERS = {
    ("slurm", "sbatch", "squeue"): (
        f"Submitted batch job {NUMBER}",
        "PENDING",
        "slurm_load_jobs error: Socket timed out on send/recv operation",
        "slurm_load_jobs error: Invalid job id specified",
    ),
    ("pbs", "qsub", "qstat"): (
        f"{NUMBER}.head",
        "job_state = Q",
        "qstat: cannot connect to server head (errno=111)",
        "qstat: Unknown Job Id 1.head",
    ),
    ("sge", "qsub", "qstat"): (
        f"Your job {NUMBER} (fn-tui) has been submitted",
        "job_number: 1",
        "error: failed receiving gdi request response",
        "Following jobs do not exist: 1",
    ),
    ("lsf", "bsub", "bjobs"): (
        f"Job <{NUMBER}> is submitted to queue <normal>.",
        "1 me PEND normal head",
        "LSF is down. Please wait ...",
        "Job <1> is not found",
    ),
}


@pytest.mark.parametrize(("system", "submit", "query"), ANSWERS)
def test_a_job_is_replaced_only_once_it_is_said_to_be_over(
    system, submit, query, stand_in, make_jobs
):
    accepted, waiting, failure, over = ANSWERS[system, submit, query]
    stand_in(submit, f'echo "{accepted}"')
    batch_jobs, log = make_jobs(system)
    batch_jobs.tend([])
    for answer in (f"echo '{waiting}'", f"echo '{failure}' >&2; exit 1", "exit 1"):
        stand_in(query, answer)
        batch_jobs.tend([])
    assert (log, len(calls(query))) == (["Submitted job 1.", "Submitted job 2."], 6)
    stand_in(query, f"echo '{over}' >&2; exit 1")
    batch_jobs.tend([])
    assert log[-2:] == ["Submitted job 3.", "Submitted job 4."]


@pytest.mark.parametrize("accepted", [0, 1])
def test_a_submit_limit_is_waited_out(accepted, stand_in, make_jobs):
    refusal = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1"
    stand_in("squeue", "echo PENDING")
    stand_in(
        "sbatch",
        f"n={NUMBER}; if ((n > {accepted} && n < 5)); then {refusal}; fi; echo job $n",
    )
    batch_jobs, log = make_jobs("slurm")
    batch_jobs.tend([])
    assert batch_jobs.describe() == "2 jobs pending"
    assert sum("QOSMaxSubmitJobPerUserLimit" in line for line in log) == 1


def test_lsfs_refusal_keeps_its_reason(stand_in, make_jobs):
    stand_in("bsub", "echo 'absent: No such queue. Job not submitted.' >&2; exit 255")
    with pytest.raises(fncore.InputError, match="lsf refused the job: absent: No such queue"):
        make_jobs("lsf")[0].tend([])


@pytest.mark.parametrize("accepted", ["Submitted batch job {n} on cluster c{n}", "{n};c{n}"])
def test_jobs_on_other_slurm_clusters_are_watched_and_cancelled_there(
    accepted, stand_in, make_jobs
):
    stand_in("sbatch", f'echo "{accepted.format(n=NUMBER)}"')
    stand_in("scancel", "")
    elsewhere = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1"
    stand_in(
        "squeue", f'if [ "$1" = -M ]; then echo "CLUSTER: $2"; echo PENDING; exit; fi; {elsewhere}'
    )
    batch_jobs, log = make_jobs("slurm")
    for _ in range(3):
        batch_jobs.tend([])
    assert log == ["Submitted job 1 on c1.", "Submitted job 2 on c2."]
    stand_in("squeue", 'echo "CLUSTER: $2"; if [ "$2" = c2 ]; then echo PENDING; fi')
    batch_jobs.tend([])
    batch_jobs.release()
    assert calls("scancel") == ["-M c2 2", "-M c3 3"]
