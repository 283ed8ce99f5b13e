"""The functional study beyond the paper's head, and specs with steps."""

from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.studies.functional.brain import build_brain
from fncore.studies.functional.recorder import Recorder
from fncore.studies.interface.task import Task
from tests.dynamics.test_engines import outcome
from tests.support import command, report, row, verdicts
from tui.drawing import draw

SMALL = {"network.nodes": 400, "network.beta": 0.5, "simulation.duration_ms": 600}
STEPS = """
study = "functional"
realizations = 8
network = {nodes = 400, beta = 0.5}
simulation.duration_ms = 600
sensors.counts = [30]
controls.geometry = true
[[step]]
name = "start"
[[step]]
name = "larger"
sensors.radius_mm = 400
"""


def test_a_four_shell_head_gives_the_figures_of_an_independent_calculation():
    """A separate script, written before this head was, put the same kind of network under a
    four-shell sphere with these settings. It found that 313 neurons make up a channel, clustering
    of 0.38 with coupling and 0.39 without, and that 94 % of the links remain without coupling."""
    changes = {
        "realizations": 3,
        "network.beta": 0.4,
        "synapses.inhibitory_by": "synapse",
        "synapses.speed_m_per_s": None,
        "neurons.dipole": "potential",
        "head.montage": "biosemi64",
    }
    found = report("functional-realistic", changes)
    networks, clustering = row(found.table("networks")), row(found.table(), measure="clustering")
    assert networks["neurons_per_sensor"] == pytest.approx(313, rel=0.2)  # 299 before the reference
    assert networks["overlap_mean"] == pytest.approx(0.94, abs=0.04)
    assert clustering["functional_mean"] == pytest.approx(0.38, abs=0.04)
    assert clustering["control_mean"] == pytest.approx(0.39, abs=0.04)
    assert all(-80 < mean < -50 for mean in found.table("diagnostics")["potential_mean_mv"])


@pytest.mark.parametrize("dipole", ["current", "potential"])
def test_sensors_hear_the_gains_times_what_the_dipoles_follow(dipole):
    keys = fncore.load_spec("functional-meg", SMALL | {"neurons.dipole": dipole}).points[0].settings
    circuit, gains = build_brain(Task(keys, 0)).circuit, np.eye(400, dtype=np.float32)[:130]
    recorder = Recorder(circuit, gains, keys.hears_currents, keep_sources=True)
    recorder.listen()
    _, potentials, currents, _ = outcome(circuit, "native")
    expected = (currents if dipole == "current" else potentials)[100:, :130].T
    assert np.ptp(expected) > 1
    assert np.array_equal(recorder.signals, expected)
    shifted = recorder.decoupled_signals(np.random.default_rng(0))
    assert np.array_equal(np.sort(shifted), np.sort(expected))
    assert not np.array_equal(shifted, expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"head.modality": "meg"}, "radial dipole makes no magnetic field"),
        ({"head.depth_mm": 5}, "outside the brain, which begins 9.5 mm"),
        ({"head.depth_mm": 95}, "less than head.radius_mm"),
        ({"head.model": "distance", "head.modality": "meg"}, 'head.model of "sphere"'),
        ({"head.model": "file"}, "needs head.path"),
        ({"head.path": "a.npy"}, 'only read with head.model = "file"'),
        ({"head.montage": "biosemi46"}, "Did you mean 'biosemi"),
    ],
)
def test_a_head_that_cannot_work_is_refused_with_the_cause(changes, message):
    with pytest.raises(fncore.InputError, match=message):
        fncore.load_spec("functional-realistic", changes)


def test_the_last_step_is_the_realistic_preset():
    last = fncore.load_spec("functional-steps").points[-1].settings
    realistic = fncore.load_spec("functional-realistic").points[1].settings
    differing = [name for name, own in last if own != getattr(realistic, name)]
    assert differing == ["sensors", "controls"]
    assert last.sensors.reference == realistic.sensors.reference


def test_a_step_that_matters_is_named_and_one_that_does_not_is_not():
    Path("idle.toml").write_text(STEPS)
    idle = report("idle.toml")
    assert idle.table("steps")["measures_changed"] == [None, 0]
    assert idle.table("findings")["finding"][0] == "No step is shown to change any measure."

    Path("real.toml").write_text(f'{STEPS}[[step]]\nname = "sphere"\nhead.model = "sphere"')
    command("run", "real.toml", "--workers", 1)
    found = fncore.open_run().report()
    assert found.table("steps")["measures_changed"][2] > 5
    assert found.results.points[2].settings.sensors.radius_mm == 400
    first = found.table("findings")["finding"][0]
    assert first.startswith('The step "sphere" changes most') and first.endswith('for "larger".')
    assert all(found.term(column).definition for column in found.table("steps").columns)
    assert "sphere" in draw(found.views["steps"].chart(), 78, 16).plain


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('[[step]]\nname = "start"', "Step 3 needs a name of its own"),
        ("sensors.radius = 3", "Did you mean 'sensors.radius_mm'"),
        ("realizations = 3", "cannot change realizations"),
        ("network.alpha = [1, 2]", "one value, not a sweep"),
        ('head.modality = "meg"', 'In the step "larger": head.modality'),
    ],
)
def test_a_wrong_step_is_refused(more, message):
    Path("steps.toml").write_text(STEPS + more)
    with pytest.raises(fncore.InputError, match=message):
        fncore.load_spec("steps.toml")


def test_steps_combine_with_sweeps_of_other_keys_and_find_their_files(tmp_path):
    (tmp_path / "specs").mkdir()
    Path("specs/steps.toml").write_text(STEPS + 'sensors.layout = "cap.csv"')
    points = fncore.load_spec("specs/steps.toml", {"seed": [1, 2]}).points
    assert [point.label for point in points[1:3]] == ["start, seed 2", "larger, seed 1"]
    assert points[2].settings.sensors.layout == tmp_path / "specs" / "cap.csv"
    with pytest.raises(
        fncore.InputError, match=r"sets sensors\.radius_mm, so that cannot be swept"
    ):
        fncore.load_spec("specs/steps.toml", {"sensors.radius_mm": [1, 2]})


def test_the_scalp_map_tells_links_that_need_coupling_from_the_rest(monkeypatch):
    monkeypatch.setenv("FN_TUI_ASCII", "1")
    found = report("functional-realistic", SMALL | {"head.montage": "biosemi16", "realizations": 1})
    chart = found.views["scalp"].chart()
    shared, own = (len(series.x) // 2 for series in chart.series if series.label)
    assert shared / (shared + own) == found.table("networks")["overlap_mean"][0]
    text = draw(chart, 78, 24).plain
    assert "Fp1" in text and f"* only with coupling ({own})" in text
    assert set(verdicts(found).values()) == {"not applicable"}
