"""Summaries of samples, and t-tests and confidence intervals for their means."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy


@dataclass(frozen=True)
class Summary:
    """The size, mean and standard deviation (SD) of a sample, or of an array of samples."""

    n: Array
    mean: Array
    sd: Array  # with n - 1 degrees of freedom

    @property
    def variance_of_mean(self) -> Array:
        """The square of the standard error of the mean (SEM)."""
        return ratio(self.sd**2, self.n)


class Interval(NamedTuple):
    """An estimate, and the two ends of its confidence interval."""

    estimate: Array
    low: Array
    high: Array

    def within(self, margin: float) -> Array:
        """Return whether the whole interval lies within ±`margin`; False where it is undefined."""
        return (self.low >= -margin) & (self.high <= margin)


def summarize(values: Array) -> Summary:
    """Return the count, mean and SD along the first axis, skipping NaN."""
    defined = ~np.isnan(values)
    n = defined.sum(axis=0)
    # Measured from one of the values, a constant sample has an SD of exactly 0.
    origin = np.fmax.reduce(values, axis=0, initial=np.nan, dtype=float)
    shift = ratio(np.nansum(values - origin, axis=0), n)
    squares = np.nansum((values - origin - shift) ** 2, axis=0)
    return Summary(n, origin + shift, np.sqrt(ratio(squares, np.maximum(n - 1, 0))))


def welch_p(a: Summary, b: Summary) -> Array:
    """Return the two-sided p-value of Welch's t-test between two independent samples.

    It is NaN if neither sample varies, or if one has fewer than 2 values.
    """
    t = ratio(a.mean - b.mean, np.sqrt(a.variance_of_mean + b.variance_of_mean))
    return 2 * scipy.special.stdtr(_welch_degrees_of_freedom(a, b), -np.abs(t))


def paired_p(a: Array, b: Array) -> Array:
    """Return the two-sided p-value of a paired t-test, with the pairs along the first axis."""
    differences = summarize(a - b)
    t = ratio(differences.mean, np.sqrt(differences.variance_of_mean))
    return 2 * scipy.special.stdtr(np.maximum(differences.n - 1, 1), -np.abs(t))


def difference(a: Summary, b: Summary, confidence: float) -> Interval:
    """Return mean a - mean b, with Welch's confidence interval at a level such as 0.95."""
    t = scipy.special.stdtrit(_welch_degrees_of_freedom(a, b), (1 + confidence) / 2)
    gap, half_width = a.mean - b.mean, t * np.sqrt(a.variance_of_mean + b.variance_of_mean)
    return Interval(gap, gap - half_width, gap + half_width)


def relative_difference(a: Summary, b: Summary, confidence: float) -> Interval:
    """Return (mean a - mean b) / |mean b|, with its confidence interval.

    The interval is Fieller's (1954), with Welch's degrees of freedom. It is unbounded, and its ends
    are NaN, where mean b cannot be told from 0.
    """
    t_squared = scipy.special.stdtrit(_welch_degrees_of_freedom(a, b), (1 + confidence) / 2) ** 2
    denominator = b.mean**2 - t_squared * b.variance_of_mean
    denominator = np.where(denominator > 0, denominator, np.nan)
    centre = np.sign(b.mean) * (a.mean * b.mean / denominator - 1)
    variance = a.mean**2 * b.variance_of_mean + denominator * a.variance_of_mean
    half_width = np.sqrt(t_squared * variance) / denominator
    return Interval(
        ratio(a.mean - b.mean, np.abs(b.mean)), centre - half_width, centre + half_width
    )


def _welch_degrees_of_freedom(a: Summary, b: Summary) -> Array:
    """Return the Welch-Satterthwaite degrees of freedom of a difference between two means."""
    first, second = a.variance_of_mean, b.variance_of_mean
    return ratio((first + second) ** 2, ratio(first**2, a.n - 1) + ratio(second**2, b.n - 1))


def interval_of_mean(values: Array, confidence: float) -> Interval:
    """Return the mean along the first axis, with its confidence interval from Student's t."""
    summary = summarize(values)
    t = scipy.special.stdtrit(np.maximum(summary.n - 1, 1), (1 + confidence) / 2)
    half_width = t * np.sqrt(summary.variance_of_mean)
    return Interval(summary.mean, summary.mean - half_width, summary.mean + half_width)


def interval_of_share(share: Array, trials: float, confidence: float) -> Interval:
    """Return a share of so many trials, with Wilson's (1927) score interval."""
    z = scipy.special.ndtri((1 + confidence) / 2)
    centre = (share + z**2 / (2 * trials)) / (1 + z**2 / trials)
    half_width = (
        z * np.sqrt(share * (1 - share) / trials + (z / (2 * trials)) ** 2) / (1 + z**2 / trials)
    )
    return Interval(share, np.maximum(centre - half_width, 0), np.minimum(centre + half_width, 1))
