import contextlib
from unittest import mock

import numpy as np
import pytest
import scipy

import fncore
from fncore.pipeline import apply
from fncore.pipeline.forward import head
from fncore.signals import spectral
from fncore.studies.interface.claims import changed_keys
from fncore.studies.interface.networks import MODELS
from fncore.studies.interface.task import Task
from tests.support import public, report, row, rows, verdicts

# Mean and SD of functional, then structural networks, at beta 0.4 with 40, 70 and 100 sensors.
REFERENCE = {
    "clustering": [
        (0.271, 0.059, 0.099, 0.024),
        (0.349, 0.057, 0.101, 0.009),
        (0.394, 0.031, 0.100, 0.005),
    ],
    "efficiency": [
        (0.283, 0.037, 0.361, 0.030),
        (0.340, 0.031, 0.440, 0.014),
        (0.362, 0.037, 0.463, 0.008),
    ],
    "closeness_vitality": [(-142, 46, -218, 26), (-299, 45, -317, 10), (-403, 50, -434, 7)],
    "neighbor_in_degree_3": [
        (2.87, 0.50, 2.66, 0.29),
        (4.90, 0.58, 4.53, 0.36),
        (6.52, 0.84, 6.35, 0.34),
    ],
    "concentric_in_degree_3": [
        (12.3, 2.5, 18.4, 2.1),
        (42.3, 6.1, 40.5, 4.9),
        (89.7, 15, 50.8, 7.7),
    ],
}


@pytest.fixture(scope="module")
def paper():
    return report("functional-paper")


def test_the_defaults_are_the_papers_settings():
    assert changed_keys(fncore.load_spec("functional-paper").points[1].settings) == []


def test_densities_are_the_papers(paper):
    densities = [100 * point["density"].mean() for point in paper.results.by_point]
    assert densities == pytest.approx([6.5, 8.6, 10.8], abs=0.2)


def test_the_table_agrees_with_the_reference_within_sampling_error(paper):
    p_values = [
        scipy.stats.ttest_ind_from_stats(
            own[f"{kind}_mean"], own[f"{kind}_sd"], 20, *theirs, 20, equal_var=False
        ).pvalue
        for measure, by_size in REFERENCE.items()
        for sensors, values in zip((40, 70, 100), by_size, strict=True)
        for own in rows(paper.table(), network__beta=0.4, sensors=sensors, measure=measure)
        for kind, theirs in (("functional", values[:2]), ("structural", values[2:]))
    ]
    assert len(p_values) == 30
    assert min(p_values) > 0.01 / 30


def test_the_summary_follows_from_the_samples(paper):
    cell = {"network__beta": 0.5, "sensors": 60, "measure": "node_betweenness"}
    a, b = (
        [s["value"] for s in rows(paper.table("samples"), kind=kind, **cell)]
        for kind in ("functional", "structural")
    )
    own = row(paper.table(), **cell)
    assert len(paper.table()) == 3 * 7 * 32
    assert (own["n"], own["functional_sd"]) == (20, pytest.approx(np.std(a, ddof=1)))
    assert own["p_value"] == pytest.approx(scipy.stats.ttest_ind(a, b, equal_var=False).pvalue)
    assert own["relative_difference"] == pytest.approx(np.mean(a) / np.mean(b) - 1)
    assert own["p_value"] <= own["p_fdr"] <= own["p_holm"]


def test_claims_come_out_both_ways(paper):
    found = verdicts(paper)
    assert set(found) == {claim.name for claim in paper.study.claims}
    assert "not applicable" not in found.values()
    assert (found["clustering"], found["edge-betweenness"]) == ("reproduced", "not reproduced")


def test_claims_that_a_changed_spec_does_not_test_are_not_applicable():
    changes = {"network.beta": 0.5, "sensors.counts": [100]}
    tested = {
        k for k, v in verdicts(report("functional-paper", changes)).items() if v != "not applicable"
    }
    assert tested == {"density-high", "node-betweenness"}
    driven = report("functional-paper", changes | {"drive.rate_hz": 30, "realizations": 2})
    assert "drive.rate_hz" in row(driven.table("claims"), claim="node-betweenness")["measured"]


def test_the_geometry_control_has_the_reference_values():
    found = report("functional-leakage", {"sensors.counts": [70], "sensors.reference": "none"})
    assert row(found.table(), measure="clustering")["control_mean"] == pytest.approx(0.30, abs=0.04)
    assert found.table("networks")["overlap_mean"] == [pytest.approx(0.36, abs=0.04)]
    auc = row(found.table("recovery"), score="auc")
    assert auc["distance_mean"] > auc["estimator_mean"] > 0.5
    assert [s.label for s in found.views["measure"].chart().series] == [
        "functional",
        "structural",
        "control",
    ]


def test_options_and_more_realizations_change_no_other_number():
    plain = report("functional-quick", {"realizations": 2}).results.arrays
    changes = {"connectivity.estimators": "pearson, lagged-correlation", "controls.geometry": True}
    more = report("functional-quick", changes | {"realizations": 3}).results.arrays
    for name in ("functional", "structural"):
        np.testing.assert_array_equal(plain[name][:, 0], more[name][:2, 1])


@pytest.mark.parametrize(
    ("changes", "word", "remedy"),
    [
        ({"drive.rate_hz": 0}, "silent", "Raise drive.rate_hz"),
        ({"drive.fraction": 0, "simulation.engine": "brian2"}, "flat", "no functional network"),
        ({"drive.weight_na": 0.05}, "silent", "Raise drive.rate_hz"),
        ({"synapses.inhibitory_fraction": 0}, "saturated", "Raise synapses.inhibitory_fraction"),
        ({"sensors.falloff": 0}, "straddle", "sensor order"),
    ],
)
def test_a_sick_network_gets_a_warning_that_says_what_to_change(changes, word, remedy):
    found = report("functional-quick", {"realizations": 2, **changes})
    assert any(word in warning and remedy in warning for warning in found.diagnostics.warnings)
    for own in found.table():
        assert own["functional_mean"] is not None or own["note"].startswith("undefined")
    for view in found.views.values():
        view.chart()


@pytest.mark.parametrize("model", sorted(set(MODELS) - {"file"}))
def test_any_model_can_be_the_brain(model):
    found = report("functional-quick", {"network.model": model, "realizations": 4})
    assert found.diagnostics.warnings == []
    own = row(found.table("networks"), sensors=40)
    assert own["structural_density"] == pytest.approx(own["functional_density"], rel=0.15)


def test_twins_follow_a_density_that_a_threshold_sets():
    found = report(
        "functional-quick", {"threshold.rule": "fixed-density", "threshold.density": [0.03, 0.6]}
    )
    densities = [own["structural_density"] for own in rows(found.table("networks"), sensors=40)]
    assert densities == pytest.approx([0.03, 0.6], rel=0.15)
    assert max(r["p_value"] for r in rows(found.table("contrasts"), measure="efficiency")) < 0.001


def test_a_layout_file_gives_the_sensors_without_its_landmarks():
    found = report(
        "functional-quick", {"sensors.layout": public("recordings/standard_1020_3D.tsv")}
    )
    assert set(found.table()["sensors"]) == {21}
    assert found.views["matrix"].chart().rows[:3] == ["C3", "C4", "Cz"]


def test_conductances_keep_potentials_physiological_and_plasticity_moves_weights():
    small = {"network.nodes": 500, "simulation.duration_ms": 500, "realizations": 1}
    for own in report("functional-plasticity", small).table("diagnostics"):
        assert (own["potential_min_mv"] >= -80) == (own["synapses.kind"] == "conductance")
        assert (own["weight_change_na"] > 0) == (own["plasticity.rule"] == "stdp")


def test_sweeping_the_sensor_counts_keeps_each_points_own_rows():
    found = report("functional-quick", {"sensors.counts": [[10], [10, 20]], "realizations": 2})
    clustering = rows(found.table(), measure="clustering")
    assert [(r["sensors.counts"], r["sensors"]) for r in clustering] == [
        ("10", 10),
        ("10 20", 10),
        ("10 20", 20),
    ]


def test_no_work_is_done_again_for_another_estimator():
    def calls(estimators):
        changes = {"realizations": 1, "sensors.counts": [10], "sensors.snr_db": 20}
        watched = {
            "noise": (head, "as_recorded"),
            "spectra": (spectral, "band_spectra"),
            "surrogates": (apply, "random_signs"),
            "twins": (Task, "twin"),
        }
        with contextlib.ExitStack() as stack:
            spies = {
                name: stack.enter_context(
                    mock.patch.object(owner, part, autospec=True, side_effect=getattr(owner, part))
                )
                for name, (owner, part) in watched.items()
            }
            changes |= {"connectivity.estimators": estimators, "connectivity.segment_ms": 250}
            report("functional-quick", changes)
            twins = spies["twins"].call_count
            report("functional-quick", changes | {"threshold.rule": "significance"})
        return {name: spy.call_count for name, spy in spies.items()} | {"twins": twins}

    expected = {"noise": 2, "spectra": 1 + 40, "surrogates": 39, "twins": 1}
    assert calls("coherence") == calls("coherence, phase-locking, pearson") == expected
