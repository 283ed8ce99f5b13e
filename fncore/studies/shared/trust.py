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
MAX_NAMED_MEASURES = 5


class Cells:
    """The equivalence tests of several settings, gathered. Arrays are (settings, measures).

    `absolute` is functional minus structural, and `relative` is that as a share of the `structural`
    mean. `has_relative` says where such a share is meaningful.
    """

    def __init__(self, comparisons: Sequence[Compared], setting: str = "setting") -> None:
        """Gather the comparisons. `setting` is the word for what differs between the rows."""
        self.setting, criteria = setting, comparisons[0].criteria
        self.names, self.near_zero = criteria.names, criteria.near_zero
        self.near_zero_words = criteria.near_zero_words
        self.shares_weights = any(compared.criteria.weighted for compared in comparisons)

        def joined(arrays: list[Array]) -> Array:
            return np.concatenate([array.reshape(-1, len(self.names)) for array in arrays])

        self.verdicts = joined([compared.verdicts for compared in comparisons])
        self.repeats_needed = joined([compared.repeats_needed for compared in comparisons])
        self.absolute = joined([compared.absolute.estimate for compared in comparisons])
        self.relative = joined([compared.relative.estimate for compared in comparisons])
        self.has_relative = ~self.near_zero & ~np.isnan(
            joined([compared.relative.low for compared in comparisons])
        )
        self.structural = joined([compared.structural.mean for compared in comparisons])
        self.repeats = max(compared.repeats for compared in comparisons)
        margins = dict.fromkeys(percent(compared.criteria.margin) for compared in comparisons)
        self.margin = listed(list(margins), "or")
        margins = dict.fromkeys(
            f"{compared.criteria.absolute_margin:g}" for compared in comparisons
        )
        self.absolute_margin = listed(list(margins), "or")

    def tally(self, verdict: str) -> Array:
        """Count, for each measure, the settings at which it has this verdict."""
        return (self.verdicts == verdict).sum(axis=0)

    @property
    def best_first(self) -> Array:
        """The measures' indices: the most often equivalent first, then the least often biased."""
        return np.lexsort((self.tally(BIASED), -self.tally(EQUIVALENT)))


def trust_map(cells: Cells, title: str, x_label: str, groups: Sequence[Group]) -> VerdictMap:
    """Return a map of verdicts, with a row for each measure and a column for each setting.

    `groups` label the columns. The best measures are at the top.
    """
    is_biased, order = cells.verdicts == BIASED, cells.best_first
    conditions = [cells.verdicts == EQUIVALENT, is_biased & (cells.absolute > 0), is_biased]
    signs = np.select(conditions, ["within", "high", "low"], "unknown")
    text = [
        [_difference_text(cells, row, measure) for row in range(len(signs))] for measure in order
    ]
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


def _difference_text(cells: Cells, row: int, measure: int) -> str:
    """Write one cell's difference: as "+12%" or "15×" if it has a relative one, else as "+0.03"."""
    absolute = cells.absolute[row, measure]
    if math.isnan(absolute):
        return ""
    if cells.has_relative[row, measure]:
        share = cells.relative[row, measure]
        return f"{100 * share:+z.0f}%" if share < 9.995 else f"{1 + share:.0f}×"
    return f"{absolute:+z.2f}" if abs(absolute) < 10 else f"{absolute:+.0f}"


def trust_findings(cells: Cells, opening: str, against: str, repeat: str) -> list[Finding]:
    """Return three findings: which measures are equivalent, which biased, and which undecided.

    `opening` starts the first, as in "with 64 sensors, ". `against` names what the measures are
    compared with, and `repeat` names one repeat, as in "realization".
    """
    return [
        _equivalent_finding(cells, opening, against),
        _biased_finding(cells, against),
        _inconclusive_finding(cells, repeat),
    ]


def _equivalent_finding(cells: Cells, opening: str, against: str) -> Finding:
    """Name the measures that are within the margin, at some settings or at all."""
    tally, settings = cells.tally(EQUIVALENT), len(cells.verdicts)
    trusted = [measure for measure in cells.best_first if tally[measure]]
    within = f"within {cells.margin} of {against}"
    if not trusted:
        text = f"{opening}none of the {len(cells.names)} measures is shown to be {within}."
        return Finding("undecided", sentence(text), "summary")
    verb = _is_or_are(len(trusted))
    text = f"{opening}{len(trusted)} of {len(cells.names)} measures {verb} {within}"
    names = [TERMS[cells.names[measure]].name for measure in trusted]
    is_everywhere = tally[trusted[0]] == settings
    if (tally[trusted] == settings).all():
        text += f": {listed(names, max_items=MAX_NAMED_MEASURES)}."
    else:
        text += f" in at least one of the {settings} {cells.setting}s."
        how_often = "all" if is_everywhere else tally[trusted[0]]
        text += f" The best is {names[0]}, in {how_often} of them."
    if (cells.near_zero & (cells.verdicts == EQUIVALENT)).any():
        text += f" For {cells.near_zero_words}, the margin is {cells.absolute_margin}."
    if cells.shares_weights:
        doubt = "Both have the same density and weights, so noise can come as near."
        return Finding("caveat", f"{sentence(text)} {doubt}", "summary")
    return Finding("good", sentence(text), "summary")


def _biased_finding(cells: Cells, against: str) -> Finding:
    """Count the biased measures, and give the size of the bias for one of them."""
    tally, settings = cells.tally(BIASED), len(cells.verdicts)
    if not tally.any():
        return Finding("fact", "No measure is shown to be biased.", "summary")
    is_always_biased = tally == settings
    biased = np.flatnonzero(is_always_biased if is_always_biased.any() else tally)
    where = f" in {'every' if is_always_biased.any() else 'at least one'} {cells.setting}"
    text = f"{count(len(biased), 'measure')} {_is_or_are(len(biased))} biased"
    # The measures stand in order of how often papers report them.
    measure = next((index for index in biased if cells.has_relative[:, index].all()), biased[0])
    text += f"{where if settings > 1 else ''}. {sentence(TERMS[cells.names[measure]].name)} is "
    return Finding("bad", f"{text}{_describe_bias(cells, measure, against)}.", "summary")


def _describe_bias(cells: Cells, measure: int, against: str) -> str:
    """Give the range of a measure's bias in words, as in "20 % to 35 % too high"."""
    rows = cells.verdicts[:, measure] == BIASED
    if not cells.has_relative[rows, measure].all():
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


def _inconclusive_finding(cells: Cells, repeat: str) -> Finding:
    """Count the inconclusive comparisons, and say how many repeats would settle half of them."""
    unsettled, total = int(cells.tally(INCONCLUSIVE).sum()), cells.verdicts.size
    repeats = count(cells.repeats, repeat)
    if not unsettled:
        return Finding("fact", f"With {repeats}, all {total:,} comparisons are settled.", "summary")
    text = f"With {repeats}, {unsettled:,} of {total:,} comparisons cannot tell either way."
    needed = np.sort(cells.repeats_needed[~np.isnan(cells.repeats_needed)])
    half = math.ceil(unsettled / 2)
    if len(needed) >= half:
        which = "it" if unsettled == 1 else "half of them"
        text += f" About {needed[half - 1]:,.0f} {repeat}s would settle {which}."
    elif cells.repeats < 2:
        text += " A test needs at least 2."
    else:
        text += " In most of them the measure is undefined, or never varies."
    return Finding("undecided", text, "summary")


def _is_or_are(number_of_subjects: int) -> str:
    return "is" if number_of_subjects == 1 else "are"
