"""Whatever a release stored opens whole, and means the same."""

import csv
import io
import json
import shutil
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.studies.interface.revisions import REVISION
from tests.release.pinned import RELEASES
from tests.support import command
from tui.drawing import draw

STORED = [
    pytest.param(release, run, id=f"{release.version}-{run}")
    for release in RELEASES
    for run in release.runs
]
CANCELLED = [run for run in STORED if run.values[1].startswith("cancelled")]
FLOAT32 = {"rtol": 1e-4, "atol": 1e-5}  # its rounding, summed over a simulation
# An optimiser stops where its tolerance lets it, which differs between CPUs.
FITTED = {"fits": 1e-3, "curves": 1e-2, "errors": 1e-3}
# Arrays that a `Correction` of their study now computes differently, by release and run.
CORRECTED = {
    ("0.1.0", "functional"): {"recovery"},
    **{
        ("0.2.0", name): {"lag_test"}
        for name in ("cohort", "cancelled-cohort", "recording-controls")
    },
}
CORRECTED_COLUMNS = {
    "tracking_p_holm"
}  # which came from an approximation that fails for few brains
# Claims whose rule was wrong, so that their rows now read differently.
CORRECTED_CLAIMS = {"path-length-theory", "clustering-theory", "distance-has-no-influence"}
FREE_PARAMETERS = "the data do not fix every parameter"


def changed_columns(old_csv, new_csv):
    old, new = (next(csv.reader(io.StringIO(text)), []) for text in (old_csv, new_csv))
    placed = [column for column in old if column != "partial"]  # which is always the last
    if new[: len(placed)] != placed or not set(old) <= set(new):
        return [f"the columns {old} became {new}"]
    return []


def changed_cells(old_csv, new_csv, tolerance=1e-9):
    """What a program that read the old table would find different. New columns may be added."""
    old, new = (list(csv.DictReader(io.StringIO(text))) for text in (old_csv, new_csv))
    if len(old) != len(new):
        return [f"{len(old)} rows became {len(new)}"]
    return changed_columns(old_csv, new_csv) or [
        f"row {number}, {column}: {cell} became {after[column]}"
        for number, (before, after) in enumerate(zip(old, new, strict=True))
        for column, cell in before.items()
        if not (before.get("claim") in CORRECTED_CLAIMS and column in ("measured", "rule"))
        if column not in CORRECTED_COLUMNS
        if not (column == "value" and before.get("note") == FREE_PARAMETERS)
        if not is_same(cell, after[column], tolerance)
    ]


def is_same(old, new, tolerance):
    try:
        return float(new) == pytest.approx(float(old), rel=tolerance, abs=tolerance)
    except ValueError:
        return old == new


def assert_same_numbers(old, new):
    for name, values in old.items():
        if name == REVISION:  # it says which code made the numbers
            continue
        if values.dtype.kind == "f":
            np.testing.assert_allclose(new[name], values, **FLOAT32, err_msg=name, strict=True)
        else:
            is_text = values.dtype.kind == "U"  # whose width is that of a run's longest
            np.testing.assert_array_equal(new[name], values, err_msg=name, strict=not is_text)


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_run_shows_charts_exports_and_compares_without_its_inputs(release, name, home):
    run, copy = release.install(name, home), release.install(name, home, "-copy")
    for one in (run, copy):
        shutil.rmtree(one.folder / "inputs", ignore_errors=True)
    shutil.rmtree(home / "data", ignore_errors=True)
    before = {path: path.read_bytes() for path in run.folder.iterdir()}

    assert run.status == ("cancelled" if name.startswith("cancelled") else "done")
    assert run.name in command("show", name).stdout
    for view, choices in release.surface["charts"][name].items():
        assert command("chart", name, "--view", view).stdout.strip()
        for choice, options in choices.items():
            for option in options:
                assert draw(run.report().views[view].chart({choice: option}), 80, 24).plain
    command("compare", name, copy.id, "-o", "compared.csv")
    for table, old in release.tables(name).items():
        if table == "compare":
            new = Path("compared.csv").read_text(encoding="utf-8-sig")
        else:
            new = command("export", name, "--table", table).stdout
        if table == "findings":  # its rows are text for people, which may change
            assert changed_columns(old, new) == []
        else:
            assert changed_cells(old, new, FITTED.get(table, 1e-9)) == [], table
    assert {path: path.read_bytes() for path in run.folder.iterdir()} == before


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_spec_gives_the_same_numbers(release, name, home):
    stored = release.install(name, home)
    old, new = stored.arrays(), fncore.run(stored.folder / "spec.toml", workers=1).arrays()
    old, new = dict(old), rows_of(new, len(old["point"]))
    if name == "subsampling-weighted" and stored_networkx(stored) != version("networkx"):
        # NetworkX's Louvain method can find another split in another release of it.
        is_modularity = old["labels/measure"] == "modularity"
        for key in ("whole", "windows"):
            np.testing.assert_allclose(
                new[key][..., is_modularity], old[key][..., is_modularity], rtol=0.05
            )
            old[key], new[key] = old[key][..., ~is_modularity], new[key][..., ~is_modularity]
    corrected = CORRECTED.get((release.version, name), set())
    assert_same_numbers({key: old[key] for key in old.keys() - corrected}, new)
    for key in corrected:
        assert not np.allclose(old[key], new[key], equal_nan=True)
    assert bool(stored.report().outdated.reasons) == bool(corrected)


def stored_networkx(run):
    provenance = json.loads((run.folder / "provenance.json").read_text())
    return provenance["attempts"][0]["versions"]["networkx"]


def rows_of(arrays, count):
    return {name: values if "/" in name else values[:count] for name, values in arrays.items()}


@pytest.mark.parametrize(("release", "name"), CANCELLED)
def test_a_cancelled_run_resumes_and_keeps_its_finished_tasks(release, name, home):
    run = release.install(name, home)
    old = run.arrays()
    done, total = len(old["point"]), run.spec.tasks
    assert 0 < done < total
    assert command("resume", run.id).stdout.split()[-1] == run.id
    resumed = fncore.open_run(run.id).arrays()
    if corrected := CORRECTED.get((release.version, name)):  # Old and new are never mixed.
        with np.load(run.folder / "outdated-1.npz") as set_aside:
            assert_same_numbers({key: old[key] for key in corrected}, set_aside)
        old, done = {key: values[:0] for key, values in old.items() if "/" not in key}, 0
    assert f"at {done} of {total} tasks" in run.read_log().splitlines()[-2]
    assert_same_numbers(old, rows_of(resumed, done))
    fresh = fncore.run(run.folder / "spec.toml", workers=1).arrays()
    for added in fresh.keys() - old.keys() - {REVISION}:  # what tasks have stored since then
        if "/" not in added:
            fresh[added] = np.concatenate(
                [np.full_like(fresh[added][:done], np.nan), fresh[added][done:]]
            )
    assert_same_numbers(fresh, resumed)


PRINTED = [
    pytest.param(release, line, id=f"{release.version}-{line}")
    for release in RELEASES
    for line in release.surface.get("printed", {})
]


@pytest.mark.parametrize(("release", "line"), PRINTED)
def test_a_command_prints_the_released_json_or_csv(release, line):
    shutil.copytree(release.folder / "data", ".", dirs_exist_ok=True)
    old, new = release.surface["printed"][line], command(*line.split()).stdout
    if "--csv" in line:
        assert changed_cells(old, new, 1e-6) == []
        return
    old, new = json.loads(old), json.loads(new)
    assert old.keys() <= new.keys()
    for name in old.keys() - {"notes", "left_out"}:  # which are text for people
        assert new[name] == pytest.approx(old[name]), name


@pytest.mark.parametrize(
    "new",
    [
        "a,b\n1,x\n2.001,y\n",
        "a,b\n1,x\n2,z\n",
        "a,b\n1,x\n,y\n",
        "a,c\n1,x\n2,y\n",
        "b,a\nx,1\ny,2\n",
        "a,b\n1,x\n",
    ],
)
def test_a_changed_value_name_or_order_is_noticed_and_a_new_last_column_is_not(new):
    old = "a,b\n1,x\n2,y\n"
    assert changed_cells(old, new)
    assert not changed_cells(old, "a,b,c\n1,x,0\n2,y,0\n")
