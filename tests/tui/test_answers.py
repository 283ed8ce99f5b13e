"""The command line answers first, and does what a newcomer would try."""

import html.parser
import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

import fncore
from fncore.runs.execution import actions
from tests.release.pinned import RELEASES
from tests.support import COMMAND, command, public, sets
from tui.cli import EXAMPLES

HOSTILE = "<script>alert(1)</script> $x$ [b]=1"


def stored(name, home, suffix=""):
    return RELEASES[0].install(name, home, suffix)


def write_recording(path):
    signals = 20 * np.random.default_rng(0).standard_normal((800, 6))
    np.savetxt(
        path, signals, delimiter=",", header="Sampling rate: 100 Hz\nA,B,C,D,E,F", comments=""
    )


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("functional-quick", {"network.beta": "0.3:0.6:0.02", "realizations": 2}),
        ("functional-quick", {"drive.rate_hz": 0, "controls.geometry": True, "name": "n" * 200}),
        ("generators-quick", {}),
        ("subsampling-quick", {}),
        ("attractors-quick", {}),
    ],
)
def test_a_run_ends_with_its_answer_on_one_screen_and_then_its_id(preset, changes):
    *lines, run_id = command("run", preset, *sets(changes)).stdout.splitlines()
    assert len(lines) < 40 and max(map(len, lines)) <= 80
    findings = fncore.open_run(run_id).table("findings")["finding"]
    assert all(finding in " ".join(" ".join(lines).split()) for finding in findings)
    shown = command(*lines[-3].partition("#")[0].split()[1:]).stdout  # the first next step
    assert shown.splitlines()[:8] == lines[:8]
    assert "[network]" not in shown and "[network]" in command("show", run_id, "--spec").stdout


def test_a_table_is_printed_when_asked_for_and_a_wrong_name_costs_no_run(home):
    refusal = command("run", "generators-quick", "--table", "theroy", code=2)
    assert "Did you mean 'theory'" in refusal.stderr and not home.exists()
    printed = command("run", "generators-quick", "--table", "theory").stdout
    assert "equation" in printed and "Findings" not in printed
    assert printed.split()[-1] == fncore.open_run().id


def test_runs_are_named_by_what_changed_and_found_by_that_name():
    ids = [
        command("run", "generators-quick", *more).stdout.split()[-1]
        for more in (
            [],
            ["--set", "network.mean_degree=4,6"],
            ["--name", '"mine"'],
            ["--name", "x"],
        )
    ]
    names = ["generators-quick", "generators-quick,mean_degree=4/6", '"mine"']
    assert [fncore.open_run(name).id for name in names] == ids[:3]
    listed = command("runs").stdout.splitlines()[2]
    assert listed.endswith(names[1]) and fncore.open_run(ids[1]).listing.ticket.date in listed
    assert json.loads(command("runs", "--json").stdout)[1]["name"] == "generators-quick"
    command("run", "generators-quick", "--name", "x")
    assert "matches several runs" in command("rm", "x", code=2).stderr


def test_a_sparse_matrix_is_not_taken_for_a_recording_with_many_markers():
    found = command("inspect", public("networks/celegans277matrix.csv"), "--json").stdout
    assert (json.loads(found)["kind"], json.loads(found)["nodes"]) == ("network", 277)


def test_a_data_file_picks_its_preset_and_a_comma_list_of_files_sweeps():
    graph = fncore.generate("erdos-renyi", nodes=60, mean_degree=20)
    np.savetxt("brain.csv", graph.to_matrix(), delimiter=",")
    edges = np.column_stack([*graph.edge_list()[:2], np.linspace(1, 2, graph.edges)])
    np.savetxt("edges, weighted.csv", edges, fmt="%g", delimiter=",")
    write_recording("rest.csv")
    small = ["--set", "realizations=1"]
    for name, preset in (
        ("rest.csv", "recording-eeg"),
        ("brain.csv", "functional-connectome"),
        ("edges, weighted.csv", "functional-connectome"),
    ):
        assert preset in command("run", name, *small).stderr
        assert fncore.open_run().title == f"{preset},{name}" + (
            "" if preset == "recording-eeg" else ",realizations=1"
        )
    write_recording("task.csv")
    spec = fncore.load_spec("recording-eeg", {"recording.path": "rest.csv, task.csv"})
    assert [point.label for point in spec.points] == ["path rest.csv", "path task.csv"]
    Path("spec.txt").write_text('study = "generators"\nrealizations = 1')
    assert "looks like" not in command("run", "spec.txt").stderr


def test_a_file_that_is_neither_kind_gets_both_causes():
    rows = [",".join(f"{row + column / 7:.2f}" for column in range(6)) for row in range(60)]
    rows[3] = rows[3].replace("3.00", "about 3")
    Path("eeg.csv").write_text("\n".join(["Fz,Cz,Pz,Oz,C3,C4", *rows]))
    said = " ".join(command("run", "eeg.csv", code=2).stderr.split())
    assert "As a recording:" in said and "about 3" in said and "As a network:" in said
    said = command("run", "eeg.csv", "--set", "recording.sampling_rate_hz=100", code=2).stderr
    assert "recording-eeg" in said and "As a network" not in said


def test_a_tables_name_suggests_its_key():
    refusal = command("run", "functional-quick", "--set", "sensors=64", code=2)
    assert "Did you mean 'sensors.counts'" in refusal.stderr


def test_a_workbook_is_real_and_holds_no_formula(home):
    first, second = stored("recording", home), stored("recording", home, "-2")
    actions.rename(first, "=1+1\x07")
    command("export", first.id, second.id, "-o", "both.xlsx")
    sheet = openpyxl.load_workbook("both.xlsx").active
    assert (sheet["B2"].value, sheet["B2"].data_type) == ("=1+1 ", "s")
    as_csv = pd.read_csv(io.StringIO(command("export", first.id, second.id).stdout))
    pd.testing.assert_frame_equal(
        pd.read_excel("both.xlsx").drop(columns="name"),
        as_csv.drop(columns="name"),
        check_dtype=False,
    )
    assert "use .xlsx" in command("export", first.id, "-o", "old.xls", code=2).stderr


def test_a_figure_takes_its_size_resolution_and_title(home):
    stored("functional", home)
    figure = ["chart", "functional", "--view", "figure", "--choose", "figure=6"]
    command(*figure, "-o", "a.png", "--size", "12.7x10.16cm", "--dpi", "50")
    assert Image.open("a.png").size == (250, 200)
    command(*figure, "-o", "a.svg", "--title", "Costs $1 and $2")
    picture = Path("a.svg").read_text()
    assert all(text in picture for text in ("Costs", "(a) beta 0.4", "(d)", "efficiency"))
    assert "--size" in command(*figure, "-o", "b.png", "--size", "big", code=2).stderr


def test_studies_are_compared_on_the_measures_that_they_share(home):
    simulated, recorded = stored("functional", home), stored("recording", home)
    command("compare", simulated.id, recorded.id, "-o", "a.csv")
    cell = "measure == 'efficiency' and kind == 'functional' and `baseline.sensors` == 16"
    own = pd.read_csv("a.csv").query(cell).iloc[0]
    means = [
        pd.DataFrame(run.table()).query(f"measure == 'efficiency' and sensors == {sensors}")
        for run, sensors in ((simulated, 16), (recorded, 8))
    ]
    assert [own["baseline_mean"], own["mean"]] == pytest.approx(
        [table["functional_mean"].iloc[0] for table in means]
    )
    other = fncore.run(fncore.load_spec("attractors-quick", {"network.model": "geographic"}))
    refusal = command("compare", stored("generators", home).id, other.id, code=2)
    assert "no network.model in common" in refusal.stderr


def test_copies_of_a_run_do_not_differ_in_where_their_inputs_lie(home):
    ids = stored("recording", home).id, stored("recording", home, "-2").id
    assert "The specs do not differ" in command("compare", *ids).stdout


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_report_holds_everything_and_keeps_users_text_as_text(home):
    run, other = stored("functional", home), stored("recording", home)
    actions.rename(run, HOSTILE)
    command("report", run.id, other.id, "-o", "page.html")
    page = Page("page.html")
    assert "script" not in page.tags and HOSTILE in page.text
    assert len(page.links) > 15 and all(link.startswith("data:image/") for link in page.links)
    parts = [
        "beta 0.4 or 0.5",
        "SNR of 30 dB",
        "file-1.npz",
        "Antiqueira L",
        "fn-tui 0.1.0",
        "Beta 0.4",
    ]
    for text in (*run.table("findings")["finding"], *parts):
        assert text in page.text
    assert str(home) not in page.text
    assert "--force" in command("report", run.id, "-o", "page.html", code=2).stderr


@pytest.mark.parametrize("name", [function.__name__ for function in EXAMPLES])
def test_each_help_has_an_example_and_no_python_type(name):
    text = command(name, "--help").stdout
    assert f"  fn-tui {name}" in text.partition("Example")[2]
    assert not [kind for kind in ("<str", "<list", "<path", "<int") if kind in text]


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("run functional-q", ["functional-quick"]),
        ("show gen", ["generators", "generators-quick"]),
        ("run attractors-quick --set attractors.pro", ["attractors.prototypes="]),
        ("run functional-quick --set simulation.engine=b", ["simulation.engine=brian2"]),
        ("run absent --set a", []),
    ],
)
def test_the_shell_completes_presets_runs_and_keys(line, offered, home):
    stored("generators", home)
    request = {
        "_FN_TUI_COMPLETE": "complete_bash",
        "COMP_WORDS": f"fn-tui {line}",
        "COMP_CWORD": str(len(line.split())),
    }
    done = subprocess.run(COMMAND, env=os.environ | request, capture_output=True, text=True)
    assert (sorted(done.stdout.split()), done.stderr) == (offered, "")
