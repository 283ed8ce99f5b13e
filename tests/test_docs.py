"""The docs say what the code does."""

import doctest
import inspect
import operator
import re
import runpy
import tomllib
from pathlib import Path

import pytest

import fncore
from fncore.specs.presets import list_presets
from fncore.specs.spec import build_spec
from fncore.studies import find_study, study_names
from tests.support import ROOT, cli, copy_of_the_product

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("name", ["spec_reference", "glossary"])
def test_a_generated_page_is_current(name):
    script = runpy.run_path(str(ROOT / f"scripts/{name}.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_specs_load(page):
    for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
    for document in map(tomllib.loads, blocks(page, "toml")):
        assert "study" not in document or build_spec(document).tasks


@pytest.mark.parametrize("name", study_names())
def test_a_studys_page_names_its_presets_and_tables(name):
    text = (ROOT / f"docs/{name}.md").read_text(encoding="utf-8")
    presets = [preset.name for preset in list_presets() if preset.study == name]
    assert [one for one in (*presets, *find_study(name).tables) if f"`{one}`" not in text] == []


def test_the_library_page_runs_and_names_the_whole_public_face():
    page = ROOT / "docs/library.md"
    exec("\n".join(blocks(page, "python")), {})
    assert [name for name in fncore.__all__ if f"`{name}" not in page.read_text()] == []
    assert all(getattr(fncore, name) for name in fncore.__all__)


def test_the_example_study_works_as_one_new_folder(tmp_path, monkeypatch):
    page = ROOT / "docs/adding-a-study.md"
    copy = copy_of_the_product(tmp_path / "copy", monkeypatch)
    (copy / "fncore/studies/hubs").mkdir()
    (copy / "fncore/studies/hubs/__init__.py").write_text(blocks(page, "python")[0])
    (copy / "presets/hubs-quick.toml").write_text(blocks(page, "ini")[0])
    assert "the biggest hubs have" in cli("run", "hubs-quick").stdout
    assert "network.nodes" in cli("chart", "last").stdout


def test_the_example_of_the_pipeline_runs():
    exec(blocks(ROOT / "docs/adding-a-study.md", "python")[1], {})


PUBLIC_METHODS = ["Graph.to_matrix", "Run.arrays", "Run.table", "Spec.to_toml", "Table.to_csv"]


@pytest.mark.parametrize("name", [*sorted(set(fncore.__all__) - {"__version__"}), *PUBLIC_METHODS])
def test_each_public_name_has_an_example_that_works(name):
    text = inspect.getdoc(operator.attrgetter(name)(fncore))
    example = doctest.DocTestParser().get_doctest(
        text, {"fncore": fncore, "Path": Path}, name, "", 0
    )
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert result.attempted and not result.failed
