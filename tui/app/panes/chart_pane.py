"""A family of charts, with a line for choosing among them."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from fncore.basics.charts import View
from fncore.basics.table import Table
from fncore.studies.interface.terms import Glossary
from tui.app.dialogs.questions import Picker
from tui.app.panes.chart_view import ChartView
from tui.app.state.background import LatestJobRunner
from tui.app.widgets.chrome import clickable, show_text
from tui.drawing.text import one_line

FindingsAt = Callable[[str | None], Table]  # given the label of a point of the sweep


class ChartPane(Vertical):
    """A pane that draws one chart of a view, under a line of choices such as the measure."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,l", "step(1)", "next", priority=True, tooltip="Draw the next option"),
        Binding("left,h", "step(-1)", show=False, priority=True, tooltip="Draw the option before"),
        Binding("enter", "pick", "pick", tooltip="Pick an option from a list"),
        Binding("c", "next_choice", "other choice", tooltip="Change which choice the arrows turn"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.canvas, self._line = ChartView(), Static(id="choices")
        self._view: View | None = None
        self._chosen: dict[str, str] = {}  # kept across views, so a point stays chosen
        self._active_index = 0
        self._glossary: Glossary = lambda name: None
        self._findings: FindingsAt | None = None
        self._line.auto_links = False
        self._builder = LatestJobRunner(self)

    def compose(self) -> ComposeResult:
        """Compose the line of choices above the chart."""
        yield from (self._line, self.canvas)

    def show(self, view: View, glossary: Glossary, findings: FindingsAt | None = None) -> None:
        """Show a view, with the `findings` at the chosen point above its chart."""
        if self._view is None or view.name != self._view.name:
            self._active_index = 0
            self.canvas.show(None)
        self._view, self._glossary, self._findings = view, glossary, findings
        self._draw()

    def _draw(self) -> None:
        """Update the line of choices, and build the chosen chart in the background."""
        assert self._view
        view, picks, findings = self._view, self._picks(self._view), self._findings
        self._line.display = bool(self._open_choices())
        show_text(self._line, self._choices_line(picks))

        def complain(cause: str) -> None:
            self._line.display = True
            show_text(self._line, Text(one_line(cause), "red"))

        self._builder.submit(
            lambda: (view.chart(picks), findings(picks.get("point")) if findings else None),
            lambda chart_and_findings: self.canvas.show(*chart_and_findings),
            complain,
            (view.name, picks, findings is None),
        )

    def _choices_line(self, picks: dict[str, str]) -> Text:
        """Return the clickable line of chosen options, and the definition of the active one."""
        line, meaning = Text(), Text()
        for index, choice in enumerate(self._open_choices()):
            term, active = self._glossary(picks[choice]), index == self._active_index
            name = one_line(term.name if term else picks[choice])
            style = "bold" if active else "dim"
            line.append(f"{choice} ", "dim")
            line += clickable("‹ ", f"screen.choose({index}, -1)", style)
            line += clickable(name, f"screen.choose({index}, 0)", "bold reverse" if active else "")
            line += clickable(" ›", f"screen.choose({index}, 1)", style)
            line.append("  ")
            if active and term:
                meaning = Text(f"\n{term.definition}", "dim")
        return line + meaning

    def click_choice(self, index: int, step: int) -> None:
        """Activate the choice at `index` and step through its options; a step of 0 lists them."""
        self._active_index = index
        if step:
            self.action_step(step)
        else:
            self._draw()
            self.action_pick()

    def _picks(self, view: View) -> dict[str, str]:
        """Return each choice's option: the user's if this view has it, and else the first."""
        return {
            choice: self._chosen[choice] if self._chosen.get(choice) in options else options[0]
            for choice, options in view.choices.items()
        }

    def _open_choices(self) -> list[str]:
        """Return the choices that have more than one option."""
        choices = self._view.choices if self._view else {}
        return [choice for choice, options in choices.items() if len(options) > 1]

    def _active_choice(self) -> tuple[str, Sequence[str]] | None:
        """Return the choice that the keys act on, and its options; None if there is no choice."""
        choices = self._open_choices()[self._active_index :]
        return (choices[0], self._view.choices[choices[0]]) if self._view and choices else None

    def _choose(self, option: str | None) -> None:
        """Set the active choice to `option`, and draw the chart again."""
        if self._view and option is not None and (active_choice := self._active_choice()):
            choice, _ = active_choice
            self._chosen[choice] = option
            self._draw()

    def action_step(self, step: int) -> None:
        """Move the active choice `step` options on, wrapping round."""
        if self._view and (active_choice := self._active_choice()):
            choice, options = active_choice
            index = options.index(self._picks(self._view)[choice])
            self._choose(options[(index + step) % len(options)])

    def action_pick(self) -> None:
        """Ask for an option of the active choice from a list."""
        if active_choice := self._active_choice():
            choice, options = active_choice
            terms = {option: self._glossary(option) for option in options}
            details = {option: term.definition for option, term in terms.items() if term}
            self.app.push_screen(Picker(f"Which {choice}?", options, details=details), self._choose)

    def action_next_choice(self) -> None:
        """Make the next choice the one that the arrow keys act on."""
        if self._view and self._active_choice():
            self._active_index = (self._active_index + 1) % len(self._open_choices())
            self._draw()
