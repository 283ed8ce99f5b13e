"""A run as a report shows it to others: without paths, the names of files, or people's ids."""

import functools
import re
from pathlib import Path, PurePath

from fncore.runs.storage.provenance import input_hashes
from fncore.runs.storage.run import Run
from fncore.specs.document import Document, to_toml
from fncore.specs.spec import Spec, build_spec, map_paths
from fncore.studies.interface.report import Report
from fncore.studies.interface.study import FOUND

# The fields whose values in cohort.where say nothing of a person. Any other could be a birth date.
IMPERSONAL = (
    r"(?i)\s*(task|ses|session|run|acq|acquisition|condition|band|matrix|seg|atlas|stat|desc|space|"
    r"suffix|extension)\s*!?="
)
WITHHELD = "(withheld)"


class Aliases:
    """Names such as file-1.edf, which stand for the same file throughout one report."""

    def __init__(self) -> None:
        self._by_file: dict[tuple[str, str], str] = {}

    def of(self, path: str, digest: str) -> str:
        """Return a file's alias, with its suffix. Two runs' copies of one `digest` share one."""
        suffix = re.search(r"\.[a-zA-Z][a-zA-Z0-9]{1,6}$|\.1D$|$", path)
        assert suffix
        file = (PurePath(path).name, digest) if digest else (path, "")
        return self._by_file.setdefault(file, f"file-{len(self._by_file) + 1}{suffix[0]}")


class AnonymousRun(Run):
    """A run whose spec and title have aliases for its files, so its findings and charts do too."""

    def __init__(self, run: Run, aliases: Aliases) -> None:
        super().__init__(run.folder)
        self._original, self._aliases = run, aliases

    @functools.cached_property
    def spec(self) -> Spec:
        """The run's spec with aliases. Its [found] table stays, but is never shown."""
        document = self._original.spec.document
        search_result = {FOUND: document[FOUND]} if FOUND in document else {}
        return build_spec(self._shown_document | search_result)

    @property
    def stored_spec_text(self) -> str:
        """The spec with aliases, and without the list of people and files that a search found."""
        return to_toml(self._shown_document)

    @property
    def title(self) -> str:
        """The name that the user gave the run, or else its title without files and people."""
        ticket = self._original.listing.ticket
        name, *changes = ticket.shown_name.split(",")
        if not ticket.title:
            return ticket.name
        kept = [
            change for change in changes if re.match(r"(?!where=|pipeline=)[\w.]+=|\+\d+$", change)
        ]
        return ",".join([name, *kept])

    def report(self) -> Report:
        """Return the report, which still knows of corrections that concern the real files."""
        report = super().report()
        report.outdated = self._original.report().outdated
        return report

    def alias_of(self, path: str) -> str:
        """Return the alias of an input, given by its path within the run or by its own."""
        return self._aliases.of(path, self._hashes.get(self.folder / path, ""))

    @functools.cached_property
    def _hashes(self) -> dict[Path, str]:
        return {self.folder / name: digest for name, digest in input_hashes(self.folder).items()}

    @functools.cached_property
    def _shown_document(self) -> Document:
        stored = self._original.spec.document
        document = map_paths(
            {name: stored[name] for name in stored if name != FOUND}, self.alias_of
        )
        if cohort := document.get("cohort"):
            cohort["where"] = list(dict.fromkeys(map(_without_value, cohort["where"])))
        return document


def _without_value(condition: str) -> str:
    is_impersonal = re.match(IMPERSONAL, condition)
    return condition if is_impersonal else f"{condition.partition('=')[0]}={WITHHELD}"
