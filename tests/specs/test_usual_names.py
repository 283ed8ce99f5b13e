"""The field's abbreviations, and MNE-Connectivity's names, are accepted wherever ours are."""

import numpy as np
import pytest

import fncore
from fncore.basics.usual_names import USUAL_NAMES, our_name
from fncore.signals.connectivity import BUILT_IN
from fncore.studies.interface.methods import Values
from fncore.studies.interface.terms import Terms
from tests.support import command

SIGNALS = np.random.default_rng(0).standard_normal((3, 3000))
TYPED = {
    "coh": "coherence",
    "imcoh": "imaginary-coherency",
    "PLV": "phase-locking",
    "pli": "phase-lag",
    "wPLI": "weighted-phase-lag",
    "Weighted Phase-Lag Index": "weighted-phase-lag",
    "phase_slope_index": "phase-slope",
    "AEC": "envelope-correlation",
    "aec-c": "orthogonal-envelope",
    "gc": "granger",
    "trgc": "time-reversed-granger",
    "PDC": "partial-directed-coherence",
}


@pytest.mark.parametrize(("typed", "ours"), TYPED.items())
def test_a_usual_name_gives_our_estimator(typed, ours):
    np.testing.assert_array_equal(*(fncore.estimate(SIGNALS, 100, name) for name in (typed, ours)))


def test_every_estimator_has_its_own_abbreviation_which_its_definition_shows():
    for name in BUILT_IN:
        abbreviation = USUAL_NAMES[name].abbreviation
        assert our_name(abbreviation, BUILT_IN) == name
        assert Terms()[name].definition.startswith(abbreviation)


@pytest.mark.parametrize("name", ["gc_tr", "envelope_correlation", "wpli2_debiased"])
def test_a_name_that_means_something_else_in_mne_connectivity_is_refused(name):
    with pytest.raises(fncore.InputError, match=f"In MNE-Connectivity, {name} is"):
        fncore.estimate(SIGNALS, 100, name)


def test_a_spec_stores_our_names_and_its_methods_give_the_usual_ones():
    changes = {"connectivity.estimators": "wpli, Coh", "inverse.methods": "eLORETA, MNE"}
    spec = fncore.load_spec("whole-brain-quick", changes)
    assert spec.document["connectivity"]["estimators"] == ["weighted-phase-lag", "coherence"]
    assert spec.document["inverse"]["methods"] == ["eloreta", "minimum-norm"]
    assert "weighted phase lag index (wPLI)" in spec.study.methods(Values(spec.points))
    for twice in ("plv, phase-locking", '[["plv"], ["phase-locking"]]'):
        with pytest.raises(fncore.InputError, match="repeats a value"):
            fncore.load_spec("whole-brain-quick", {"connectivity.estimators": twice})


def test_a_chart_takes_a_measures_abbreviation():
    command("run", "functional-quick", "--set", "realizations=2", "--set", "sensors.counts=10")
    chosen = ("--choose", "measure=cpl", "--choose", "estimator=xcorr")
    assert "Path length" in command("chart", "last", "--view", "measure", *chosen).stdout
