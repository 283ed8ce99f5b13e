"""The real app on a pseudo-terminal: start-up, answering keys under load, and idling."""

import contextlib
import fcntl
import os
import pty
import select
import shutil
import statistics
import struct
import subprocess
import sys
import termios
import time

import psutil

import fncore
from fncore.runs.execution import actions
from tests.benchmarks.scale import SMALL_TASKS
from tests.benchmarks.timing import report, shown
from tests.support import COMMAND, cli, sets, wait_for

BARE_SCRIPT = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self):
        yield Static("hello")
Bare().run()
"""
BARE_APP = [sys.executable, "-c", BARE_SCRIPT]
IDLE_SECONDS = 35  # long enough to include one full rescan of the workspace


class Terminal:
    def __init__(self, command=COMMAND):
        self._master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 48, 160, 0, 0))
        environment = os.environ | {"TERM": "xterm-256color", "COLUMNS": "160", "LINES": "48"}
        self.process = subprocess.Popen(
            command, stdin=slave, stdout=slave, stderr=slave, env=environment
        )
        os.close(slave)

    def read_for(self, duration):
        deadline, received = time.perf_counter() + duration, b""
        while (left := deadline - time.perf_counter()) > 0:
            if select.select([self._master], [], [], left)[0]:
                received += os.read(self._master, 2**16)
        return received

    def seconds_until(self, *texts, keys=b""):
        start, received = time.perf_counter(), b""
        os.write(self._master, keys)
        while not all(text.encode() in received for text in texts):
            assert select.select([self._master], [], [], 30)[0], f"{texts} never came"
            received += os.read(self._master, 2**16)
        return time.perf_counter() - start

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._master)


def first_screen(command, *texts):
    start = time.perf_counter()
    with contextlib.closing(Terminal(command)) as terminal:
        terminal.seconds_until(*texts)
        return time.perf_counter() - start


def keys_under_load(what, preset, changes):
    run = fncore.open_run(cli("run", preset, *sets(changes), "--detach").stdout.strip())
    wait_for(lambda: run.listing.state.done)
    with contextlib.closing(Terminal()) as terminal:
        terminal.seconds_until("realizations", "computing")
        terminal.seconds_until("Independent repeats", keys=b"e")
        delays = []
        for _ in range(25):
            for key, answer in ((b"j", "Starts every"), (b"k", "Independent repeats")):
                terminal.read_for(0.07)
                delays.append(terminal.seconds_until(answer, keys=key))
    assert run.status == "running", "the load ended too soon"
    cli("cancel", run.id)
    figure = f"median {shown(statistics.median(delays))}, slowest of 50 {shown(max(delays))}"
    report(f"a key, while all cores work on {what}", figure, "100 ms", max(delays) < 0.1)


def main():
    folder = fncore.run("functional-quick").folder
    for number in range(999):
        shutil.copytree(folder, folder.with_name(f"c{number:05}"), copy_function=os.link)
    times = [
        (
            first_screen(COMMAND, "realizations", "done in"),
            first_screen(BARE_APP, "\x1b[?1049h", "hello"),
        )
        for _ in range(10)
    ]
    start, bare = (statistics.median(column) for column in zip(*times[1:], strict=True))
    figure = (
        f"{shown(start)}, against {shown(bare)} for a one-word Textual app, {start / bare:.1f}x"
    )
    report("first screen, with 1,000 runs listed", figure, "at most 2x", start <= 2 * bare)

    with contextlib.closing(Terminal()) as terminal:
        terminal.read_for(5)
        process = psutil.Process(terminal.process.pid)
        process.cpu_percent()
        sent, cpu = len(terminal.read_for(IDLE_SECONDS)), process.cpu_percent()
    report(f"idle for {IDLE_SECONDS} s", f"{cpu:.1f} % CPU, {sent} bytes", "2 %", cpu < 2)

    keys_under_load("the paper's preset", "functional-paper", {"realizations": 200})
    keys_under_load("a sweep of 10,000", "generators-quick", SMALL_TASKS | {"network.nodes": 1500})
    run = fncore.open_run(
        cli("run", "functional-paper", *sets({"network.nodes": 15_000}), "--detach").stdout.strip()
    )
    wait_for(lambda: run.listing.state.stage == "computing")
    time.sleep(2)
    asked = time.perf_counter()
    actions.cancel(run)
    actions.wait_until_stopped(run)
    delay = time.perf_counter() - asked
    report("cancel, inside long tasks", shown(delay), "2 s", delay < 2)
