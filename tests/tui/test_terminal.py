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
from fncore.studies.interface.terms import Terms
from tests.support import processes_of, wait_for
from tests.tui.driving import Tmux


@pytest.fixture
def start():
    """Give a function that opens the app in a new tmux server, which is stopped afterwards."""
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
    second.sees("paper's 29 claims")
    second.press("g")
    second.sees("Which chart or table")
    second.press("summary", "Enter")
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


def test_which_measures_to_trust_with_64_sensors_is_answered_without_a_table(start):
    app = start(size=(80, 24))
    app.press("e", "/")
    app.sees("Which parameter")
    app.press("counts", "Enter")
    app.sees("Sample sizes. All of them listen to one ")
    app.press("Enter")
    app.sees("Type a list")
    app.press("64", "Enter")
    app.sees("*counts")
    app.press("r")
    app.sees("done 60/60")
    assert app("capture-pane", "-p").count("│ │") + app("capture-pane", "-p").count("┤") >= 8
    app.press("Enter")
    app.sees("Which measures survive")
    screen = app("capture-pane", "-p")
    summary = pd.DataFrame(fncore.open_run().table())
    trusted = summary.query("verdict == 'equivalent'")["measure"].unique()
    assert "[overview]" in screen and "functional-paper,sensors=64" in screen
    how_many = f"{len(trusted)} of 32" if len(trusted) else "none of the 32"
    assert f"With 64 sensors, {how_many} measures" in screen
    assert all(re.search(rf"{Terms()[name].name} .*✓", screen) for name in trusted)


def test_it_draws_with_standard_error_sent_to_a_file_and_in_full_colour(start):
    app = start(prefix="export COLORTERM=truecolor;", suffix="2> errors.txt")
    assert "[38;2;" in app("capture-pane", "-pe")
    app.press("C-p")
    app.sees("Search for commands")
    app.press("zq")
    app.sees("zq")
    assert Path("errors.txt").read_text() == ""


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
    plain.sees("> nodes")
    assert plain("capture-pane", "-p").isascii()
    assert not re.search(r"\x1b\[(\d+;)*(3[1-68]|9\d)\b", plain("capture-pane", "-pe"))
    few = start(prefix="export TERM=screen; unset COLORTERM;")
    few.sees("→ nodes")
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
