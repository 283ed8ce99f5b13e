"""One chart, drawn to fit. It scrolls only for a map with more rows than the screen has."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from fncore.basics.charts import Chart
from fncore.basics.table import Table
from fncore.basics.text import printable
from tui.app.state.background import LatestJobRunner
from tui.app.widgets.chrome import show_text
from tui.drawing import draw
from tui.drawing.overview import draw_findings

MIN_CHART_HEIGHT = 14


class ChartView(VerticalScroll):
    """A widget that draws a chart as text, in the background, at the widget's size."""

    def __init__(self, can_focus: bool = True) -> None:
        super().__init__(can_focus=can_focus)
        self.chart: Chart | None = None
        self._findings: Table | None = None
        self._canvas = Static()
        self._painter = LatestJobRunner(self)

    def compose(self) -> ComposeResult:
        """Compose the canvas that holds the drawn text."""
        yield self._canvas

    def show(self, chart: Chart | None, findings: Table | None = None) -> None:
        """Draw a chart under its `findings`, if any. None clears the widget."""
        self.chart, self._findings, (width, height) = chart, findings, self.size

        def paint() -> Text:
            if not chart or not width:
                return Text()
            lines = [*draw_findings(findings, width - 1), Text()] if findings else []
            chart_height = max(height - len(lines), min(height, MIN_CHART_HEIGHT))
            picture = draw(chart, width - 1, chart_height, scrolls=self.can_focus)
            return Text("\n", no_wrap=True, overflow="crop").join([*lines, picture])

        self._painter.submit(
            paint,
            lambda text: show_text(self._canvas, text),
            lambda cause: self._canvas.update(Text(printable(cause), "red")),
        )

    def on_mount(self) -> None:
        """Arrange to draw again when the theme changes."""
        self.app.theme_changed_signal.subscribe(self, lambda theme: self.on_resize())

    def on_resize(self) -> None:
        """Draw the chart again at the new size."""
        self.show(self.chart, self._findings)
