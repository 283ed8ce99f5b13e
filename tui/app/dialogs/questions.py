"""Small questions. Escape answers any of them with None."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, Static

from fncore.basics.text import printable
from tui.app.widgets.line_list import LineList
from tui.drawing.trim import fitted

T = TypeVar("T")


def text_input(value: str = "", placeholder: str = "") -> Input:
    """Return a compact text box whose cursor does not blink."""
    box = Input(value, placeholder, compact=True, classes="typing")
    box.cursor_blink = False  # an idle app sends nothing
    return box


class Dialog(ModalScreen[T | None]):
    """A framed box over the screen, with a question, some widgets and a hint about its keys."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", show=False)]
    hint = "enter accepts · esc cancels"

    def __init__(self, question: str, *widgets: Widget) -> None:
        super().__init__()
        self._question, self._widgets = Static(Text(printable(question), "bold")), widgets

    def compose(self) -> ComposeResult:
        """Compose the box, with the hint on its lower border."""
        box = Vertical(self._question, *self._widgets, classes="dialog")
        box.border_subtitle = self.hint
        yield box


class Confirm(Dialog[bool]):
    """A question that is answered with y (True) or n (False)."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "dismiss(True)", show=False),
        Binding("n", "dismiss(False)", show=False),
    ]
    hint = "y yes · n no"


class Prompt(Dialog[str]):
    """A question that is answered with a line of text. An empty line gives None."""

    def __init__(self, question: str, value: str = "") -> None:
        super().__init__(question, text_input(value))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        """Close the dialog with the trimmed text."""
        self.dismiss(event.value.strip() or None)


class Reader(Dialog[None]):
    """A scrolling page of text to read, which opens at its end if `from_end`."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,question_mark", "dismiss", show=False)]
    hint = "↑ ↓ scroll · esc closes"

    def __init__(self, title: str, text: Text, from_end: bool = False) -> None:
        self._page, self._from_end = VerticalScroll(Static(text)), from_end
        super().__init__(title, self._page)

    def on_mount(self) -> None:
        """Scroll to the end, if the page is to open there."""
        if self._from_end:
            self._page.scroll_end(animate=False)


class _Options(LineList[str], can_focus=False):
    """The list in a picker: each option, a star if it is marked, and its detail."""

    when_empty = "Nothing matches."

    def __init__(self, details: Mapping[str, str]) -> None:
        super().__init__()
        self.details = details
        self.marked: list[str] = []
        self._margin = 2 + max(map(len, details), default=0)

    def draw_item(self, item: str, width: int) -> Text:
        """Draw an option, and its detail in a dim column beside it."""
        name = f"{'*' if item in self.marked else ' '}{item}"
        if item not in self.details:
            return fitted(name, width)
        margin = min(self._margin, width // 2)
        return fitted(name, margin) + fitted(f" {self.details[item]}", width - margin, "dim")


class Picker(Dialog[str]):
    """A dialog for choosing one option from a list, which typing narrows."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "move(1)", show=False),
        Binding("up", "move(-1)", show=False),
        Binding("pagedown", "move(10)", show=False),
        Binding("pageup", "move(-10)", show=False),
    ]

    def __init__(
        self,
        question: str,
        options: Sequence[str],
        typed: str = "",
        details: Mapping[str, str] | None = None,
    ) -> None:
        """Start with `typed` in the box. An option's detail is shown and searched with it."""
        self._all, self._options = options, _Options(details or {})
        self._start: str | None = None
        self._input = text_input(typed, "type to narrow")
        super().__init__(question, self._input, self._options)

    def matching(self, typed: str) -> Iterable[str]:
        """List the options that hold every typed word, matches by name before those by detail."""
        words, details = typed.lower().split(), self._options.details

        def has_every_word(text: str) -> bool:
            return all(word in text.lower() for word in words)

        matches = [
            option for option in self._all if has_every_word(f"{option} {details.get(option, '')}")
        ]
        return sorted(matches, key=lambda option: (option != typed, not has_every_word(option)))

    def on_mount(self) -> None:
        """Fill the list."""
        self._narrow()

    def on_input_changed(self) -> None:
        """Narrow the list to what has been typed."""
        self._narrow()

    def _narrow(self) -> None:
        """Show the matching options. With nothing typed, the cursor is on the starting option."""
        matches = list(self.matching(self._input.value))
        start = self._start if self._start in matches and not self._input.value else None
        self._options.set_items(matches, matches.index(start) if start else 0)

    def action_move(self, lines: int) -> None:
        """Move the list's cursor, while the text box keeps the focus."""
        self._options.action_move(lines)

    def on_click(self, event: events.Click) -> None:
        """Accept the option that was clicked."""
        if event.widget is self._options:
            self.on_input_submitted()

    def on_input_submitted(self) -> None:
        """Accept the option under the cursor."""
        if self._options.current is not None:
            self.accept(self._options.current)

    def accept(self, option: str) -> None:
        """Close the dialog with the chosen option."""
        self.dismiss(option)


def pick_index(
    app: App[Any],
    question: str,
    indices: Mapping[str, int],
    go_to: Callable[[int], None],
    details: Mapping[str, str] | None = None,
) -> None:
    """Ask for one of the names in `indices`, and call `go_to` with its index unless cancelled."""

    def adopt(name: str | None) -> None:
        if name:
            go_to(indices[name])

    app.push_screen(Picker(question, list(indices), details=details), adopt)
