"""The ordinary rival explanations of a difference, and whether each differs between the levels."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.pipeline.group_tests import GroupTests
from fncore.stats.permutation import PermutationTests, westfall_young_p
from fncore.studies.cohort.comparing import Contrast

BLINKS, MUSCLE, POWER, REFERENCE, DATA_LOSS, MOTION = CHECKS = (
    "blinks",
    "muscle",
    "power",
    "reference",
    "data_loss",
    "motion",
)
# Signs of lost data that are better known by names of their own.
BRIDGED, FILLED_IN = (
    "the number of bridged electrodes",
    "the number of channels that were filled in",
)
STEADINESS = "the steadiness of the band's power"
MIN_KNOWN_SHARE = 0.75  # of the subjects, that must have a value for a rival to be judged


@dataclass(frozen=True, eq=False)
class Rival:
    """One rival explanation, by the subjects' values of a few signs of it."""

    contrast: Contrast
    signs: Sequence[str]  # in words, for the first columns. Any further ones are single channels.
    by_subject: Array  # (subjects at each level, columns)
    why_unknown: str  # for when there are no values

    @functools.cached_property
    def rows(self) -> Array:
        """The values as the design's rows: each subject's, or if paired, each one's change."""
        first, second = self.contrast.sample.by_level(self.by_subject)
        return second - first if self.contrast.sample.is_paired else self.by_subject

    @property
    def is_known(self) -> bool:
        """Whether enough subjects have a value of any sign."""
        return bool((np.mean(~np.isnan(self.rows), axis=0) >= MIN_KNOWN_SHARE).any())

    @functools.cached_property
    def _tests(self) -> PermutationTests:
        return self.contrast.tests.test(self.rows)

    @functools.cached_property
    def p(self) -> float:
        """The p of a difference between the levels, corrected over all signs; 1 if none varies."""
        return float(np.fmin.reduce(westfall_young_p(self._tests.abs_t), initial=1))

    @property
    def _clearest(self) -> int:
        """The column of the sign that differs most."""
        return int(np.nan_to_num(self._tests.abs_t[0, : len(self.signs)], nan=-1).argmax())

    @property
    def covariate(self) -> Array:
        """The sign that differs most, as (the design's rows, 1)."""
        return self.rows[:, [self._clearest]]

    @functools.cached_property
    def adjusted_tests(self) -> GroupTests:
        """The cohort's tests, with that sign as a further covariate."""
        tests = self.contrast.tests
        # Whoever lacks the rival's value counts as average, and so stays in the test.
        covariate = np.nan_to_num(self.covariate, nan=float(np.nanmean(self.covariate)))
        return tests.with_design(tests.design.allowing_for(covariate))

    @property
    def covariate_p(self) -> float:
        """The uncorrected p of that sign's own difference; 1 if it does not vary."""
        return float(np.nan_to_num(self._tests.p[self._clearest], nan=1))

    @property
    def sign(self) -> str:
        """The name of the sign that differs most."""
        return self.signs[self._clearest]

    @property
    def difference(self) -> float:
        """That sign's value at the second level, minus that at the first."""
        return float(self._tests.difference[self._clearest])


def rivals_of(contrast: Contrast) -> dict[str, Rival]:
    """Return the rivals that apply to this kind of data, by the name of their check."""
    sample, rivals = contrast.sample, {}
    quality = sample.by_subject("quality")
    is_scalp = has_scalp_eeg(contrast)
    if is_scalp:
        eyes = quality.at(quantity=["blinks_per_minute", "eye_power_db"])
        signs = "the rate of blink-like peaks", "slow power near the eyes"
        rivals[BLINKS] = Rival(contrast, signs, eyes, "no channel is known to be near the eyes")
        muscle = _with_mean(sample.by_subject("muscle").values)
        rivals[MUSCLE] = Rival(contrast, ["power at 30–45 Hz"], muscle, "the sampling is too slow")
    if sample.settings.has_recordings:
        power = [sample.by_subject(name).values for name in ("band_power", "channel_power")]
        rivals[POWER] = Rival(contrast, ["power"], np.hstack(power), "it was not stored")
        amount = sample.by_subject("amount")
        losses = {
            "the share of data that was dropped": quality.at(quantity="lost_share"),
            BRIDGED: quality.at(quantity="bridged_pairs"),
            FILLED_IN: amount.at(quantity="interpolated_channels"),
            "the number of epochs": amount.at(quantity="epochs"),
            "the sampling rate": amount.at(quantity="rate_hz"),
            STEADINESS: quality.at(quantity="steadiness"),
        }
        rivals[DATA_LOSS] = Rival(
            contrast, list(losses), np.column_stack([*losses.values()]), "it was not stored"
        )
    if sample.has("motion") or not is_scalp:
        motion = sample.by_subject("motion").values
        rivals[MOTION] = Rival(contrast, ["head motion"], motion, "see cohort.motion")
    return rivals


def has_scalp_eeg(contrast: Contrast) -> bool:
    """Say whether the files are EEG from the scalp, which has eyes, muscle and a reference."""
    return bool(np.any(contrast.sample.by_subject("quality").at(quantity="is_scalp") == 1))


def _with_mean(by_channel: Array) -> Array:
    return np.column_stack([by_channel.mean(axis=1), by_channel])
