"""Every study that takes signals does the same to them."""

from unittest import mock

import numpy as np
import pytest

import fncore
from fncore.basics.signals import Signals
from fncore.pipeline import apply
from fncore.pipeline.forward import head
from fncore.readers.layouts import read_montage
from fncore.studies.whole_brain import realization
from tests.studies.cohorts import save
from tests.support import report, rows

CAP = read_montage("biosemi16")
RATE, SECONDS = 100, 20
ESTIMATORS = ["coherence", "weighted-phase-lag", "phase-slope", "pearson"]
PIPELINE = {
    "preprocessing.filter": True,
    "preprocessing.band_hz": [2, 30],
    "preprocessing.bad_channels": "keep",
    "preprocessing.epoch_ms": 2000,
    "preprocessing.reject_uv": "auto",
    "sensors.reference": "average",
    "connectivity.estimators": ESTIMATORS,
    "connectivity.band_hz": [8, 13],
    "connectivity.segment_ms": 1000,
    "graphs.densities": [0.3, 0.45],
    "graphs.measures": "all",
    "graphs.unreachable": "skip",
}
FIXED = {"threshold.rule": "fixed-density"}


@pytest.fixture
def eeg():
    """Coupled and mixed sources on a drift, with one epoch that has to be dropped."""
    rng = np.random.default_rng(0)
    sources = rng.standard_normal((16, RATE * SECONDS))
    sources[:5] += [np.roll(sources[-1], lag) for lag in range(5)]
    values = (np.eye(16) + 0.3 * rng.standard_normal((16, 16))) @ sources
    values[3, 650:680] += 300
    return values + 0.2 * rng.standard_normal(values.shape).cumsum(axis=1)


def through_cohort(eeg, keys):
    for condition in "ab":
        save(f"people/1_{condition}.npz", eeg, CAP.names)
    files = {"cohort.files": "people/{subject}_{condition}.npz", "controls.geometry": False}
    result = report("cohort-eeg", keys | files | {"recording.sampling_rate_hz": RATE})
    assert result.table("files")["seconds"][0] == SECONDS - 2
    by_density = rows(result.table("densities"), group="a")
    measures = {}
    for row in by_density:
        value = np.nan if row["mean"] is None else row["mean"]
        measures.setdefault((row["estimator"], row["measure"]), []).append(value)
    means = {name: np.mean(values) for name, values in measures.items()}
    return result.results.arrays["matrix"][0, 0], means


def through_recording(eeg, keys):
    save("eeg.npz", eeg, CAP.names)
    file = {"recording.path": "eeg.npz", "recording.sampling_rate_hz": RATE}
    file |= {"controls.geometry": False}
    result = report("recording-eeg", keys | FIXED | file | {"connectivity.pooled_epochs": "all"})
    return samples_of(result, kind="functional")


def through_functional(eeg, keys):
    """The sensors hear `eeg` in place of the neurons."""
    small = {"realizations": 1, "network.nodes": 50, "head.montage": "biosemi16"}
    small |= {"simulation.step_ms": 10, "simulation.duration_ms": 1000 * SECONDS + 100}
    with mock.patch.object(head, "as_recorded", return_value=eeg):
        result = report("functional-quick", keys | FIXED | small)
    return samples_of(result, kind="functional")


def through_whole_brain(eeg, keys):
    """An identity lead field makes each sensor a region, and the inverse a scaling."""
    np.savez("field.npz", gain=np.eye(16))
    small = {"realizations": 1, "network.nodes": 16, "dynamics.duration_ms": 1000 * SECONDS}
    small |= {"head.model": "file", "head.path": "field.npz", "inverse.methods": ["minimum-norm"]}
    with (
        mock.patch.object(head, "as_recorded", return_value=eeg),
        mock.patch.object(realization, "activity", return_value=eeg),
    ):
        result = report("whole-brain-quick", keys | FIXED | small)
    return samples_of(result, stage="minimum-norm")


def samples_of(result, **wanted):
    return {
        (row["estimator"], row["measure"]): np.nan if row["value"] is None else row["value"]
        for row in rows(result.table("samples"), **wanted)
    }


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("study", [through_recording, through_functional, through_whole_brain])
def test_the_same_signals_and_pipeline_give_the_same_matrices_and_measures(study, weighted, eeg):
    keys = PIPELINE | {"graphs.weighted": weighted}
    cohort_matrices, cohort_measures = through_cohort(eeg, keys)
    stages, make_stage = [], apply.Stage

    def remember(*arguments):
        stages.append(make_stage(*arguments))
        return stages[-1]

    with mock.patch.object(apply, "Stage", remember):
        measures = study(eeg, keys)
    matrices = np.array([matrix.values for matrix in stages[-1].matrices.values()])
    np.testing.assert_allclose(matrices, cohort_matrices, atol=1e-6)
    shared = [name for name in cohort_measures if name[1] != "mean_strength"]
    assert len(shared) == 45 * len(ESTIMATORS)
    expected, actual = ([values[name] for name in shared] for values in (cohort_measures, measures))
    assert np.isfinite(expected).mean() > 0.9
    np.testing.assert_allclose(actual, expected, rtol=1e-6, atol=1e-9)


def test_weights_change_the_standard_measures_and_not_the_papers(eeg):
    weighted, binary = (
        through_recording(eeg, PIPELINE | {"graphs.weighted": on}) for on in (True, False)
    )
    assert weighted["coherence", "weighted_clustering"] < binary["coherence", "weighted_clustering"]
    assert weighted["coherence", "clustering"] == binary["coherence", "clustering"]
    assert binary["coherence", "weighted_clustering"] == pytest.approx(
        binary["coherence", "clustering"]
    )


def test_results_have_named_axes(eeg):
    pipeline = fncore.load_spec("whole-brain-quick", PIPELINE | FIXED).points[0].settings.pipeline
    signals = Signals(eeg, CAP.names, RATE, CAP.positions)
    lead_field = np.random.default_rng(0).standard_normal((16, 6))
    result = apply.apply_pipeline(pipeline, signals, lead_field=lead_field)
    assert list(result.measures.axes) == ["stage", "band", "estimator", "density", "measure"]
    labels = {"stage": "eloreta", "band": (8, 13), "estimator": "phase-slope"}
    flows = result.matrices.at(**labels)
    assert flows.shape == (6, 6) and flows == pytest.approx(-flows.T)
    mean = result.measures.at(**labels, density=0.3, measure="mean_strength")
    assert mean == pytest.approx(np.maximum(flows, 0).sum() / 30)
