"""A family of charts, with a line for choosing among them."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from fncore.basics.charts import View
from tui.app.dialogs.questions import Picker
from tui.app.panes.chart_view import ChartView
from tui.app.state.background import Latest
from tui.app.widgets.chrome import show_text
from tui.drawing.text import one_line


class ChartPane(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,l", "step(1)", "next", priority=True, tooltip="Draw the next option"),
        Binding("left,h", "step(-1)", show=False, priority=True, tooltip="Draw the option before"),
        Binding("enter", "pick", "pick", tooltip="Pick an option from a list"),
        Binding("c", "turn", "other choice", tooltip="Change which choice the arrows turn"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.canvas, self._line = ChartView(), Static(id="choices")
        self._view: View | None = None
        self._chosen: dict[str, str] = {}  # kept across views, so a point stays chosen
        self._turning = 0
        self._builder = Latest(self)

    def compose(self) -> ComposeResult:
        yield from (self._line, self.canvas)

    def show(self, view: View) -> None:
        if self._view is None or view.name != self._view.name:
            self._turning = 0
            self.canvas.show(None)
        self._view, picks = view, self._picks(view)
        line = Text()
        for index, choice in enumerate(self._open_choices()):
            active, option = index == self._turning, picks[choice]
            line.append(f"{choice} ", "dim")
            if active:
                line.append(f"‹ {one_line(option)} ›", "bold")
            else:
                line.append(f"  {one_line(option)}  ")
            line.append("  ")
        show_text(self._line, line)
        self._builder.submit(
            lambda: view.chart(picks),
            self.canvas.show,
            lambda cause: show_text(self._line, Text(one_line(cause), "red")),
            (view.name, picks),
        )

    def _picks(self, view: View) -> dict[str, str]:
        return {
            choice: self._chosen[choice] if self._chosen.get(choice) in options else options[0]
            for choice, options in view.choices.items()
        }

    def _open_choices(self) -> list[str]:
        choices = self._view.choices if self._view else {}
        return [choice for choice, options in choices.items() if len(options) > 1]

    def _turned(self) -> tuple[str, Sequence[str]] | None:
        """The choice that the keys act on, and its options."""
        choices = self._open_choices()[self._turning :]
        return (choices[0], self._view.choices[choices[0]]) if self._view and choices else None

    def _choose(self, option: str | None) -> None:
        if self._view and option is not None and (turned := self._turned()):
            self._chosen[turned[0]] = option
            self.show(self._view)

    def action_step(self, step: int) -> None:
        if self._view and (turned := self._turned()):
            choice, options = turned
            place = options.index(self._picks(self._view)[choice])
            self._choose(options[(place + step) % len(options)])

    def action_pick(self) -> None:
        if turned := self._turned():
            self.app.push_screen(Picker(f"Which {turned[0]}?", turned[1]), self._choose)

    def action_turn(self) -> None:
        if self._view and self._turned():
            self._turning = (self._turning + 1) % len(self._open_choices())
            self.show(self._view)
