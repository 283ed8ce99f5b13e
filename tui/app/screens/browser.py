"""A screen of tabs, each a table or a chart. Results and Compare supply the content."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from rich.text import Text
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, Static

from fncore.basics.charts import View
from fncore.basics.table import Table
from fncore.basics.text import printable
from fncore.runs.reporting.export import write_table
from fncore.runs.reporting.figures import write_figure
from fncore.studies.interface.terms import Glossary
from tui.app.dialogs.questions import Reader, pick_index, text_input
from tui.app.panes.chart_pane import ChartPane, FindingsAt
from tui.app.panes.table_view import Column, TableView, lay_out
from tui.app.screens.base import MainScreen
from tui.app.state.background import LatestJobRunner
from tui.app.state.session import Session
from tui.app.state.table_query import select_rows
from tui.app.widgets.chrome import show_text
from tui.app.widgets.tab_strip import Tab, TabStrip

OVERVIEW = ("chart", "overview")


@dataclass(frozen=True)
class Content:
    """What a `Browser` shows: a heading, tables that are built on demand, charts and notes."""

    heading: Text
    stem: str = ""  # starts the names of exported files
    tables: Mapping[str, Callable[[], Table]] = field(default_factory=dict)
    views: Mapping[str, View] = field(default_factory=dict)
    remarks: Text = field(default_factory=Text)
    glossary: Glossary = lambda name: None
    overview: View | None = None  # drawn under the findings
    findings_at: FindingsAt | None = None

    @property
    def tabs(self) -> list[Tab]:
        """The tabs in order: tables first, unless there is an overview to lead the charts."""
        tables = [("table", name) for name in self.tables]
        charts = [("chart", name) for name in self.views if name != "overview"]
        return [OVERVIEW, *charts, *tables] if self.overview else [*tables, *charts]


class Browser(MainScreen):
    """A screen that shows one table or chart at a time, with filtering, sorting and export."""

    AUTO_FOCUS = "TableView"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab,right_square_bracket", "step_tab(1)", "next tab", tooltip="Show the next tab"),
        Binding(
            "shift+tab,left_square_bracket",
            "step_tab(-1)",
            show=False,
            tooltip="Show the tab before",
        ),
        Binding("g", "go", "go to", tooltip="Go to a chart or table by its name"),
        Binding("x", "export", "export", tooltip="Export this table or chart to a file"),
        Binding("i", "remarks", "notes", tooltip="Read the diagnostics, notes and warnings"),
        Binding("escape", "back", show=False, tooltip="Clear the filter, or go back to the runs"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._content, self._tab = Content(Text()), ("", "")
        self._heading, self._tabs = Static(id="heading"), TabStrip()
        self._table, self._chart, self._detail = TableView(), ChartPane(), Static(id="detail")
        self._filter = text_input(placeholder="words, or tests such as p_value<0.01 sensors=70")
        self._loader, self._rows = LatestJobRunner(self), LatestJobRunner(self)
        self._filter.display = self._chart.display = False

    def compose_body(self) -> ComposeResult:
        """Compose the heading, the tabs, the filter, the table or chart, and the cell's detail."""
        yield from (self._heading, self._tabs, self._filter, self._table, self._chart, self._detail)

    def load(self, build: Callable[[], Content], subject: object) -> None:
        """Build the content in the background and show it, unless `subject` has changed by then."""

        def refuse(cause: str) -> None:
            self._adopt(Content(Text(printable(cause), "yellow")))

        self._loader.submit(build, self._adopt, refuse, subject)

    def _adopt(self, content: Content) -> None:
        """Show new content, on the same tab if it is of the same runs."""
        if content.stem != self._content.stem:
            self._reset_query()
            self._table.show(Table({}), [], [])
            self._tab = ("", "")  # another run opens on its first tab
        self._content = content
        show_text(self._heading, content.heading)
        self._open(self._tab if self._tab in content.tabs else next(iter(content.tabs), ("", "")))

    def _open(self, tab: tuple[str, str]) -> None:
        """Show a tab's table or chart, and give it the focus."""
        (kind, name), self._tab = tab, tab
        content = self._content
        self._tabs.show(content.tabs, tab)
        self._table.display = self._detail.display = kind == "table"
        self._chart.display = kind == "chart"
        if kind == "chart":
            if tab == OVERVIEW and content.overview:
                self._chart.show(content.overview, content.glossary, content.findings_at)
            else:
                self._chart.show(content.views[name], content.glossary)
            self.set_focus(self._chart.canvas)
        elif kind:
            self._load_table()
            if self.focused is not self._filter:
                self.set_focus(self._table)

    def _load_table(self) -> None:
        """Build, filter and sort the open table in the background, and then show it."""
        kind, name = self._tab
        if kind != "table":
            return
        build = self._content.tables[name]
        query, sort = self._filter.value, self._table.sort

        def select() -> tuple[Table, list[Column], list[int]]:
            table = build()
            return table, lay_out(table), select_rows(table, query, sort)

        def refuse(cause: str) -> None:
            self._table.set_items([])
            show_text(self._detail, Text(printable(cause), "yellow"))

        self._rows.submit(
            select, lambda selection: self._table.show(*selection), refuse, (self._tab, query, sort)
        )

    def _reset_query(self) -> None:
        """Clear the filter and the sorting."""
        with self.prevent(Input.Changed):
            self._filter.value, self._filter.display, self._table.sort = "", False, None

    def action_step_tab(self, step: int) -> None:
        """Move `step` tabs on, wrapping round."""
        if tabs := self._content.tabs:
            self.action_jump((tabs.index(self._tab) + step) % len(tabs))

    def action_jump(self, index: int) -> None:
        """Open the tab at `index`, unfiltered and unsorted."""
        self._reset_query()
        self._table.show(Table({}), [], [])
        self.set_focus(None)
        self._open(self._content.tabs[index])

    def action_go(self) -> None:
        """Ask for a chart or table by name, and open it."""
        indices = {f"{name} {kind}": index for index, (kind, name) in enumerate(self._content.tabs)}
        pick_index(self.app, "Which chart or table?", indices, self.action_jump)

    def action_choose(self, index: int, step: int) -> None:
        """Pass on a click in the chart's line of choices."""
        self._chart.click_choice(index, step)

    @on(TableView.Moved)
    def _describe_row(self) -> None:
        """Show the cursor's row number, and the detail of its cell."""
        table = self._table
        position = f"{min(table.cursor + 1, len(table.items)):,} of {len(table.items):,} rows"
        is_filtered = len(table.items) < len(table.table)
        table.border_subtitle = position + (" (filtered)" if is_filtered else "")
        show_text(self._detail, table.detail(self._content.glossary))

    def action_sort(self) -> None:
        """Sort by the cursor's column: ascending, then descending, then not at all."""
        if column := self._table.column:
            cycle = [(column.name, False), (column.name, True), None]
            current = self._table.sort
            self._table.sort = (
                cycle[cycle.index(current) + 1] if current and current in cycle else cycle[0]
            )
            self._table.cursor = 0
            self._load_table()

    def action_filter(self) -> None:
        """Show the filter box, and give it the focus."""
        self._filter.display = True
        self.set_focus(self._filter)

    def on_input_changed(self) -> None:
        """Filter the table as the user types."""
        self._load_table()

    def on_input_submitted(self) -> None:
        """Return the focus to the table, and hide the filter box if it is empty."""
        self._filter.display = bool(self._filter.value)
        self.set_focus(self._table)

    def action_back(self) -> None:
        """Clear the filter if it is showing, and else go back to the Runs screen."""
        if self._filter.display:
            self._filter.value = ""
            self.on_input_submitted()
        else:
            self.app.switch_mode("runs")

    def action_remarks(self) -> None:
        """Open the diagnostics, notes and warnings."""
        self.app.push_screen(Reader("Notes", self._content.remarks or Text("There are none.")))

    @work
    async def action_export(self) -> None:
        """Save the open chart, or the open table as it is filtered and sorted, to a file."""
        (kind, name), chart = self._tab, self._chart.canvas.chart
        stem = f"{self._content.stem}-{name}"
        if kind == "chart" and chart:
            question = "Save the chart as PNG, SVG or PDF to"
            await self.save(question, f"{stem}.png", lambda path: write_figure(chart, path))
        elif self._table.columns:
            shown_rows, all_rows, shown = (
                len(self._table.items),
                len(self._table.table),
                self._table.shown(),
            )
            which = (
                f"all {all_rows:,} rows"
                if shown_rows == all_rows
                else f"the {shown_rows:,} filtered rows of {all_rows:,}"
            )
            await self.save(
                f"Export {which} as .csv or .xlsx to",
                f"{stem}.csv",
                lambda path: write_table(shown, path),
            )
