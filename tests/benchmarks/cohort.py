"""A cohort's work against MNE, MNE-Connectivity, bctpy and igraph, and against release 0.2.0."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import igraph
import numpy as np

import fncore
from fncore.pipeline.cost import measuring_seconds
from fncore.pipeline.networks import ConnectivityMatrix, outcomes_by_density, threshold_matrix
from fncore.studies.interface.task import Task
from tests.benchmarks import cohort_peers as peers
from tests.benchmarks.timing import one_core, race, report, seconds, shown
from tests.support import COMMAND, DATA, ROOT

RELEASE = "2ee80f3"
FILES = f"{DATA}/cohort/Subject{{subject}}_{{condition}}.edf"
# This prints the seconds of a second call of one task, in whichever version is on the path.
ONE_MATRIX = """
import time, fncore
from fncore.studies.interface.task import Task
spec = fncore.load_spec("cohort-eeg", {{"cohort.files": {pattern!r}}})
for _ in range(2):
    start = time.perf_counter()
    spec.study.run(Task(spec.points[0].settings, 0))
print(time.perf_counter() - start)
"""


def fmri_matrix(regions, seed=0, volumes=180):
    """Correlate simulated regions with local smoothing, seven networks and a global signal."""
    rng = np.random.default_rng(seed)
    places = rng.standard_normal((regions, 3))
    places /= np.linalg.norm(places, axis=1, keepdims=True)
    nearness = np.exp(-np.sum((places[:, None] - places) ** 2, axis=2) / 0.05)
    series = nearness @ rng.standard_normal((regions, volumes))
    series /= series.std(axis=1, keepdims=True)
    networks = rng.standard_normal((7, volumes))[rng.integers(7, size=regions)]
    series += rng.uniform(0.3, 1, (regions, 1)) * networks
    series += rng.uniform(0.2, 1, (regions, 1)) * rng.standard_normal(volumes)
    return np.corrcoef(series + 0.6 * rng.standard_normal(series.shape))


def main():
    spec = fncore.load_spec("cohort-eeg", {"cohort.files": FILES, "controls.geometry": False})
    settings = spec.points[0].settings
    for with_nulls, what in ((True, "the same work"), (False, "a peer that draws no null model")):
        race(
            f"one EEG file, against MNE + bctpy, {what}",
            lambda: spec.study.run(Task(settings, 0)),
            lambda nulls=with_nulls: peers.eeg_file(settings.found.files[0], settings, nulls),
            goal=3,
            rounds=3 if with_nulls else 9,
        )
    regions_against_igraph(settings.pipeline)
    with tempfile.TemporaryDirectory() as folder:
        against_the_release(Path(folder))


def our_measures(matrix, pipeline):
    return outcomes_by_density(threshold_matrix(ConnectivityMatrix(matrix, False), pipeline))


def measures_by_igraph(matrix, densities):
    """Do the four slow parts of the standard measures: both efficiencies, modules and nulls."""
    strengths = np.abs(np.triu(matrix, 1))
    for density in densities:
        cut = np.quantile(strengths[np.triu_indices(len(matrix), 1)], 1 - density)
        graph = igraph.Graph.Weighted_Adjacency(strengths * (strengths > cut), mode="upper")
        weights = np.array(graph.es["weight"])
        graph.es["length"] = np.cbrt(weights.max() / weights)
        graph.distances(weights=weights.max() / weights)
        for node in range(len(matrix)):
            graph.induced_subgraph(graph.neighbors(node)).distances(weights="length")
        for _ in range(10):
            graph.community_multilevel(weights="weight")
            null = graph.copy()
            null.rewire(10 * graph.ecount())
            null.transitivity_avglocal_undirected()
            null.average_path_length()


def regions_against_igraph(pipeline):
    matrix = fmri_matrix(392)
    race(
        "392 regions at five densities, against igraph",
        lambda: our_measures(matrix, pipeline),
        lambda: measures_by_igraph(matrix, pipeline.graphs.densities),
        goal=6,
        rounds=1,
    )
    for regions in (19, 100, 392, 1000):
        matrix = fmri_matrix(regions)
        with one_core():
            our_measures(matrix[:200, :200], pipeline)
            taken = seconds(lambda matrix=matrix: our_measures(matrix, pipeline))
        forecast = measuring_seconds(regions, pipeline)
        report(f"{regions} regions", f"{shown(taken)}, forecast as {shown(forecast)}")


def against_the_release(folder):
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
    (folder / "release").mkdir()
    subprocess.run(["tar", "-x", "-C", folder / "release"], input=archive, check=True)
    for subject, condition in np.ndindex(3, 2):
        np.save(folder / f"{subject}_{condition}.npy", fmri_matrix(392, 2 * subject + condition))

    def output(source, command):
        environment = os.environ | {"PYTHONPATH": str(source)}
        return subprocess.run(
            command, env=environment, cwd=folder, capture_output=True, check=True
        ).stdout

    def one_matrix(source):
        script = ONE_MATRIX.format(pattern=f"{folder}/{{subject}}_{{condition}}.npy")
        with one_core():
            return float(output(source, [sys.executable, "-c", script]))

    def whole_command(source):
        command = [*COMMAND, "run", "cohort-eeg", "--set", f"cohort.files={FILES}"]
        return seconds(lambda: output(source, command))

    for what, work, goal in (("392 regions", one_matrix, 6), ("the 24 files", whole_command, 2)):
        _, *times = [
            (work(ROOT), work(folder / "release")) for _ in range(4)
        ]  # The first compiles.
        ours, released = (statistics.median(column) for column in zip(*times, strict=True))
        figure = f"{shown(ours)} against {shown(released)}, {released / ours:.1f}x"
        report(f"{what}, against 0.2.0", figure, f"{goal}x", released / ours >= goal)
