"""The cohort study's spec."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from fncore.basics.keys import Section, key, released_key, with_default
from fncore.measures.catalog import MeasureSet
from fncore.measures.paths import Unreachable
from fncore.pipeline.group_tests import GroupStatistics
from fncore.pipeline.settings import GROUP_DENSITIES, Graphs, Pipeline
from fncore.pipeline.volume_conduction import VolumeConductionControls
from fncore.readers.networks.file import NetworkFile
from fncore.readers.recordings.bids import sidecar
from fncore.readers.recordings.file import RecordingOptions, companions
from fncore.signals.connectivity import Connectivity, Estimator
from fncore.signals.epochs import Preprocessing
from fncore.signals.sensors import RecordedSensors
from fncore.signals.thresholds import Threshold
from fncore.studies.interface.task import Settings

MATRIX = "matrix"  # stands in the estimator's place, for ready matrices


class Cohort(Section):
    """Which files make up the cohort, and which two groups or conditions are compared."""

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
        "Keep only the files that have FIELD=VALUE, such as task=rest. FIELD can also be a "
        "column of the participants.",
    )
    design: Literal["auto", "paired", "independent"] = key(
        "auto",
        'Whether the same people are in both levels. "auto" is paired if anyone has both, '
        'unless what is compared is called "group".',
    )
    covariates: tuple[str, ...] = key(
        (), "Columns of the participants, such as age, that the tests adjust for."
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

    def files_to_hash(self) -> list[Path]:
        """Return the data files and their companions, which a run hashes and does not copy."""
        return [file for path in self.files for file in (path, *self._companion_files(path))]

    def _companion_files(self, path: Path) -> list[Path]:
        """Return the files that are read along with a data file, such as its BIDS events."""
        if self.kind == "matrices":
            return NetworkFile(path=path).companions(path)
        return [*companions(path), *filter(None, [sidecar(path, "events")])]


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
    def participants(self) -> Path | None:
        """The path of the participants' table: the spec's, or else that of the BIDS folder."""
        return self.cohort.participants or self.found.participants

    @property
    def estimators(self) -> tuple[str, ...]:
        """The labels of the estimator axis. Ready matrices have the single label "matrix"."""
        return self.connectivity.estimators if self.has_recordings else (MATRIX,)
