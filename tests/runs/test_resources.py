import os
from pathlib import Path

import pytest

import fncore
from fncore.basics import machine
from fncore.runs.execution import resources
from fncore.runs.execution.backlog import Backlog
from fncore.runs.execution.resources import Estimate
from fncore.runs.storage.store import merge

pytestmark = pytest.mark.real_workers


@pytest.fixture(params=[1, 2])
def limit(request, tmp_path, monkeypatch):
    """Put 1.5 cores and 1 GB on the parent of this process's group, in either cgroup version."""
    files = {
        1: {
            "cgroup": "4:memory:/job/step\n3:cpu,cpuacct:/job/step",
            "memory/job/memory.limit_in_bytes": "1000000000",
            "cpu,cpuacct/job/cpu.cfs_quota_us": "150000",
            "cpu,cpuacct/job/cpu.cfs_period_us": "100000",
        },
        2: {
            "cgroup": "0::/job/step",
            "job/memory.max": "1000000000",
            "job/step/memory.max": "max",
            "job/cpu.max": "150000 100000",
            "job/step/cpu.max": "max 100000",
        },
    }[request.param]
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "cgroup")


def test_a_cgroup_limits_cores_workers_and_specs(limit):
    assert (machine.usable_cores(), machine.usable_memory()) == (1, 1e9)
    assert Estimate(100, [1], 3e8, 0, [1], "").workers(8) == 3
    with pytest.raises(fncore.InputError, match=r"2\.0 GB.*1\.0 GB"):
        Estimate(100, [1], 2e9, 0, [1], "lower network.nodes").refuse_if_too_large()


@pytest.mark.parametrize("name", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS"])
def test_a_batch_systems_allowance_limits_cores(name, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(machine, "MEMBERSHIP", Path("absent"))
    for value, cores in (("3", 3), ("3(x2)", 64), ("0", 64)):
        monkeypatch.setenv(name, value)
        assert machine.usable_cores() == cores


def test_slurms_memory_for_each_core_is_added_up(monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "100")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    assert machine.usable_memory() == 300 * 2**20


def test_memory_in_use_costs_workers_but_cached_files_do_not(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "cgroup")
    Path("cgroup").write_text("0::/")
    Path("memory.max").write_text("max")
    Path("memory.high").write_text("1000000000")
    needs = Estimate(100, [1], 2e8, 0, [1], "")
    assert needs.workers(8) == 5
    Path("memory.current").write_text("500000000")
    assert needs.workers(8) == 2
    Path("memory.stat").write_text("anon 100000000\ninactive_file 400000000\n")
    assert needs.workers(8) == 4


def test_tiny_tasks_travel_in_batches_and_each_exactly_once():
    spec = fncore.load_spec("attractors-paper")
    backlog, batches = Backlog(spec, resources.estimate(spec), merge([])), []
    while backlog:
        batches.append(backlog.take(2))
    tasks = [
        (work.point, realization)
        for batch in batches
        for work in batch
        for realization in work.realizations
    ]
    assert tasks == [(point, realization) for point in range(4) for realization in range(500)]
    assert len(batches) < 20
