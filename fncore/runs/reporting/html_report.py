"""One HTML file that says what some runs found and how, and needs nothing else to be read."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib import resources

from fncore.basics.charts import Chart
from fncore.basics.errors import InputError
from fncore.basics.table import Table, from_rows
from fncore.basics.text import printable
from fncore.basics.version import __version__
from fncore.basics.wording import count, duration, listed
from fncore.runs.reporting.anonymous import Aliases, AnonymousRun
from fncore.runs.reporting.compare import RunComparison
from fncore.runs.reporting.figures import FigureSize, render
from fncore.runs.storage import provenance
from fncore.runs.storage.run import Run
from fncore.studies.interface.findings import TONE_SIGNS
from fncore.studies.interface.methods import Values
from fncore.studies.interface.report import Report
from fncore.studies.interface.study import FOUND
from fncore.studies.interface.verdicts import claim_details

# Even text that escaped the escaping could neither run nor fetch anything.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
DPI = 130


class Html(str):
    """Markup that is ready. Any other text is escaped as it goes into a tag."""


def tag(name: str, *children: object, **attributes: str) -> Html:
    """Build an HTML element, escaping every child that is not `Html`. Write `class_` for class."""
    pairs = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    inner = "".join(
        child if isinstance(child, Html) else escape(printable(str(child))) for child in children
    )
    return Html(f"<{name}{pairs}>" if name == "img" else f"<{name}{pairs}>{inner}</{name}>\n")


def html_report(runs: Sequence[Run], with_subjects: bool = False) -> str:
    """Return a self-contained HTML page on each run and, for several, on how they differ.

    It names no person, file or path, unless `with_subjects`.
    """
    runs, aliases = list({run.id: run for run in runs}.values()), Aliases()
    if not with_subjects:
        runs = [AnonymousRun(run, aliases) for run in runs]
    for run in runs:
        if not run.report().results.done:
            raise InputError(
                f"No task of run {run.id} has finished, so there is nothing to report."
            )
    sections = [tag("article", *_run_section(run)) for run in runs]
    if len(runs) > 1:
        sections.append(tag("article", *_differences(runs)))
    head = tag(
        "head",
        Html('<meta charset="utf-8">\n<meta name="viewport" content="width=device-width">\n'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'),
        tag("title", listed([run.title for run in runs])),
        tag("style", Html(resources.files(__package__).joinpath("report.css").read_text())),
    )
    footer = tag("footer", f"Written by fn-tui {__version__}.")
    return "<!doctype html>\n" + tag("html", head, tag("body", *sections, footer), lang="en")


def _run_section(run: Run) -> Iterator[Html]:
    """Yield one run's heading, findings, figures, claims and methods."""
    report, listing = run.report(), run.listing
    tasks = report.partial or count(report.results.done, "task")
    facts = [f"Run {run.id}", f"{report.study.name} study", tasks, duration(listing.state.seconds)]
    yield tag("h1", run.title)
    yield tag("p", " · ".join([*facts, listing.ticket.date]), class_="facts")
    if description := run.spec.header.description:
        yield tag("p", description)
    yield tag("h2", "Findings")
    yield from _findings(report, isinstance(run, AnonymousRun))
    yield tag("h2", "Figures")
    yield from map(_figure, _charts(report))
    if "claims" in report.table_names:
        yield tag("h2", "The paper's claims")
        yield tag("p", report.claims_line or "This run tests none of them.")
        yield _claims(report.table("claims"))
    yield from _methods(run, report)


def _findings(report: Report, is_anonymous: bool) -> Iterator[Html]:
    """Yield the findings and the warnings. Warnings that name someone may be only counted."""
    items = (
        tag(
            "li",
            tag("span", TONE_SIGNS[finding.tone], class_=finding.tone),
            finding.anonymous if is_anonymous and finding.anonymous else finding.sentence,
        )
        for finding in report.findings
    )
    yield tag("ul", *items, class_="findings")
    withheld = report.diagnostics.personal if is_anonymous else set()
    warnings = [warning for warning in report.diagnostics.warnings if warning not in withheld]
    if withheld:
        warnings.append(
            f"This page leaves out {count(len(withheld), 'warning')} about particular people or "
            "files. `fn-tui report --with-subjects` shows everything."
        )
    for warning in warnings:
        yield tag("p", f"Warning: {warning}", class_="warning")


def _charts(report: Report) -> Iterator[Chart]:
    """Yield the main chart, then one chart of each other view, and all of the paper's figures."""
    views = sorted(report.views.values(), key=lambda view: view is not report.main_view)
    for view in views:
        for figure in view.choices.get("figure", [None]):
            yield view.chart({"figure": figure} if figure else None)


def _figure(chart: Chart) -> Html:
    """Return a chart as a figure element with its PNG embedded."""
    picture = base64.b64encode(render(chart, "png", FigureSize(dpi=DPI))).decode()
    return tag("figure", tag("img", src=f"data:image/png;base64,{picture}", alt=chart.title))


def _methods(run: Run, report: Report) -> Iterator[Html]:
    """Yield a run's methods paragraph, spec, citations, software versions and input hashes."""
    spec, values = run.spec, Values(run.spec.points)
    repeats = count(spec.header.realizations, "realization")
    closing = f"Each setting had {repeats}, from the random seed {values['seed']}."
    if spec.study.search:
        closing = f"The random seed was {values['seed']}."
    yield tag("h2", "Methods")
    yield tag("p", f"{spec.study.methods(values)} {closing}".strip())
    yield tag("details", tag("summary", "The whole spec"), tag("pre", run.stored_spec_text))
    if references := [*spec.study.references] or [spec.header.citation]:
        yield tag("h2", "Citations")
        yield tag("ul", *(tag("li", reference) for reference in references if reference))
    yield tag("h2", "Versions")
    for versions in provenance.versions_used(run.folder) or [{}]:
        named = ", ".join(f"{name} {version}" for name, version in versions.items())
        yield tag("p", f"Computed with {named}." if named else "The record of versions is damaged.")
    for name, digest in _inputs(run):
        yield tag("p", f"{name}, SHA-256 ", tag("code", digest))


def _inputs(run: Run) -> list[tuple[str, str]]:
    """Return each input's name and hash. A hash can identify a file, so a cohort's are combined."""
    hashes = provenance.input_hashes(run.folder)
    if not isinstance(run, AnonymousRun):
        return [(f"Input {path.rpartition('/')[2]}", digest) for path, digest in hashes.items()]
    if not run.spec.study.search:
        return [(f"Input {run.alias_of(path)}", digest) for path, digest in hashes.items()]
    combined = hashlib.sha256("".join(f"{digest}\n" for digest in sorted(hashes.values())).encode())
    return [(f"The sorted hashes of its {count(len(hashes), 'input')}", combined.hexdigest())]


def _differences(runs: Sequence[Run]) -> Iterator[Html]:
    """Yield a table of the keys in which the runs differ, and a chart that compares them."""
    yield tag("h1", "How the runs differ")
    if len({run.spec.study.name for run in runs}) > 1:
        yield tag("p", "They are of different studies.")
        return
    comparison = RunComparison(runs)
    parameters = comparison.parameters()
    if isinstance(runs[0], AnonymousRun):
        shown = [row for row in parameters if not row["key"].startswith(f"{FOUND}.")]
        parameters = from_rows(shown, parameters.columns)
    yield _table(parameters, parameters.columns) if len(parameters) else tag("p", "In no key.")
    for view in list(comparison.views().values())[:1]:
        yield _figure(view.chart())


def _claims(claims: Table) -> Html:
    """Return the table of the paper's claims with their verdicts, in words."""
    worded = from_rows([{"verdict": row["verdict"], **claim_details(row)} for row in claims])
    return _table(worded, dict.fromkeys(["paper", *worded.columns]))


def _table(table: Table, columns: Iterable[str]) -> Html:
    """Return these columns of a table as HTML. A verdict's cell gets a class to colour it."""

    def cell(column: str, value: object) -> Html:
        kind = {"class_": str(value).replace(" ", "-")} if column == "verdict" else {}
        return tag("td", "" if value is None else value, **kind)

    heading = tag("tr", *(tag("th", column) for column in columns))
    rows = (tag("tr", *(cell(column, row[column]) for column in columns)) for row in table)
    return tag("table", heading, *rows)
