"""Against real Dask processes and a real Slurm, all on loopback."""

import asyncio
import json
import os
import re
import shutil
import ssl
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import fncore
from fncore.runs.storage.workspace import Workspace
from tests.runs.clusters import write_profile
from tests.studies.cohorts import write_cohort
from tests.support import (
    COMMAND,
    assert_same_arrays,
    cli,
    command,
    processes_of,
    public,
    sets,
    wait_for,
)

pytestmark = pytest.mark.real_workers

distributed = pytest.importorskip("distributed")
PARTITION = "fn-tui-test"
SWEEP = {"network.beta": [0.4, 0.5], "realizations": 150}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

# Like a real one, it dies of the first code that it is sent.
POSING_AS_PYTHON_3_99 = """
import os

def dask_setup(worker):
    worker.handlers["versions"] = lambda **_: {"host": {"python": "3.99.0.final.0"}}
    worker.handlers["run"] = worker.stream_handlers["compute-task"] = lambda **_: os.abort()
"""


def dask(*arguments, python=sys.executable, **environment):
    """Start a Dask process on loopback that finds its scheduler through scheduler.json."""
    command_line = [
        python,
        "-m",
        "dask",
        *arguments,
        "--scheduler-file",
        "scheduler.json",
        *LOOPBACK,
    ]
    return subprocess.Popen(command_line, env=os.environ | environment, stderr=subprocess.DEVNULL)


def start_scheduler(*options):
    """Start a Dask scheduler, and return its address."""
    dask("scheduler", "--port", "0", *options)
    wait_for(
        lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}")
    )
    return json.loads(Path("scheduler.json").read_text())["address"]


def start_worker(name, *options, **environment):
    """Start a Dask worker, and return its process."""
    return dask(
        "worker", "--name", name, "--no-nanny", "--local-directory", name, *options, **environment
    )


def start_run(*options, changes=SWEEP):
    """Queue a detached run of functional-quick, and return it."""
    return fncore.open_run(
        cli("run", "functional-quick", *sets(changes), "--detach", *options).stdout.strip()
    )


def assert_ends_as_a_local_run(run, changes=SWEEP):
    """Wait for a run, and check that its arrays equal those of the same spec run here."""
    wait_for(lambda: run.status not in ("queued", "running"), 240)
    assert run.status == "done", run.read_log()
    assert_same_arrays(
        run.arrays(), fncore.run(fncore.load_spec("functional-quick", changes)).arrays()
    )


def test_an_attached_cluster_survives_a_lost_worker():
    start_scheduler()
    doomed, _ = (
        start_worker("doomed", "--nthreads", "1"),
        start_worker("threaded", "--nthreads", "2"),
    )
    run = start_run("--scheduler", "scheduler.json")
    wait_for(lambda: run.listing.state.done and run.listing.state.workers == "3 workers")
    doomed.kill()
    assert run.status == "running"
    assert_ends_as_a_local_run(run)


def test_workers_get_input_files_over_the_wire_and_keep_none():
    np.save("net.npy", fncore.generate("erdos-renyi", nodes=300, mean_degree=60).to_matrix())
    changes = {"network.model": "file", "network.path": "net.npy"}
    run = start_run("--scheduler", start_scheduler(), changes=changes)
    wait_for(lambda: run.listing.state.stage == "waiting")
    shutil.rmtree(run.folder / "inputs" / "1")  # so the worker cannot be reading the run's folder
    start_worker("remote", "--nthreads", "1")
    assert_ends_as_a_local_run(run, changes)
    assert not list(Path("remote").rglob("net.npy"))


def test_a_worker_of_another_version_is_refused_by_name(tmp_path):
    (tmp_path / "old/fncore").mkdir(parents=True)
    (tmp_path / "old/fncore/__init__.py").write_text('__version__ = "0.0.1"')
    address = start_scheduler()
    start_worker("dusty", PYTHONPATH=str(tmp_path / "old"))
    done = cli("run", "functional-quick", "--scheduler", address, code=1)
    assert "Worker dusty is refused: it has fncore 0.0.1" in done.stderr


def test_a_worker_on_another_python_is_refused_before_it_gets_any_code():
    Path("pose.py").write_text(POSING_AS_PYTHON_3_99)
    address = start_scheduler()
    worker = start_worker("future", "--preload", "pose.py")
    done = cli("run", "functional-quick", "--scheduler", address, code=1)
    assert "Worker future is refused: it has Python 3.99" in done.stderr
    assert worker.poll() is None


def test_a_real_worker_on_another_python_is_refused_by_name():
    python = os.environ.get("OTHER_PYTHON", sys.executable)
    version = subprocess.check_output([python, "-V"], text=True).rpartition(".")[0]
    if version == "Python {}.{}".format(*sys.version_info):
        pytest.skip("OTHER_PYTHON names no other version of Python with Dask; .ci/run sets it")
    address = start_scheduler()
    worker = start_worker("other", python=python)
    done = cli("run", "functional-quick", "--scheduler", address, code=1)
    assert f"Worker other is refused: it has {version}" in done.stderr
    assert worker.poll() is None


def test_every_study_and_engine_runs_on_dask_as_it_does_here():
    address = start_scheduler()
    start_worker("threaded", "--nthreads", "2")
    brief = {"network.nodes": 100, "simulation.duration_ms": 400}
    people = write_cohort("people", np.random.default_rng(0), 2)
    cases = {
        "functional-plasticity": brief
        | {
            "synapses.kind": "conductance",
            "plasticity.rule": "stdp",
            "simulation.engine": "brian2",
        },
        "recording-eeg": {"recording.path": str(public("recordings/bci2000-64ch.edf"))},
        "cohort-eeg": {"cohort.files": people["cohort.files"], "recording.sampling_rate_hz": 100}
        | {"controls.geometry": "false", "graphs.densities": 0.4},
        "subsampling-quick": {},
        "whole-brain-quick": {"dynamics.duration_ms": 10_000},
        "attractors-quick": {},
        "generators-quick": {},
    }
    for preset, changes in cases.items():
        changes |= {"realizations": 2}
        command("run", preset, *sets(changes), "--scheduler", address)
        there = fncore.open_run().arrays()
        command("run", preset, *sets(changes), "--workers", 1)
        assert_same_arrays(there, fncore.open_run().arrays())


def test_a_command_that_is_stopped_with_tasks_on_dask_exits():
    address = start_scheduler()
    start_worker("busy", "--nthreads", "8")
    words = ["run", "functional-quick", "--set", "realizations=100000", "--scheduler", address]
    process = subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, text=True)
    wait_for(lambda: Workspace().ids() and fncore.open_run().listing.state.done)
    process.terminate()
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, fncore.open_run().status) == (1, "interrupted")


def test_a_run_that_waits_for_a_cluster_holds_up_no_local_run():
    waiting = start_run("--scheduler", start_scheduler())
    wait_for(lambda: waiting.listing.state.stage == "waiting")
    local = start_run(changes={"realizations": 1})
    wait_for(lambda: local.status == "done")
    assert waiting.status == "running"


def test_attaching_takes_tls_files_and_says_when_they_are_missing():
    security = distributed.Security.temporary()
    Path("cert.pem").write_text(security.tls_client_cert)
    Path("key.pem").write_text(security.tls_client_key)
    tls_options = ["--tls-cert", "cert.pem", "--tls-key", "key.pem"]
    address = start_scheduler("--protocol", "tls", "--tls-ca-file", "cert.pem", *tls_options)
    start_worker("trusted", "--protocol", "tls", "--tls-ca-file", "cert.pem", *tls_options)
    assert "--tls-cert" in cli("run", "generators-quick", "--scheduler", address, code=2).stderr
    stranger = distributed.Security.temporary()
    Path("other.pem").write_text(stranger.tls_client_cert + stranger.tls_client_key)
    refused = cli(
        "run", "generators-quick", "--scheduler", address, "--tls-cert", "other.pem", code=1
    )
    assert "Cannot use the Dask scheduler" in refused.stderr
    cli("resume", "last", "--scheduler", address, "--tls-ca", "cert.pem", *tls_options)


def jobs():
    """Return the ids of the jobs in the test partition."""
    listed = subprocess.run(
        ["squeue", "-h", "-p", PARTITION, "-o", "%i"], capture_output=True, text=True, check=True
    )
    return listed.stdout.split()


@pytest.fixture
def slurm(home):
    """Give the settings of a profile for the partition of .ci/slurm, never a real cluster's."""
    if not shutil.which("sinfo") or PARTITION not in subprocess.getoutput(
        "timeout 5 sinfo -h -o %R"
    ):
        pytest.skip(f"no Slurm with a partition {PARTITION}; .ci/slurm starts one")
    settings = {"partition": PARTITION, "host": "127.0.0.1", "memory_gb": 1, "max_jobs": 2}
    write_profile(**settings)
    yield settings
    wait_for(lambda: not jobs() and not processes_of(home))


def test_a_sweep_through_slurm_outlives_a_cancelled_job_and_turns_strangers_away(slurm, home):
    run = start_run("--cluster", "test")
    wait_for(lambda: run.listing.state.done and run.listing.state.workers.startswith("2 workers"))
    subprocess.run(["scancel", jobs()[0]], check=True)
    assert run.status == "running"

    runner = next(p for p in processes_of(home) if "fncore.runs.execution.runner" in p.cmdline())
    (port,) = [c.laddr.port for c in runner.net_connections() if c.status == psutil.CONN_LISTEN]
    trusting = ssl.create_default_context()
    trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE
    for scheme, security in (
        ("tcp", None),
        ("tls", distributed.Security.temporary()),
        ("tls", {"ssl_context": trusting}),
    ):
        with pytest.raises(OSError):
            connect(f"{scheme}://127.0.0.1:{port}", security)
    assert_ends_as_a_local_run(run)


def connect(address, security):
    """Open a Dask connection to `address`, raising `OSError` if it is refused."""

    async def shake_hands():
        await distributed.comm.connect(address, timeout=1, **arguments)

    is_object = isinstance(security, distributed.Security)
    arguments = security.get_connection_args("client") if is_object else security or {}
    asyncio.run(shake_hands())


def test_an_ended_job_is_replaced_and_cancel_releases_pending_ones_too(slurm):
    write_profile(**slurm | {"max_jobs": 3})
    run = start_run("--cluster", "test", changes={"realizations": 100_000})
    wait_for(lambda: run.listing.state.done and "1 job pending" in run.listing.state.workers)
    before = jobs()
    subprocess.run(["scancel", min(before, key=int)], check=True)
    wait_for(lambda: set(jobs()) - set(before))
    cli("cancel", run.id)
    assert run.status == "cancelled"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"partition": "absent"}, "slurm refused the job"),
        ({"python": "/bin/false", "max_jobs": 1}, "before their workers"),
    ],
)
def test_jobs_that_cannot_work_fail_the_run_with_the_cause(slurm, settings, cause):
    write_profile(**slurm | settings)
    assert cause in cli("run", "generators-quick", "--cluster", "test", code=1).stderr


def test_the_documented_job_script_runs(slurm):
    docs = (Path(__file__).parents[2] / "docs/clusters.md").read_text()
    script = re.search(r"#!/bin/bash\n.*\n.*\n", docs)[0]
    script = script.replace(
        "fn-tui run functional-paper", " ".join([*COMMAND, "run generators-quick"])
    )
    Path("job.sh").write_text(script)
    subprocess.run(
        ["sbatch", "--wait", "-p", PARTITION, "-c", "1", "--mem=1G", "job.sh"], check=True
    )
    assert fncore.open_run().status == "done"
