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
    """Whose files there are, and what is compared."""

    files: Path | None = key(
        None,
        "A pattern such as eeg/{subject}_{condition}.edf, a BIDS folder, or one stack.",
        takes_pattern=True,
    )
    participants: Path | None = key(None, "A table with a row for each person, or for each matrix.")
    compare: str | None = key(None, "A field of the pattern, or a column of the participants.")
    levels: tuple[str, ...] = key((), "Which two of its values, first and second.")
    marker: str | None = key(
        None, 'Take the conditions from this column of each recording, or from its "annotations".'
    )
    where: tuple[str, ...] = key((), "Keep only the files that have FIELD=VALUE.")
    design: Literal["auto", "paired", "independent"] = key(
        "auto", "auto pairs if anyone has both levels, unless what is compared is called group."
    )
    covariates: tuple[str, ...] = key((), "Columns of the participants to allow for.")
    seconds: float | Literal["equal", "all"] = key(
        "equal",
        "Of clean data from each file. equal is as much as all have; all can make a difference.",
        unit="s",
        above=0,
    )
    kind: Literal["auto", "recordings", "matrices"] = key("auto", "What the files hold.")

    def copied(self) -> list[Path]:
        return [self.participants] if self.participants else []

    @model_validator(mode="after")
    def _has_files(self) -> Self:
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

    files: tuple[Path, ...] = key((), "One for each task.")
    subjects: tuple[str, ...] = key((), "Whose each file is; empty for a stack.", repeats=True)
    groups: tuple[str, ...] = key((), "Each file's level, if it has only one.", repeats=True)
    compare: str = key("", "What is compared.")
    levels: tuple[str, ...] = key((), "Its two values.")
    participants: Path | None = key(None, "A BIDS folder's own table.")
    kind: Literal["recordings", "matrices"] = key("recordings", "What the files hold.")
    directed: bool = key(False, "Whether ready matrices are directed.")
    channels: tuple[str, ...] = key((), "Those that the files have in common.")
    other_channels: tuple[str, ...] = key((), "Those that some lack, or that are often bad.")
    epochs: int = key(0, "How many are taken from each; 0 for all.", at_least=0)
    samples: int = key(
        0, "About how many samples that is; or the most matrices in a file.", at_least=0
    )
    lost: tuple[str, ...] = key((), "Files that could not become tasks, with why.", repeats=True)
    notes: tuple[str, ...] = key((), "What else the search saw.", repeats=True)

    def read_in_place(self) -> list[Path]:
        return [own for path in self.files for own in (path, *self._beside(path))]

    def _beside(self, path: Path) -> list[Path]:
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
    """How fine the permutation tests are."""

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
        return self.found.kind == "recordings"

    @property
    def participants(self) -> Path | None:
        return self.cohort.participants or self.found.participants

    @property
    def estimators(self) -> tuple[str, ...]:
        return self.connectivity.estimators if self.has_recordings else (MATRIX,)
