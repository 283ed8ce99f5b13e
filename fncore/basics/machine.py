"""The cores and memory that this process may use."""

import contextlib
import math
import os
import resource
from collections.abc import Iterator
from pathlib import Path

import psutil

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")
# Slurm's two, then those of SGE, PBS and LSF.
CORE_VARIABLES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NSLOTS",
    "NCPUS",
    "LSB_DJOB_NUMPROC",
)
LIMIT_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")


def usable_cores() -> int:
    """Count the usable cores: the least of CPU affinity, cgroup quota and batch job allowance."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits: list[float] = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    limits += _from_environment(*CORE_VARIABLES)
    for group in _cgroups("cpu"):
        quota = _read_integers(group / "cpu.max")
        quota += _read_integers(group / "cpu.cfs_quota_us") + _read_integers(
            group / "cpu.cfs_period_us"
        )
        if len(quota) == 2 and quota[0] > 0:
            limits.append(quota[0] / quota[1])
    return max(1, math.floor(min(limits)))


def usable_memory() -> float:
    """Return the memory limit in bytes: the least of RAM, cgroups, `ulimit -v` and Slurm's."""
    limits = [psutil.virtual_memory().total, resource.getrlimit(resource.RLIMIT_AS)[0]]
    limits += _slurm_memory_limits()
    limits += [limit for group in _cgroups("memory") for limit in _memory_limits(group)]
    return float(min(limit for limit in limits if limit > 0))


def free_memory() -> float:
    """Return the bytes of `usable_memory` that running processes have not taken."""
    remaining = [usable_memory(), psutil.virtual_memory().available]
    remaining += [limit - psutil.Process().memory_info().rss for limit in _slurm_memory_limits()]
    for group in _cgroups("memory"):
        remaining += [limit - _memory_in_use(group) for limit in _memory_limits(group)]
    return float(max(0, min(remaining)))


def _slurm_memory_limits() -> list[int]:
    """Return the memory limits, in bytes, that Slurm's environment variables set."""
    core_counts = _from_environment("SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK")
    cores = core_counts[0] if core_counts else 1
    megabytes = _from_environment("SLURM_MEM_PER_NODE")
    megabytes += [cores * per_core for per_core in _from_environment("SLURM_MEM_PER_CPU")]
    return [2**20 * amount for amount in megabytes]


def _memory_limits(group: Path) -> list[int]:
    """Return the memory limits, in bytes, that a cgroup sets."""
    return [limit for name in LIMIT_FILES for limit in _read_integers(group / name)]


def _memory_in_use(group: Path) -> int:
    """Return the bytes that a cgroup uses, less cached files, which the system frees at need."""
    used = sum(
        _read_integers(group / "memory.current") or _read_integers(group / "memory.usage_in_bytes")
    )
    with contextlib.suppress(OSError, ValueError):
        stat = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
        for name in ("active_file", "inactive_file"):
            used -= int(stat.get(f"total_{name}", stat.get(name, 0)))
    return max(0, used)


def _from_environment(*names: str) -> list[int]:
    """Return the values of those environment variables that hold a positive whole number."""
    values = (os.environ.get(name, "") for name in names)
    return [int(value) for value in values if value.isdecimal() and int(value)]


def _cgroups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's cgroup and its ancestors, in cgroup version 1 or 2."""
    with contextlib.suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, group_path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(group_path.lstrip("/"))
                yield from (CGROUPS / controllers / level for level in (group, *group.parents))


def _read_integers(path: Path) -> list[int]:
    """Read the whole numbers in a file; none if the file is absent or says "max"."""
    try:
        return [int(word) for word in path.read_text().split()]
    except (OSError, ValueError):
        return []
