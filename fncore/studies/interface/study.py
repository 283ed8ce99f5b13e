"""All that the queue, the app and export know of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, NamedTuple

from fncore.basics.arrays import Arrays
from fncore.basics.charts import View
from fncore.basics.table import Table
from fncore.studies.interface.claims import Claim
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.interface.pipelines import PipelineRole
from fncore.studies.interface.results import Point, PointResults, Results
from fncore.studies.interface.task import Cost, S, Task


@dataclass(frozen=True)
class Diagnostics:
    """What a run's finished tasks say about whether it went well."""

    readings: list[str] = field(default_factory=list)  # "firing 16.9 Hz"
    warnings: list[str] = field(default_factory=list)  # what is wrong, and what to change
    notes: list[str] = field(default_factory=list)  # what is worth knowing
    personal: set[str] = field(default_factory=set)  # the warnings that name a person or a file

    def warn_personally(self, warning: str) -> None:
        """Add a warning that names a person or a file, and so stays out of a shared report."""
        self.warnings.append(warning)
        self.personal.add(warning)


@dataclass(frozen=True)
class Correction(Generic[S]):
    """A change, since some release, in what tasks compute."""

    what: str  # a sentence for users
    affects: Callable[[S], bool]


@dataclass(frozen=True)
class Pieces(Generic[S]):
    """How to share one long task among workers. Its `Cost` says how many pieces it has."""

    run: Callable[[Task[S], int], Arrays]
    join: Callable[[Task[S], Sequence[Arrays]], Arrays]  # gives what the study's `run` would


FOUND = "found"


class Member(NamedTuple):
    """One person at one level of a cohort, with their files."""

    subject: str
    level: str
    files: list[str]


class Overview(NamedTuple):
    """What a search can say before it opens any file."""

    members: list[Member]
    fields: dict[str, list[str]]  # the values that each takes in the files' names
    compare: str
    levels: list[str]
    left_out: dict[str, str]  # by file, the reason
    notes: list[str]
    problem: str  # why a run would be refused; empty if there is no such reason yet


@dataclass(frozen=True)
class Search(Generic[S]):
    """How a study whose tasks are files finds them.

    The result becomes the spec's `[found]` table, so that a stored run means the same whatever then
    happens to the folder.
    """

    find: Callable[[Sequence[S]], dict[str, Any]]  # from the settings of all points
    count: Callable[[S], int]  # its tasks at one point, which take the place of realizations
    files_of: Callable[[S, int], list[Path]]  # the files that one task reads where they lie
    overview: Callable[[S], Overview]


class InStages(Generic[S]):
    """A warm-up whose stages call different kernels, so that each can compile on its own core.

    List the slowest stage first.
    """

    def __init__(self, *stages: Callable[[S], object]) -> None:
        self.stages = stages

    def __call__(self, settings: S) -> None:
        for stage in self.stages:
            stage(settings)


@dataclass(frozen=True)
class Study(Generic[S]):
    """One kind of experiment: spec → tasks → arrays → tables → findings and charts."""

    name: str
    settings: type[S]
    cost: Callable[[S], Cost]
    run: Callable[[Task[S]], Arrays]
    """One task's arrays. Across tasks, arrays of one name have the same number of axes."""
    tables: Mapping[str, Callable[[Results[S]], Table]]
    """The first is the default. `samples` has `realization` and `value`; the rest of its columns
    say what the value is."""
    views: Callable[[Results[S]], Sequence[View]]
    """The first is drawn live, so each must cope with missing tasks."""
    diagnose: Callable[[Results[S]], Diagnostics]
    warm_up: Callable[[S], object]
    """An instant piece of work that calls the same kernels as a task, to compile them. Use
    `InStages` if that takes over a few seconds."""
    pieces: Pieces[S] | None = None
    search: Search[S] | None = None
    pipeline: PipelineRole | None = None
    """For a study that takes signals, so that it can exchange pipelines with other studies."""
    to_shrink: str = "lower network.nodes, or the number of its edges"
    """What a user can do about a task that needs too much memory."""
    findings: Callable[[Results[S]], Sequence[Finding]] = lambda results: ()
    """Three or more, and true of any tasks: one alone, or those of a silent network."""
    findings_at: Callable[[Results[S], PointResults[S]], Sequence[Finding]] | None = None
    """The findings with one point of a sweep in focus, for the app to show beside its chart."""
    pilot: Callable[[Results[S]], dict[str, float]] | None = None
    """What a run says of how people differ, as values for the keys of a power analysis."""
    main_view: str = ""
    """The chart that stands beside the findings; by default, the first."""
    methods: Callable[[Values], str] = lambda values: ""
    """A paragraph for a paper's methods section."""
    references: Sequence[str] = ()
    claims: Sequence[Claim[S]] = ()
    claims_of_several: bool = False  # papers
    nulls: Callable[[Results[S]], Mapping[str, Results[S]]] = lambda results: {}
    """The results again with each control in the brain's place, by its column in `claims`."""
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Names along fixed axes of the arrays, stored with them."""
    spec_labels: Callable[[S], Mapping[str, Sequence[str]]] = lambda settings: {}
    """The same, for axes that a spec chooses, with keys that cannot be swept."""
    offers: Callable[[str, Sequence[Point[S]]], bool] = lambda table, points: True
    """Whether a table has anything to say for a spec with these points."""
    check: Callable[[S], list[str]] = lambda settings: []
    """Look at what lies outside the spec, before any work. Raise `InputError`, or return notes."""
    densities: Callable[[Results[S]], Table] | None = None
    """The densities of the networks that `samples` measures, laid out as it is."""
    about_repeats: str = ""
    """A warning for tests between runs, if the repeats in `samples` are not independent."""
    corrections: Sequence[Correction[S]] = ()
    """Oldest first, and never shortened: each task stores how many it was computed with."""

    @property
    def warm_up_stages(self) -> Sequence[Callable[[S], object]]:
        """The parts of `warm_up` that can run side by side."""
        return self.warm_up.stages if isinstance(self.warm_up, InStages) else [self.warm_up]
