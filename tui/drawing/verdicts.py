"""A verdict map. Each verdict has a sign of its own, so colour is never needed."""

import itertools
import textwrap
from collections.abc import Sequence

from rich.text import Text

from fncore.basics.charts import SYMBOLS, Group, VerdictMap
from fncore.basics.wording import count
from tui.drawing.trim import fitted, flow

STYLES = {"within": "bold green", "high": "red", "low": "cyan", "unknown": "dim"}
SYMBOLS_AND_STYLES = {sign: (symbol, STYLES[sign]) for sign, symbol in SYMBOLS.items()}
GAP = 2  # between groups
MAX_LABEL_LINES = 2


def draw_verdicts(chart: VerdictMap, width: int, max_lines: int | None = None) -> list[Text]:
    """Draw a verdict map as lines of text, and say which rows or groups of columns did not fit."""
    margin = min(max(map(len, chart.rows)) + 1, width // 2 + 4)
    groups, cell_width, with_text = _fit_columns(chart, width - margin)
    spans = [max(cell_width * len(group.columns), 1) for group in groups]
    if spare := (width - margin - sum(spans) - GAP * (len(groups) - 1)) // len(groups):
        # Spare width goes to labels that are wider than their columns.
        spans = [
            max(span, min(len(group.label), span + spare))
            for span, group in zip(spans, groups, strict=True)
        ]
    legend = [
        Text.assemble(SYMBOLS_AND_STYLES[sign], f" {meaning}")
        for sign, meaning in chart.legend.items()
    ]
    above = [*flow(legend, width), *_labels(groups, spans, margin, width)]
    if any(column for group in groups for column in group.columns):
        headings = [
            _column_headings(group, cell_width, span)
            for group, span in zip(groups, spans, strict=True)
        ]
        above.append(_line(fitted(chart.x_label, margin, "dim"), headings))
    below = []
    if left_out := len(chart.groups) - len(groups):
        below.append(Text(f"No room for {count(left_out, 'more group')} of columns.", "dim"))

    shown_rows = len(chart.rows)
    if max_lines and len(above) + shown_rows + len(below) > max_lines:
        shown_rows = max(1, max_lines - len(above) - len(below) - 1)
        rest = "some" if (chart.signs[shown_rows:] == "within").any() else "none"
        more = f"… and {len(chart.rows) - shown_rows} more, {rest} of them {chart.legend['within']}"
        below.insert(0, Text(more, "dim"))
    starts = [0, *itertools.accumulate(len(group.columns) for group in groups)]
    rows = []
    for row, name in enumerate(chart.rows[:shown_rows]):
        cells = [_cell(chart, row, column, cell_width, with_text) for column in range(starts[-1])]
        parts = [
            _padded(Text.assemble(*cells[first:last]), span)
            for (first, last), span in zip(itertools.pairwise(starts), spans, strict=True)
        ]
        rows.append(_line(fitted(name, margin), parts))
    return [*above, *rows, *below]


def _fit_columns(chart: VerdictMap, width: int) -> tuple[Sequence[Group], int, bool]:
    """Return the groups that fit in `width`, the widest cell that allows, and whether text fits."""

    def fits(groups: Sequence[Group], cell_width: int) -> bool:
        return sum(cell_width * len(group.columns) + GAP for group in groups) - GAP <= width

    heading_width = 1 + max(len(column) for group in chart.groups for column in group.columns)
    if chart.text:
        longest = max(len(text) for row in chart.text for text in row)
        for cell_width in (max(heading_width, longest + 3), max(heading_width, longest + 2)):
            if fits(chart.groups, cell_width):
                return chart.groups, cell_width, True
    for cell_width in (max(heading_width, 2), 2, 1):
        if fits(chart.groups, cell_width):
            return chart.groups, cell_width, False
    shown = [chart.groups[:n] for n in range(1, len(chart.groups)) if fits(chart.groups[:n], 1)]
    first = chart.groups[0]
    return shown[-1] if shown else [Group(first.label, first.columns[: max(width, 1)])], 1, False


def _labels(groups: Sequence[Group], spans: list[int], margin: int, width: int) -> list[Text]:
    """Draw the groups' labels over their columns if they fit whole; else as letters, with a key."""
    labels = [
        textwrap.wrap(group.label, span, break_long_words=False)
        for group, span in zip(groups, spans, strict=True)
    ]
    key = []
    if any(
        len(lines) > MAX_LABEL_LINES or any(len(line) > span for line in lines)
        for lines, span in zip(labels, spans, strict=True)
    ):
        labels = [[chr(ord("A") + index)] for index in range(len(groups))]
        pairs = zip(labels, groups, strict=True)
        entries = [Text.assemble((letter, "bold"), f" {group.label}") for (letter,), group in pairs]
        key = flow(entries, width)
    lines = [
        _line(Text(" " * margin), [fitted(*pair, "bold") for pair in zip(row, spans, strict=True)])
        for row in itertools.zip_longest(*labels, fillvalue="")
    ]
    return [*key, *lines]


def _column_headings(group: Group, cell_width: int, span: int) -> Text:
    """Draw a group's column headings, or only the first and last if they do not all fit."""
    if all(len(column) < cell_width for column in group.columns) or len(group.columns) == 1:
        return fitted("".join(column.ljust(cell_width) for column in group.columns), span, "bold")
    first, last = group.columns[0], group.columns[-1]
    between = cell_width * len(group.columns) - (cell_width - 1) - len(first) - len(last)
    ends = f"{first}{'···'[: between - 2]:^{between}}{last}" if between > 0 else ""
    return fitted(ends, span, "bold")


def _cell(chart: VerdictMap, row: int, column: int, width: int, with_text: bool) -> Text:
    """Draw one verdict's sign in its colour, followed by its text if `with_text`."""
    sign, style = SYMBOLS_AND_STYLES[chart.signs[row, column]]
    text = f"{sign}{chart.text[row][column]}" if with_text and chart.text else sign
    return Text(text.ljust(width), style)


def _padded(text: Text, width: int) -> Text:
    text.align("left", width)
    return text


def _line(name: Text, parts: list[Text]) -> Text:
    """Join a row's name and its part in each group into one line."""
    return Text.assemble(name, Text(" " * GAP).join(parts))
