"""The main job against Brian2, igraph and NetworkX."""

import statistics
import tempfile

import numpy as np

from fncore import load_spec
from fncore.dynamics.brian2_model import build_network, import_brian2
from fncore.dynamics.engines import simulate
from fncore.dynamics.tiles import has_wide_registers
from fncore.studies.functional.brain import build_brain
from fncore.studies.functional.realization import run
from fncore.studies.interface.task import Task
from tests.benchmarks import functional_peers as peers
from tests.benchmarks.timing import medians, race, report, seconds, shown, working_seconds


def main():
    spec = load_spec("functional-paper")
    settings = spec.points[1].settings
    task = Task(settings, 0)

    def fast_stack():
        peers.realization(settings, peers.correlate_by_blas, peers.measure_by_igraph)

    def paper_stack():
        peers.realization(settings, peers.correlate_by_scipy, peers.measure_by_networkx)

    with tempfile.TemporaryDirectory() as cache:
        import_brian2().prefs.codegen.runtime.cython.cache_dir = cache
        report("Brian2's Cython compilation", shown(seconds(fast_stack) - seconds(fast_stack)))
        goal = 13 if has_wide_registers() else 10
        race("realization, against Brian2 + BLAS + igraph", lambda: run(task), fast_stack, goal, 21)
        race("realization, against the paper's stack", lambda: run(task), paper_stack, 55, 3)
    against_the_product(task)
    against_standalone("simulation", build_brain(task).circuit, 2.5)

    times = [[working_seconds(spec, workers) for workers in (1, 2)] for _ in range(3)]
    one, two = (statistics.median(column) for column in zip(*times, strict=True))
    figure = f"{shown(two)} against {shown(one)}, {one / two:.2f}x"
    report("paper preset, 2 workers against 1", figure, "1.7x", one / two >= 1.7)


def against_the_product(task):
    """The gains times the potentials, which a realization done as written cannot avoid."""
    keys, rng = task.settings, np.random.default_rng(0)
    gains = rng.random((sum(keys.sensors.counts), keys.network.nodes), np.float32)
    potentials = rng.random((keys.network.nodes, keys.simulation.recorded_steps), np.float32)
    whole, bare = medians(lambda: run(task), lambda: gains @ potentials, rounds=21)
    figure = f"{shown(whole)} against {shown(bare)}, {whole / bare:.1f} times as long"
    report("realization, against its bare matrix product", figure)


def against_standalone(what, circuit, goal):
    """Both loops record every potential. Brian2 reports its loop's own time."""
    brian2 = import_brian2()
    with tempfile.TemporaryDirectory() as folder:
        brian2.set_device("cpp_standalone", build_on_run=False)
        network = build_network(circuit, None)
        network.add(brian2.StateMonitor(network["cells"], "v", record=True))
        network.run(circuit.simulation.duration_ms * brian2.ms, namespace={})
        building = seconds(lambda: brian2.device.build(folder, run=False, with_output=False))
        report("Brian2's C++ compilation", shown(building))

        def standalone():
            brian2.device.run(with_output=False)
            return brian2.device._last_run_time

        def ours():
            simulate(circuit, lambda block: None)

        race(f"{what}, against Brian2 C++", ours, standalone, goal, 9, peer_times_itself=True)
        brian2.device.reinit()
        brian2.set_device("runtime")
