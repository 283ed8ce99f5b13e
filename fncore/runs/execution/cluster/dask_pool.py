"""A pool whose workers are Dask's: those of a running cluster, or of jobs that we submit."""

import asyncio
import contextlib
import json
import logging
import pickle
import secrets
import time
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Future
from pathlib import Path
from typing import Any

from fncore.basics.errors import InputError, import_extra
from fncore.basics.wording import count
from fncore.runs.execution.cluster.jobs import Jobs
from fncore.runs.execution.cluster.profiles import Profile, load_profile
from fncore.runs.execution.cluster.remote import OUR_VERSIONS, PYTHON, version_checked_call
from fncore.runs.execution.cluster.scripts import key_for_jobs
from fncore.runs.execution.resources import Estimate
from fncore.runs.execution.worker import Outcome, Slice
from fncore.runs.storage.inputs import INPUTS
from fncore.runs.storage.records import Placement
from fncore.runs.storage.run import Run
from fncore.studies.interface.task import Settings

CONNECT_SECONDS = 10
TEND_SECONDS = 0.5


def import_dask() -> Any:
    """Import `dask.distributed`, or raise `InputError` saying how to install it."""
    return import_extra("distributed", "cluster", "A cluster")


class DaskPool:
    """A `Pool` of Dask workers, which are checked for our versions of Python and fncore."""

    def __init__(self, placement: Placement, needs: Estimate, run: Run) -> None:
        """Connect to a scheduler, or start one and submit jobs, and send the run's input files."""
        self._dask, self._run_folder, self._token = import_dask(), run.folder, secrets.token_hex(8)
        self._exits = contextlib.ExitStack()
        self._jobs: Jobs | None = None
        self._tended_at, self._known_workers = 0.0, set[str]()
        self.slots = 0
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report what matters
        try:
            if placement.cluster:
                profile = load_profile(placement.cluster)
                self._client = self._exits.enter_context(self._start_scheduler(profile))
                key = self._exits.enter_context(key_for_jobs(profile, self._client.security))
                self._jobs = Jobs(profile, needs, self._client.scheduler.address, key, run.log)
                self._exits.callback(self._jobs.release)
            else:
                self._client = self._exits.enter_context(self._attach(placement))
                self._exits.callback(self._clean_workers)
            self.tend()  # before anything is sent
            files = (path for path in (run.folder / INPUTS).rglob("*") if path.is_file())
            content = {str(path.relative_to(run.folder)): path.read_bytes() for path in files}
            # As a task's result, the files cross the network once a worker, and outlive any worker.
            self._files = self._client.submit(pickle.loads, pickle.dumps(content), pure=False)
        except BaseException:
            self.close()
            raise

    def _start_scheduler(self, profile: Profile) -> Any:
        """Start a scheduler in this process, and return a client of it.

        Whoever can talk to a scheduler can run code, so it takes only holders of a new TLS key.
        """
        import dask

        dask.config.set({"distributed.scheduler.http.routes": []})  # for good: runs can overlap
        security = self._dask.Security.temporary()
        # With neither key we listen on all our addresses, and each job finds one that it reaches.
        listen_on = {"host": profile.host or "0.0.0.0"}
        if profile.interface and not profile.host:
            listen_on = {"interface": profile.interface}
        options = {"protocol": "tls", "port": 0, "security": security, **listen_on}
        options |= {"dashboard": bool(profile.dashboard)}
        options |= {"dashboard_address": profile.dashboard or "127.0.0.1:0"}
        scheduler = {"cls": self._dask.Scheduler, "options": options}
        cluster = self._exits.enter_context(
            self._dask.SpecCluster(scheduler=scheduler, security=security)
        )
        if not profile.dashboard:
            cluster.loop.add_callback(cluster.scheduler.http_server.stop)
        return self._dask.Client(cluster, security=security, set_as_default=False)

    def _attach(self, placement: Placement) -> Any:
        """Return a client of the running scheduler that the placement names."""
        address, security = scheduler_address(str(placement.scheduler)), None
        if placement.tls_cert:
            security = self._dask.Security(
                tls_ca_file=placement.tls_ca or placement.tls_cert,
                tls_client_cert=placement.tls_cert,
                tls_client_key=placement.tls_key,
                require_encryption=True,
            )
        try:
            return self._dask.Client(
                address, security=security, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, TypeError, ValueError, RuntimeError) as error:
            raise InputError(
                f"Cannot use the Dask scheduler at {address}: {error.__cause__ or error}. If it "
                "takes TLS, give its files in --tls-ca, --tls-cert and --tls-key."
            ) from error

    def tend(self) -> None:
        """Count the workers, check the versions of new ones, and replace jobs that have ended."""
        if time.monotonic() - self._tended_at < TEND_SECONDS:
            return
        self._tended_at = time.monotonic()
        if self._client.status != "running":
            raise InputError("The connection to the Dask scheduler was lost.")
        workers = self._client.sync(self._client.scheduler.identity, n_workers=-1)["workers"]
        if new_addresses := sorted(set(workers) - self._known_workers):
            self._known_workers |= set(new_addresses)
            self._check_versions(
                {address: str(workers[address]["name"]) for address in new_addresses}
            )
        self.slots = sum(worker["nthreads"] for worker in workers.values())
        if self._jobs:
            self._jobs.tend([str(worker["name"]) for worker in workers.values()])

    def _check_versions(self, names: dict[str, str]) -> None:
        """Raise `InputError` if a worker in `names`, by address, has another Python or fncore.

        Dask itself can say which Python a worker has, so that is asked before any code is sent.
        """
        question = {"msg": {"op": "versions"}, "workers": list(names), "on_error": "ignore"}
        for address, versions in self._client.sync(
            self._client.scheduler.broadcast, **question
        ).items():
            python = "Python " + ".".join(versions["host"]["python"].split(".")[:2])
            if python != PYTHON:
                raise _version_error(names[address], python)
        answers = self._client.run(
            *version_checked_call(None), workers=list(names), on_error="ignore"
        )
        for address, (_, worker_versions, _) in answers.items():
            _unpack_answer((names[address], worker_versions, None))

    def describe(self) -> str:
        """Describe the workers and jobs, as in "2 workers, 1 job pending"."""
        workers = count(self.slots, "worker")
        return f"{workers}, {self._jobs.describe()}" if self._jobs else workers

    def compile(self, study: str, settings: Sequence[Settings]) -> list[Future[None]]:
        """Have one worker compile the study's kernels for these settings."""
        return [self._submit("compile", study, settings)]

    def submit(self, study: str, batch: Sequence[Slice]) -> Future[Outcome]:
        """Send a batch of the study's tasks to a worker."""
        return self._submit("run", study, batch)

    def close(self) -> None:
        """Release the jobs or clean the attached workers, and disconnect."""
        self._exits.close()

    def _request(self, action: str, study: str = "", work: Any = ()) -> bytes:
        """Pickle a request for `remote.serve`."""
        return pickle.dumps((action, self._token, self._run_folder, study, work))

    def _submit(self, action: str, study: str, work: Any) -> Future[Any]:
        """Send a request to any worker, and return a standard future of its result.

        Dask itself moves a lost worker's task to another, and gives up only if that repeats.
        """
        request = self._request(action, study, work)
        remote = self._client.submit(*version_checked_call(request, self._files), pure=False)

        async def answer() -> Any:
            try:
                reply = await remote
            except BaseException as error:  # Dask's cancellation is not an Exception
                raise BrokenExecutor(repr(error)) from None
            return _unpack_answer(reply)

        # Not in a callback's thread: one that is fetching as the client closes never ends.
        return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)

    def _clean_workers(self) -> None:
        """Have the workers delete their copies of the run's input files."""
        if (self._run_folder / INPUTS).exists() and self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.run(*version_checked_call(self._request("clean")), on_error="ignore")


def _unpack_answer(answer: tuple[str, str, bytes | None]) -> Any:
    """Unpickle the result in a worker's answer, or raise `InputError` if its versions differ."""
    name, versions, result = answer
    if versions != OUR_VERSIONS:
        raise _version_error(name, versions)
    return result and pickle.loads(result)


def _version_error(name: str, versions: str) -> InputError:
    return InputError(
        f"Worker {name} is refused: it has {versions}, and this is {OUR_VERSIONS}. Install the "
        "same versions there, or stop that worker, and resume."
    )


def scheduler_address(address_or_file: str) -> str:
    """Return the address itself, or the address in the Dask scheduler file that it names."""
    if ":" in address_or_file and not Path(address_or_file).exists():
        return address_or_file
    try:
        return str(json.loads(Path(address_or_file).read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{address_or_file} is neither a Dask scheduler's file nor an address such as "
            "tcp://host:8786."
        ) from None
