"""One chart, drawn to fit. It scrolls only for a map with more rows than the screen has."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from fncore.basics.charts import Chart
from tui.app.state.background import Latest
from tui.app.widgets.chrome import show_text
from tui.drawing import draw
from tui.drawing.text import printable


class ChartView(VerticalScroll):
    def __init__(self, can_focus: bool = True) -> None:
        super().__init__(can_focus=can_focus)
        self.chart: Chart | None = None
        self._canvas = Static()
        self._painter = Latest(self)

    def compose(self) -> ComposeResult:
        yield self._canvas

    def show(self, chart: Chart | None) -> None:
        self.chart, (width, height) = chart, self.size
        self._painter.submit(
            lambda: draw(chart, width - 1, height) if chart and width else Text(),
            lambda text: show_text(self._canvas, text),
            lambda cause: self._canvas.update(Text(printable(cause), "red")),
        )

    def on_resize(self) -> None:
        self.show(self.chart)
