"""Permutation tests of one effect in a general linear model (GLM), for many measures at once.

Covariates are handled by the Freedman-Lane procedure (Freedman and Lane 1983): the residuals that
the covariates leave are permuted, or in a paired design have their signs flipped.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy

WORKING_VALUES = 2**21  # This bounds the numbers held at once for a batch of shuffles.
ROUNDING = 1e-9  # the relative rounding error of a t value, or of a model's residual SD
LARGE_T = 1000
MAX_T = 1e6  # Beyond this, the residual SD is only rounding.


@dataclass(frozen=True)
class Design:
    """A design matrix, split into the tested effect and the nuisance regressors."""

    effect: Array  # (subjects,): the column of the model that is tested
    others: Array  # (subjects, columns): the covariates, and any intercept
    is_paired: bool  # If so, the values are differences, and their signs are flipped.

    def among(self, subjects: Array) -> "Design":
        """Return the design for a subset of the subjects, chosen by a mask or by indices."""
        return Design(self.effect[subjects], self.others[subjects], self.is_paired)

    def allowing_for(self, covariates: Array) -> "Design":
        """Return the design with more covariates, which have one row a subject."""
        return Design(self.effect, np.column_stack([self.others, covariates]), self.is_paired)


def paired(covariates: Array) -> Design:
    """Return the design that tests whether paired differences have a mean of 0.

    `covariates` is (subjects, columns). They are centred, so the mean is tested at their means.
    """
    return Design(np.ones(len(covariates)), covariates - covariates.mean(axis=0), True)


def independent(is_second: Array, covariates: Array) -> Design:
    """Return the design that tests the second group's mean minus the first group's.

    `is_second` is (subjects,), true in the second group, and `covariates` is (subjects, columns).
    """
    others = np.column_stack([np.ones(len(is_second)), covariates])
    return Design(is_second.astype(float), others, False)


class Shuffles:
    """Random permutations and sign flips of the subjects, which serve any subset of them too.

    There are `count` random shuffles, after a first that leaves the data as they are. With few
    enough subjects, every pattern of signs is used once instead, which makes a paired test exact.
    """

    def __init__(self, subjects: int, count: int, rng: np.random.Generator) -> None:
        # Sorting a row of keys gives a permutation, whichever subjects are left out of it.
        self._sort_keys = rng.random((count + 1, subjects))
        self._sort_keys[0] = np.linspace(0.5, 1, subjects)
        self._sign_flips = self._sort_keys < 0.5
        if 2**subjects <= count + 1:
            self._sign_flips = (np.arange(2**subjects)[:, None] >> np.arange(subjects)) & 1 == 1

    def count(self, is_paired: bool) -> int:
        """Return the number of shuffles, including the first, which changes nothing."""
        return len(self._sign_flips if is_paired else self._sort_keys)

    def apply(
        self, columns: Array, is_paired: bool, subjects: Array | slice, batch_size: int
    ) -> Iterator[Array]:
        """Yield shuffled copies of `columns`, in batches of (shuffles, subjects, columns).

        `subjects` says which subjects the rows of `columns` belong to. Rows have their signs
        flipped if `is_paired`, and are permuted otherwise.
        """
        rows = (self._sign_flips if is_paired else self._sort_keys)[:, subjects]
        for start in range(0, len(rows), batch_size):
            batch = rows[start : start + batch_size]
            if is_paired:
                yield np.where(batch[..., None], -columns, columns)
            else:
                yield columns[batch.argsort()]


class Model:
    """A general linear model fitted to (subjects, measures) values, none of which is missing.

    `degrees_of_freedom` are the residual ones. `can_test` is false if there are none, or if the
    covariates explain the tested effect entirely.
    """

    def __init__(self, values: Array, design: Design) -> None:
        self._is_paired = design.is_paired
        nuisance = _orthonormal(design.others)
        effect = design.effect - nuisance @ (nuisance.T @ design.effect)
        self.degrees_of_freedom = len(values) - nuisance.shape[1] - 1
        self._effect_norm = float(np.linalg.norm(effect))
        self.can_test = self.degrees_of_freedom > 0 and self._effect_norm > ROUNDING
        # The columns are orthonormal, and the tested effect is the last.
        self._basis = np.column_stack([nuisance, effect / (self._effect_norm or 1)])
        self._residuals = values - nuisance @ (nuisance.T @ values)
        self._sum_of_squares = np.sum(self._residuals**2, axis=0)
        self._varies = self._sum_of_squares > ROUNDING**2 * np.sum(values**2, axis=0)

    @property
    def estimate(self) -> Array:
        """The effect's regression coefficient for each measure, or NaN if it cannot be tested."""
        return ratio(self._basis[:, -1] @ self._residuals, self._effect_norm * self.can_test)

    def effect_size(self, confidence: float) -> tuple[Array, Array, Array]:
        """Return Cohen's d for each measure, and the low and high ends of its confidence interval.

        The interval comes from the noncentral t distribution. If every subject has the same change,
        there is no SD to divide by, and all three are NaN.
        """
        t = self.t
        t[np.abs(t) > MAX_T] = np.nan
        low, high = _noncentrality_interval(t, max(self.degrees_of_freedom, 1), confidence)
        return t / self._effect_norm, low / self._effect_norm, high / self._effect_norm

    def shuffled_robust_t(self, shuffles: Shuffles, subjects: Array) -> Iterator[Array]:
        """Yield the effect's t for each Freedman-Lane shuffle, in batches of (shuffles, measures).

        The very first row is the observed t. `subjects` says which of the shuffles' subjects this
        model was fitted to. This t lets each subject have its own variance
        (heteroscedasticity-consistent, HC2). For two groups that is Welch's t.
        """
        batch_size = max(1, WORKING_VALUES // (self._residuals.size + self._basis.size))
        for bases in shuffles.apply(self._basis, self._is_paired, subjects, batch_size):
            yield self._t_values(bases, robust=True)

    @property
    def t(self) -> Array:
        """The effect's ordinary t for each measure."""
        return self._t_values(self._basis[None], robust=False)[0]

    def shuffled_exceedances(self, shuffles: Shuffles, threshold: float) -> Iterator[Array]:
        """Yield whether each ordinary |t| exceeds `threshold`, in batches of (shuffles, measures).

        With c the effect's coefficient, t² = c² df / (sum of squares - all squared coefficients).
        So the test is of one weighted sum of squares, and needs no root and no division.
        """
        subjects, columns = self._basis.shape
        weights = np.full(columns, float(threshold))
        weights[-1] = np.sqrt(threshold**2 + self.degrees_of_freedom)
        is_tested = self.can_test & self._varies
        limits = np.where(is_tested, (1 + ROUNDING) * threshold**2 * self._sum_of_squares, np.inf)
        batch_size = max(1, WORKING_VALUES // (len(limits) * columns + self._basis.size))
        for bases in shuffles.apply(
            self._basis * weights, self._is_paired, slice(None), batch_size
        ):
            weighted = (bases.mT.reshape(-1, subjects) @ self._residuals).reshape(
                len(bases), columns, -1
            )
            yield np.einsum("scm,scm->sm", weighted, weighted) > limits

    def _t_values(self, bases: Array, robust: bool) -> Array:
        """Return (shuffles, measures) t values, for shuffled bases (shuffles, subjects, columns).

        Shuffling the design's basis is equivalent to shuffling the residuals, and is less work.
        """
        count, subjects, columns = bases.shape
        if not self.can_test:
            return np.full((count, self._residuals.shape[1]), np.nan)
        regressors = bases.mT.reshape(-1, subjects)
        coefficients = (regressors @ self._residuals).reshape(count, columns, -1)
        if robust:
            # The HC2 leverage correction divides each squared residual by 1 - leverage
            # (MacKinnon and White 1985).
            leverage = np.sum(bases**2, axis=2)
            hc2_weights = bases[..., -1] ** 2 / np.maximum(1 - leverage, ROUNDING)
            variance = (hc2_weights[:, None] @ (self._residuals - bases @ coefficients) ** 2)[:, 0]
        else:
            explained = np.einsum("scm,scm->sm", coefficients, coefficients)
            variance = (self._sum_of_squares - explained) / self.degrees_of_freedom
        # Where nothing varies there is no test. Where only the effect does, t is very large.
        standard_error = np.sqrt(np.maximum(variance, ROUNDING**2 * self._sum_of_squares))
        return coefficients[:, -1] / np.where(self._varies, standard_error, np.nan)


def _noncentrality_interval(t: Array, degrees_of_freedom: int, confidence: float) -> Array:
    """Return the (2, measures) confidence limits of the noncentrality behind each observed t.

    SciPy's search takes ever longer as t grows. But a large t is its noncentrality over a ratio of
    SDs, so its limits follow from the χ² distribution of that ratio alone.
    """
    tails = np.array([[1 + confidence], [1 - confidence]]) / 2
    is_large = np.abs(t) > LARGE_T
    exact = scipy.special.nctdtrinc(degrees_of_freedom, tails, np.where(is_large, 0, t))
    sd_ratios = np.sqrt(scipy.special.chdtri(degrees_of_freedom, tails) / degrees_of_freedom)
    return np.where(is_large, np.sort(t * sd_ratios, axis=0), exact)


def _orthonormal(columns: Array) -> Array:
    """Return an orthonormal basis for the columns, whatever their units, without redundant ones."""
    scaled = columns * ratio(1, np.linalg.norm(columns, axis=0), empty=0)
    return scipy.linalg.orth(scaled, ROUNDING) if scaled.size else scaled


class PermutationTests(NamedTuple):
    """The results of permutation tests. The last axis of each array is the measures."""

    n: Array  # the subjects that have the measure
    difference: Array  # the effect, in the measure's units
    effect_size: Array  # Cohen's d
    low: Array  # the ends of d's confidence interval
    high: Array
    abs_t: Array  # (shuffles, measures) of |t|; the first row is the observed one

    @property
    def p(self) -> Array:
        """The two-sided permutation p-value of each measure, not corrected for multiple tests."""
        return p_against(self.abs_t[0], self.abs_t)


def permutation_tests(
    values: Array, design: Design, shuffles: Shuffles, confidence: float
) -> PermutationTests:
    """Test the design's effect on each measure, by a Freedman-Lane permutation test of a robust t.

    `values` is (subjects, measures). Each measure is tested on the subjects that have it and all
    the covariates. `confidence` is the level of the effect size's interval, such as 0.95.
    """
    estimates = np.full((4, values.shape[1]), np.nan)
    for _, measures, model in _models(values, design):
        estimates[:, measures] = model.estimate, *model.effect_size(confidence)
    difference, effect_size, low, high = estimates
    n, abs_t = _is_usable(values, design).sum(axis=0), permuted_abs_t(values, design, shuffles)
    return PermutationTests(n, difference, effect_size, low, high, abs_t)


def estimated_effects(values: Array, design: Design) -> Array:
    """Return the `difference` of `permutation_tests` alone, which takes no shuffles."""
    effects = np.full(values.shape[1], np.nan)
    for _, measures, model in _models(values, design):
        effects[measures] = model.estimate
    return effects


def permuted_abs_t(values: Array, design: Design, shuffles: Shuffles) -> Array:
    """Return the robust |t| of (subjects, measures) values under each shuffle, the observed first.

    The result is (shuffles, measures), and NaN for a measure that cannot be tested.
    """
    abs_t = np.full((shuffles.count(design.is_paired), values.shape[1]), np.nan)
    for subjects, measures, model in _models(values, design):
        batches = model.shuffled_robust_t(shuffles, subjects)
        abs_t[:, measures] = np.abs(np.vstack(list(batches)))
    return abs_t


def _is_usable(values: Array, design: Design) -> Array:
    """Say for each (subject, measure) whether the value and all the covariates are defined."""
    return ~np.isnan(values) & ~np.isnan(design.others).any(axis=1, keepdims=True)


def _models(values: Array, design: Design) -> Iterator[tuple[Array, Array, Model]]:
    """Yield masks of subjects and of measures, with their model, for each that can be tested.

    Measures that are defined for the same subjects share one model.
    """
    is_usable = _is_usable(values, design)
    patterns = is_usable[:, :1] if is_usable.all() else np.unique(is_usable, axis=1)
    for subjects in patterns.T:
        measures = (is_usable == subjects[:, None]).all(axis=0)
        model = Model(values[subjects][:, measures], design.among(subjects))
        if model.can_test:
            yield subjects, measures, model


def p_against(observed: Array, nulls: Array) -> Array:
    """Return permutation p-values: the share of null statistics that reach the observed one.

    `observed` is (measures,) and `nulls` is (shuffles, measures), with the observed among its rows.
    """
    return np.where(np.isnan(observed), np.nan, np.mean(nulls >= observed * (1 - ROUNDING), axis=0))


def westfall_young_p(abs_t: Array) -> Array:
    """Return p-values corrected by the Westfall-Young max-T method, in its step-down form.

    It controls the family-wise error rate (FWER) over all the measures (Westfall and Young 1993).
    `abs_t` is (shuffles, measures) of |t|, whose first row is the observed one.
    """
    observed = abs_t[0]
    order = np.argsort(np.nan_to_num(observed, nan=-1))
    # Each measure faces the largest |t| among itself and the measures with a weaker effect.
    max_t = np.fmax.accumulate(abs_t[:, order], axis=1)
    p, corrected = p_against(observed[order], max_t), np.empty(len(order))
    # A weaker effect may not get a smaller p than a stronger one.
    corrected[order] = np.where(np.isnan(p), np.nan, np.fmax.accumulate(p[::-1])[::-1])
    return corrected
