"""The Compare screen: the marked runs side by side."""

import functools

from rich.text import Text

from fncore.runs.reporting.compare import Comparison
from fncore.runs.storage.run import Run
from tui.app.screens.browser import Browser, Content
from tui.drawing.text import one_line

REMARKS = (
    "Each run is compared with the baseline, the run that was marked first, by Welch's test on "
    "their realizations. p_holm corrects for all the rows of that run.\n\n"
    "Runs with one seed share their random draws. The test ignores that, so it is cautious."
)


class CompareScreen(Browser):
    mode = "compare"

    def runs_changed(self) -> None:
        runs = self.session.marked
        self.load(functools.partial(_content, runs), tuple(runs))


def _title(run: Run) -> str:
    title = f"{run.id} {one_line(run.name)}"
    return f"{title} (partial)" if run.report().partial else title


def _content(runs: list[Run]) -> Content:
    if len(runs) < 2:
        return Content(
            Text("Mark two or more runs with space, in the queue on screen 1.", "yellow")
        )
    comparison = Comparison(runs)
    names = [_title(run) for run in runs]
    heading = Text.assemble((names[0], "bold"), " against ", (", ".join(names[1:]), "bold"))
    tables = {"parameters": comparison.parameters, "values": comparison.values}
    return Content(
        heading, "-".join(run.id for run in runs[:3]), tables, comparison.views(), Text(REMARKS)
    )
