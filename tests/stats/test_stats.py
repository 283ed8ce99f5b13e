import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from fncore.stats import fits
from fncore.stats.corrections import benjamini_hochberg, holm
from fncore.stats.goodness import chi_square_p, tail_exponent
from fncore.stats.path_analysis import correlations, path_analysis
from fncore.stats.samples import paired_p, relative_difference, summarize, welch_p

seeds = st.integers(0, 2**31).map(np.random.default_rng)


@given(seeds)
def test_tests_match_scipy_and_skip_undefined_values(rng):
    a, b = rng.normal(1, 2, (12, 3)), rng.normal(0, 1, (12, 3))
    a[rng.integers(12), 0] = np.nan
    assert summarize(a).n.tolist() == [11, 12, 12]
    assert summarize(a).sd == pytest.approx(np.nanstd(a, axis=0, ddof=1))
    expected = scipy.stats.ttest_ind(a, b, equal_var=False, nan_policy="omit").pvalue
    assert welch_p(summarize(a), summarize(b)) == pytest.approx(expected)
    assert paired_p(a, b) == pytest.approx(scipy.stats.ttest_rel(a, b, nan_policy="omit").pvalue)


def test_what_cannot_be_known_is_undefined():
    constant, single, empty = (summarize(np.array(v)) for v in ([0.1] * 7, [2.0], [np.nan]))
    assert (constant.mean, constant.sd) == (0.1, 0)
    assert np.isnan(
        [welch_p(constant, constant), welch_p(constant, single), single.sd, empty.mean]
    ).all()
    near_zero = summarize(np.array([-1.0, 1.1, 0.2]))
    assert np.isnan(relative_difference(constant, near_zero, 0.95)[1:]).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_interval_of_the_relative_difference_has_its_coverage(sign):
    rng = np.random.default_rng(0)
    a, b = (summarize(sign * rng.normal(mean, sd, (20, 20_000))) for mean, sd in ((3, 1), (2, 0.4)))
    _, low, high = relative_difference(a, b, 0.95)
    assert np.mean((low < sign * 0.5) & (sign * 0.5 < high)) == pytest.approx(0.95, abs=0.01)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_corrections_match_their_definitions(p):
    padded, n = np.array([np.nan, *p]), len(p)
    assert benjamini_hochberg(padded)[1:] == pytest.approx(scipy.stats.false_discovery_control(p))
    steps = [(raw, (n - rank) * raw) for rank, raw in enumerate(sorted(p))]
    expected = [min(1, max(scaled for raw, scaled in steps if raw <= value)) for value in p]
    assert holm(padded) == pytest.approx([np.nan, *expected], nan_ok=True)


@pytest.mark.parametrize(
    ("form", "truth"),
    [
        (fits.LINEAR, (0.9, 0.1)),
        (fits.POWER, (-0.8,)),
        (fits.SCALED_POWER, (2000, 1.6)),
        (fits.BIEXPONENTIAL, (1, 0.8, 0.04, 0.3, 0.4)),
        (fits.LOGISTIC, (0.3, 1.0, 0.2, 2.5)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_fits_find_their_parameters_with_scipys_errors(form, truth):
    x = np.linspace(0.02, 1, 300)
    y = form.curve(x, *truth) + np.random.default_rng(0).normal(0, 0.002, 300)
    fitted = fits.fit(form, x, y)
    assert (np.abs(np.subtract(fitted.values, truth)) < 4 * np.array(fitted.errors)).all()
    covariance = scipy.optimize.curve_fit(form.curve, x, y, truth)[1]
    assert fitted.errors == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.01)


def test_a_fit_that_the_data_cannot_fix_says_so():
    assert "too few" in fits.fit(fits.LOGISTIC, np.repeat([0.2, 0.4], 9), np.ones(18)).problem
    assert "do not fix" in fits.fit(fits.LOGISTIC, np.linspace(0.1, 1, 20), np.ones(20)).problem


def test_goodness_of_fit_accepts_the_law_and_rejects_another():
    rng = np.random.default_rng(0)
    samples = [np.bincount(rng.poisson(6, 2000)) for _ in range(300)]
    p = [
        chi_square_p(counts, scipy.stats.poisson.pmf(np.arange(len(counts)), 6))
        for counts in samples
    ]
    assert scipy.stats.kstest(p, "uniform").pvalue > 0.001
    assert chi_square_p(samples[0], scipy.stats.poisson.pmf(np.arange(len(samples[0])), 6.5)) < 1e-6
    assert tail_exponent(np.bincount(rng.zipf(3, 10**6)), 8) == pytest.approx(3, abs=0.1)


@given(seeds)
def test_paths_equal_the_normal_equations(rng):
    x = rng.normal(size=(40, 4)) * [1, 0.01, 30, 1] + 5
    y = x @ rng.normal(size=(4, 2)) + rng.normal(size=(40, 2))
    design = np.column_stack([np.ones(40), x])
    inverse = np.linalg.inv(design.T @ design)
    solution = inverse @ design.T @ y
    covariance = (y - design @ solution).T @ (y - design @ solution) / 35
    fitted = path_analysis(x, y, list("abcd"))
    assert fitted.coefficients == pytest.approx(solution[1:], rel=1e-5)
    assert fitted.residual_covariance == pytest.approx(covariance)
    assert fitted.errors == pytest.approx(
        np.sqrt(np.outer(inverse.diagonal()[1:], covariance.diagonal())), rel=1e-5
    )
    standard = np.linalg.lstsq(scipy.stats.zscore(x), scipy.stats.zscore(y))[0]
    assert fitted.coefficients * fitted.to_standard == pytest.approx(standard)


def test_constant_and_collinear_variables_are_named():
    a, b, y = np.random.default_rng(0).normal(size=(3, 30))
    x = np.column_stack([a, np.full(30, 0.1), b, 2 * a + 1, np.full(30, np.nan)])
    fitted = path_analysis(x, y[:, None], list("akbcu"))
    assert fitted.left_out == {1: "constant", 3: "collinear with a", 4: "undefined"}
    assert np.isfinite(fitted.coefficients[:, 0]).tolist() == [True, False, True, False, False]
    assert correlations(x)[0] == pytest.approx(
        [1, np.nan, np.corrcoef(a, b)[0, 1], 1, np.nan], nan_ok=True
    )
