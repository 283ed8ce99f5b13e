"""The Results screen: one run's tables and charts, whatever its study."""

import functools

from rich.text import Text

from fncore.basics.text import printable
from fncore.runs.storage.run import Run
from tui.app.screens.browser import Browser, Content
from tui.drawing.text import first_warning, one_line


class ResultsScreen(Browser):
    """The screen that shows the highlighted run's findings, charts and tables."""

    mode = "results"

    def runs_changed(self) -> None:
        """Load the results of the run that is highlighted now."""
        run = self.session.current
        self.load(functools.partial(_content, run), run or "")


def _content(run: Run | None) -> Content:
    """Build a run's heading, tables, charts and notes."""
    if run is None:
        return Content(Text("There is no run yet. Press 1, then r, to start one.", "yellow"))
    report, listing = run.report(), run.listing
    diagnostics = report.diagnostics
    heading = Text.assemble(
        (one_line(listing.ticket.shown_name), "bold"), f" · {run.id} · {listing.state.status}"
    )
    if report.partial:
        heading.append(f" · partial: {report.partial}", "yellow")
    if report.claims_line:
        heading.append(f" · {report.claims_line}", "dim")
    if diagnostics.warnings:
        heading.append(f"\n{first_warning(diagnostics.warnings, 'i shows all')}", "yellow")
    remarks = [
        "\n".join(diagnostics.readings),
        *(f"Warning: {warning}" for warning in diagnostics.warnings),
        *(f"Note: {note}" for note in diagnostics.notes),
        listing.state.error,
        f"Folder: {run.folder}",
    ]
    tables = {name: functools.partial(report.table, name) for name in report.table_names}
    notes = Text(printable("\n\n".join(filter(None, remarks))))
    return Content(
        heading,
        run.id,
        tables,
        report.views,
        notes,
        report.term,
        report.main_view,
        report.findings_at,
    )
