import itertools
import os
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fncore
from fncore.basics.table import Table
from fncore.runs.storage.records import Placement
from fncore.runs.storage.workspace import Workspace
from tests.release.pinned import RELEASES
from tests.studies.cohorts import write_cohort
from tests.support import ROOT, processes_of, wait_for
from tests.tui.driving import using_app
from tui.app.state.table_query import select_rows
from tui.app.workbench import Workbench


async def change(user, key, text):
    await user.moves_to(key)
    await user.press("enter")
    await user.type(text)


async def save_as(user, name):
    await user.sees("enter accepts")
    await user.type(name)
    await user.sees("Wrote")


async def test_edit_queue_watch_results_compare_export(home):
    async with using_app() as user:
        await user.press("down")
        await user.sees("6 tasks")
        await user.press("r")
        await user.sees("functional-quick", "Queue", gone="No runs yet")
        await user.press("e")
        await user.sees("Parameters")
        await user.moves_to("beta")
        await user.press("enter", "7")
        await user.sees("at most 1")
        await user.press("backspace")
        await user.type("0.4:0.5:0.1")
        await user.sees("*beta", "12 tasks")
        await user.press("r")
        await user.sees("done 12/12", "firing", "● functional")
        first, second = (fncore.open_run(listing.id) for listing in Workspace().listings())
        assert second.spec.document["network"]["beta"] == [0.4, 0.5]

        await user.press("enter")
        await user.sees("[overview]", "Which measures survive")
        await user.goes_to("summary")
        await user.sees("1 of 192 rows")
        await user.press("slash")
        await user.type("efficiency sensors>20")
        await user.sees("of 4 rows")
        await user.press("right", "s", "s")
        await user.sees("▼")
        await user.press("x")
        await save_as(user, "table.csv")
        table = pd.read_csv("table.csv")
        assert (table["sensors"].tolist(), set(table["measure"])) == (
            [40, 40, 30, 30],
            {"efficiency"},
        )

        await user.press("x")
        await user.type("table.csv")
        await user.sees("Overwrite")
        Path("table.csv").write_text("mine")
        await user.press("n")
        assert Path("table.csv").read_text() == "mine"

        await user.goes_to("measure")
        await user.sees("Clustering, beta 0.4")
        await user.press("enter")
        await user.type("vital")
        await user.press("c", "right")
        await user.sees("Closeness vitality, beta 0.5")
        await user.press("x")
        await save_as(user, "chart.svg")
        assert "Closeness vitality, beta 0.5" in Path("chart.svg").read_text()

        await user.press("1", "down", "space", "up", "space", "3")
        await user.sees("[values]", "of 384 rows")
        await user.press("x")
        await save_as(user, "compared.csv")
        compared = pd.read_csv("compared.csv")[:192]
        assert (set(compared["network.beta"]), set(compared["difference"])) == ({0.4}, {0})
        await user.press("tab")
        await user.sees("network.beta", "1 of 1 rows")
        await user.press("tab")
        await user.sees("functional-quick: functional", "quick,beta=0.4/0.5: beta 0.4, structural")

        await user.press("1", "x")
        await user.sees("Which table")
        await user.type("diag")
        await save_as(user, "both.csv")
        assert pd.read_csv("both.csv")["run"].tolist() == [first.id] * 6 + [second.id] * 12
    wait_for(lambda: not processes_of(home))


async def test_the_queue_can_be_reordered_cancelled_resumed_renamed_and_cleared(home):
    workspace = Workspace()
    held = [
        workspace.create(fncore.load_spec("generators-quick", {"name": n}), Placement())
        for n in "AB"
    ]
    (first, _), (second, claim) = held
    async with using_app((140, 30)) as user:
        await user.sees("queued")
        await user.press("tab", "tab", "J")
        assert [listing.id for listing in workspace.queued()] == [second.id, first.id]
        claim.release()
        await user.sees("done in")
        await user.press("c")
        held[0][1].release()
        await user.sees("cancelled 0/60")
        await user.press("u")
        await user.sees("done 60/60")
        await user.press("n")
        await user.type("[b]=x[/]")
        await user.sees("[b]=x[/]", gone="Rename")
        assert first.name == "[b]=x[/]"
        await user.press("l")
        await user.sees("Cancelled at 0", "Done at 60")
        await user.press("escape", "b")
        await user.sees(f"Parameters: run {first.id}")
        await user.press("tab", "d", "n")
        assert first.folder.exists()
        await user.press("d", "y")
        await user.sees(gone="[b]=x[/]")
        assert workspace.ids() == [second.id]
    wait_for(lambda: not processes_of(home))


async def test_a_users_file_is_picked_and_saved_as_a_preset(home, tmp_path):
    (tmp_path / "data").mkdir()
    np.savetxt("data/ring.txt", fncore.generate("watts-strogatz", nodes=30).to_matrix())
    async with using_app((120, 40)) as user:
        await user.press("down", "e")
        await change(user, "model", "file")
        await user.sees("Set network.path")
        await user.moves_to("path")
        await user.press("enter")
        await user.type("dat")
        await user.type("ring")
        await user.sees("Read ring.txt: 30 nodes", "what is left out")
        await user.press("escape")
        await user.sees("ring.txt", "6 tasks")
        await user.press("s")
        await user.type("../outside")
        await user.sees("A preset's name has")
        await user.press("s")
        await user.type("my ring")
        await user.sees("my ring (yours)", "Parameters: my ring")
    saved = tomllib.loads((home / "presets/my ring.toml").read_text())
    assert saved["network"] == {"model": "file", "path": str(tmp_path / "data/ring.txt")}


async def test_a_cohort_is_given_as_a_folder_or_a_pattern():
    rng = np.random.default_rng(0)
    Path("data").mkdir()
    for subject, condition in itertools.product(range(3), "ab"):
        np.savetxt(f"data/{subject}_{condition}.txt", np.corrcoef(rng.random((6, 20))))
    async with using_app((120, 40)) as user:
        await user.press("/")
        await user.type("cohort-eeg")
        await user.press("e")
        await user.sees("Set cohort.files")
        await change(user, "files", "data/")
        await user.sees("data has no recording named as BIDS")
        await user.press("enter")
        await user.type("data/{subject}_{condition}.txt")
        await user.sees("6 tasks", "Found 6 files of matrices")


async def test_edits_survive_a_look_at_another_preset_and_can_be_undone():
    async with using_app() as user:
        await user.press("e")
        await change(user, "realizations", "2")
        await user.press("p", "down")
        await user.sees("functional-quick")
        await user.press("up")
        await user.sees("*realizations", "6 tasks")
        await user.press("e", "backspace")
        await user.sees("60 tasks", gone="*realizations")


async def test_help_the_palette_and_the_choice_of_cluster(tmp_path):
    (tmp_path / "config.toml").write_text("[clusters.big]\nmemory_gb = 0.1")
    async with using_app() as user:
        await user.press("question_mark")
        await user.sees("Quit; runs go on", "Add a run")
        await user.press("escape", "ctrl+p", *"where runs")
        await user.sees("Choose where runs go")
        await user.press("enter")
        await user.sees("cluster big")
        await user.type("big")
        await user.sees("memory_gb = 0.1")


async def test_other_studies_and_damaged_runs_get_plain_messages(home):
    fncore.run("generators-quick")
    damaged = shutil.copytree(fncore.run("attractors-quick").folder, home / "runs/zzz")
    (damaged / "results.npz").write_text("broken")
    async with using_app((120, 30)) as user:
        await user.sees("zzz")
        await user.press("3")
        await user.sees("Mark two or more runs")
        await user.press("1", "tab", "tab", "home", "space", "end", "space", "3")
        await user.sees("different studies", "baseline")
        await user.press("1", "home")
        await user.moves_to("zzz")
        await user.press("enter", "tab", "x", "s", "i", "escape")
        await user.sees("is damaged")


async def test_a_recording_runs_from_the_app(home):
    np.savez("eeg.npz", data=np.random.default_rng(0).standard_normal((9, 900)), sfreq=100)
    async with using_app((120, 40)) as user:
        await user.press("/")
        await user.type("recording-eeg")
        await user.sees("Set recording.path")
        await user.press("e")
        await user.moves_to("path")
        await user.press("enter")
        await user.type("eeg.npz")
        await user.sees("9 channels", "what is left out")
        await user.press("escape")
        await user.press("r")
        await user.sees("4 of 4 epochs kept", "imaginary coherency")
        await user.press("enter")
        await user.sees("The networks have 9 channels")
    wait_for(lambda: not processes_of(home))


async def test_presets_and_parameters_are_searched_and_choices_are_picked():
    async with using_app() as user:
        assert user.screen.count("…") >= 9  # presets in view, each with its description cut short
        await user.press("slash")
        await user.type("small paper's")
        await user.sees("Parameters: functional-quick")
        await user.press("e", "slash")
        await user.type("estimators")
        await user.press("enter")
        await user.sees("imaginary-coherency", "The correlation of two signals")
        await user.press("tab", "down", "tab", "enter")
        await user.sees("*estimators")
        await user.press("slash")
        await user.type("beta")
        await user.press("enter")
        await user.sees("a number above 0", "sweep")
        draft = user.app.screen.query_one("Form").draft
        assert draft.document["connectivity"]["estimators"] == ["lagged-correlation", "pearson"]


async def test_the_same_spec_is_queued_twice_only_if_the_user_says_so(home):
    fncore.run("functional-quick")
    async with using_app() as user:
        for answer, runs in (("n", 1), ("y", 2)):
            await user.press("p", "home", "down", "r")
            await user.sees("has this very")
            await user.press(answer)
            await user.sees(gone="has this very")
            await user.app.workers.wait_for_complete()
            assert len(Workspace().ids()) == runs
    wait_for(lambda: not processes_of(home))


def test_a_spec_is_not_the_same_once_its_file_has_changed():
    def spec(seed):
        np.save("net.npy", fncore.generate("erdos-renyi", nodes=20, seed=seed).to_matrix())
        return fncore.load_spec(
            "generators-quick", {"network.model": "file", "network.path": "net.npy"}
        )

    run = fncore.run(spec(1))
    assert Workspace().same_as(spec(1)).id == run.id
    assert Workspace().same_as(spec(2)) is None


async def test_a_table_keeps_its_names_explains_itself_and_takes_clicks(home):
    RELEASES[0].install("functional", home)
    async with using_app((100, 30)) as user:
        await user.press("2")
        await user.sees("[overview]")
        await user.clicks("summary")
        await user.sees(
            "? inconclusive", "clustering coefficient. The share of a node's neighbours"
        )
        stripes = [user.app.screen.get_style_at(50, y).bgcolor for y in (9, 10, 11)]
        assert stripes[0] == stripes[2] != stripes[1]
        await user.press(*["right"] * 13)
        await user.sees("relative difference, low end", "max_in_degree", gone="inconclusive")
        await user.clicks("measure", line=6)
        await user.sees("▲", "assortativity_in_in", gone="max_in_degree")
        await user.clicks("go to")
        await user.type("measure")
        await user.sees("Clustering by lagged")
        await user.clicks("›", line=5)
        await user.sees("Largest in-degree by lagged")
        await user.press("ctrl+p", *"export")
        await user.sees("export", "Export this table or chart")
        await user.press("enter")
        await user.sees("Save the chart")


async def test_a_theme_is_remembered_and_heat_maps_follow_it(home):
    RELEASES[0].install("recording", home)
    async with using_app() as user:
        await user.press("2")
        await user.sees("[overview]")
        await user.goes_to("matrix")
        await user.sees("▀▀▀")
        await user.press("t")
        await user.type("terminal")
        await user.sees("░", gone="▀▀▀")
    os.environ["FN_TUI_THEME"] = ""
    assert Workbench(Workspace()).theme == "ansi-dark"


@pytest.mark.parametrize(
    ("query", "sort", "expected"),
    [
        ("", ("a.p", True), [0, 2, 1]),
        ("", ("a.p", False), [2, 0, 1]),
        ("p < 0.1", None, [2]),
        ("p=undefined", None, [1]),
        ("CLUS name!=clustering", None, [2]),
    ],
)
def test_rows_are_filtered_and_undefined_values_sort_last(query, sort, expected):
    table = Table({"name": ["clustering", "path", "in_clustering"], "a.p": [0.5, None, 0.01]})
    assert select_rows(table, query, sort) == expected


async def test_picking_a_recording_shows_what_is_left_out():
    shutil.copy(ROOT / "tests/readers/awkward/other_signals.edf", "rest.edf")
    async with using_app() as user:
        await user.press("slash")
        await user.type("recording-eeg")
        await user.sees("Set recording.path")
        await user.press("e")
        await user.moves_to("path")
        await user.press("enter")
        await user.type("rest")
        await user.sees("Left out ECG: the heart.")
        await user.press("escape")
        await user.sees("4 channels × 400 samples", gone="the heart")
        await user.press("i")
        await user.sees("the heart")


async def test_findings_follow_the_chosen_point_and_hidden_warnings_are_counted(home):
    changes = write_cohort("c", np.random.default_rng(0), 4)
    Path("c/0_a.npz").write_text("broken")
    bands = {"connectivity.band_hz": [[4, 8], [8, 13]], "connectivity.estimators": ["coherence"]}
    fncore.run(fncore.load_spec("cohort-eeg", changes | bands), workers=1)
    async with using_app() as user:
        await user.sees("Warning 1 of 2")
        await user.press("2")
        await user.sees("Warning 1 of 2", "tests in theta")
        await user.press("c", "right")
        await user.sees("tests in alpha", gone="tests in theta")
