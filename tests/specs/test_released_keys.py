"""One key for one idea, while each released name keeps working."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.runs.reporting.compare import RunComparison
from fncore.specs.document import flatten, read_document
from fncore.specs.presets import list_presets
from fncore.specs.schema import current_keys, schema
from fncore.studies import find_study, study_names
from fncore.studies.interface.task import released_keys
from tests.support import ROOT, assert_same_arrays, report
from tui.app.state.draft import Draft

RELEASED = {name for study in study_names() for name in released_keys(find_study(study).settings)}
SMALL = {"realizations": 2, "network.nodes": 200, "sensors.counts": [10]}
SMALL |= {"threshold.rule": "fixed-density"}


def written(spec):
    return dict(flatten(tomllib.loads(spec.to_toml())))


def test_no_preset_new_spec_form_or_page_offers_a_released_name():
    assert len(RELEASED) == 7
    for preset in list_presets():
        document = read_document(preset.path)
        assert not RELEASED & {*dict(flatten(document)), *current_keys(schema(document))}
        assert not RELEASED & {field.name for field in Draft(document, document).fields(None)}
    for preset in ("functional-quick", "whole-brain-pairs", "whole-brain-power"):
        assert not RELEASED & written(fncore.load_spec(preset)).keys()
    pages = [page for page in (ROOT / "docs").glob("*.md") if page.name != "specs.md"]
    assert [(page.name, key) for page in pages for key in RELEASED if key in page.read_text()] == []


def test_a_sweep_of_a_released_name_keeps_its_column_and_gives_the_same_numbers():
    old = {"threshold.density": [0.2, 0.4], "comparison.measures": "standard"}
    new = {"graphs.densities": [[0.2], [0.4]], "graphs.measures": "standard"}
    before, now = (report("functional-quick", SMALL | keys) for keys in (old, new))
    assert_same_arrays(before.results.arrays, now.results.arrays)
    assert set(before.table()["threshold.density"]) == {0.2, 0.4}
    stored = written(fncore.load_spec("functional-quick", old))
    assert (old.items() <= stored.items(), new.keys() & stored.keys()) == (True, set())


def test_whichever_name_is_set_last_counts_and_a_file_with_both_is_refused():
    def densities(source, changes):
        return fncore.load_spec(source, changes).points[0].settings.pipeline.graphs.densities

    assert densities("functional-lesions", {"threshold.density": 0.3}) == (0.3,)
    Path("old.toml").write_text('study = "functional"\n[threshold]\ndensity = 0.3\n')
    assert densities("old.toml", {"graphs.densities": 0.4}) == (0.4,)
    Path("both.toml").write_text(Path("old.toml").read_text() + "[graphs]\ndensities = [0.4]\n")
    with pytest.raises(fncore.InputError, match=r"earlier name of graphs\.densities"):
        fncore.load_spec("both.toml")


def test_a_step_may_use_either_name():
    steps = '[[step]]\nname = "a"\ngraphs.densities = [0.4]\n'
    steps += '[[step]]\nname = "b"\nthreshold.density = 0.5\n'
    Path("steps.toml").write_text(f'study = "functional"\n[threshold]\ndensity = 0.3\n{steps}')
    points = fncore.load_spec("steps.toml").points
    assert [point.settings.graphs.densities for point in points] == [(0.4,), (0.5,)]


def test_whole_brain_keeps_its_released_density_where_none_is_given():
    spec = fncore.load_spec("whole-brain-quick", {"threshold.rule": "fixed-density"})
    Path("stored.toml").write_text(spec.to_toml())
    for settings in (one.points[0].settings for one in (spec, fncore.load_spec("stored.toml"))):
        assert settings.pipeline.densities == (0.086,)
        assert settings.group_pipeline.densities == (0.1, 0.15, 0.2, 0.25, 0.3)


def test_the_form_and_a_comparison_show_a_released_spec_under_todays_names():
    runs = [
        fncore.run(fncore.load_spec("functional-quick", SMALL | keys), workers=1)
        for keys in ({"threshold.density": 0.2}, {"graphs.densities": 0.2})
    ]
    comparison = RunComparison(runs)
    assert len(comparison.parameters()) == 0
    assert not np.any([difference or 0 for difference in comparison.values()["difference"]])
    document = runs[0].spec.document
    draft = (
        Draft(document, document).with_value("graphs.densities", "0.5").reverted("graphs.densities")
    )
    field = next(field for field in draft.fields(None) if field.name == "graphs.densities")
    assert (field.text, field.changed) == ("0.2", False)
