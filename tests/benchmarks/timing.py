"""Timing ours and a peer's in turn, so that both meet the same machine."""

import contextlib
import os
import statistics
import subprocess
import sys
import time

from fncore.runs.execution.attempt import Attempt
from fncore.runs.execution.helper import WORKER_ENVIRONMENT
from fncore.runs.storage.records import Placement
from fncore.runs.storage.workspace import Workspace
from fncore.studies.interface.task import Task


@contextlib.contextmanager
def one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def shown(value):
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def report(what, figure, goal="", met=None):
    verdict = "" if met is None else f"  goal {goal}: {'met' if met else 'MISSED'}"
    print(f"  {what}: {figure}{verdict}", flush=True)


def medians(ours, peer, rounds, peer_times_itself=False):
    """Over alternating rounds, after one untimed call of each to compile."""
    time_peer = peer if peer_times_itself else lambda: seconds(peer)
    with one_core():
        ours()
        peer()
        times = [(seconds(ours), time_peer()) for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def race(what, ours, peer, goal, rounds=5, peer_times_itself=False):
    own, other = medians(ours, peer, rounds, peer_times_itself)
    figure = f"{shown(own)} against {shown(other)}, {other / own:.1f}x"
    report(what, figure, f"{goal}x", other / own >= goal)


def in_new_process(script):
    """Seconds and peak resident bytes of `work()`, which `script` defines after warming up."""
    footer = (
        "\nimport time; start = time.perf_counter(); work(); print(time.perf_counter() - start)"
        "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    command = [sys.executable, "-c", script + footer]
    with one_core():
        done = subprocess.run(
            command, env=os.environ | WORKER_ENVIRONMENT, capture_output=True, text=True
        )
    assert done.returncode == 0, done.stderr
    elapsed, kilobytes = done.stdout.split()[-2:]
    return float(elapsed), 1024 * int(kilobytes)


def one_task(preset, changes):
    """As `in_new_process`, for one task of a spec, as a worker would run it."""
    return in_new_process(
        "import fncore; from fncore.studies.interface.task import Task\n"
        f"spec = fncore.load_spec({preset!r}, {changes!r}); keys = spec.points[0].settings\n"
        "spec.study.warm_up(keys); work = lambda: spec.study.run(Task(keys, 0, True))"
    )


def working_seconds(spec, workers):
    """From the end of the compiling stage until the results are saved."""
    stages = {}

    def note(state):
        stages.setdefault(state.stage, time.perf_counter())

    state = Attempt(*Workspace().create(spec, Placement(workers)), note).execute()
    assert state.status == "done", state.error
    return stages[""] - stages["computing"]


def queue_overhead(what, spec, goal):
    """One worker on its own core. All but the study's own work counts as overhead."""
    tasks = [Task(p.settings, r) for p in spec.points for r in range(spec.header.realizations)]

    def bare():
        for task in tasks:
            spec.study.run(task)

    bare()
    times = [(seconds(bare), working_seconds(spec, 1)) for _ in range(5)]
    alone, queued = (statistics.median(column) for column in zip(*times, strict=True))
    share = 100 * (1 - alone / queued)
    figure = f"{shown(queued)} against {shown(alone)} in a bare loop, {share:.1f} %"
    report(what, figure, f"under {goal} %", share < goal)
