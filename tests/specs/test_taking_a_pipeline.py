"""`--pipeline` takes what another run or spec does to its signals, and says what it cannot."""

import dataclasses
import itertools
from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.specs.pipelines import PipelineSource, with_pipeline
from fncore.specs.presets import locate
from fncore.specs.spec import load_document
from tests.release.pinned import RELEASES
from tests.studies.cohorts import write_cohort
from tests.support import command, report, rows, sets
from tests.tui.driving import using_app

PRESETS = [
    "functional-quick",
    "whole-brain-quick",
    "whole-brain-power",
    "recording-eeg",
    "cohort-eeg",
]
SMALL_BRAIN = {"realizations": 2, "network.nodes": 10, "dynamics.duration_ms": 20_000}


def taken(target, source, **changes):
    document = load_document(locate(source))
    for name, value in changes.items():
        table, leaf = name.split("__")
        document.setdefault(table, {})[leaf] = value
    return with_pipeline(load_document(locate(target)), PipelineSource(source, document))


def said(done):
    return " ".join(done.stderr.split())


@pytest.fixture
def cohort():
    keys = write_cohort("people", np.random.default_rng(0), subjects=3)
    keys |= {"preprocessing.filter": True, "preprocessing.band_hz": "2,20"}
    keys |= {"connectivity.estimators": "imcoh,plv", "graphs.densities": "0.3,0.4"}
    command("run", "cohort-eeg", *sets(keys), "--name", "my-cohort")
    return fncore.open_run("my-cohort")


def test_a_simulation_scores_what_a_cohort_did_and_says_what_differs(cohort):
    done = command("run", "whole-brain-quick", "--pipeline", "my-cohort", *sets(SMALL_BRAIN))
    run = fncore.open_run(done.stdout.split()[-1])
    lab, settings = cohort.spec.points[0].settings, run.spec.points[0].settings
    assert settings.group_pipeline == settings.pipeline
    for step in dataclasses.fields(lab.pipeline):
        ours, theirs = (getattr(one.pipeline, step.name) for one in (settings, lab))
        if step.name == "preprocessing":
            assert dict(ours) == dict(theirs) | {"reject_uv": 0}
        elif step.name != "inverse":
            assert ours == theirs or dict(ours) == dict(theirs), step.name
    assert (settings.statistics.edge_p, settings.groups.estimators_share_error) == (0.01, True)
    for words in (
        "Took the pipeline of my-cohort",
        "graphs.weighted = true",
        "Not taken: preprocessing.reject_uv, since simulated signals have no scale",
        "It has no inverse",
        "8 channels and 20 s",
    ):
        assert words in said(done) and words in run.read_log()
    assert run.title.endswith("pipeline=my-cohort")
    assert set(run.table("fidelity")["verdict"]) == {None}  # since weights have no common unit


def test_one_of_a_cohorts_files_gives_the_cohorts_own_values(cohort):
    rate = "recording.sampling_rate_hz=50"
    command("run", "people/0_a.npz", "--set", rate, "--pipeline", cohort.id)
    alone = rows(
        fncore.open_run().table("samples"), kind="functional", measure="weighted_clustering"
    )
    among = rows(cohort.table("samples"), realization="0", group="a", measure="weighted_clustering")
    assert len(alone) == 2
    assert [row["value"] for row in alone] == pytest.approx([row["value"] for row in among])


@pytest.mark.parametrize(("target", "source"), list(itertools.product(PRESETS, PRESETS)))
def test_any_study_takes_the_estimators_and_measures_of_any_other(target, source):
    changes = {"connectivity__estimators": ["pli"], "graphs__measures": "all"}
    document, notes = taken(target, source, **changes)
    assert (document["connectivity"]["estimators"], document["graphs"]["measures"]) == (
        ["pli"],
        "all",
    )
    assert notes[0].startswith(f"Took the pipeline of {source}")


@pytest.mark.parametrize(
    ("target", "source", "changes", "words"),
    [
        ("cohort-eeg", "whole-brain-quick", {}, "no matched-density rule"),
        ("cohort-eeg", "whole-brain-quick", {}, "nodes are the channels"),
        (
            "cohort-eeg",
            "recording-eeg",
            {"threshold__rule": "significance"},
            "no significance rule",
        ),
        ("recording-eeg", "functional-quick", {}, "only average or laplacian"),
        ("recording-eeg", "cohort-eeg", {}, "compares no groups"),
        ("functional-quick", "recording-eeg", {}, "gives as mastoids"),
        ("functional-quick", "recording-eeg", {}, "a network from each epoch"),
        ("functional-quick", "cohort-fmri", {}, "used on regions"),
        ("whole-brain-quick", "cohort-eeg", {"cohort__kind": "matrices"}, "ready matrices"),
    ],
)
def test_what_does_not_apply_is_named(target, source, changes, words):
    assert words in " ".join(taken(target, source, **changes)[1])


def test_set_overrules_the_pipeline_under_either_name():
    changes = SMALL_BRAIN | {"threshold.density": 0.4, "connectivity.estimators": "coh"}
    done = command("run", "whole-brain-quick", "--pipeline", "cohort-eeg", *sets(changes))
    pipeline = fncore.open_run().spec.points[0].settings.pipeline
    assert (pipeline.densities, pipeline.connectivity.estimators) == ((0.4,), ("coherence",))
    assert "graphs.densities and connectivity.estimators, since you have set" in said(done)


def test_a_released_run_gives_its_pipeline_without_its_files(home):
    stored = RELEASES[0].install("recording", home)
    document, _ = with_pipeline(
        load_document(locate("cohort-eeg")), PipelineSource("old", stored.spec.document)
    )
    assert (document["graphs"]["densities"], document["graphs"]["weighted"]) == ([0.3], False)
    assert document["sensors"]["reference"] == "none"


def test_a_source_or_target_without_one_pipeline_is_refused(cohort):
    def refusal(target, source):
        return said(command("run", target, "--pipeline", source, code=2))

    assert "generators study takes no signals" in refusal("functional-quick", "generators-quick")
    assert "attractors-quick has no pipeline" in refusal("attractors-quick", "cohort-eeg")
    assert "steps change sensors.reference" in refusal("functional-quick", "functional-steps")
    assert "no preset or spec file either" in refusal("functional-quick", "nothing")
    assert "no preset or spec file either" in refusal("functional-quick", "people/0_a.npz")
    Path("my-cohort").write_text('study = "cohort"')
    assert f"names both the run {cohort.id}" in refusal("functional-quick", "my-cohort")


async def test_the_app_takes_a_pipeline_and_says_so():
    async with using_app() as user:
        await user.press("down", "P")
        await user.sees("Take the pipeline of")
        await user.type("cohort-eeg")
        await user.sees("Took the pipeline of cohort-eeg")
        await user.press("escape", "slash")
        await user.type("graphs.weighted")
        await user.sees("*weighted")


def test_what_a_pipeline_cannot_vouch_for_is_said_and_reaches_the_report(cohort):
    theta = SMALL_BRAIN | {"connectivity.band_hz": "4,7"}
    command("run", "whole-brain-quick", "--pipeline", "my-cohort", *sets(theta))
    command("report", "last", "-o", "page.html")
    page = Path("page.html").read_text()
    assert "not for a network of sensors" in page and "The rhythm lies outside" in page
    _, notes = taken("recording-eeg", "cohort-eeg", recording__exclude=["Fp1"])
    assert any(note.startswith("Not taken: recording.exclude") for note in notes)


def test_noise_earns_no_tick_from_a_twin_that_is_given_its_weights():
    changes = {"graphs.weighted": True, "graphs.measures": "standard", "sensors.snr_db": -60}
    changes |= {"realizations": 6, "sensors.counts": 30, "threshold.rule": "fixed-density"}
    changes |= {"graphs.densities": 0.3}
    run = report("functional-quick", changes)
    findings = run.table("findings")
    assert "good" not in findings["tone"] and "noise can come as near" in findings["finding"][0]
    for strength in rows(run.table(), measure="strength"):
        assert strength["verdict"] == "inconclusive" and "by construction" in strength["note"]
