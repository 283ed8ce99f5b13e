"""The help page, made from the key bindings."""

from typing import Any

from rich.text import Text
from textual.app import App
from textual.dom import DOMNode

from tui.app.panes.chart_pane import ChartPane
from tui.app.panes.form import FieldList
from tui.app.panes.preset_list import PresetList
from tui.app.panes.run_list import RunList
from tui.app.panes.table_view import TableView
from tui.app.screens.browser import Browser
from tui.app.screens.runs import RunsScreen
from tui.app.widgets.chrome import described, key_name

SECTIONS: dict[str, type[DOMNode]] = {
    "Runs screen": RunsScreen,
    "Presets": PresetList,
    "Parameters": FieldList,
    "Queue": RunList,
    "Results and Compare": Browser,
    "Tables": TableView,
    "Charts": ChartPane,
}


def help_page(app: App[Any]) -> Text:
    """Return the help text: every key that has a tooltip, grouped by where it works."""
    page = Text("Arrows, or h j k l, move. Runs go on after you quit.\n")
    for title, node_class in {"Everywhere": type(app), **SECTIONS}.items():
        page.append(f"\n{title}\n", "bold cyan")
        for binding in described(node_class):
            page.append(f"{key_name(app, binding):>10}  ", "bold")
            page.append(f"{binding.tooltip}\n")
    return page
