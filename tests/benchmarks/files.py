"""Benchmarks of reading files at their real size: a million edges, and hours of EEG."""

import itertools
import os
import subprocess
import time
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import psutil

import fncore
from fncore.readers.networks import file as network_file
from tests.benchmarks.timing import medians, report, shown
from tests.readers.writers import edf_header
from tests.support import COMMAND

ROWS, NEURONS = 1_000_000, 130_000
RATE = 500


def main():
    folder = Path(os.environ["FN_TUI_HOME"])
    edge_lists(folder / "edges.csv")
    recordings(folder / "long.edf")


def edge_lists(path):
    """Time reading three kinds of edge list against `pandas.read_csv`."""
    rng = np.random.default_rng(0)
    ends, counts = rng.integers(NEURONS, size=(2, ROWS)), rng.geometric(0.2, ROWS)
    roots = 720575940600000000 + rng.choice(10**8, NEURONS, replace=False)
    names = np.array([f"cell_{number}" for number in range(NEURONS)])
    regions = rng.choice([f"R{number}" for number in range(80)], ROWS)
    tables = {
        "numbered nodes": {"source": ends[0], "target": ends[1], "weight": rng.random(ROWS)},
        "named nodes": {"source": names[ends[0]], "target": names[ends[1]], "weight": counts},
        "FlyWire's columns": {
            "pre_root_id": roots[ends[0]],
            "post_root_id": roots[ends[1]],
            "neuropil": regions,
            "syn_count": counts,
            "nt_type": rng.choice(["ACH", "GABA", "GLUT"], ROWS),
        },
    }

    def ours():
        network_file._read.cache_clear()
        fncore.read_graph(path)

    for description, columns in tables.items():
        pd.DataFrame(columns).to_csv(path, index=False)
        our_seconds, pandas_seconds = medians(ours, lambda: pd.read_csv(path), rounds=5)
        ratio = our_seconds / pandas_seconds
        figure = (
            f"{shown(our_seconds)}, {ratio:.1f} times pandas.read_csv's {shown(pandas_seconds)}"
        )
        report(
            f"A million edges, {description}", figure, "3 times", our_seconds <= 3 * pandas_seconds
        )


def recordings(path):
    """Measure the time and memory of a whole run on one hour and on ten hours of EDF."""
    times = {}
    for hours in (0.05, 1, 10):  # the first compiles
        write_noise(path, round(3600 * hours))
        times[hours], memory, cores = watched("run", path, "--set", "controls.geometry=false")
        if hours >= 1:
            figure = f"{shown(times[hours])} on {cores:.1f} cores, {memory / 1e6:.0f} MB in all"
            report(f"{hours} h of 64 channels at 500 Hz", figure, "under 1 GB", memory < 1e9)
    report("Ten hours over one", f"{times[10] / times[1]:.1f}×", "10×", times[10] < 10.5 * times[1])


def write_noise(path, seconds):
    """Write an EDF file of 64 channels of correlated noise, in whole minutes."""
    labels = mne.channels.make_standard_montage("biosemi64").ch_names
    rng = np.random.default_rng(0)
    mixing = 100 * np.eye(64) + 10 * rng.standard_normal((64, 64))
    minutes = [(mixing @ rng.standard_normal((60, 64, RATE))).astype("<i2") for _ in range(7)]
    with path.open("wb") as file:
        file.write(edf_header(labels, ["uV"] * 64, [RATE] * 64, seconds))
        for minute in itertools.islice(itertools.cycle(minutes), seconds // 60):
            file.write(minute.tobytes())


def watched(*arguments):
    """Run the CLI, and return its seconds, its processes' peak summed memory, and cores used."""
    start, peak, cpu_seconds = time.perf_counter(), 0, {}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = psutil.Popen([*COMMAND, *arguments], **quiet)
    while command.poll() is None:
        try:
            family = [command, *command.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
            cpu_seconds |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
        except psutil.NoSuchProcess:
            pass
        time.sleep(0.05)
    assert command.returncode == 0
    seconds = time.perf_counter() - start
    return seconds, peak, sum(cpu_seconds.values()) / seconds
