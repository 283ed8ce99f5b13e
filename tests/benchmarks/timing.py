"""Timing ours and a peer's in turn, so that both meet the same machine."""

import contextlib
import os
import statistics
import time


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


def race(what, ours, peer, goal, rounds=5, peer_times_itself=False):
    """Medians over alternating rounds, after one untimed call of each to compile."""
    time_peer = peer if peer_times_itself else lambda: seconds(peer)
    with one_core():
        ours()
        peer()
        times = [(seconds(ours), time_peer()) for _ in range(rounds)]
    own, other = (statistics.median(column) for column in zip(*times, strict=True))
    figure = f"{shown(own)} against {shown(other)}, {other / own:.1f}x"
    report(what, figure, f"{goal}x", other / own >= goal)
