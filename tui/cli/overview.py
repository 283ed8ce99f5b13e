"""What a run found, on one screen: findings, the main picture, and what to type next."""

import shlex
import shutil

from rich.console import Console
from rich.text import Text

from fncore.basics.wording import count, duration
from fncore.runs.storage.run import Run
from fncore.runs.storage.workspace import Workspace
from tui.drawing import draw, in_alphabet
from tui.drawing.overview import draw_findings
from tui.drawing.text import one_line
from tui.drawing.trim import fitted

MAX_LINES, MAX_COLUMNS = 39, 80  # the run's id, printed afterwards, makes 40 lines
MIN_CHART_HEIGHT, MAX_CHART_HEIGHT = 9, 20


def print_overview(workspace: Workspace, run: Run, next_steps: bool = True) -> None:
    """Print a run's findings, its main chart if that fits, and optionally what to type next."""
    width = max(40, min(MAX_COLUMNS, shutil.get_terminal_size().columns))
    report, state = run.report(), run.listing.state
    tasks = report.partial or count(state.total, "task")
    status = "" if state.status == "done" else f" · {state.status}"
    facts = f"{status} · {tasks} · {duration(state.seconds)}"
    title = fitted(run.title, min(len(run.title), width - len(facts)), "bold")
    above, below = [title + Text(facts)], [Text()]
    if report.results.done:
        above += [Text(), Text("Findings", "bold"), *draw_findings(report.table("findings"), width)]
    if report.claims_line:
        below.append(Text(report.claims_line))
    if next_steps:
        below += _next_steps(workspace, run, width)
    chart_height = min(MAX_CHART_HEIGHT, MAX_LINES - len(above) - len(below) - 1)
    if report.main_view and chart_height >= MIN_CHART_HEIGHT:
        picture = draw(report.main_view.chart(), width, chart_height, scrolls=False)
        above += [Text(), *picture.split("\n")[:chart_height]]
    console = Console(width=width, highlight=False)
    for line in [*above, *below]:
        line.rstrip()
        console.print(in_alphabet(line), no_wrap=True, crop=True)


def _next_steps(workspace: Workspace, run: Run, width: int) -> list[Text]:
    """Return the commands that show, report and export a run, by name if that fits and is safe."""
    steps = {
        "fn-tui show {}": "more detail",
        "fn-tui report {} -o report.html": "a page to share",
        "fn-tui export {} -o table.csv": "the numbers",
    }
    name = shlex.quote(workspace.reference_to(run))
    longest = max(len(step.format(name)) for step in steps)
    if longest + 20 > width or name != one_line(name) or name.startswith("-"):
        name, longest = run.id, max(len(step.format(run.id)) for step in steps)
    return [
        Text.assemble("  ", step.format(name).ljust(longest), (f"  # {purpose}", "dim"))
        for step, purpose in steps.items()
    ]
