"""The findings, tables, charts and diagnostics of a run's finished tasks."""

import functools
from collections.abc import Sequence
from typing import Any

from fncore.basics.charts import View
from fncore.basics.errors import InputError, unknown
from fncore.basics.keys import keys_of
from fncore.basics.table import Table, columns_of
from fncore.studies.interface.findings import Finding, findings_table, foremost
from fncore.studies.interface.results import AnyResults
from fncore.studies.interface.revisions import Outdated, outdated
from fncore.studies.interface.study import Diagnostics, Study
from fncore.studies.interface.terms import Term, Terms
from fncore.studies.interface.verdicts import Verdicts


class Report:
    """A run's tables, charts and diagnostics, each built from its results when first needed."""

    def __init__(self, study: Study[Any], results: AnyResults, claims: Sequence[str] = ()) -> None:
        """`claims` names those of the study's claims that the spec asks to check."""
        self.study = study
        self.results = results
        self._claims, self._terms = claims, Terms(study.name)
        self._tables: dict[str, Table] = {}

    @functools.cached_property
    def table_names(self) -> list[str]:
        """The names of the tables that this run offers, with the main one first."""
        names = [name for name in self.study.tables if self.study.offers(name, self.results.points)]
        if self._claims:
            names.insert(1, "claims")
        return [*names, "findings"]

    @property
    def partial(self) -> str:
        """How much of an unfinished run is done, such as "41 of 60 tasks"; empty once all is."""
        results = self.results
        return f"{results.done} of {results.total} tasks" if results.partial else ""

    def table(self, name: str | None = None) -> Table:
        """Return the named table, or the main one. An unfinished run's has a `partial` column."""
        name = name or self.table_names[0]
        if name not in self.table_names:
            raise unknown("table", name, self.table_names)
        if name not in self._tables:
            table = self._build(name)
            self._tables[name] = (
                Table({**columns_of(table), "partial": self.partial}) if self.partial else table
            )
        return self._tables[name]

    def _build(self, name: str) -> Table:
        """Compute a table: the claims and findings here, and any other by the study."""
        if name == "claims":
            return self._verdicts.table()
        if not self.results.done:
            raise InputError("No task of this run has finished, so it has no tables yet.")
        if name == "findings":
            return findings_table(self.findings)
        return self.study.tables[name](self.results)

    @functools.cached_property
    def findings(self) -> list[Finding]:
        """What the finished tasks show, in a few sentences. It needs at least one such task."""
        return self._foremost(self.study.findings(self.results))

    def findings_at(self, label: str | None) -> Table:
        """Return the `findings` table for the point of a sweep that has this label, or for all."""
        point = self.results.labelled().get(label or "") if self.results.done else None
        if point is None or self.study.findings_at is None or len(self.results.points) == 1:
            return self.table("findings")
        return findings_table(self._foremost(self.study.findings_at(self.results, point)))

    def _foremost(self, findings: Sequence[Finding]) -> list[Finding]:
        offered = [finding for finding in findings if finding.table in self.table_names]
        return foremost([*self._caveats(), *offered])

    def _caveats(self) -> list[Finding]:
        """Return a finding that warns of an unfinished or outdated run, if it is either."""
        sentences = []
        if self.partial:
            sentences.append(f"Only {self.partial} are done, so what follows may change.")
        if self.outdated.reasons:
            sentences.append("This run is older than a correction, so run its spec again.")
        return [Finding("caveat", " ".join(sentences), self.table_names[0])] if sentences else []

    @functools.cached_property
    def _verdicts(self) -> Verdicts[Any]:
        claims_by_name = {claim.name: claim for claim in self.study.claims}
        nulls = self.study.nulls(self.results) if self.results.done else {}
        return Verdicts([claims_by_name[name] for name in self._claims], self.results, nulls)

    @property
    def claims_line(self) -> str:
        """One line that sums up the verdicts on the paper's claims."""
        return self._verdicts.line("the papers'" if self.study.claims_of_several else "the paper's")

    @property
    def main_view(self) -> View | None:
        """The chart to show first: the study's choice, or else the first. None if there is none."""
        return self.views.get(self.study.main_view) or next(iter(self.views.values()), None)

    def term(self, name: str) -> Term | None:
        """Return the definition of a column or of a word in a cell, or None if it has none.

        A swept key is defined by its help text.
        """
        if name in self._terms:
            return self._terms[name]
        section, _, leaf = name.rpartition(".")
        if name not in self.results.points[0].swept:
            return None
        for point in self.results.points:
            owner = getattr(point.settings, section) if section else point.settings
            if key := keys_of(type(owner)).get(leaf):
                return Term(leaf.replace("_", " "), key.help, key.unit)
        return None

    @functools.cached_property
    def views(self) -> dict[str, View]:
        """The study's charts by name; empty until a task has finished."""
        views = self.study.views(self.results) if self.results.done else []
        return {view.name: view for view in views}

    @functools.cached_property
    def outdated(self) -> Outdated:
        """The stored tasks that were computed before a correction to the study, and the reasons."""
        return outdated(self.study.corrections, self.results)

    @functools.cached_property
    def diagnostics(self) -> Diagnostics:
        """The study's readings and warnings, led by a warning for each correction it predates."""
        diagnostics = self.study.diagnose(self.results) if self.results.done else Diagnostics()
        diagnostics.warnings[:0] = [
            f"This run was computed before a correction, so run its spec again. {reason}"
            for reason in self.outdated.reasons
        ]
        return diagnostics
