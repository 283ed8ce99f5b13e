"""What a recording run shows, and how it was done."""

import dataclasses

import numpy as np

from fncore.basics.text import as_name
from fncore.basics.wording import count, listed, number
from fncore.pipeline.comparison import BIASED
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.interface.terms import Terms
from fncore.studies.recording import controls
from fncore.studies.recording.stored import (
    Point,
    Run,
    channels_of,
    compared,
    kept_epochs,
    network_epochs,
)
from fncore.studies.shared.bands import in_band
from fncore.studies.shared.pipeline_methods import (
    cleaning_methods,
    pipeline_methods,
    reference_methods,
)
from fncore.studies.shared.signal_example import WHOLE, shown_example
from fncore.studies.shared.trust import Cells
from fncore.studies.shared.volume_conduction import geometry_finding, geometry_methods

TERMS = Terms("recording")
MAX_SPELLED_OUT = 4  # points of a sweep
NO_CONTROL = (
    "Nearby electrodes hear the same sources, so these links may be only volume conduction. "
    "controls.geometry tests that, for EEG whose positions are known."
)


def findings(results: Run, focus: Point | None = None) -> list[Finding]:
    """Say how good the data are, what their network is, and how much of it is only geometry.

    They cover the points of a sweep in turn, or else only the `focus`.
    """
    points = [focus] if focus else results.by_point
    candidates = [_data_finding(points)]
    for point in points[:MAX_SPELLED_OUT]:
        about_point = (
            _network_finding(point),
            geometry_finding(controls.geometry_rows(point), point.settings.connectivity),
            controls.lag_finding(results, point),
        )
        candidates += [_placed(finding, point) for finding in about_point if finding]
    if unsaid := points[MAX_SPELLED_OUT:]:
        text = f"The tables and the app have the sweep's {count(len(unsaid), 'other point')} too."
        candidates.append(Finding("caveat", text, "summary"))
    has_electrodes = any(point.settings.recording.signal != "regions" for point in points)
    if has_electrodes and not any(point.has("geometry") for point in points):
        candidates.append(Finding("caveat", NO_CONTROL, "summary"))
    return [*candidates, _model_finding(points)]


def _placed(finding: Finding, point: Point) -> Finding:
    """Add the label of a sweep's point to a finding. It then stays, so that none is missed."""
    if not point.label:
        return finding
    sentence = f"With {point.label[:40]}: {finding.sentence[0].lower()}{finding.sentence[1:]}"
    return dataclasses.replace(finding, sentence=sentence, is_essential=True)


def _data_finding(points: list[Point]) -> Finding:
    """Say how many channels and epochs were used, at the point that kept the smallest share."""
    worst = min(points, key=lambda point: kept_epochs(point).mean())
    kept, channels = kept_epochs(worst), channels_of(worst)
    used_epochs = len(network_epochs(worst)) * worst.settings.epochs_per_network(kept.sum())
    nodes = count(int(channels["used"].sum()), "channel")
    if len(bad := channels["channel"][~channels["used"]]):
        nodes += f" (without {listed([name[:12] for name in bad.tolist()], max_items=3)})"
    text = f"The networks have {nodes}, and come from {used_epochs} of "
    text += count(len(kept), "epoch")
    if len(points) > 1:
        text += f" where fewest were kept ({worst.label})"
    if kept.mean() < 0.5:
        return Finding(
            "caveat", f"{text}. Most were dropped as too large, broken or marked bad.", "epochs"
        )
    return Finding("fact", f"{text}.", "epochs")


def _network_finding(point: Point) -> Finding | None:
    """Name the strongest links of the whole recording's network, by the first estimator."""
    if not point.has_example(WHOLE + "edges"):
        return None
    edges, strengths = shown_example(point, "edges").astype(int), shown_example(point, "strengths")
    estimator = point.settings.connectivity.estimators[0]
    names = [as_name(name)[:14] for name in point.example("names").tolist()]
    by = f"by {TERMS[estimator].name}{in_band(estimator, point.settings.connectivity)}"
    if not len(edges):
        return Finding("undecided", f"Over the whole recording, no link passes {by}.", "networks")
    links = [
        f"{names[tail]} with {names[head]} ({number(strengths[tail, head], 2)})"
        for tail, head in edges[np.argsort(-strengths[*edges.T])[:3]]
    ]
    strongest = f"the strongest of {count(len(edges), 'link')} {by} are {listed(links)}"
    text = f"Over the whole recording, {strongest}."
    return Finding("fact", text, "networks")


def _model_finding(points: list[Point]) -> Finding:
    """Say how many measures differ from those of model networks, and how little that says."""
    cells = Cells([compared(point) for point in points])
    differing = int(np.count_nonzero(cells.tally(BIASED)))
    text = (
        f"Beside random networks that favour short links, {differing or 'none'} of "
        f"{len(cells.names)} measures are shown to differ. That model is not this brain, and "
        "epochs of one recording are not independent, so take it as a description."
    )
    return Finding("fact", text, "summary")


def methods(values: Values) -> str:
    """Write the methods paragraph of a recording run, from the values in its spec."""
    sentences = [f"The recording {values['recording.path']} was read.", cleaning_methods(values)]
    sentences.append(reference_methods(values))
    if values.of("connectivity.pooled_epochs") == [1]:
        sentences.append("Each epoch gave one network.")
    else:
        sentences.append(
            f"Each network pooled {values['connectivity.pooled_epochs']} clean epochs."
        )
    sentences.append(pipeline_methods(values))
    if any(values.of("controls.geometry")):
        is_sure = True in values.of("controls.geometry")
        sentences.append(geometry_methods(values["controls.surrogates"]))
        sentences += [] if is_sure else ["That was done only if the positions were known."]
    return " ".join(sentences)
