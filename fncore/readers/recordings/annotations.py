"""What annotations say about which samples to use."""

import dataclasses
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fncore.basics.signals import Stream

BOUNDARY = r"(bad |edge )?boundary|edge\b|new segment|bad_acq_skip"
BAD = r"bad"  # at the start, as in MNE; BrainVision's "Bad Interval" starts so too


class Annotation(NamedTuple):
    """One annotation of a recording: its onset and duration in seconds, and its text."""

    start_s: float
    seconds: float
    text: str


def with_annotations(stream: Stream, annotations: Sequence[Annotation], rate_hz: float) -> Stream:
    """Return the stream with the breaks, bad spans and other marks of these annotations added."""
    breaks, bad_spans = _breaks_and_bad_spans(annotations, rate_hz)
    return dataclasses.replace(
        stream,
        breaks=[*stream.breaks, *breaks],
        bad_spans=list(dict.fromkeys([*stream.bad_spans, *bad_spans])),
        annotations=[*stream.annotations, *_other_marks(annotations, rate_hz)],
    )


def _breaks_and_bad_spans(
    annotations: Iterable[Annotation], rate_hz: float
) -> tuple[list[int], list[tuple[int, int]]]:
    """Return the samples that follow a discontinuity, and the (start, stop) of each bad span.

    A boundary's duration is that of what was cut out, so only its start counts.
    """
    breaks, spans = [], []
    for start_s, seconds, text in annotations:
        start, stop = round(start_s * rate_hz), round((start_s + seconds) * rate_hz)
        is_boundary = re.match(BOUNDARY, text.lower())
        if is_boundary:
            breaks.append(math.ceil(start_s * rate_hz - 0.25))  # EEGLAB's lie between two samples
        if text.lower() == "bad_acq_skip":
            breaks.append(stop)
        if re.match(BAD, text.lower()) and (stop > start or not is_boundary):
            spans.append((start, max(stop, start + 1)))
    return breaks, spans


def _other_marks(annotations: Iterable[Annotation], rate_hz: float) -> list[tuple[int, int, str]]:
    """Return each annotation's start and stop in samples, and text; not boundaries or bad spans."""
    return [
        (round(start_s * rate_hz), round((start_s + seconds) * rate_hz), text)
        for start_s, seconds, text in annotations
        if not re.match(f"{BOUNDARY}|{BAD}", text.lower())
    ]
