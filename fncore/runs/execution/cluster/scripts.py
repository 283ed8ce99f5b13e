"""The script of a job that brings Dask workers, and how the run's key reaches it."""

import contextlib
import ipaddress
import math
import os
import secrets
import shlex
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

from fncore.basics.errors import InputError, import_extra
from fncore.basics.interrupts import handlers_left_alone
from fncore.runs.execution.cluster.profiles import Profile
from fncore.runs.execution.cluster.systems import SYSTEMS
from fncore.runs.execution.helper import WORKER_ENVIRONMENT

KEY_GOES_HERE = "# the key goes here"  # dask-jobqueue logs its scripts, so it never sees the key
WORKER_OPTIONS = (
    '--tls-ca-file "$scratch/key" --tls-cert "$scratch/key" --tls-key "$scratch/key" '
    "--nthreads 1 --memory-limit 0 --no-dashboard --dashboard-address 127.0.0.1:0"
)
CONNECT_SECONDS = 5  # for each of the scheduler's addresses


@contextlib.contextmanager
def key_for_jobs(profile: Profile, security: Any) -> Iterator[str]:
    """Yield the shell lines with which a job puts the run's TLS key in "$scratch/key".

    Whoever has the key can run code as the user. So it is in the script only if the batch system
    keeps scripts private, and is otherwise in a private file that lasts as long as the block.
    """
    pem = f"{security.tls_worker_cert.strip()}\n{security.tls_worker_key.strip()}\n"
    if SYSTEMS[profile.system].keeps_scripts_private:
        yield f"set +xv\ncat > \"$scratch/key\" <<'END'\n{pem}END"
        return
    folder = Path(profile.key_folder).expanduser().absolute()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    path = folder / f"{secrets.token_hex(8)}.pem"
    try:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            if os.fstat(file.fileno()).st_mode & 0o077:
                raise InputError(f"{folder} cannot keep a file private: set another key_folder.")
            file.write(pem)
        yield f'cp {shlex.quote(str(path))} "$scratch/key" || exit 1'
    finally:
        path.unlink(missing_ok=True)


def job_script(profile: Profile, workers: int, address: str, name: str, key_lines: str) -> str:
    """Return the script of a job called `name`, whose workers join the scheduler at `address`."""
    system = SYSTEMS[profile.system]
    module, _, class_name = system.job_class.partition(".")
    with handlers_left_alone():
        library = import_extra(f"dask_jobqueue.{module}", "cluster", "A cluster")
    environment = WORKER_ENVIRONMENT | {"DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]"}
    prologue = [
        *_logging_lines(profile, name),
        *profile.prologue,
        "umask 077",
        "scratch=$(mktemp -d) || exit 1",
        "trap 'rm -rf \"$scratch\"' EXIT",
        KEY_GOES_HERE,
        *(f"export {variable}={shlex.quote(value)}" for variable, value in environment.items()),
    ]
    if not profile.host and not profile.interface:
        port = address.rpartition(":")[2]
        prologue.append(_scheduler_search_line(port))
        address = f'"tls://$host:{port}"'
    job = getattr(library, class_name)(
        address,
        name=name,
        job_name="fn-tui",
        queue=profile.partition or None,
        cores=profile.cores,
        processes=workers,
        memory=f"{profile.memory_gb}GB",
        walltime=_wall_time(profile),
        interface=profile.interface or None,
        protocol="tls",
        python=shlex.quote(profile.interpreter) + " -P",
        local_directory='"$scratch"',
        death_timeout=60,
        job_script_prologue=prologue,
        job_extra_directives=_directives(profile),
        worker_extra_args=WORKER_OPTIONS.split(),
        **{system.account_key: profile.account or None},
    )
    return str(job.job_script()).replace(KEY_GOES_HERE, key_lines)


def _logging_lines(profile: Profile, name: str) -> list[str]:
    """Return the shell lines that send a job's output to the profile's log folder, if it has one.

    The script does this itself, since a batch system needs the folder to be there already.
    """
    if not profile.log_folder:
        return []
    folder = shlex.quote(profile.log_folder)
    return [f"mkdir -p -- {folder} && exec > {folder}/{name}.log 2>&1"]


def _directives(profile: Profile) -> list[str]:
    """Return the options for the batch system beyond those that dask-jobqueue writes."""
    directives = ["-o /dev/null", "-e /dev/null", *profile.directives]
    if profile.system == "sge":
        # SGE ignores the #! line, and dask-jobqueue asks it for neither cores nor memory.
        memory = math.ceil(1000 * profile.memory_gb / profile.cores)
        directives += ["-S /bin/bash", f"-l h_vmem={memory}M"]
        if profile.cores > 1 and not any(line.startswith("-pe ") for line in directives):
            directives.append(f"-pe smp {profile.cores}")
    return directives


def _wall_time(profile: Profile) -> str:
    """Return the profile's time limit in the format that its batch system reads."""
    if (seconds := profile.wall_seconds) is None:
        return profile.wall_time
    if profile.system == "lsf":  # it takes hours and minutes
        return "{:02}:{:02}".format(*divmod(math.ceil(seconds / 60), 60))
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _scheduler_search_line(port: str) -> str:
    """Return a shell loop that sets $host to the first of our addresses that accepts on `port`.

    A login node has several addresses, and only a compute node can tell which of them it reaches.
    """
    hosts = " ".join(map(shlex.quote, host_addresses()))
    try_to_connect = (
        f'timeout {CONNECT_SECONDS} bash -c \': < "/dev/tcp/$0/{port}"\' "$host" 2> /dev/null'
    )
    return f"for host in {hosts}; do {try_to_connect} && break; done"


def host_addresses() -> list[str]:
    """List this machine's private IPv4 addresses, then its host name, then its public addresses."""
    addresses = [
        ipaddress.ip_address(entry.address)
        for interface in psutil.net_if_addrs().values()
        for entry in interface
        if entry.family == socket.AF_INET
    ]
    usable = [ip for ip in addresses if not ip.is_loopback and not ip.is_link_local]
    private = [str(ip) for ip in usable if ip.is_private]
    public = [str(ip) for ip in usable if not ip.is_private]
    return [*private, socket.gethostname(), *public]
