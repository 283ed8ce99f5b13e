"""What a subsampling run shows, and how it was done."""

import math

import numpy as np

from fncore.basics.arrays import ratio
from fncore.basics.wording import listed, percent, sentence
from fncore.stats.samples import summarize
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.subsampling import scaling
from fncore.studies.subsampling.observations import Observations, Run, observe, pools
from fncore.studies.subsampling.realization import TERMS

TOLERANCE = 0.1  # A window agrees with its whole if it is within this share of it.
REFERENCES = (
    "Bonzanni M, Bockley KM, Kaplan DL (2020). On the effect of neuronal spatial subsampling in "
    "small-world networks.",
)


def findings(results: Run) -> list[Finding]:
    """Return the findings: the bias of small windows, what size avoids it, and its correction."""
    observations = observe(results.by_point)
    by_size = [
        windows
        for windows in observations.by_size().values()
        if np.isfinite(windows.ratio("clustering")).any()
    ]
    return [
        _bias(by_size),
        _large_enough(by_size),
        _correction(results),
        _caveat(results, observations),
    ]


def _relative_bias(observations: Observations, measure: str) -> float:
    """Return the mean share by which windows exceed their whole in a measure."""
    return float(summarize(observations.ratio(measure)).mean) - 1


def _bias(by_size: list[Observations]) -> Finding:
    """Say how far the smallest windows are from the whole."""
    if not by_size:
        text = "No window can be set against its whole: they have too few links or triangles."
        return Finding("undecided", text, "summary")
    parts, biases = [], []
    for measure in scaling.PREDICTED:
        if not math.isnan(bias := _relative_bias(by_size[0], measure)):
            biases.append(abs(bias))
            side = "high" if bias > 0 else "low"
            how = f"{percent(abs(bias))} too {side}" if abs(bias) > 1e-9 else "exact"
            parts.append(f"{TERMS[measure].name} is {how}")
    text = f"In windows of {percent(by_size[0].fraction.mean())} of the nodes, {listed(parts)}."
    return Finding("bad" if max(biases) > TOLERANCE else "fact", text, "summary")


def _large_enough(by_size: list[Observations]) -> Finding:
    """Say from which window size on each measure stays close to the whole's."""
    parts = []
    for measure in scaling.PREDICTED:
        start = None
        for windows in reversed(by_size):
            if not abs(_relative_bias(windows, measure)) <= TOLERANCE:
                break
            start = windows.fraction.mean()
        if start is not None:
            parts.append(f"{TERMS[measure].name} from {percent(start)} of the nodes")
    if not parts:
        margin = percent(TOLERANCE)
        text = f"Not even the largest windows are shown to be within {margin} of the whole."
        return Finding("undecided", text, "summary")
    text = f"The mean window is within {percent(TOLERANCE)} of the whole for {listed(parts)}."
    return Finding("good", text, "summary")


def _correction(results: Run) -> Finding:
    """Say how much the fitted laws lower the median error of a window."""
    errors: dict[str, list[np.ndarray]] = {"clustering": [], "path_length": []}
    for points in pools(results).values():
        observations = observe(points)
        predicted = scaling.predict_held_out(observations, points[0].settings.network.random)
        for measure, by_pool in errors.items():
            ratios = ratio(
                [observations.of_window[measure], predicted[measure]],
                observations.of_whole[measure],
            )
            by_pool.append(np.abs(ratios[:, np.isfinite(ratios).all(axis=0)] - 1))
    parts = []
    for measure, by_pool in errors.items():
        if (joined := np.hstack(by_pool)).size:
            before, after = np.median(joined, axis=1)
            parts.append(f"{TERMS[measure].name} from {percent(before)} to {percent(after)}")
    if not parts:
        text = "There are too few window sizes to fit a law that predicts the whole."
        return Finding("undecided", text, "fits")
    text = f"correcting by the fitted laws takes the median error of {listed(parts)}."
    return Finding("fact", sentence(text), "errors")


def _caveat(results: Run, observations: Observations) -> Finding:
    """Say whether the laws were tested on held-out graphs."""
    is_random = all(point.settings.network.random for point in results.by_point)
    if scaling.can_hold_out(observations, is_random):
        text = (
            "The laws were tested on fresh graphs of the same model, and may not fit another kind."
        )
    else:
        text = "The laws were tested on the graph that they were fitted to, which flatters them."
    return Finding("caveat", text, "errors")


def methods(values: Values) -> str:
    """Return the paragraph that describes the run for a paper's methods section."""
    size_key = (
        "sampling.half_widths" if any(values.of("sampling.half_widths")) else "sampling.fractions"
    )
    return (
        f"Networks came from {values.networks()}, with direction ignored. From each, "
        f"{values['sampling.windows']} windows were cut at each size ({values[size_key]}), by the "
        f'method "{values["sampling.method"]}". Weighted clustering, path length and small-world '
        f"propensity were measured against lattice and random graphs "
        f"(family {values['nulls.family']}; draws {values['nulls.draws']}). "
        "Scaling laws were fitted to the ratios of window to whole by least squares."
    )
