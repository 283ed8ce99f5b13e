"""Picking one value of a key from its choices, or several."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType

from tui.app.dialogs.questions import Picker


class ChoicePicker(Picker):
    """Its answer is text for the key: one value, or several with commas."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "mark", show=False, priority=True)]
    hint = "enter picks · tab marks several · esc cancels"

    def __init__(
        self, question: str, options: Sequence[str], current: str, details: Mapping[str, str]
    ) -> None:
        super().__init__(question, options, details=details)
        chosen = [word.strip() for word in current.split(",") if word.strip() in options]
        self._start = next(iter(chosen), None)
        self._options.marked = chosen if len(chosen) > 1 else []
        self._has_marked = False

    def action_mark(self) -> None:
        """Mark the option under the cursor as one of several, or unmark it."""
        option, marked = self._options.current, self._options.marked
        if option is not None:
            self._has_marked = True
            toggle = marked.remove if option in marked else marked.append
            toggle(option)
            self._options.refresh()

    def accept(self, option: str) -> None:
        """Close with the marked options, or with this one if the user has passed over the marks."""
        marked = self._options.marked
        keeps_marks = marked and (self._has_marked or option in marked)
        self.dismiss(", ".join(marked) if keeps_marks else option)
