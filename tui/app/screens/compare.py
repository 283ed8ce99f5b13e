"""The Compare screen: the marked runs side by side."""

import functools

from rich.text import Text

from fncore.basics.wording import count
from fncore.runs.reporting.compare import RunComparison
from fncore.runs.storage.run import Run
from tui.app.screens.browser import Browser, Content
from tui.drawing.text import one_line

REMARKS = (
    "Each run is compared with the baseline, the run that was marked first, by Welch's test on "
    "their repeats. p_holm corrects for all the rows of that run.\n\n"
    "Runs with one seed share their random draws. The test treats them as independent."
)


class CompareScreen(Browser):
    """The screen that compares the marked runs with the one that was marked first."""

    mode = "compare"

    def runs_changed(self) -> None:
        """Load the comparison of the runs that are marked now."""
        runs = self.session.marked
        self.load(functools.partial(_content, runs), tuple(runs))


def _content(runs: list[Run]) -> Content:
    """Build the heading, tables and charts that compare runs with the first of them."""
    if len(runs) < 2:
        return Content(
            Text("Mark two or more runs with space, in the queue on screen 1.", "yellow")
        )
    comparison = RunComparison(runs)
    names = [one_line(comparison.titles[run.id]) for run in runs]
    heading = Text.assemble((", ".join(names[1:]), "bold"), " against ", (names[0], "bold"))
    if any(run.report().partial for run in runs):
        heading.append(" · partial", "yellow")
    if notes := comparison.notes():
        heading.append(f"\nRead {count(len(notes), 'warning')} with i: {notes[0]}", "yellow")
    tables = {"values": comparison.values, "parameters": comparison.parameters}
    stem = "-".join(run.id for run in runs[:3])
    remarks = "\n\n".join([*notes, REMARKS])
    return Content(heading, stem, tables, comparison.views(), Text(remarks), runs[0].report().term)
