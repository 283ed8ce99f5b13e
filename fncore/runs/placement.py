"""Choosing the pool that a run asked for."""

from fncore.basics.wording import size
from fncore.runs.pool import LocalPool, Pool
from fncore.runs.records import Placement
from fncore.runs.resources import Estimate, usable_cores
from fncore.runs.run import Run


def open_pool(placement: Placement, needs: Estimate, run: Run) -> Pool:
    needs.refuse_if_too_large(placement.is_local)  # a resumed run may be on a smaller machine
    workers = needs.workers(placement.workers)
    if workers < min(placement.workers or usable_cores(), needs.tasks):
        run.log(f"Memory allows only {workers} at a time, at {size(needs.worker_bytes)} a worker.")
    return LocalPool(workers)
