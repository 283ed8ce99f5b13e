"""The tables, charts and diagnostics of a run's finished tasks."""

import functools

from fncore.basics.charts import View
from fncore.basics.errors import InputError, unknown
from fncore.basics.table import Table, columns_of
from fncore.specs.spec import Spec
from fncore.studies.claims import claims_table
from fncore.studies.results import AnyResults
from fncore.studies.study import Diagnostics


class Report:
    def __init__(self, spec: Spec, results: AnyResults) -> None:
        self.spec = spec
        self.results = results
        self._tables: dict[str, Table] = {}

    @functools.cached_property
    def table_names(self) -> list[str]:
        study = self.spec.study
        own = [name for name in study.tables if study.offers(name, self.spec.points)]
        return [own[0], *["claims"] * bool(self.spec.header.claims), *own[1:]]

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
        study = self.spec.study
        if name == "claims":
            claims = {claim.name: claim for claim in study.claims}
            return claims_table([claims[name] for name in self.spec.header.claims], self.results)
        if not self.results.done:
            raise InputError("No task of this run has finished, so it has no tables yet.")
        return study.tables[name](self.results)

    @functools.cached_property
    def views(self) -> dict[str, View]:
        views = self.spec.study.views(self.results) if self.results.done else []
        return {view.name: view for view in views}

    @functools.cached_property
    def diagnostics(self) -> Diagnostics:
        return self.spec.study.diagnose(self.results) if self.results.done else Diagnostics()
