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

CLOSE = 0.1
REFERENCES = (
    "Bonzanni M, Bockley KM, Kaplan DL (2020). On the effect of neuronal spatial subsampling in "
    "small-world networks.",
)


def findings(results: Run) -> list[Finding]:
    seen = observe(results.by_point)
    by_size = [own for own in seen.by_size().values() if np.isfinite(own.ratio("clustering")).any()]
    return [_bias(by_size), _large_enough(by_size), _correction(results), _caveat(results, seen)]


def _offset(seen: Observations, measure: str) -> float:
    return float(summarize(seen.ratio(measure)).mean) - 1


def _bias(by_size: list[Observations]) -> Finding:
    if not by_size:
        text = "No window can be set against its whole: they have too few links or triangles."
        return Finding("undecided", text, "summary")
    parts, offsets = [], []
    for measure in scaling.PREDICTED:
        if not math.isnan(offset := _offset(by_size[0], measure)):
            offsets.append(abs(offset))
            side = "high" if offset > 0 else "low"
            how = f"{percent(abs(offset))} too {side}" if abs(offset) > 1e-9 else "exact"
            parts.append(f"{TERMS[measure].name} is {how}")
    text = f"In windows of {percent(by_size[0].fraction.mean())} of the nodes, {listed(parts)}."
    return Finding("bad" if max(offsets) > CLOSE else "fact", text, "summary")


def _large_enough(by_size: list[Observations]) -> Finding:
    parts = []
    for measure in scaling.PREDICTED:
        start = None
        for own in reversed(by_size):
            if not abs(_offset(own, measure)) <= CLOSE:
                break
            start = own.fraction.mean()
        if start is not None:
            parts.append(f"{TERMS[measure].name} from {percent(start)} of the nodes")
    if not parts:
        text = f"Not even the largest windows are shown to be within {percent(CLOSE)} of the whole."
        return Finding("undecided", text, "summary")
    text = f"The mean window is within {percent(CLOSE)} of the whole for {listed(parts)}."
    return Finding("good", text, "summary")


def _correction(results: Run) -> Finding:
    errors: dict[str, list[np.ndarray]] = {"clustering": [], "path_length": []}
    for points in pools(results).values():
        seen = observe(points)
        predicted = scaling.predict_unseen(seen, points[0].settings.network.random)
        for measure, found in errors.items():
            both = ratio([seen.of_window[measure], predicted[measure]], seen.of_whole[measure])
            found.append(np.abs(both[:, np.isfinite(both).all(axis=0)] - 1))
    parts = []
    for measure, found in errors.items():
        if (joined := np.hstack(found)).size:
            before, after = np.median(joined, axis=1)
            parts.append(f"{TERMS[measure].name} from {percent(before)} to {percent(after)}")
    if not parts:
        text = "There are too few window sizes to fit a law that predicts the whole."
        return Finding("undecided", text, "fits")
    text = f"correcting by the fitted laws takes the median error of {listed(parts)}."
    return Finding("fact", sentence(text), "errors")


def _caveat(results: Run, seen: Observations) -> Finding:
    is_random = all(point.settings.network.random for point in results.by_point)
    if scaling.can_hold_out(seen, is_random):
        text = (
            "The laws were tested on fresh graphs of the same model, and may not fit another kind."
        )
    else:
        text = "The laws were tested on the graph that they were fitted to, which flatters them."
    return Finding("caveat", text, "errors")


def methods(values: Values) -> str:
    sizes = (
        "sampling.half_widths" if any(values.of("sampling.half_widths")) else "sampling.fractions"
    )
    return (
        f"Networks came from {values.networks()}, with direction ignored. From each, "
        f"{values['sampling.windows']} windows were cut at each size ({values[sizes]}), by the "
        f'method "{values["sampling.method"]}". Weighted clustering, path length and small-world '
        f"propensity were measured against lattice and random graphs "
        f"(family {values['nulls.family']}; draws {values['nulls.draws']}). "
        "Scaling laws were fitted to the ratios of window to whole by least squares."
    )
