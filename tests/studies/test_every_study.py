"""What the queue, the app and export rely on, checked for every study."""

import dataclasses
import itertools

import numpy as np
import pytest

import fncore
from fncore.runs.reporting.figures import write_figure
from fncore.specs.presets import list_presets
from fncore.studies import study_names
from fncore.studies.interface.report import Report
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
    "recording": (
        "recording-eeg",
        {"recording.path": "eeg.npy", "recording.sampling_rate_hz": [100, 200]},
    ),
}


@pytest.fixture(params=study_names())
def found(request):
    np.save("eeg.npy", np.random.default_rng(0).standard_normal((8, 1300)))
    preset, changes = SMALL[request.param]
    return report(preset, changes | {"realizations": 2})


def first_task_of(found):
    arrays = {k: v if "/" in k else v[:1] for k, v in found.results.arrays.items()}
    return Report(found.study, dataclasses.replace(found.results, arrays=arrays))


def test_tables_lead_with_the_swept_keys_and_say_when_they_are_partial(found):
    swept, partial = list(found.results.points[0].swept), first_task_of(found)
    assert {"realization", "value"} <= set(found.table("samples").columns)
    for name in found.table_names:
        assert name == "claims" or found.table(name).columns[: len(swept)] == swept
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
        assert view.chart().title in (tmp_path / "chart.svg").read_text()


@pytest.mark.parametrize("preset", list_presets("/nonexistent"), ids=lambda preset: preset.name)
def test_a_preset_describes_itself_and_its_filled_spec_is_the_same_spec(preset, tmp_path):
    paths = {
        "subsampling-human": {"network.path": "a.mat"},
        "recording-eeg": {"recording.path": "a.edf"},
    }
    spec = fncore.load_spec(preset.name, paths.get(preset.name))
    (tmp_path / "again.toml").write_text(spec.to_toml())
    again = fncore.load_spec(tmp_path / "again.toml")
    assert preset.description and preset.citation
    assert again.points == spec.points
    assert again.to_toml() == spec.to_toml()
