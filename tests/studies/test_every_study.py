"""What the queue, the app and export rely on, checked for every study."""

import contextlib
import dataclasses
import itertools
import re

import numpy as np
import pytest

import fncore
from fncore.runs.reporting.figures import FigureSize, make_figure, write_figure
from fncore.signals.estimators import ESTIMATORS
from fncore.specs.presets import list_presets
from fncore.studies import study_names
from fncore.studies.interface.methods import Values
from fncore.studies.interface.report import Report
from tests.studies.cohorts import write_cohort
from tests.support import report
from tui.drawing import draw

SMALL = {
    "functional": ("functional-leakage", {"network.nodes": 400, "sensors.counts": [12, 20]}),
    "generators": ("generators-quick", {"network.rewiring": [0, 0.1], "network.nodes": [30, 400]}),
    "subsampling": (
        "subsampling-quick",
        {"network.model": "geographic", "measures.modularity": True, "network.nodes": [60, 90]},
    ),
    "attractors": ("attractors-quick", {"network.nodes": [30, 60]}),
    "whole-brain": (
        "whole-brain-quick",
        {"dynamics.duration_ms": 10_000, "sensors.counts": [8, 16]},
    ),
    "cohort": ("cohort-eeg", {"controls.geometry": True, "connectivity.bins": [4, 5]}),
    "recording": (
        "recording-eeg",
        {"recording.path": "eeg.npy", "recording.sampling_rate_hz": [100, 200]},
    ),
}


@pytest.fixture(params=study_names(), scope="module")
def found(request, tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("study")):
        rng = np.random.default_rng(0)
        np.save("eeg.npy", rng.standard_normal((8, 1300)))
        preset, changes = SMALL[request.param]
        files = write_cohort("people", rng, 3) if request.param == "cohort" else {}
        return report(preset, files | changes | {"realizations": 2})


def first_task_of(found):
    arrays = {k: v if "/" in k else v[:1] for k, v in found.results.arrays.items()}
    claims = found.table("claims")["claim"] if "claims" in found.table_names else ()
    return Report(found.study, dataclasses.replace(found.results, arrays=arrays), claims)


def test_tables_lead_with_the_swept_keys_and_say_when_they_are_partial(found):
    swept, partial = list(found.results.points[0].swept), first_task_of(found)
    assert {"realization", "value"} <= set(found.table("samples").columns)
    for name in found.table_names:
        assert name in ("claims", "findings") or found.table(name).columns[: len(swept)] == swept
        assert "partial" not in found.table(name).columns
        assert "partial" in partial.table(name).columns
    assert partial.diagnostics.readings


def test_every_chart_fits_the_terminal_in_ascii_and_saves_as_a_figure(found, monkeypatch, tmp_path):
    monkeypatch.setenv("FN_TUI_ASCII", "1")
    for view in itertools.chain(found.views.values(), first_task_of(found).views.values()):
        for choice, options in view.choices.items():
            for option in options[:12]:
                text = draw(view.chart({choice: option}), 78, 16).plain
                assert text.isascii()
                assert max(map(len, text.split("\n"))) <= 78
    for view in found.views.values():
        write_figure(view.chart(), tmp_path / "chart.svg")
        assert view.chart().title[:30] in (tmp_path / "chart.svg").read_text()


def test_findings_are_a_few_whole_sentences_even_for_one_task(found):
    for one in (found, first_task_of(found)):
        findings = one.table("findings")
        assert 3 <= len(findings) <= 12
        assert set(findings["table"]) <= set(one.table_names)
        for text in findings["finding"]:
            assert text.endswith(".") and not text[0].islower() and len(text) < 400
            assert not re.search(r"\b(nan|inf|None(?! of))\b", text)
    assert findings["finding"][0].startswith("Only 1 of")
    assert "{" not in found.study.methods(Values(found.results.points))
    assert found.study.references


def test_every_column_measure_and_estimator_has_a_name_and_a_definition(found):
    axes = found.study.labels | found.study.spec_labels(found.results.points[0].settings)
    words = {*ESTIMATORS, *axes["measure"]}
    for table in map(first_task_of(found).table, found.table_names):
        words |= set(table.columns)
        for column in set(table.columns) & {"measure", "score", "quantity", "predictor", "stage"}:
            words |= set(table[column])
    assert [word for word in words if not (found.term(word) and found.term(word).definition)] == []


def test_figures_have_readable_labels_and_cut_nothing_off(found):
    for view in found.views.values():
        figure = make_figure(view.chart(), FigureSize(dpi=50))
        figure.draw_without_rendering()
        drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
        assert page.contains(*drawn.min) and page.contains(*drawn.max), view.name
        labels = [label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel())]
        assert not [label for label in labels if "_" in label], view.name


@pytest.mark.parametrize("preset", list_presets("/nonexistent"), ids=lambda preset: preset.name)
def test_a_preset_describes_itself_and_its_filled_spec_is_the_same_spec(preset, tmp_path):
    paths = {
        "subsampling-human": {"network.path": "a.mat"},
        "functional-connectome": {"network.path": "a.mat"},
        "whole-brain-connectome": {"network.path": "a.mat"},
        "recording-eeg": {"recording.path": "a.edf"},
        "recording-fmri": {"recording.path": "a.1D"},
    }
    if preset.study == "cohort":
        paths[preset.name] = write_cohort("people", np.random.default_rng(0), 2)
    spec = fncore.load_spec(preset.name, paths.get(preset.name))
    (tmp_path / "again.toml").write_text(spec.to_toml())
    again = fncore.load_spec(tmp_path / "again.toml")
    assert preset.description and preset.citation
    assert again.points == spec.points
    assert again.to_toml() == spec.to_toml()
