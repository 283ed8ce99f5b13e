"""Charts as terminal text."""

from rich.text import Text

from fncore.basics.charts import Chart, Heatmap
from tui.drawing.alphabet import ascii_only, to_ascii
from tui.drawing.heatmap import draw_heatmap
from tui.drawing.plot import draw_plot
from tui.drawing.trim import wrap


def draw(chart: Chart, width: int, height: int) -> Text:
    """At most `width` wide. Only a map with named rows can be taller than `height`."""
    width, height = max(width, 20), max(height, 7)
    title = wrap(Text(chart.title, "bold"), width)[:1]
    caption = wrap(Text(chart.caption, "dim"), width) if chart.caption and height > 12 else []
    room = height - len(title) - len(caption)
    if isinstance(chart, Heatmap):  # the caption is its key, so it goes where scrolling starts
        lines = [*title, *caption, *draw_heatmap(chart, width, room)]
    else:
        lines = [*title, *draw_plot(chart, width, room), *caption]
    text = Text("\n", no_wrap=True, overflow="crop").join(lines)
    if ascii_only():
        text.plain = to_ascii(text.plain)
    return text
