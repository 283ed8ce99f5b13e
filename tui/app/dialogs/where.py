"""Asking where runs should go."""

import shlex
from typing import Any

from textual.app import App

from fncore.basics.errors import InputError
from fncore.runs.execution.cluster.profiles import profile_names
from fncore.runs.execution.placement import with_absolute_paths
from fncore.runs.storage.records import Placement
from tui.app.dialogs.questions import Picker, Prompt

LOCAL, LOCAL_WITH_WORKERS, ATTACH = (
    "this machine",
    "this machine, with a set number of workers",
    "a running Dask cluster",
)


async def ask_placement(app: App[Any]) -> Placement | None:
    """Ask whether runs go to this machine, a batch system or a Dask cluster; None if cancelled."""
    profiles = {f"cluster {name}": name for name in profile_names()}
    answer = await app.push_screen_wait(
        Picker("Where should runs go?", [LOCAL, LOCAL_WITH_WORKERS, *profiles, ATTACH])
    )
    if answer in profiles:
        return Placement(cluster=profiles[answer])
    if answer == LOCAL_WITH_WORKERS and (
        workers := await app.push_screen_wait(Prompt("How many workers?"))
    ):
        if not workers.isdecimal() or not int(workers):
            raise InputError(f"Workers must be a whole number of at least 1, not {workers!r}.")
        return Placement(int(workers))
    question = "The scheduler's address or file. For TLS, add the CA, certificate and key files."
    if answer == ATTACH and (words := await app.push_screen_wait(Prompt(question))):
        try:
            return with_absolute_paths(Placement(None, None, *shlex.split(words)))
        except (ValueError, TypeError):
            raise InputError(
                "Give an address and at most three files, with quotes closed."
            ) from None
    return Placement() if answer == LOCAL else None
