"""Kernels are compiled ahead of the tasks: in stages, on several workers, and from the app."""

import subprocess
import sys
import threading

from fncore import load_spec
from fncore.runs.execution import pool
from fncore.runs.execution.worker import compile_kernels
from tests.support import wait_for
from tests.tui.driving import using_app
from tui.app.state import precompiler

LEFT_OVER = """
import gc, fncore
from fncore.basics.kernel import _LazyKernel
from fncore.studies.interface.task import Task

def versions():
    kernels = [kernel for kernel in gc.get_objects() if type(kernel) is _LazyKernel]
    used = [kernel for kernel in kernels if "_compiled" in vars(kernel)]
    return {(kernel.__name__, types) for kernel in used for types in kernel._compiled.signatures}

spec = fncore.load_spec("functional-paper")
spec.study.warm_up(spec.points[0].settings)
ahead = versions()
spec.study.run(Task(spec.points[0].settings, 0, True))
print(ahead ^ versions(), len(ahead) > 10)
"""


def test_the_main_job_compiles_nothing_after_its_warm_up():
    output = subprocess.check_output([sys.executable, "-c", LEFT_OVER], text=True)
    assert output.split() == ["set()", "True"]


def test_two_workers_take_different_stages_at_once(monkeypatch):
    spec, stages, both_are_busy = load_spec("functional-quick"), [], threading.Barrier(2)

    def call(_, function, study, settings, stage):
        stages.append(stage)
        if stage < 2:
            both_are_busy.wait(timeout=30)

    monkeypatch.setattr(pool.Helper, "call", call)
    workers = pool.LocalPool(2)
    for future in workers.compile("functional", [spec.points[0].settings]):
        future.result()
    assert sorted(stages) == list(range(len(spec.study.warm_up_stages)))


async def test_the_app_compiles_the_highlighted_preset_once(monkeypatch):
    compiled = []

    def call(_, function, *arguments):
        if function is compile_kernels:
            compiled.append(arguments[0])

    monkeypatch.setattr(precompiler, "DWELL_SECONDS", 0)
    monkeypatch.setattr(precompiler.Helper, "call", call)
    async with using_app() as user:
        wait_for(lambda: compiled)
        await user.press("down")
        await user.sees("6 tasks")
        wait_for(lambda: len(compiled) == 2)
        await user.press("up")
        await user.sees("60 tasks")
    assert compiled == ["functional", "functional"]
