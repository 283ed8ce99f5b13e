"""How often a cohort of real EEG gets a ✓: with artefacts alone, and with planted coupling."""

import tempfile

import mne
import numpy as np
import scipy

from fncore.pipeline.lag_test import lag_test
from fncore.signals.connectivity import Connectivity
from fncore.stats.samples import paired_p
from tests.benchmarks.timing import report
from tests.studies import rivals
from tests.support import DATA

COHORTS = 200
SECONDS = 56  # The shortest rest file holds three such stretches.
CASES = {
    "nothing, alpha": (rivals.with_nothing, (8, 13)),
    "muscle, alpha": (rivals.with_muscle, (8, 13)),
    "muscle, beta": (rivals.with_muscle, (13, 30)),
    "blinks, delta": (rivals.with_blinks, (1, 4)),
    "blinks, theta": (rivals.with_blinks, (4, 8)),
    "a shared gain, alpha": (rivals.with_shared_gain, (8, 13)),
    "power alone, alpha": (rivals.with_power, (8, 13)),
    "planted coupling, alpha": (rivals.with_coupling, (8, 13)),
}


def rest_stretches(path):
    """Return three stretches of one person's rest EEG, in µV."""
    raw = mne.io.read_raw_edf(path, verbose="error")
    eeg = 1e6 * raw.get_data([f"EEG {site}" for site in rivals.SITES])
    eeg = scipy.signal.resample_poly(eeg, rivals.RATE, round(raw.info["sfreq"]), axis=1)
    return np.split(eeg[:, : 3 * SECONDS * rivals.RATE], 3, axis=1)


def lag_tests(rng, recordings=200):
    """Report how often a shared gain passes for lagged coupling, in one person and in twelve."""
    keys = Connectivity(estimators=["weighted-phase-lag"], segment_ms=2000)
    signals = (rivals.mixed_with_shared_gain(rng) for _ in range(recordings))
    real, surrogate, p = np.array([lag_test(entry, keys, 19, rng).values[0] for entry in signals]).T
    report("a shared gain, lag test of a recording", f"{np.sum(p <= 0.05)} of {recordings}")
    cohorts = (rng.choice(recordings, 12, replace=False) for _ in range(COHORTS))
    fired = [
        paired_p(real[people], surrogate[people]) <= 0.05
        and real[people].sum() > surrogate[people].sum()
        for people in cohorts
    ]
    report("a shared gain, lag test of a cohort", f"{sum(fired)} of {COHORTS}")


def main():
    lag_tests(np.random.default_rng(0))
    people = [rest_stretches(path) for path in sorted((DATA / "cohort").glob("*_1.edf"))]
    for name, (change, band_hz) in CASES.items():
        counts = np.zeros(2, int)
        for seed in range(5):  # Each has its own artefacts and sources.
            rng = np.random.default_rng(seed)
            with tempfile.TemporaryDirectory() as folder:
                pool = rivals.Pool(folder, people, change, rng, {"connectivity.band_hz": band_hz})
                counts += pool.rates(rng, COHORTS // 5)
        report(name, f"{counts[0]} of {COHORTS} with a corrected finding, {counts[1]} with a ✓")
