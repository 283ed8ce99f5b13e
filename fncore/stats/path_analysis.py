"""Correlations, and path analysis of a model in which every predictor acts on every outcome.

Such a model is saturated, so its maximum-likelihood coefficients are those of least squares.
"""

from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array, ratio

COLLINEAR = 1e-7  # the share of a predictor's SD that the earlier ones must leave unexplained


def why_unusable(values: Array) -> str | None:
    if np.isnan(values).any():
        return "undefined"
    return "constant" if np.ptp(values) <= 1e-12 * np.abs(values).max() else None


def correlations(variables: Array) -> Array:
    """Pearson's r between the columns; undefined for one that is constant or undefined."""
    usable = np.array([why_unusable(column) is None for column in variables.T])
    centred = np.where(usable, variables - variables.mean(axis=0), np.nan)
    unit = centred / np.linalg.norm(centred, axis=0)
    return np.clip(unit.T @ unit, -1, 1)


@dataclass(frozen=True)
class Paths:
    coefficients: Array  # (predictors, outcomes); NaN for a predictor that is left out
    errors: Array
    to_standard: Array  # multiplies either into SDs of the outcome per SD of the predictor
    residual_covariance: Array  # (outcomes, outcomes)
    left_out: dict[int, str]  # why, by predictor


def path_analysis(predictors: Array, outcomes: Array, names: list[str]) -> Paths:
    """Both arrays have one row an observation. The model has an intercept."""
    x, y = predictors - predictors.mean(axis=0), outcomes - outcomes.mean(axis=0)
    kept, left_out = _usable_predictors(predictors, names)
    coefficients, errors = np.full((2, x.shape[1], y.shape[1]), np.nan)
    covariance = np.full((y.shape[1],) * 2, np.nan)
    if (freedom := len(x) - len(kept) - 1) > 0:
        inverse = np.linalg.pinv(x[:, kept])
        coefficients[kept] = inverse @ y
        residuals = y - x[:, kept] @ coefficients[kept]
        covariance = residuals.T @ residuals / freedom
        errors[kept] = np.outer(np.linalg.norm(inverse, axis=1), np.sqrt(covariance.diagonal()))
    else:
        left_out = dict.fromkeys(range(len(names)), "not estimable from so few realizations")
    spread = [0 if why_unusable(column) else column.std() for column in outcomes.T]
    return Paths(coefficients, errors, ratio(x.std(axis=0)[:, None], spread), covariance, left_out)


def _usable_predictors(predictors: Array, names: list[str]) -> tuple[list[int], dict[int, str]]:
    kept: list[int] = []
    left_out = {}
    scores = ratio(predictors - predictors.mean(axis=0), predictors.std(axis=0))
    for index, column in enumerate(scores.T):
        if problem := why_unusable(predictors[:, index]):
            left_out[index] = problem
            continue
        shares = np.linalg.lstsq(scores[:, kept], column)[0]
        if np.std(column - scores[:, kept] @ shares) < COLLINEAR:
            partners = [
                names[k] for k, share in zip(kept, shares, strict=True) if abs(share) > 1e-6
            ]
            left_out[index] = f"collinear with {', '.join(partners)}"
        else:
            kept.append(index)
    return kept, left_out
