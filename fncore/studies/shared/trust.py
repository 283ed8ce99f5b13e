"""Which measures can be trusted, as a map and in sentences."""

import math
from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Group, Sign, VerdictMap
from fncore.basics.wording import count, listed, number, percent, sentence, span
from fncore.pipeline.comparison import BIASED, EQUIVALENT, INCONCLUSIVE, Compared
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.terms import Terms

TERMS = Terms()
MOST_NAMED = 5


class Cells:
    """Comparisons at several settings. Every array is (settings, measures)."""

    def __init__(self, parts: Sequence[Compared], setting: str = "setting") -> None:
        """`setting` is the word for what differs between the rows."""
        self.setting, criteria = setting, parts[0].criteria
        self.names, self.near_zero = criteria.names, criteria.near_zero
        self.near_zero_words = criteria.near_zero_words

        def joined(arrays: list[Array]) -> Array:
            return np.concatenate([array.reshape(-1, len(self.names)) for array in arrays])

        self.verdicts = joined([part.verdicts for part in parts])
        self.needed = joined([part.repeats_needed for part in parts])
        self.absolute = joined([part.absolute.estimate for part in parts])
        self.relative = joined([part.relative.estimate for part in parts])
        self.has_share = ~self.near_zero & ~np.isnan(joined([part.relative.low for part in parts]))
        self.structural = joined([part.structural.mean for part in parts])
        self.repeats = max(part.repeats for part in parts)
        self.margin = listed(list(dict.fromkeys(percent(p.criteria.margin) for p in parts)), "or")
        margins = dict.fromkeys(f"{part.criteria.absolute_margin:g}" for part in parts)
        self.absolute_margin = listed(list(margins), "or")

    def tally(self, verdict: str) -> Array:
        """For each measure, at how many settings it has the verdict."""
        return (self.verdicts == verdict).sum(axis=0)

    @property
    def best_first(self) -> Array:
        return np.lexsort((self.tally(BIASED), -self.tally(EQUIVALENT)))


def trust_map(cells: Cells, title: str, x_label: str, groups: Sequence[Group]) -> VerdictMap:
    is_biased, order = cells.verdicts == BIASED, cells.best_first
    conditions = [cells.verdicts == EQUIVALENT, is_biased & (cells.absolute > 0), is_biased]
    signs = np.select(conditions, ["within", "high", "low"], "unknown")
    text = [[_offset(cells, row, measure) for row in range(len(signs))] for measure in order]
    legend: dict[Sign, str] = {
        "within": f"within {cells.margin}",
        "high": "too high",
        "low": "too low",
        "unknown": "cannot tell",
    }
    caption = (
        f"Numbers are functional minus structural. For {cells.near_zero_words}, near 0, the "
        f"margin is {cells.absolute_margin}."
    )
    rows = [TERMS[cells.names[measure]].name for measure in order]
    return VerdictMap(title, x_label, groups, rows, signs.T[order], legend, text, caption)


def _offset(cells: Cells, row: int, measure: int) -> str:
    absolute = cells.absolute[row, measure]
    if math.isnan(absolute):
        return ""
    if cells.has_share[row, measure]:
        share = cells.relative[row, measure]
        return f"{100 * share:+z.0f}%" if share < 9.995 else f"{1 + share:.0f}×"
    return f"{absolute:+z.2f}" if abs(absolute) < 10 else f"{absolute:+.0f}"


def trust_findings(cells: Cells, opening: str, against: str, repeat: str) -> list[Finding]:
    """`opening` starts the first, as in "with 64 sensors, ". `repeat` names one repeat."""
    return [
        _trusted(cells, opening, against),
        _biased(cells, against),
        _unsettled(cells, repeat),
    ]


def _trusted(cells: Cells, opening: str, against: str) -> Finding:
    tally, settings = cells.tally(EQUIVALENT), len(cells.verdicts)
    trusted = [measure for measure in cells.best_first if tally[measure]]
    within = f"within {cells.margin} of {against}"
    if not trusted:
        text = f"{opening}none of the {len(cells.names)} measures is shown to be {within}."
        return Finding("undecided", sentence(text), "summary")
    if (cells.near_zero & (cells.verdicts == EQUIVALENT)).any():
        within += f" ({cells.absolute_margin} for {cells.near_zero_words})"
    text = f"{opening}{len(trusted)} of {len(cells.names)} measures {_are(len(trusted))} {within}"
    names = [TERMS[cells.names[measure]].name for measure in trusted]
    if (tally[trusted] == settings).all():
        text += f": {listed(names, max_items=MOST_NAMED)}."
    else:
        counted = [f"{name} (for {n})" for name, n in zip(names, tally[trusted], strict=True)]
        text += f" for some of the {settings} {cells.setting}s: {listed(counted, max_items=3)}."
    return Finding("good", sentence(text), "summary")


def _biased(cells: Cells, against: str) -> Finding:
    tally, settings = cells.tally(BIASED), len(cells.verdicts)
    if not tally.any():
        return Finding("fact", "No measure is shown to be biased.", "summary")
    always = tally == settings
    among = np.flatnonzero(always if always.any() else tally)
    where = f" for {'every' if always.any() else 'some'} {cells.setting}"
    text = f"{count(len(among), 'measure')} {_are(len(among))} biased"
    # The measures stand in order of how often papers report them.
    measure = next((one for one in among if cells.has_share[:, one].all()), among[0])
    text += f"{where if settings > 1 else ''}. {sentence(TERMS[cells.names[measure]].name)} is "
    return Finding("bad", f"{text}{_size_of_bias(cells, measure, against)}.", "summary")


def _size_of_bias(cells: Cells, measure: int, against: str) -> str:
    rows = cells.verdicts[:, measure] == BIASED
    if not cells.has_share[rows, measure].all():
        gaps = cells.absolute[rows, measure]
        return f"off by {span(f'{gaps.min():+.2g}', f'{gaps.max():+.2g}')}"
    low, high = cells.relative[rows, measure].min(), cells.relative[rows, measure].max()
    if low >= 1 and (cells.structural[rows, measure] > 0).all():
        return f"{span(number(1 + low, 2), number(1 + high, 2))} times {against}"
    if low > 0:
        return f"{span(percent(low), percent(high))} too high"
    if high < 0:
        return f"{span(percent(-high), percent(-low))} too low"
    return f"from {percent(-low)} too low to {percent(high)} too high"


def _unsettled(cells: Cells, repeat: str) -> Finding:
    unsettled, total = int(cells.tally(INCONCLUSIVE).sum()), cells.verdicts.size
    repeats = count(cells.repeats, repeat)
    if not unsettled:
        return Finding("fact", f"With {repeats}, all {total:,} comparisons are settled.", "summary")
    text = f"With {repeats}, {unsettled:,} of {total:,} comparisons cannot tell either way."
    needed = np.sort(cells.needed[~np.isnan(cells.needed)])
    half = math.ceil(unsettled / 2)
    if len(needed) >= half:
        which = "it" if unsettled == 1 else "half of them"
        text += f" About {needed[half - 1]:,.0f} {repeat}s would settle {which}."
    elif cells.repeats < 2:
        text += " A test needs at least 2."
    else:
        text += " In most of them the measure is undefined, or never varies."
    return Finding("undecided", text, "summary")


def _are(number_of_subjects: int) -> str:
    return "is" if number_of_subjects == 1 else "are"
