"""Presets, grouped by study."""

import itertools
from collections.abc import Callable
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from fncore.specs.presets import Preset
from tui.app.dialogs.questions import pick_index
from tui.app.widgets.line_list import LineList
from tui.drawing.trim import fitted


class PresetList(LineList[Preset | str]):
    """The list of presets. An item that is a string is a study's heading."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "screen.edit", "edit", show=False, tooltip="Edit the preset's parameters"),
        Binding("slash", "search", "search", tooltip="Search the presets"),
    ]

    def __init__(self, on_highlight: Callable[[Preset], None]) -> None:
        super().__init__()
        self._on_highlight = on_highlight

    def show(self, presets: list[Preset], name: str | None = None) -> None:
        """List the presets under their studies, with the cursor on the one called `name`."""
        items: list[Preset | str] = []
        for study, group in itertools.groupby(presets, lambda preset: preset.study):
            items += [study, *group]
        names = [item.name if isinstance(item, Preset) else "" for item in items]
        self.set_items(items, names.index(name) if name in names else 0)
        self.highlighted()

    def action_search(self) -> None:
        """Ask for a preset by its name or description, and move the cursor to it."""
        indices = {
            item.name: index for index, item in enumerate(self.items) if isinstance(item, Preset)
        }
        details = {item.name: item.description for item in self.items if isinstance(item, Preset)}
        pick_index(self.app, "Which preset?", indices, self.move_to, details)

    def selectable(self, item: Preset | str) -> bool:
        """Let the cursor rest on presets, and skip headings."""
        return isinstance(item, Preset)

    def highlighted(self) -> None:
        """Pass the preset under the cursor to `on_highlight`."""
        if isinstance(self.current, Preset):
            self._on_highlight(self.current)

    def draw_item(self, item: Preset | str, width: int) -> Text:
        """Draw a study's heading, or a preset's short name and description."""
        if isinstance(item, str):
            return fitted(item, width, "bold cyan")
        name = f"{item.name} (yours)" if item.own else item.name.removeprefix(f"{item.study}-")
        name = f" {name:14} "
        return fitted(name, len(name)) + fitted(item.description, width - len(name), "dim")
