"""The cohort study's spec."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from fncore.basics.keys import Section, key, with_default
from fncore.pipeline.mixing import MixingControls
from fncore.pipeline.profiles import Profile
from fncore.readers.networks.file import NetworkFile
from fncore.readers.recordings.bids import sidecar
from fncore.readers.recordings.file import RecordingOptions, companions
from fncore.signals.connectivity import Connectivity, Estimator
from fncore.signals.epochs import Preprocessing, Reference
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


class CohortPreprocessing(Preprocessing):
    bad_channels: Literal["auto", "drop", "keep"] = key(
        "drop", "drop fills a noisy channel in from its neighbours. auto does if reject_uv is auto."
    )
    reference: Reference = with_default(Preprocessing, "reference", "average")


class CohortConnectivity(Connectivity):
    estimators: tuple[Estimator | str, ...] = with_default(
        Connectivity, "estimators", ("coherence", "weighted-phase-lag")
    )
    segment_ms: float = with_default(Connectivity, "segment_ms", 2000.0)


class Statistics(Section):
    """The permutation tests."""

    permutations: int = key(5000, "Shuffles of the subjects.", at_least=199, at_most=10**6)
    primary: bool = key(
        True, "Give half of the error rate to one outcome: the first estimator's mean strength."
    )
    edge_p: float = key(
        0.01, "An edge joins a component if its own p is below this.", above=0, at_most=0.2
    )
    confidence: float = key(
        0.95, "Level of the effect sizes' intervals.", unit="probability", above=0, below=1
    )


class CohortSettings(Settings):
    cohort: Cohort
    recording: RecordingOptions
    preprocessing: CohortPreprocessing
    connectivity: CohortConnectivity
    graphs: Profile
    controls: MixingControls
    statistics: Statistics
    found: Found

    @property
    def has_recordings(self) -> bool:
        return self.found.kind == "recordings"

    @property
    def participants(self) -> Path | None:
        return self.cohort.participants or self.found.participants

    @property
    def estimators(self) -> tuple[str, ...]:
        return self.connectivity.estimators if self.has_recordings else (MATRIX,)
