import numpy as np
import pytest

import fncore
from fncore.studies.interface.task import Task
from fncore.studies.whole_brain.brain import build_brain
from fncore.studies.whole_brain.tables import LOSSES
from tests.support import command, public, report, row, rows, sets

SMALL = {"connectivity.estimators": ["coherence", "phase-slope"], "inverse.methods": ["eloreta"]}
CLEAN = {"sensors.snr_db": 300, "head.background_snr_db": 300, "inverse.snr": 1000}


def sentences(found):
    return {own["table"]: own for own in reversed(list(found.table("findings")))}


@pytest.fixture(scope="module")
def electrodes():
    """The preset, with fewer regions and estimators."""
    smaller = {"network.nodes": 30, "dynamics.duration_ms": 120_000, "sensors.counts": [8, 16, 64]}
    return report("whole-brain-electrodes", SMALL | smaller | {"realizations": 10})


def test_the_sources_give_the_network_and_more_electrodes_give_more_of_it(electrodes):
    auc = rows(electrodes.table(), score="auc", estimator="coherence")
    assert all(own["mean"] > 0.95 for own in auc if own["stage"] == "sources")
    few, more, most = (own["mean"] for own in auc if own["stage"] == "eloreta")
    assert few < more < most < 0.9
    for own in rows(electrodes.table(), score="auc"):
        assert abs(own["control_mean"] - 0.5) < 3.5 * own["control_sd"] / np.sqrt(own["n"])
    direction = rows(electrodes.table(), score="direction", stage="sources", sensors=8)
    assert direction[0]["mean"] is None and direction[1]["mean"] > 0.85


def test_the_findings_rank_pipelines_and_the_losses_add_up(electrodes):
    best, found = next(iter(electrodes.table("ranking"))), sentences(electrodes)
    assert (best["rank"], best["sensors"]) == (1, 64) and best["low"] < best["auc"] < best["high"]
    assert (
        found["ranking"]["tone"] == "good" and f"({best['auc']:.2f}," in found["ranking"]["finding"]
    )
    assert "loses most to source leakage" in found["losses"]["finding"]
    for own in electrodes.table("losses"):
        assert own["auc"] + sum(own[name] for name in LOSSES) == pytest.approx(1)


def test_measures_are_tracked_when_there_are_more_sensors_than_regions_and_no_noise():
    more = {"network.nodes": 16, "sensors.counts": [64], "dynamics.duration_ms": 120_000}
    found = report("whole-brain-quick", SMALL | CLEAN | more | {"realizations": 14})
    assert sentences(found)["fidelity"]["tone"] == "good"
    own = rows(found.table("fidelity"), stage="eloreta", estimator="coherence")
    assert max(one["tracking"] or 0 for one in own) > 0.8
    assert row(own, measure="global_efficiency")["relative_bias"] == pytest.approx(0, abs=0.1)


def test_without_coupling_nothing_is_found_or_tracked():
    found = report(
        "whole-brain-quick", SMALL | {"dynamics.coupling": 0, "dynamics.duration_ms": 20_000}
    )
    assert "good" not in found.table("findings")["tone"]
    assert "not shown to beat uncoupled sources" in sentences(found)["ranking"]["finding"]
    assert min(p for p in found.table("fidelity")["tracking_p_holm"] if p is not None) > 0.05
    assert min(found.table("errors")["beside_p_value"]) > 0.01


def test_each_fault_is_blamed_only_when_it_is_there():
    def lost(changes):
        few = {"network.nodes": 12, "inverse.methods": ["minimum-norm"], "realizations": 3}
        found = report("whole-brain-quick", SMALL | CLEAN | few | changes)
        return row(found.table("losses"), estimator="coherence"), found.table("findings")["finding"]

    clean, findings = lost({})
    assert [clean[name] for name in LOSSES[1:]] == pytest.approx([0, 0, 0], abs=0.01)
    assert "flatters" in findings[-1]
    noisy, _ = lost({"sensors.snr_db": -5})
    assert noisy["lost_to_noise"] > 0.1 and noisy["lost_to_wrong_head"] == pytest.approx(
        0, abs=1e-9
    )
    for wrong in ({"inverse.electrode_shift_mm": 20}, {"inverse.skull_conductivity": 0.3}):
        misled, findings = lost(wrong)
        assert misled["lost_to_wrong_head"] > 0.02 and "flatters" not in findings[-1]


def test_the_chart_sorts_every_recovered_link_by_what_is_true(electrodes):
    true, recovered = electrodes.views["matrices"].chart().plots
    point = electrodes.results.by_point[0]
    arcs = build_brain(Task(point.settings, 0)).graph
    assert (true.series[0].y - 1).tolist() == arcs.tails.tolist()
    assert (true.series[0].x - 1).tolist() == arcs.heads.tolist()
    found, beside, far = (len(series.x) for series in recovered.series[:3])
    assert found + beside + far == point.example("kept")[1, 0].sum()
    assert beside / (beside + far) == pytest.approx(point["beside"][0, 1, 0, 2])


def test_the_virtual_brains_connectome_runs_through_its_lead_field():
    changes = {
        "network.path": public("networks/connectivity_76.zip"),
        "head.model": "file",
        "head.path": public("heads/leadfield_76.npz"),
        "dynamics.duration_ms": 30_000,
        "connectivity.estimators": "coherence",
        "realizations": 2,
    }
    assert "IO1 and IO2" in command("run", "whole-brain-connectome", *sets(changes)).stderr
    run = fncore.open_run()
    auc = rows(run.table(), score="auc")
    assert {own["sensors"] for own in auc} == {63} and all(own["mean"] for own in auc)
    assert "brains.rewired" in run.table("fidelity")["note"][0]
    brain, read = (
        build_brain(Task(run.spec.points[0].settings, 0)),
        fncore.read_graph(changes["network.path"]),
    )
    assert sorted(3000 * brain.wiring.delays_s) == pytest.approx(sorted(read.lengths_mm))
    scaled = brain.wiring.weights / read.to_matrix()[brain.wiring.senders, brain.wiring.receivers]
    assert np.ptp(scaled) < 1e-12


def test_another_lead_field_can_be_the_wrong_head():
    true, other = np.random.default_rng(0).standard_normal((2, 30, 24))
    np.save("true.npy", true), np.save("other.npy", other), np.save("short.npy", other[:9])
    changes = SMALL | {"head.model": "file", "head.path": "true.npy", "realizations": 2}
    found = report("whole-brain-quick", changes | {"inverse.path": "other.npy"})
    assert row(found.table("losses"), estimator="coherence")["lost_to_wrong_head"] > 0.15
    with pytest.raises(fncore.InputError, match="same sensors"):
        report("whole-brain-quick", changes | {"inverse.path": "short.npy"})
    with pytest.raises(fncore.InputError, match="from a file cannot be changed"):
        report("whole-brain-quick", changes | {"inverse.electrode_shift_mm": 3})


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, None),
        ({"model": "jansen-rit", "noise": 0, "drive_hz": 0, "coupling": 0}, "silent"),
        ({"model": "hopf", "bifurcation": 1, "coupling": 3, "speed_m_per_s": 1000}, "locked"),
        ({"frequency_hz": 40}, "hardly any rhythm"),
    ],
)
def test_a_brain_that_does_nothing_useful_gets_a_warning_with_the_key(changes, warning):
    own = {f"dynamics.{key}": value for key, value in (changes | {"duration_ms": 8000}).items()}
    found = report("whole-brain-quick", SMALL | own | {"realizations": 1})
    warnings = found.diagnostics.warnings
    assert (warning in warnings[0] and "dynamics." in warnings[0]) if warning else not warnings
    assert 3 <= len(found.table("findings")) <= 6


def test_pairs_are_found_and_mixing_alone_gives_granger_directions():
    smaller = {"network.nodes": 20, "sensors.counts": [16], "inverse.methods": ["lcmv"]}
    smaller |= {"connectivity.estimators": ["phase-slope", "granger"], "realizations": 4}
    found = report("whole-brain-pairs", smaller)
    assert "fidelity" not in found.table_names
    assert row(found.table(), stage="lcmv", estimator="phase-slope", score="auc")["mean"] > 0.95
    false = {(r["stage"], r["estimator"]): r["false_directions"] for r in found.table("errors")}
    assert false.pop(("lcmv", "granger")) > 0.1 > max(false.values())


def test_rewiring_keeps_the_number_of_edges_and_makes_brains_differ():
    for directed in (True, False):
        keys = (
            fncore.load_spec("whole-brain-quick", {"network.directed": directed}).points[0].settings
        )
        graphs = [build_brain(Task(keys, realization)).graph for realization in range(8)]
        assert {graph.arcs for graph in graphs} == {24 * 4}
        assert np.ptp([fncore.measure(graph)["clustering"] for graph in graphs]) > 0.1


def test_power_rises_with_a_true_change_and_signal_power_fools_only_what_has_a_head():
    smaller = {"network.nodes": 12, "sensors.counts": [16], "dynamics.duration_ms": 30_000}
    smaller |= {"connectivity.estimators": ["coherence"], "inverse.methods": ["lcmv"]}
    smaller |= {"graphs.densities": [0.3], "groups.cohorts": 40, "groups.sizes": [3, 10, 50]}
    large = {"groups.coupling_change": -0.6, "groups.power_change": -0.8, "realizations": 30}
    large |= {"groups.power_spread": 0.1, "groups.coupling_spread": 0.1}
    found = report("whole-brain-power", smaller | large)
    few, enough, too_many = rows(found.table("power"), stage="sources")
    assert few["power"] < 0.8 < enough["power"] and too_many["power"] is None
    assert enough["false_positive_rate"] == enough["null_rate"] <= 0.15
    after = row(found.table("power"), stage="lcmv", group_size=10)
    assert after["false_positive_rate"] > 0.5 > 0.15 >= after["null_rate"]
    assert "bad" in found.table("findings")["tone"] and found.main_view.chart().series
    assert not rows(found.table("findings"), table="power", tone="good")
    assert after["power_low"] < after["power"] + 1e-9 <= after["power_high"] + 2e-9


def test_power_is_given_for_each_cap_with_its_assumptions_and_what_was_not_computed():
    small = {"network.nodes": 12, "sensors.counts": [8, 32], "dynamics.duration_ms": 10_000}
    small |= {"connectivity.estimators": ["coherence"], "inverse.methods": ["lcmv"]}
    small |= {"graphs.densities": [0.3], "groups.cohorts": 10, "groups.sizes": [4, 50]}
    small |= {"groups.coupling_change": -0.01, "realizations": 8}
    found = report("whole-brain-power", small)
    assert [own["sensors"] for own in rows(found.table("power"), stage="lcmv")] == [32, 32, 8, 8]
    text = " ".join(found.table("findings")["finding"])
    assert "With 32 sensors, no group of up to 4 is" in text and "With 8 sensors, no group" in text
    assert "Groups of 50 were not computed" in text and "0.25 in coupling and 0.77 in power" in text
    released = fncore.load_spec("whole-brain-power", {"groups.spread": 0.4})
    assert released.points[0].settings.groups.spreads == (0.4, 0.4)


def test_five_brains_are_too_few_to_show_tracking_however_well_they_line_up():
    clean = {"network.nodes": 16, "sensors.counts": [64], "realizations": 5}
    found = report("whole-brain-quick", SMALL | CLEAN | clean)
    tested = [own for own in found.table("fidelity") if own["tracking"] is not None]
    assert max(own["tracking"] for own in tested) > 0.89
    assert min(own["tracking_p_corrected"] for own in tested) > 0.05
    assert not rows(found.table("findings"), table="fidelity", tone="good")
