"""The tables, charts and diagnostics of a run's finished tasks."""

import functools
from collections.abc import Sequence
from typing import Any

from fncore.basics.charts import View
from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Table, columns_of
from fncore.studies.interface.claims import claims_table
from fncore.studies.interface.results import AnyResults
from fncore.studies.interface.revisions import Outdated, outdated
from fncore.studies.interface.study import Diagnostics, Study


class Report:
    def __init__(self, study: Study[Any], results: AnyResults, claims: Sequence[str] = ()) -> None:
        """`claims` names those of the study's claims that the spec asks to check."""
        self.study = study
        self.results = results
        self._claims = claims
        self._tables: dict[str, Table] = {}

    @functools.cached_property
    def table_names(self) -> list[str]:
        names = [name for name in self.study.tables if self.study.offers(name, self.results.points)]
        if self._claims:
            names.insert(1, "claims")
        return names

    @property
    def partial(self) -> str:
        """For example "41 of 60 tasks"; empty once all are done."""
        results = self.results
        return f"{results.done} of {results.total} tasks" if results.partial else ""

    def table(self, name: str | None = None) -> Table:
        """A table of an unfinished run says so, in a `partial` column."""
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
        if name == "claims":
            known = {claim.name: claim for claim in self.study.claims}
            return claims_table([known[name] for name in self._claims], self.results)
        if not self.results.done:
            raise InputError("No task of this run has finished, so it has no tables yet.")
        return self.study.tables[name](self.results)

    @functools.cached_property
    def views(self) -> dict[str, View]:
        views = self.study.views(self.results) if self.results.done else []
        return {view.name: view for view in views}

    @functools.cached_property
    def outdated(self) -> Outdated:
        return outdated(self.study.corrections, self.results)

    @functools.cached_property
    def diagnostics(self) -> Diagnostics:
        found = self.study.diagnose(self.results) if self.results.done else Diagnostics()
        found.warnings[:0] = [
            f"This run was computed before a correction, so run its spec again. {reason}"
            for reason in self.outdated.reasons
        ]
        return found
