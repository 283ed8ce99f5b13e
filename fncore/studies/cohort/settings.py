"""The cohort study's spec."""

from collections import defaultdict
from pathlib import Path
from typing import Literal, NamedTuple, Self

from pydantic import ConfigDict, model_validator

from fncore.basics.keys import Section, key, released_key, with_default
from fncore.basics.text import as_unicode
from fncore.measures.catalog import MeasureSet
from fncore.measures.paths import Unreachable
from fncore.pipeline.group_tests import GroupStatistics
from fncore.pipeline.settings import GROUP_DENSITIES, Graphs, Pipeline
from fncore.pipeline.volume_conduction import VolumeConductionControls
from fncore.readers.networks.file import NetworkFile
from fncore.readers.participants import read_participants
from fncore.readers.recordings.file import RecordingOptions, companions
from fncore.signals.connectivity import Connectivity, Estimator
from fncore.signals.epochs import Preprocessing
from fncore.signals.sensors import RecordedSensors
from fncore.signals.thresholds import Threshold
from fncore.studies.cohort.fields import field_name
from fncore.studies.interface.task import Settings

MATRIX = "matrix"  # stands in the estimator's place, for ready matrices
SEARCH_VERSION = 2  # Release 0.2.0 stored none, and its search could mix people and tasks.


class Condition(NamedTuple):
    """What cohort.where asks of one field."""

    name: str
    is_wanted: bool  # whether files with one of the values are kept, or else dropped
    values: list[str]


class Cohort(Section):
    """Which files make up the cohort, and which two groups or conditions are compared."""

    # In TOML, levels and codes such as -9999 are naturally written without quotes.
    model_config = ConfigDict(coerce_numbers_to_str=True)

    files: Path | None = key(
        None,
        "The files to analyse: a pattern such as eeg/{subject}_{condition}.edf, a BIDS folder, "
        "or one file with a stack of matrices.",
        takes_pattern=True,
    )
    participants: Path | None = key(
        None,
        "A table of participants, such as participants.tsv. It has a row for each person, or "
        "for each matrix of a stack.",
    )
    id_column: str | None = key(
        None, "The column of the participants that holds the ids, if more than one could."
    )
    compare: str | None = key(
        None,
        "What tells the two groups or conditions apart: a {field} of the pattern, or a column "
        "of the participants.",
    )
    levels: tuple[str, ...] = key(
        (), "The two groups or conditions to compare. Differences are the second minus the first."
    )
    marker: str | None = key(
        None,
        "If each recording holds both conditions, name the column that marks them, or write "
        '"annotations".',
    )
    where: tuple[str, ...] = key(
        (),
        "Keep only the files that have FIELD=VALUE, such as task=rest, or that have "
        "FIELD!=VALUE. FIELD can also be a column of the participants.",
    )
    pool: tuple[str, ...] = key(
        (),
        "Fields, such as session, over which each person's files are averaged. Repeats, such as "
        "run, always are.",
    )
    missing: tuple[str, ...] = key(
        ("auto",),
        'Codes for a missing value in the participants. "auto" knows the usual ones, such as '
        '-9999, and "none" knows no code.',
    )
    empty: Literal["missing", "no-link"] = key(
        "missing",
        "What an empty cell of a ready matrix means, and a node whose links are all 0. A node "
        "that is missing for anyone is left out for all.",
    )
    design: Literal["auto", "paired", "independent"] = key(
        "auto",
        'Whether the same people are in both levels. "auto" is paired if anyone has both, '
        'unless the levels are kinds of people, as those of "group" or "diagnosis" are.',
    )
    covariates: tuple[str, ...] = key(
        (), "Columns of the participants, such as age, that the tests adjust for."
    )
    motion: str | None = key(
        None,
        "The column of the participants that holds head motion, which each finding is checked "
        "against. By default it is one called mean_fd or the like.",
    )
    seconds: float | Literal["equal", "all"] = key(
        "equal",
        'How much clean data to use from each file. "equal" uses the same length from every '
        'file. With "all", unequal lengths bias coherence.',
        unit="s",
        above=0,
    )
    kind: Literal["auto", "recordings", "matrices"] = key(
        "auto", "Whether the files hold recordings or ready connectivity matrices."
    )

    def pools(self, name: str) -> bool:
        """Say whether cohort.pool names this field."""
        return field_name(name) in map(field_name, self.pool)

    def conditions(self) -> list[Condition]:
        """Return cohort.where, with the values that it gives for one field put together."""
        values = defaultdict(list)
        for text in self.where:
            name, _, value = map(str.strip, text.partition("="))
            values[name.rstrip("! "), not name.endswith("!")].append(value)
        return [Condition(*key, field_values) for key, field_values in values.items()]

    def files_to_copy(self) -> list[Path]:
        """Return the files that a run copies: only the participants, since the data are large."""
        return [self.participants] if self.participants else []

    @model_validator(mode="after")
    def _require_files_and_one_comparison(self) -> Self:
        if self.files is None:
            raise ValueError(
                "Set cohort.files to a BIDS folder, or to a pattern such as "
                "'eeg/{subject}_{condition}.edf'."
            )
        if len(self.levels) not in (0, 2):
            raise ValueError("cohort.levels must be two values, first and second.")
        if self.marker and self.compare:
            raise ValueError("cohort.marker gives the conditions, so clear cohort.compare.")
        if unclear := [text for text in self.where if "=" not in text]:
            raise ValueError(f"cohort.where takes FIELD=VALUE, and {unclear[0]!r} has no field.")
        return self


class Found(Section):
    """What the search for files found. A run fills it in; without it, a spec searches again."""

    files: tuple[Path, ...] = key((), "The files that were found. Each is one task.")
    subjects: tuple[str, ...] = key(
        (), "The subject of each file. It is empty for a stack of matrices.", repeats=True
    )
    groups: tuple[str, ...] = key(
        (), "The group or condition of each file, if it has only one.", repeats=True
    )
    compare: str = key("", "The field, column or marker that is compared.")
    levels: tuple[str, ...] = key((), "The two groups or conditions that are compared.")
    participants: Path | None = key(
        None, "The participants.tsv of a BIDS folder, if cohort.participants is not set."
    )
    kind: Literal["recordings", "matrices"] = key(
        "recordings", "Whether the files hold recordings or ready connectivity matrices."
    )
    directed: bool = key(False, "Whether ready matrices are directed.")
    channels: tuple[str, ...] = key(
        (), "The channels that the files have in common. They are the nodes."
    )
    other_channels: tuple[str, ...] = key(
        (), "The channels that are left out, because some files lack them or they are often bad."
    )
    epochs: int = key(0, "How many clean epochs are taken from each file. 0 takes all.", at_least=0)
    samples: int = key(
        0,
        "About how many samples are taken from each recording. For matrices, it is the largest "
        "number in one file.",
        at_least=0,
    )
    lost: tuple[str, ...] = key(
        (), "The files that could not become tasks, each with the reason.", repeats=True
    )
    notes: tuple[str, ...] = key(
        (), "Other notes from the search, such as which files it passed over.", repeats=True
    )
    warnings: tuple[str, ...] = key((), "What the search found to be amiss.", repeats=True)
    left_out: tuple[str, ...] = key(
        (), "For each file, why it is left out. It is empty for one that is used.", repeats=True
    )
    readings: tuple[str, ...] = key(
        (), "For each file, the notes on how it was read that not all files share.", repeats=True
    )
    covariates: tuple[str, ...] = key(
        (),
        "The covariates of each file, or of each matrix of a stack, with tabs between them.",
        repeats=True,
    )
    motion: tuple[str, ...] = key(
        (), "The head motion of each file, or of each matrix of a stack.", repeats=True
    )
    columns: tuple[str, ...] = key(
        (), "The columns of the participants that are used, the ids first. A run copies only these."
    )
    averaged: tuple[str, ...] = key((), "The fields over which a person's files are averaged.")
    confounded: tuple[str, ...] = key((), "Other fields that differ just as the levels do.")
    missing_nodes: tuple[str, ...] = key(
        (), "The other channels that are left out because someone has no values for them."
    )
    epoch_s: float = key(0.0, "How long an epoch is, in whole samples.", unit="s", at_least=0)
    shortest: int = key(0, "The file that sets the common length, counted from 1.", at_least=0)
    usual_epochs: int = key(
        0, "How many clean epochs the shorter level's median file could give.", at_least=0
    )
    version: int = key(1, "The version of the search that made this table.", at_least=1)

    def files_to_hash(self) -> list[Path]:
        """Return the data files and their companions, which a run hashes and does not copy."""
        return [file for task in range(len(self.files)) for file in self.files_of(task)]

    def files_of(self, task: int) -> list[Path]:
        """Return a task's data file and those that are read along with it, such as its events."""
        path = self.files[task]
        if self.kind == "matrices":
            return [path, *NetworkFile(path=path).companions(path)]
        return [path, *companions(path)]


class CohortSensors(RecordedSensors):
    """Where the electrodes sit, and how each file's channels are re-referenced."""

    reference: Literal["none", "average", "laplacian"] = with_default(
        RecordedSensors, "reference", "average"
    )


class CohortPreprocessing(Preprocessing):
    """How each file is cleaned. Bad channels are interpolated, so that all files keep all nodes."""

    bad_channels: Literal["auto", "drop", "keep"] = key(
        "drop",
        '"drop" replaces each noisy channel by an interpolation of its neighbours. "auto" does so '
        'if reject_uv is "auto".',
    )
    reference: Literal["none", "average"] | None = released_key("sensors.reference", "average")


class CohortConnectivity(Connectivity):
    """How each person's signals become connection strengths."""

    estimators: tuple[Estimator | str, ...] = with_default(
        Connectivity, "estimators", ("coherence", "weighted-phase-lag")
    )
    segment_ms: float = with_default(Connectivity, "segment_ms", 2000.0)


class CohortGraphs(Graphs):
    """The graphs that are made from each person's connectivity, and what is measured on them."""

    densities: tuple[float, ...] = with_default(Graphs, "densities", GROUP_DENSITIES)
    weighted: bool = with_default(Graphs, "weighted", True)
    measures: MeasureSet = with_default(Graphs, "measures", "standard")
    unreachable: Unreachable = with_default(Graphs, "unreachable", "skip")


class Permutations(Section):
    """How many permutations the tests use, which sets the smallest p that they can give."""

    permutations: int = key(
        5000, "How many times the subjects' labels are shuffled.", at_least=199, at_most=10**6
    )


class CohortStatistics(GroupStatistics, Permutations):
    """The permutation tests, and how they share the family-wise error rate (FWER)."""

    edge_p: float = with_default(GroupStatistics, "edge_p", 0.01)


class CohortSettings(Settings):
    """The tables of a cohort's spec."""

    cohort: Cohort
    recording: RecordingOptions
    sensors: CohortSensors
    preprocessing: CohortPreprocessing
    connectivity: CohortConnectivity
    graphs: CohortGraphs
    controls: VolumeConductionControls
    statistics: CohortStatistics
    found: Found

    @property
    def pipeline(self) -> Pipeline:
        """What is done to each file. Densities are fixed, since measures move with density."""
        threshold, reference = Threshold(rule="fixed-density"), self.sensors.reference
        return Pipeline(
            self.preprocessing, reference, None, self.connectivity, threshold, self.graphs
        )

    @property
    def has_recordings(self) -> bool:
        """Whether the files hold recordings, and not ready matrices."""
        return self.found.kind == "recordings"

    @property
    def epoch_s(self) -> float:
        """How many seconds an epoch lasts. With slow signals that is not quite epoch_ms."""
        return self.found.epoch_s or self.preprocessing.epoch_ms / 1000

    @property
    def participants(self) -> Path | None:
        """The path of the participants' table: the spec's, or else that of the BIDS folder."""
        return self.cohort.participants or self.found.participants

    def excerpt(self, path: Path) -> bytes | None:
        """Return the used columns of the participants, which are all that a run keeps of them."""
        # By name, so that it holds for the original and for the run's copy alike.
        is_the_table = self.participants and as_unicode(path.name) == as_unicode(
            self.participants.name
        )
        if not is_the_table or not self.found.columns:
            return None
        return read_participants(path).excerpt(self.found.columns)

    @property
    def estimators(self) -> tuple[str, ...]:
        """The labels of the estimator axis. Ready matrices have the single label "matrix"."""
        return self.connectivity.estimators if self.has_recordings else (MATRIX,)
