"""A command with no kernel compiled yet, against the same command once more."""

import os
import statistics
import subprocess
import tempfile

from tests.benchmarks.timing import report, seconds, shown
from tests.support import COMMAND, DATA

ROUNDS = 3


def first_and_second(*arguments):
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}

        def command():
            subprocess.run([*COMMAND, *arguments], env=environment, capture_output=True, check=True)

        return seconds(command), seconds(command)


def compare(what, arguments, goal=None):
    times = [first_and_second(*arguments) for _ in range(ROUNDS)]
    first, second = (statistics.median(column) for column in zip(*times, strict=True))
    figure = f"{shown(first)} against {shown(second)}, {first / second:.2f} times as long"
    report(what, figure, f"at most {goal}x", first / second <= goal if goal else None)


def main():
    compare("run functional-paper", ["run", "functional-paper"], 2)
    compare("measure, 47 nodes", ["measure", DATA / "networks" / "macaque47.mat"], 3)
    files = f"cohort.files={DATA}/cohort/Subject{{subject}}_{{condition}}.edf"
    compare("run cohort-eeg", ["run", "cohort-eeg", "--set", files])
