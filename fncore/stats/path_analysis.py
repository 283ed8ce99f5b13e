"""Correlations, and path analysis of a model in which every predictor acts on every outcome.

Such a model is saturated, so its maximum-likelihood coefficients are those of least squares.
"""

from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array, ratio

# A predictor is collinear if the earlier ones leave less than this share of its SD unexplained.
COLLINEAR = 1e-7


def why_unusable(values: Array) -> str | None:
    """Return why a variable cannot be correlated ("undefined" or "constant"), or None if it can."""
    if np.isnan(values).any():
        return "undefined"
    return "constant" if np.ptp(values) <= 1e-12 * np.abs(values).max() else None


def correlations(variables: Array) -> Array:
    """Return Pearson's r between the columns of an (observations, variables) array.

    The result is (variables, variables), with NaN for a variable that is constant or has a NaN.
    """
    usable = np.array([why_unusable(column) is None for column in variables.T])
    centred = np.where(usable, variables - variables.mean(axis=0), np.nan)
    normalized = centred / np.linalg.norm(centred, axis=0)
    return np.clip(normalized.T @ normalized, -1, 1)


@dataclass(frozen=True)
class Paths:
    """The result of a path analysis."""

    coefficients: Array  # (predictors, outcomes); NaN for a predictor that is left out
    errors: Array  # the coefficients' standard errors
    to_standard: Array  # the factor that turns either into SDs of outcome per SD of predictor
    residual_covariance: Array  # (outcomes, outcomes)
    left_out: dict[int, str]  # the reason, by the predictor's index


def path_analysis(predictors: Array, outcomes: Array, names: list[str]) -> Paths:
    """Fit the path model in which every predictor acts on every outcome, with an intercept.

    `predictors` is (observations, predictors) and `outcomes` is (observations, outcomes). A
    predictor that is undefined, constant or collinear is left out, with a reason that uses `names`.
    """
    x, y = predictors - predictors.mean(axis=0), outcomes - outcomes.mean(axis=0)
    kept, left_out = _usable_predictors(predictors, names)
    coefficients, errors = np.full((2, x.shape[1], y.shape[1]), np.nan)
    covariance = np.full((y.shape[1],) * 2, np.nan)
    if (degrees_of_freedom := len(x) - len(kept) - 1) > 0:
        inverse = np.linalg.pinv(x[:, kept])
        coefficients[kept] = inverse @ y
        residuals = y - x[:, kept] @ coefficients[kept]
        covariance = residuals.T @ residuals / degrees_of_freedom
        errors[kept] = np.outer(np.linalg.norm(inverse, axis=1), np.sqrt(covariance.diagonal()))
    else:
        left_out = dict.fromkeys(range(len(names)), "not estimable from so few realizations")
    outcome_sds = [0 if why_unusable(column) else column.std() for column in outcomes.T]
    to_standard = ratio(x.std(axis=0)[:, None], outcome_sds)
    return Paths(coefficients, errors, to_standard, covariance, left_out)


def _usable_predictors(predictors: Array, names: list[str]) -> tuple[list[int], dict[int, str]]:
    """Return the indices of the predictors to keep, and the reason for leaving out each other."""
    kept: list[int] = []
    left_out = {}
    z_scores = ratio(predictors - predictors.mean(axis=0), predictors.std(axis=0))
    for index, column in enumerate(z_scores.T):
        if problem := why_unusable(predictors[:, index]):
            left_out[index] = problem
            continue
        weights = np.linalg.lstsq(z_scores[:, kept], column)[0]
        if np.std(column - z_scores[:, kept] @ weights) < COLLINEAR:
            partners = [
                names[k] for k, weight in zip(kept, weights, strict=True) if abs(weight) > 1e-6
            ]
            left_out[index] = f"collinear with {', '.join(partners)}"
        else:
            kept.append(index)
    return kept, left_out
