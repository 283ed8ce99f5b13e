"""Choosing the pool that a run asked for."""

import dataclasses
from pathlib import Path
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.machine import usable_cores
from fncore.basics.wording import size
from fncore.runs.execution.pool import LocalPool, Pool
from fncore.runs.execution.resources import Estimate
from fncore.runs.storage.records import Placement
from fncore.runs.storage.run import Run

TLS_FILES = ("tls_ca", "tls_cert", "tls_key")


def with_absolute_paths(placement: Placement) -> Placement:
    """Return the placement with absolute file paths, since the runner works in another folder."""
    values = {name: getattr(placement, name) for name in ("scheduler", *TLS_FILES)}
    files = {name: Path(value).expanduser() for name, value in values.items() if value}
    absolute_paths: dict[str, Any] = {
        name: str(path.absolute()) for name, path in files.items() if path.exists()
    }
    return dataclasses.replace(placement, **absolute_paths)


def check_placement(placement: Placement, needs: Estimate) -> None:
    """Raise `InputError` if the placement is plainly impossible, without contacting anything."""
    if sum(map(bool, (placement.workers, placement.cluster, placement.scheduler))) > 1:
        raise InputError("Give only one of --workers, --cluster and --scheduler.")
    for file in filter(None, (getattr(placement, name) for name in TLS_FILES)):
        if not placement.scheduler or not placement.tls_cert:
            raise InputError("TLS files go with --scheduler, and need at least --tls-cert.")
        if not Path(file).is_file():
            raise InputError(f"The TLS file {file} does not exist.")
    needs.refuse_if_too_large(placement.is_local)
    if not placement.is_local:
        _check_cluster(placement, needs)


def _check_cluster(placement: Placement, needs: Estimate) -> None:
    """Raise `InputError` if Dask, the TLS files, the profile or its batch system will not do."""
    from fncore.runs.execution.cluster import dask_pool, jobs
    from fncore.runs.execution.cluster.profiles import load_profile

    dask_pool.import_dask()
    if placement.scheduler:
        address = dask_pool.scheduler_address(placement.scheduler)
        configured = dask_pool.import_dask().Security().tls_client_cert
        if address.startswith("tls://") and not (placement.tls_cert or configured):
            raise InputError(f"{address} takes TLS: give --tls-ca, --tls-cert and --tls-key.")
    if placement.cluster:
        profile = load_profile(placement.cluster)
        jobs.workers_per_job(profile, needs)
        jobs.require_batch_system(profile)


def open_pool(placement: Placement, needs: Estimate, run: Run) -> Pool:
    """Open the pool of local processes or of Dask workers that the placement asks for."""
    check_placement(placement, needs)  # again, since a resumed run may be on another machine
    if not placement.is_local:
        from fncore.runs.execution.cluster.dask_pool import DaskPool

        return DaskPool(placement, needs, run)
    workers = needs.workers(placement.workers)
    if workers < min(placement.workers or usable_cores(), needs.max_workers):
        run.log(f"Memory allows only {workers} at a time, at {size(needs.worker_bytes)} a worker.")
    return LocalPool(workers)
