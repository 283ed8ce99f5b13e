"""A run's diagnostics and first chart, worked out in a helper process.

While a long sweep runs this is needed again and again. In a thread it would hold Python's lock half
of the time, and every key would wait for it.
"""

import functools
import os
from concurrent.futures import BrokenExecutor
from pathlib import Path

from fncore.basics.charts import Chart, View
from fncore.basics.errors import InputError
from fncore.runs.execution.helper import Helper
from fncore.runs.storage.run import Run
from fncore.studies.interface.study import Diagnostics

Glance = tuple[Diagnostics, Chart | None]
NICENESS = 5


class Glancer:
    """Reads a run's diagnostics and first chart in a helper process, for one thread at a time."""

    def __init__(self) -> None:
        self._helper = Helper(quiet=True)

    def look(self, folder: Path | None) -> Glance:
        """Return the diagnostics and first chart of the run in `folder`; empty ones for no run."""
        if folder is None:
            return Diagnostics(), None
        try:
            return self._helper.call(_glance, folder)
        except BrokenExecutor:
            raise InputError("The process that reads the run for this pane has died.") from None

    def close(self) -> None:
        """Stop the helper process."""
        self._helper.close()


def _glance(folder: Path) -> Glance:
    """Work out a run's diagnostics and first chart. This runs in the helper process."""
    _yield_to_the_app()
    report = _open_run(folder).report()
    view = next(iter(report.views.values()), None)
    if view is None:
        return report.diagnostics, None
    return report.diagnostics, view.chart(_newest(view) if report.partial else {})


_open_run = functools.lru_cache(maxsize=1)(Run)  # so that a live run costs only its new parts


@functools.cache
def _yield_to_the_app() -> None:
    """Lower the helper process's priority, once."""
    os.nice(NICENESS)


def _newest(view: View) -> dict[str, str]:
    """Choose a view's last point. Points finish in order, so that one is still filling in."""
    return {"point": view.choices["point"][-1]} if "point" in view.choices else {}
