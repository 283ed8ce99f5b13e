"""A run's diagnostics and first chart, worked out in a helper process.

While a long sweep runs this is needed again and again. In a thread it would hold Python's lock half
of the time, and every key would wait for it.
"""

import functools
import os
import pickle
import subprocess
import sys
from pathlib import Path

from fncore.basics.charts import Chart, View
from fncore.basics.errors import InputError, explain
from fncore.runs.execution.pool import start_module
from fncore.runs.storage.run import Run
from fncore.studies.interface.study import Diagnostics

Glance = tuple[Diagnostics, Chart | None]


class Glancer:
    """For one thread at a time. The helper ends when its input closes, as when the app dies."""

    def __init__(self) -> None:
        self._helper: subprocess.Popen[bytes] | None = None

    def look(self, folder: Path | None) -> Glance:
        if folder is None:
            return Diagnostics(), None
        if self._helper is None or self._helper.poll() is not None:
            self._helper = start_module(
                __name__,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        helper = self._helper
        assert helper.stdin and helper.stdout
        try:
            pickle.dump(folder, helper.stdin)
            helper.stdin.flush()
            answer: Glance | str = pickle.load(helper.stdout)
        except (EOFError, BrokenPipeError):
            answer = "The process that reads the run for this pane has died."
        if isinstance(answer, str):
            raise InputError(answer)
        return answer

    def close(self) -> None:
        if self._helper:
            self._helper.kill()
            self._helper.wait()


def _newest(view: View) -> dict[str, str]:
    """Points finish in order, so the last is the one that is filling in."""
    return {"point": view.choices["point"][-1]} if "point" in view.choices else {}


def _serve() -> None:
    os.nice(5)
    open_run = functools.lru_cache(maxsize=1)(Run)  # so that a live run costs only its new parts
    while True:
        try:
            folder = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        answer: Glance | str
        try:
            report = open_run(folder).report()
            view = next(iter(report.views.values()), None)
            answer = (
                report.diagnostics,
                view.chart(_newest(view) if report.partial else {}) if view else None,
            )
        except Exception as error:
            answer = explain(error)
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    _serve()
