"""Compiles the kernels of the form's spec while the user is still choosing."""

import contextlib
import os

from textual.message_pump import MessagePump

from fncore.runs.execution.helper import Helper
from fncore.runs.execution.worker import compile_kernels
from fncore.specs.spec import Spec
from tui.app.state.background import LatestJobRunner

DWELL_SECONDS = 1  # A preset that is only scrolled past starts nothing.
NICENESS = 19


class Precompiler:
    """Warms up each preset once, in a process of the lowest priority that then ends."""

    def __init__(self, owner: MessagePump) -> None:
        self._runner = LatestJobRunner(owner, pause=DWELL_SECONDS)
        self._done: set[tuple[str, str]] = set()

    def prepare(self, spec: Spec) -> None:
        """Compile what this spec needs, unless a later spec overtakes it."""
        # A failure costs nothing, since the run compiles whatever is missing.
        self._runner.submit(lambda: self._compile(spec), lambda _: None, lambda _: None)

    def _compile(self, spec: Spec) -> None:
        preset = spec.study.name, spec.header.description
        if preset in self._done:
            return
        self._done.add(preset)
        with contextlib.closing(Helper(quiet=True)) as helper:
            helper.call(os.nice, NICENESS)
            helper.call(compile_kernels, spec.study.name, [spec.points[0].settings])
