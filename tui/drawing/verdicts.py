"""A verdict map. Each verdict has a sign of its own, so colour is never needed."""

import itertools
import textwrap
from collections.abc import Sequence

from rich.text import Text

from fncore.basics.charts import SYMBOLS, Group, VerdictMap
from fncore.basics.wording import count
from tui.drawing.trim import fitted, flow

STYLES = {"within": "bold green", "high": "red", "low": "cyan", "unknown": "dim"}
LOOKS = {sign: (symbol, STYLES[sign]) for sign, symbol in SYMBOLS.items()}
GAP = 2  # between groups
MOST_LABEL_LINES = 2


def draw_verdicts(chart: VerdictMap, width: int, most_lines: int | None = None) -> list[Text]:
    margin = min(max(map(len, chart.rows)) + 1, width // 2 + 4)
    groups, cell, with_text = _fit(chart, width - margin)
    spans = [max(cell * len(group.columns), 1) for group in groups]
    if spare := (width - margin - sum(spans) - GAP * (len(groups) - 1)) // len(groups):
        # Spare room goes to labels that are wider than their columns.
        spans = [
            max(span, min(len(group.label), span + spare))
            for span, group in zip(spans, groups, strict=True)
        ]
    legend = [Text.assemble(LOOKS[sign], f" {meaning}") for sign, meaning in chart.legend.items()]
    above = [*flow(legend, width), *_labels(groups, spans, margin, width)]
    if any(column for group in groups for column in group.columns):
        numbers = [_columns(group, cell, span) for group, span in zip(groups, spans, strict=True)]
        above.append(_line(fitted(chart.x_label, margin, "dim"), numbers))
    below = []
    if left_out := len(chart.groups) - len(groups):
        below.append(Text(f"No room for {count(left_out, 'more group')} of columns.", "dim"))

    shown = len(chart.rows)
    if most_lines and len(above) + shown + len(below) > most_lines:
        shown = max(1, most_lines - len(above) - len(below) - 1)
        rest = "some" if (chart.signs[shown:] == "within").any() else "none"
        more = f"… and {len(chart.rows) - shown} more, {rest} of them {chart.legend['within']}"
        below.insert(0, Text(more, "dim"))
    starts = [0, *itertools.accumulate(len(group.columns) for group in groups)]
    rows = []
    for row, name in enumerate(chart.rows[:shown]):
        cells = [_cell(chart, row, column, cell, with_text) for column in range(starts[-1])]
        parts = [
            _padded(Text.assemble(*cells[first:last]), span)
            for (first, last), span in zip(itertools.pairwise(starts), spans, strict=True)
        ]
        rows.append(_line(fitted(name, margin), parts))
    return [*above, *rows, *below]


def _fit(chart: VerdictMap, room: int) -> tuple[Sequence[Group], int, bool]:
    """The groups that fit, the widest cell that lets them, and whether it holds the text."""

    def fits(groups: Sequence[Group], cell: int) -> bool:
        return sum(cell * len(group.columns) + GAP for group in groups) - GAP <= room

    heading = 1 + max(len(column) for group in chart.groups for column in group.columns)
    if chart.text:
        longest = max(len(text) for row in chart.text for text in row)
        for cell in (max(heading, longest + 3), max(heading, longest + 2)):
            if fits(chart.groups, cell):
                return chart.groups, cell, True
    for cell in (max(heading, 2), 2, 1):
        if fits(chart.groups, cell):
            return chart.groups, cell, False
    shown = [chart.groups[:n] for n in range(1, len(chart.groups)) if fits(chart.groups[:n], 1)]
    first = chart.groups[0]
    return shown[-1] if shown else [Group(first.label, first.columns[: max(room, 1)])], 1, False


def _labels(groups: Sequence[Group], spans: list[int], margin: int, width: int) -> list[Text]:
    """Over their groups if they fit whole; otherwise as numbers, with a key."""
    labels = [
        textwrap.wrap(group.label, span, break_long_words=False)
        for group, span in zip(groups, spans, strict=True)
    ]
    key = []
    if any(
        len(lines) > MOST_LABEL_LINES or any(len(line) > span for line in lines)
        for lines, span in zip(labels, spans, strict=True)
    ):
        labels = [[chr(ord("A") + index)] for index in range(len(groups))]
        pairs = zip(labels, groups, strict=True)
        key = flow([Text.assemble((own[0], "bold"), f" {g.label}") for own, g in pairs], width)
    lines = [
        _line(Text(" " * margin), [fitted(*pair, "bold") for pair in zip(row, spans, strict=True)])
        for row in itertools.zip_longest(*labels, fillvalue="")
    ]
    return [*key, *lines]


def _columns(group: Group, cell: int, span: int) -> Text:
    if all(len(column) < cell for column in group.columns) or len(group.columns) == 1:
        return fitted("".join(column.ljust(cell) for column in group.columns), span, "bold")
    first, last = group.columns[0], group.columns[-1]
    between = cell * len(group.columns) - (cell - 1) - len(first) - len(last)
    ends = f"{first}{'···'[: between - 2]:^{between}}{last}" if between > 0 else ""
    return fitted(ends, span, "bold")


def _cell(chart: VerdictMap, row: int, column: int, width: int, with_text: bool) -> Text:
    sign, style = LOOKS[chart.signs[row, column]]
    text = f"{sign}{chart.text[row][column]}" if with_text and chart.text else sign
    return Text(text.ljust(width), style)


def _padded(text: Text, width: int) -> Text:
    text.align("left", width)
    return text


def _line(name: Text, parts: list[Text]) -> Text:
    return Text.assemble(name, Text(" " * GAP).join(parts))
