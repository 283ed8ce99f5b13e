"""Least-squares curves, fitted to the values themselves and not to their logarithms."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy


@dataclass(frozen=True)
class Form:
    name: str
    parameters: tuple[str, ...]
    curve: Callable[..., Array]
    starts: Callable[[Array, Array], list[tuple[float, ...]]]
    positive: tuple[str, ...] = ()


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
    form: Form
    values: tuple[float, ...]  # NaN if there is no fit
    errors: tuple[float, ...] = ()  # standard errors; NaN where the data do not fix a parameter
    n: int = 0
    problem: str | None = None

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.form.curve(x, *self.values)


def fit(form: Form, x: Array, y: Array) -> Fit:
    """The best fit from the form's starting values. Points with an undefined y are left out."""
    order = np.argsort(x, kind="stable")
    order = order[np.isfinite(y[order])]
    x, y, undefined = x[order], y[order], (np.nan,) * len(form.parameters)
    if len(x) <= len(undefined) or len(np.unique(x)) < len(undefined):
        return Fit(form, undefined, undefined, len(x), "too few sizes for this form")
    lower = [1e-9 if name in form.positive else -np.inf for name in form.parameters]
    found = []
    for start in form.starts(x, y):
        try:
            with warnings.catch_warnings(action="ignore"):
                values, _ = scipy.optimize.curve_fit(
                    form.curve, x, y, start, bounds=(lower, np.inf)
                )
        except (RuntimeError, ValueError):
            continue
        found.append(Fit(form, tuple(values.tolist())))
    if not found:
        return Fit(form, undefined, undefined, len(x), "the fit did not converge")
    best = min(found, key=lambda one: float(np.sum((one(x) - y) ** 2)))
    errors = _standard_errors(best, x, y)
    problem = "the data do not fix every parameter" if np.isnan(errors).any() else None
    return Fit(form, best.values, tuple(errors.tolist()), len(x), problem)


def _standard_errors(best: Fit, x: Array, y: Array) -> Array:
    """SciPy's own come from a pseudo-inverse, which makes a free parameter look precise."""
    values = np.array(best.values)
    steps = np.diag(1e-6 * np.maximum(np.abs(values), 1e-3))
    slopes = np.column_stack(
        [
            (Fit(best.form, tuple(values + step))(x) - Fit(best.form, tuple(values - step))(x))
            / (2 * step.sum())
            for step in steps
        ]
    )
    lengths = np.linalg.norm(slopes, axis=0)
    if not (lengths > 0).all() or not np.linalg.cond(slopes / lengths) < 1e7:
        return np.full(len(values), np.nan)
    variance = np.sum((best(x) - y) ** 2) / (len(x) - len(values))
    inverse = np.linalg.pinv(slopes / lengths)
    return np.sqrt(variance) * np.linalg.norm(inverse, axis=1) / lengths
