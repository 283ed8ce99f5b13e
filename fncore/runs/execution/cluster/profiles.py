"""The batch systems described in the user's config file."""

import os
import re
import sys
from pathlib import Path
from typing import Literal, Self

import platformdirs
from pydantic import model_validator

from fncore.basics.errors import InputError, unknown
from fncore.basics.keys import Section, key, keys_of
from fncore.specs.document import read_document
from fncore.specs.schema import validated

_WORD = r"[\w.,:@+/=%-]*"


class Profile(Section):
    """One `[clusters.NAME]` table."""

    system: Literal["slurm", "pbs", "sge", "lsf"] = key(
        "slurm", "The batch system (job scheduler) that the cluster runs."
    )
    partition: str = key("", "The partition, or queue, to which jobs are submitted.")
    account: str = key("", "The account, or project, that jobs are charged to.")
    cores: int = key(
        1,
        "The cores that each job asks for. It starts one worker on each, if memory allows.",
        unit="cores",
        at_least=1,
    )
    memory_gb: float = key(4.0, "The memory that each job asks for.", unit="GB", at_least=0.1)
    wall_time: str = key(
        "01:00:00",
        "The time limit of each job, as hours:minutes[:seconds]. A job that expires is replaced.",
    )
    max_jobs: int = key(
        4, "The largest number of jobs, running or pending, at one time.", unit="jobs", at_least=1
    )
    host: str = key("", "The host name or address by which compute nodes reach this machine.")
    interface: str = key("", "The network interface to use on every machine, such as ib0.")
    python: str = key(
        "",
        "The path of Python on the compute nodes, which must have the same fn-tui. "
        "By default it is the path used here.",
    )
    prologue: tuple[str, ...] = key(
        (), "Shell lines that each job runs before it starts its workers.", repeats=True
    )
    directives: tuple[str, ...] = key((), "More options for the batch system, such as --qos=long.")
    log_folder: str = key(
        "", "A folder on the compute nodes for each job's output. By default it is discarded."
    )
    key_folder: str = key(
        "~/.fn-tui-keys",
        "For SGE and LSF, a folder for the run's TLS key. The compute nodes must see it too.",
    )
    dashboard: str = key("", "An address for Dask's dashboard, such as 127.0.0.1:8787.")

    @model_validator(mode="after")
    def _is_safe_in_a_script(self) -> Self:
        """Refuse values that are not plain words, since the four systems share no quoting."""
        for name in ("partition", "account", "wall_time", "host", "interface", "log_folder"):
            if not re.fullmatch(_WORD, value := getattr(self, name)):
                raise ValueError(f"{name} = {value!r} may hold only letters, digits and .,:@+/=%-_")
        if any("\n" in directive for directive in self.directives):
            raise ValueError("Each of directives must be one line.")
        return self

    @property
    def wall_seconds(self) -> int | None:
        """The wall time in seconds, or None for a word such as UNLIMITED.

        Batch systems disagree on what "2:00" means. Here it is always hours and minutes, and a bare
        number is minutes.
        """
        if self.wall_time.isdecimal():
            return 60 * int(self.wall_time)
        match = re.fullmatch(r"(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?", self.wall_time)
        if not match:
            return None
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return ((24 * days + hours) * 60 + minutes) * 60 + seconds

    @property
    def interpreter(self) -> str:
        """The path of the Python that jobs run."""
        return self.python or sys.executable


def config_path() -> Path:
    """Return the path of the config file: `FN_TUI_CONFIG`, else the user's `config.toml`."""
    default = platformdirs.user_config_path("fn-tui") / "config.toml"
    return Path(os.environ.get("FN_TUI_CONFIG") or default).expanduser()


def _tables() -> dict[str, object]:
    """Return the config file's `[clusters.NAME]` tables, by name."""
    tables = read_document(config_path()).get("clusters", {}) if config_path().exists() else {}
    return tables if isinstance(tables, dict) else {}


def profile_names() -> list[str]:
    """Return the names of the clusters that the config file describes."""
    return list(_tables())


def load_profile(name: str) -> Profile:
    """Read and validate the config file's `[clusters.NAME]` table for this name."""
    table = _tables().get(name)
    if not isinstance(table, dict):
        missing = unknown("cluster", name, profile_names())
        raise InputError(f"{missing} Describe one as [clusters.NAME] in {config_path()}.")
    try:
        for written in table:
            if written not in keys_of(Profile):
                raise unknown("key", written, keys_of(Profile))
        profile: Profile = validated(Profile, table)
    except InputError as error:
        raise InputError(f"{config_path()}, [clusters.{name}]: {error}") from None
    return profile
