"""A list that draws only its visible lines.

Textual's own lists and tables measure every row first, which takes seconds for a table of samples.
"""

from typing import ClassVar, Generic, TypeVar

from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.drawing.trim import fitted

T = TypeVar("T")


class LineList(ScrollView, Generic[T], can_focus=True, inherit_bindings=False):
    """A scrolling list with a cursor. A subclass says how to draw an item."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,j", "move(1)", show=False),
        Binding("up,k", "move(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("end", "move(1000000000)", show=False),
        Binding("home", "move(-1000000000)", show=False),
    ]
    COMPONENT_CLASSES: ClassVar[set[str]] = {"line-list--cursor", "line-list--stripe"}
    striped = False
    heading_lines = 0  # stay in place above the items
    when_empty = ""

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.border_title = title
        self.items: list[T] = []
        self.cursor = 0
        self._width, self._base_style = 0, Style()
        self._stripe_style = Style()
        self._cursor_style: Style | None = None

    def draw_item(self, item: T, width: int) -> Text:
        """Return the line for one item, to fit in `width` cells."""
        raise NotImplementedError

    def before_drawing(self, width: int) -> None:
        """Prepare what is the same on every line. It is called once a frame."""

    def draw_heading(self, line: int, width: int) -> Text:
        """Return one of the `heading_lines` that stay above the items."""
        return Text()

    def selectable(self, item: T) -> bool:
        """Return whether the cursor may rest on this item."""
        return True

    def highlighted(self) -> None:
        """React to the user's having moved the cursor.

        Whatever the next key depends on must happen here and not by message: over a slow link keys
        arrive together, and the second would act on the line that the first had left.
        """

    @property
    def current(self) -> T | None:
        """The item under the cursor, or None if the list is empty."""
        return self.items[self.cursor] if self.items else None

    def set_items(self, items: list[T], cursor: int | None = None) -> None:
        """Replace the items, and put the cursor at `cursor` or leave it where it is."""
        self.items = items
        self.virtual_size = Size(0, len(items) + self.heading_lines)
        self._place_cursor(self.cursor if cursor is None else cursor, 1)
        self.refresh()

    def action_move(self, lines: int) -> None:
        """Move the cursor down by `lines`, or up if that is negative."""
        before = self.cursor
        self._place_cursor(before + lines, 1 if lines > 0 else -1)
        if self.cursor != before:
            for index in (before, self.cursor):
                self.refresh_line(index + self.heading_lines)
            self.highlighted()

    def move_to(self, index: int) -> None:
        """Move the cursor to the item at `index`."""
        self.action_move(index - self.cursor)

    def action_page(self, direction: int) -> None:
        """Move the cursor a page down (1) or up (-1)."""
        self.action_move(direction * max(1, self.size.height - self.heading_lines - 1))

    def on_click(self, event: events.Click) -> None:
        """Move the cursor to the clicked line."""
        if (offset := event.get_content_offset(self)) and offset.y >= self.heading_lines:
            self.action_move(self.scroll_offset.y + offset.y - self.heading_lines - self.cursor)

    def on_resize(self) -> None:
        """Keep the cursor in view."""
        self._place_cursor(self.cursor, 1)

    def _place_cursor(self, index: int, direction: int) -> None:
        """Move and scroll to the first selectable item from `index`, trying `direction` first."""
        index = max(0, min(index, len(self.items) - 1))
        ahead, behind = (
            range(index, len(self.items)) if step > 0 else range(index, -1, -1)
            for step in (direction, -direction)
        )
        nearby = (i for part in (ahead, behind) for i in part if self.items)
        self.cursor = next((i for i in nearby if self.selectable(self.items[i])), 0)
        # One line more above, so that a group's heading shows with its first item.
        visible = max(1, self.size.height - self.heading_lines) if self.size.height else 2
        top = max(min(self.scroll_offset.y, self.cursor - 1), self.cursor - visible + 1, 0)
        self.scroll_to(y=top, animate=False, immediate=True, force=True)

    def render_lines(self, crop: Region) -> list[Strip]:
        """Draw a frame, after looking up the width and styles that all its lines share."""
        # Both are slow to work out, so once a frame, not once a line.
        self._width, self._base_style = self.scrollable_content_region.width, self.rich_style
        self.before_drawing(self._width - 1)
        if self.app.native_ansi_color:  # 16 colours have no tints
            self._cursor_style, self._stripe_style = None, self._base_style
        else:
            self._cursor_style = self.get_component_rich_style("line-list--cursor")
            self._stripe_style = self.get_component_rich_style("line-list--stripe")
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        """Draw the heading or item that is `y` lines from the top of the widget."""
        width, style = self._width, self._base_style
        index = self.scroll_offset.y + y - self.heading_lines
        if not self.items:
            text = Text(self.when_empty if y == 0 else "", "dim")
        elif y < self.heading_lines:
            text = Text(" ") + self.draw_heading(y, width - 1)
        elif index >= len(self.items):
            text = Text()
        elif index != self.cursor:
            text = Text(" ") + self.draw_item(self.items[index], width - 1)
            if self.striped and index % 2:
                style = self._stripe_style
        else:
            text = Text("›") + self.draw_item(self.items[index], width - 1)
            if self.can_focus and not self.has_focus:
                text.stylize("bold")
            elif self._cursor_style:
                style = self._cursor_style
            else:
                text = fitted(text.plain, max(width, text.cell_len), "reverse")
        segments = list((Text() + text).render(self.app.console))  # a base style becomes a span
        return Strip(segments).adjust_cell_length(width).apply_style(style)
