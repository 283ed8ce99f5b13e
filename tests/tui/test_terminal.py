"""The real app, in a real terminal."""

import os
import re
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import fncore
from fncore.runs.storage.workspace import Workspace
from tests.support import processes_of, wait_for
from tests.tui.driving import Tmux


@pytest.fixture
def start():
    started = []

    def open_app(**options):
        started.append(Tmux(f"fn-tui-test-{os.getpid()}-{len(started)}", **options))
        started[-1].sees("tasks, about")
        return started[-1]

    yield open_app
    for tmux in started:
        tmux("kill-server", check=False)


def test_the_papers_run_outlives_its_terminal_and_exports_from_a_new_one(start, home):
    first = start(prefix="trap '' HUP; export SLURM_CPUS_PER_TASK=2;")
    first.press("r")
    wait_for(lambda: Workspace().ids() and fncore.open_run().listing.state.done)
    first("kill-server")
    run = fncore.open_run()
    assert run.status == "running"

    second = start()
    second.sees("functional-paper")
    second.sees("done 60/60")
    second.press("2")
    second.sees("of 672 rows")
    second.press("x")
    second.sees("Export all 672 rows")
    second.press("Enter")
    second.sees("Wrote")
    assert len(pd.read_csv(f"{run.id}-summary.csv")) == 672
    second.press("3")
    second.sees("Mark two or more runs")
    second.press("?")
    second.sees("Everywhere")
    second("kill-server")
    wait_for(lambda: not processes_of(home))
    assert run.status == "done"


def test_the_first_screen_loads_no_compiler(start, home):
    fncore.run("functional-quick")
    start().sees("● functional")
    ours = [process for process in processes_of(home) if process.cmdline()[0] == sys.executable]
    libraries = " ".join(region.path for process in ours for region in process.memory_maps())
    assert "pydantic" in libraries
    assert "numba" not in libraries and "brian2" not in libraries


def test_it_draws_in_ascii_without_colour_and_in_16_colours(start):
    fncore.run("generators-quick")
    plain = start(prefix="export NO_COLOR=1 FN_TUI_ASCII=1;")
    plain.sees("> network.nodes")
    assert plain("capture-pane", "-p").isascii()
    assert not re.search(r"\x1b\[(\d+;)*(3[1-68]|9\d)\b", plain("capture-pane", "-pe"))
    few = start(prefix="export TERM=screen; unset COLORTERM;")
    few.sees("→ network.nodes")
    assert "\x1b[36m" in few("capture-pane", "-pe")
    assert "[38;" not in few("capture-pane", "-pe")


def test_the_editor_changes_the_spec_and_keeps_a_mistake_to_mend(start, home, monkeypatch):
    Path("edit.py").write_text(
        "import pathlib, sys\n"
        "path = pathlib.Path(sys.argv[1])\n"
        "text = path.read_text()\n"
        "path.write_text(text.replace('sede', 'seed').replace('seed = 1', 'sede = 7'))"
    )
    monkeypatch.setenv("VISUAL", f"{sys.executable} edit.py")
    app = start()
    app.press("e", "o")
    app.sees("Did you mean")
    app.press("o")
    app.sees("*seed")
    app.press("s")
    app.sees("Save as a preset")
    app.press("mine", "Enter")
    app.sees("Saved")
    assert tomllib.loads((home / "presets/mine.toml").read_text())["seed"] == 7


def test_keys_that_arrive_together_act_on_the_line_moved_to(start, home):
    older, newer = (fncore.run("generators-quick") for _ in range(2))
    app = start()
    app.press("Down", "r")
    app.sees("done 6/6")
    assert fncore.open_run().name == "functional-quick"
    app.press("Down", "Down", "d")
    app.sees(f"Delete run {older.id}")
    app.press("y")
    wait_for(lambda: older.id not in Workspace().ids())
    assert newer.id in Workspace().ids()
