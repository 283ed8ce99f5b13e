"""Networks of unequal density are never set side by side without a warning."""

import numpy as np
import pytest

import fncore
from fncore.runs.reporting.compare import RunComparison
from tests.support import command, report

SMALL = {"realizations": 8, "network.nodes": 400, "simulation.duration_ms": 1100}
SMALL |= {"sensors.counts": [40]}
BY_DEGREE = SMALL | {"lesion.by": "degree", "lesion.fraction": [0.0, 0.5]}


def run(preset, changes):
    return fncore.run(fncore.load_spec(preset, changes), workers=1)


def test_the_lesion_preset_keeps_one_density_and_the_matched_rule_is_warned_of():
    fixed = report("functional-lesions", BY_DEGREE)
    assert set(fixed.table("contrasts")["note"]) == {None}
    assert not any("density" in warning for warning in fixed.diagnostics.warnings)

    matched = report("functional-lesions", BY_DEGREE | {"threshold.rule": "matched-density"})
    row = next(iter(matched.table("contrasts")))
    assert row["note"] == "unequal density" and row["functional_density"] < row["first_density"]
    assert any("unequal density" in warning for warning in matched.diagnostics.warnings)
    assert any("differ in density" in text for text in matched.table("findings")["finding"])


def test_contrasts_find_the_loss_of_a_region_and_none_between_seeds():
    def differences(changes):
        intact = SMALL | {"lesion.by": "random", "lesion.fraction": 0.0} | changes
        p = report("functional-lesions", intact).table("contrasts")["p_holm"]
        return sum(value < 0.05 for value in p if value is not None)

    assert (
        differences({"lesion.by": "region", "lesion.fraction": [0.0, 0.6], "sensors.counts": [70]})
        > 0
    )
    assert differences({"seed": [1, 2]}) == 0


@pytest.mark.parametrize(("density", "warns"), [(0.086, False), (0.12, True)])
def test_compare_warns_of_unequal_density(density, warns):
    fixed = {"threshold.rule": "fixed-density", "realizations": 2}
    first = run("functional-quick", fixed)
    second = run("functional-quick", fixed | {"seed": 2, "threshold.density": density})
    values = RunComparison([first, second]).values()
    assert set(values["note"]) == {"unequal density" if warns else None}
    assert values["run_density"] == pytest.approx([density] * len(values), abs=0.003)
    said = " ".join(command("compare", first.id, second.id).stderr.split())
    assert ("unequal density" in said) == warns
    assert "epochs" not in said


def test_compare_says_that_a_recordings_repeats_are_one_persons_epochs():
    ids = []
    for seed in (0, 1):
        np.savez("eeg.npz", data=np.random.default_rng(seed).standard_normal((9, 900)), sfreq=100)
        ids.append(run("recording-eeg", {"recording.path": "eeg.npz"}).id)
    said = " ".join(command("compare", *ids).stderr.split())
    assert said.count("epochs of one person") == 1 and "p-values are too small" in said


@pytest.mark.parametrize(
    ("measures", "weighted", "warns"),
    [("standard", False, True), ("standard", True, False), ("paper", False, False)],
)
def test_a_twin_that_loses_its_directions_is_said_to_be_denser(measures, weighted, warns):
    graphs = {"graphs.measures": measures, "graphs.weighted": weighted, "realizations": 2}
    warnings = report("functional-quick", graphs).diagnostics.warnings
    assert any("twice as dense" in text for text in warnings) == warns
