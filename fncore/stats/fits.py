"""Least-squares curves, fitted to the values themselves and not to their logarithms."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy


@dataclass(frozen=True)
class Form:
    """A family of curves: its parameters' names, its formula, and where fitting starts."""

    name: str
    parameters: tuple[str, ...]
    curve: Callable[..., Array]  # y, from x and then the parameters
    starts: Callable[[Array, Array], list[tuple[float, ...]]]  # initial guesses, from x and y
    positive: tuple[str, ...] = ()  # the parameters that must stay above 0


LINEAR = Form(
    "linear",
    ("slope", "intercept"),
    lambda x, slope, intercept: slope * x + intercept,
    lambda x, y: [(1, 0)],
)
POWER = Form("power", ("exponent",), lambda x, exponent: x**exponent, lambda x, y: [(1,), (-1,)])
SCALED_POWER = Form(
    "scaled power",
    ("scale", "exponent"),
    lambda x, scale, exponent: scale * x**exponent,
    lambda x, y: [(y.max(), 1)],
)
BIEXPONENTIAL = Form(
    "biexponential",
    ("offset", "amplitude_1", "decay_1", "amplitude_2", "decay_2"),
    lambda x, offset, a1, t1, a2, t2: offset + a1 * np.exp(-x / t1) + a2 * np.exp(-x / t2),
    lambda x, y: [(y[-1], y[0] - y[-1], fast, y[0] - y[-1], 0.5) for fast in (0.02, 0.1)],
    positive=("decay_1", "decay_2"),
)
LOGISTIC = Form(
    "logistic",
    ("start", "end", "midpoint", "steepness"),
    lambda x, start, end, midpoint, steepness: (
        (start - end) / (1 + (x / midpoint) ** steepness) + end
    ),
    lambda x, y: [(y[0], y[-1], midpoint, 2) for midpoint in (0.1, 0.5)],
    positive=("midpoint", "steepness"),
)


@dataclass(frozen=True)
class Fit:
    """A curve with fitted parameters. Call it with x to get y."""

    form: Form
    values: tuple[float, ...]  # NaN if there is no fit
    errors: tuple[float, ...] = ()  # standard errors; NaN where the data do not fix a parameter
    n: int = 0  # the number of points fitted
    problem: str | None = None  # why the fit is missing or should not be trusted

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.form.curve(x, *self.values)


def fit(form: Form, x: Array, y: Array) -> Fit:
    """Fit a curve to the points (x, y) by nonlinear least squares.

    Each of the form's initial guesses is tried, and the closest fit is returned. Points with an
    undefined y are left out. If no fit is possible, the values are NaN and `problem` says why.
    """
    order = np.argsort(x, kind="stable")
    order = order[np.isfinite(y[order])]
    x, y, undefined = x[order], y[order], (np.nan,) * len(form.parameters)
    if len(x) <= len(undefined) or len(np.unique(x)) < len(undefined):
        return Fit(form, undefined, undefined, len(x), "too few sizes for this form")
    lower = [1e-9 if name in form.positive else -np.inf for name in form.parameters]
    candidates = []
    for start in form.starts(x, y):
        try:
            with warnings.catch_warnings(action="ignore"):
                values, _ = scipy.optimize.curve_fit(
                    form.curve, x, y, start, bounds=(lower, np.inf)
                )
        except (RuntimeError, ValueError):
            continue
        candidates.append(Fit(form, tuple(values.tolist())))
    if not candidates:
        return Fit(form, undefined, undefined, len(x), "the fit did not converge")
    best = min(candidates, key=lambda candidate: float(np.sum((candidate(x) - y) ** 2)))
    errors = _standard_errors(best, x, y)
    problem = "the data do not fix every parameter" if np.isnan(errors).any() else None
    return Fit(form, best.values, tuple(errors.tolist()), len(x), problem)


def _standard_errors(best: Fit, x: Array, y: Array) -> Array:
    """Return the standard error of each parameter, or all NaN if the data leave any free.

    SciPy's errors come from a pseudo-inverse, which makes a free parameter look precise.
    """
    values = np.array(best.values)
    steps = np.diag(1e-6 * np.maximum(np.abs(values), 1e-3))
    jacobian = np.column_stack(
        [
            (Fit(best.form, tuple(values + step))(x) - Fit(best.form, tuple(values - step))(x))
            / (2 * step.sum())
            for step in steps
        ]
    )
    column_norms = np.linalg.norm(jacobian, axis=0)
    if not (column_norms > 0).all() or not np.linalg.cond(jacobian / column_norms) < 1e7:
        return np.full(len(values), np.nan)
    variance = np.sum((best(x) - y) ** 2) / (len(x) - len(values))
    inverse = np.linalg.pinv(jacobian / column_norms)
    return np.sqrt(variance) * np.linalg.norm(inverse, axis=1) / column_norms
