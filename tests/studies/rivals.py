"""EEG with artefacts or coupling added, and many cohorts drawn from one analysis of it."""

import numpy as np
import scipy

from fncore.basics.signals import Signals
from fncore.readers.layouts import standard_positions
from fncore.signals.spectral import band_pass
from fncore.studies.cohort.checks import checked_at
from fncore.studies.interface.report import Report
from fncore.studies.interface.results import Results
from tests.studies.cohorts import save
from tests.support import report

SITES = "Fp1 Fp2 F3 F4 F7 F8 T3 T4 C3 C4 T5 T6 P3 P4 O1 O2 Fz Cz Pz".split()  # noqa: SIM905
POSITIONS = standard_positions(SITES)
RATE = 125
ALPHA = (8, 13)


def topography(site, width):
    """Return a source's weight at each electrode, which falls with the distance from a site."""
    distances = np.linalg.norm(POSITIONS - standard_positions([site]), axis=1)
    return np.exp(-((distances / width) ** 2))[:, None]


def resting_eeg(rng, stretches, seconds):
    """Return one person's stretches in µV: uncoupled sources with alpha, of varying loudness."""
    mixing = np.hstack([topography(site, 0.7) for site in SITES * 2]) * rng.lognormal(0, 0.3, 38)
    for _ in range(stretches):
        noise = rng.standard_normal((2, 38, seconds * RATE))
        sources = scipy.signal.lfilter([1], [1, -0.9], noise[0]) + 6 * band_pass(
            noise[1], RATE, ALPHA
        )
        yield rng.lognormal(0, 0.1) * 2 * mixing @ sources + rng.standard_normal(
            (19, seconds * RATE)
        )


def with_muscle(eeg, rng, is_changed):
    """Add 10 µV of independent noise above 20 Hz at six electrodes, in the changed level."""
    noise = scipy.signal.sosfilt(
        scipy.signal.butter(2, 20, "high", fs=RATE, output="sos"), rng.standard_normal(eeg.shape)
    )
    is_reached = np.isin(SITES, ["T3", "T4", "F7", "F8", "Fp1", "Fp2"])[:, None]
    return eeg + is_changed * is_reached * 10 * noise / noise.std()


def with_blinks(eeg, rng, is_changed):
    """Add 25 blinks a minute in the changed level and 10 in the other, of 120 to 250 µV."""
    samples = eeg.shape[1]
    onsets, count = np.zeros(samples), rng.poisson((25 if is_changed else 10) * samples / RATE / 60)
    onsets[rng.choice(samples, count)] = rng.uniform(120, 250, count)
    return eeg + topography("Fpz", 0.8) * np.convolve(onsets, np.hanning(round(0.3 * RATE)), "same")


def with_shared_gain(eeg, rng, is_changed):
    """Multiply everything by one slow gain, with a log SD of 0.3 and the same mean power."""
    slow = scipy.ndimage.gaussian_filter1d(rng.standard_normal(eeg.shape[1]), RATE, mode="wrap")
    gain = np.exp(0.3 * is_changed * slow / slow.std())
    return eeg * gain / np.sqrt(np.mean(gain**2))


def with_sources(eeg, rng, correlation):
    """Add two alpha sources with 30 % of the person's alpha power. One follows by 24 ms."""
    first, own = band_pass(rng.standard_normal((2, eeg.shape[1])), RATE, ALPHA)
    second = correlation * np.roll(first, 3) + np.sqrt(1 - correlation**2) * own
    added = topography("C3", 0.6) * first + topography("P4", 0.6) * second
    alpha = band_pass(eeg - eeg.mean(axis=0), RATE, ALPHA)
    return eeg + added * np.sqrt(0.3 * alpha.var() / (added - added.mean(axis=0)).var())


def with_coupling(eeg, rng, is_changed):
    """Both levels get the two sources, and in the changed one they correlate at 0.8."""
    return with_sources(eeg, rng, 0.8 * is_changed)


def with_power(eeg, rng, is_changed):
    """Only the changed level gets the two sources, uncoupled."""
    return with_sources(eeg, rng, 0) if is_changed else eeg


def with_nothing(eeg, rng, is_changed):
    return eeg


class Pool:
    """People whose stretches were each analysed once at both levels, to draw cohorts from."""

    def __init__(self, folder, people, change, rng, changes=None):
        self.people, self.stretches = len(people), min(map(len, people))
        for person, stretches in enumerate(people):
            for stretch, eeg in enumerate(stretches[: self.stretches]):
                for level in "ab":
                    save(
                        f"{folder}/{person}_{level}_{stretch}.npz",
                        change(eeg, rng, level == "b"),
                        SITES,
                    )
        keys = {
            "cohort.files": f"{folder}/{{subject}}_{{condition}}_{{run}}.npz",
            "recording.sampling_rate_hz": RATE,
            "controls.geometry": False,
            "statistics.permutations": 999,
        }
        self.whole = report("cohort-eeg", keys | (changes or {}))
        files = self.whole.results.points[0].settings.found.files
        self._tasks = {tuple(path.stem.split("_")): task for task, path in enumerate(files)}

    def draw(self, rng, size=12):
        """Return a cohort in which each person has two different stretches, one at each level."""
        tasks = [
            self._tasks[str(person), level, str(stretch)]
            for person in rng.choice(self.people, size, replace=False)
            for level, stretch in zip("ab", rng.permutation(self.stretches), strict=False)
        ]
        whole = self.whole.results
        is_drawn = np.isin(whole.arrays["realization"], tasks)
        arrays = {
            name: values[is_drawn] for name, values in whole.arrays.items() if "/" not in name
        }
        return Report(self.whole.study, Results(whole.points, arrays, int(is_drawn.sum())))

    def rates(self, rng, cohorts):
        """Count the cohorts with a corrected finding, and those with a ✓."""
        drawn = (self.draw(rng) for _ in range(cohorts))
        return np.sum(
            [(has_finding(cohort), has_tick(cohort)) for cohort in drawn], axis=0
        ).tolist()


def has_finding(cohort):
    return any(checked_at(cohort.results, point).findings for point in cohort.results.by_point)


def has_tick(cohort):
    return has_finding(cohort) and "good" in cohort.table("findings")["tone"]


def mixed_with_shared_gain(rng, channels=19, sources=60, epochs=30, coupling=0.0):
    """Return alpha sources mixed without lag, all times one slow gain. Two may be coupled."""
    alpha = band_pass(rng.standard_normal((sources, 2 * RATE * epochs)), RATE, ALPHA)
    if coupling:
        alpha[0] *= coupling
        alpha[1] = np.roll(alpha[0], 3)
    eeg = with_shared_gain(rng.standard_normal((channels, sources)) @ alpha, rng, True)
    eeg += rng.standard_normal(eeg.shape)
    return Signals(eeg - eeg.mean(axis=0), SITES[:channels], RATE, epochs=epochs)
