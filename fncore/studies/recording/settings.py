"""The recording study's spec, and the epochs that it selects."""

import functools
from typing import Literal

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.keys import Section, key
from fncore.pipeline.comparison import ComparisonRules, Criteria, Statistics
from fncore.pipeline.cost import measuring_seconds, modelling_seconds, working_bytes
from fncore.pipeline.recorded import RecordingCleaner
from fncore.pipeline.settings import Graphs, Pipeline
from fncore.pipeline.volume_conduction import VolumeConductionControls, why_no_null
from fncore.readers.recordings.file import RecordingFile
from fncore.signals.connectivity import Connectivity
from fncore.signals.epochs import Preprocessing
from fncore.signals.sensors import RecordedSensors
from fncore.signals.thresholds import Threshold
from fncore.studies.interface.task import Cost, Settings

MAX_POOLED_VALUES = 4_000_000  # The pictures and the lag test each take about this many.
POOLED_BYTES = 32  # for each of those values
PARSING_COPIES = 4  # of a file that is read whole
# Seconds on one core.
READING = 0.5
FILTERING = 4e-8  # one sample of one channel
STARTING_AN_ESTIMATE = 1e-3
ESTIMATING_A_PAIR = 2e-9  # one sample


class RecordingConnectivity(Connectivity):
    """How a recording's signals become connection strengths."""

    pooled_epochs: int | Literal["all"] = key(
        1,
        "How many clean epochs in a row are pooled into each network. A cohort pools all that it "
        "takes from a file.",
        unit="epochs",
        at_least=1,
    )


class RecordingThreshold(Threshold):
    """Which pairs become links. A recording has no known density to match."""

    rule: Literal["fixed-density", "absolute", "significance"] = key(
        "fixed-density",
        "Which pairs become links: the strongest, at each of graphs.densities; those above "
        "`value`; or those that are stronger than in surrogates.",
    )


class RecordingControls(VolumeConductionControls):
    """Whether a network is more than volume conduction, which spreads a source over sensors."""

    geometry: bool | Literal["auto"] = key(  # type: ignore[assignment]
        "auto",
        "Repeat the analysis on volume conduction alone, and test for coupling with a time lag. "
        '"auto" does so for EEG whose positions are known.',
        released_default=False,
    )


class Twins(Section):
    """The spatial model networks to compare with: one for each network, of its size and density."""

    alpha: float = key(
        2.0,
        "How fast the chance of a link falls with distance, in the spatial networks.",
        unit="1/radius",
        above=0,
    )


class RecordingSettings(Settings):
    """The tables of a recording's spec."""

    recording: RecordingFile
    sensors: RecordedSensors
    preprocessing: Preprocessing
    connectivity: RecordingConnectivity
    threshold: RecordingThreshold
    graphs: Graphs
    twins: Twins
    controls: RecordingControls
    comparison: ComparisonRules
    statistics: Statistics

    @property
    def pipeline(self) -> Pipeline:
        """What is done to the recording. Its channels are the nodes."""
        reference = self.sensors.reference
        return Pipeline(
            self.preprocessing, reference, None, self.connectivity, self.threshold, self.graphs
        )

    @property
    def criteria(self) -> Criteria:
        """What decides the verdict on each measure."""
        return self.comparison.criteria(self.graphs, self.statistics)

    def cleaner(self) -> RecordingCleaner:
        """Return the file's cleaner, which is kept for as long as the file stays the same."""
        version = version_of(self.recording.path)
        needs_order = self.connectivity.needs_order
        return _cleaner(self.recording, self.preprocessing, self.sensors, needs_order, version)

    def has_null(self) -> bool:
        """Say whether volume conduction alone is simulated. It opens the recording."""
        return bool(self.controls.geometry) and not why_no_null(self.cleaner())

    def epochs_per_network(self, epochs: int) -> int:
        """Return how many epochs give one network, if the recording has this many to pool."""
        pooled = self.connectivity.pooled_epochs
        return epochs if pooled == "all" else pooled


@functools.lru_cache(maxsize=1)
def _cleaner(
    file: RecordingFile,
    preprocessing: Preprocessing,
    sensors: RecordedSensors,
    needs_order: bool,
    version: object,
) -> RecordingCleaner:
    """Open the recording. `version` only keys the cache, so that a changed file is reread."""
    return RecordingCleaner(file, preprocessing, sensors, needs_order)


def check(settings: RecordingSettings) -> list[str]:
    """Refuse a recording that the pipeline or its controls cannot take, or say how it is read."""
    cleaner = settings.cleaner()
    if (pooled := settings.epochs_per_network(len(cleaner.epochs))) > len(cleaner.epochs):
        raise too_few_to_pool(len(cleaner.epochs), pooled)
    # One channel is tried first, since counting the good channels reads the whole file.
    require_enough(settings, 1, pooled)
    require_enough(settings, len(cleaner.used_names), pooled)
    cleaner.require_reference_fits()
    if settings.controls.geometry is True and (reason := why_no_null(cleaner)):
        raise InputError(f"controls.geometry cannot be used: {reason}.")
    return [
        *cleaner.notes(),
        *cleaner.band_notes(settings.pipeline),
        *settings.connectivity.notes(),
    ]


def require_enough(settings: RecordingSettings, channels: int, epochs: int) -> None:
    """Refuse a network of this many channels and pooled epochs, if an estimator needs more data."""
    cleaner = settings.cleaner()
    length_keys = "preprocessing.epoch_ms and connectivity.pooled_epochs"
    settings.connectivity.require_enough(
        channels, cleaner.epochs.length, cleaner.rate_hz, length_keys, epochs
    )


def too_few_to_pool(epochs: int, pooled: int) -> InputError:
    """Build the error for a recording with fewer usable epochs than one network takes."""
    return InputError(
        f"connectivity.pooled_epochs is {pooled}, and the recording gives only {epochs}. Lower it, "
        'or set it to "all".'
    )


def cost(settings: RecordingSettings) -> Cost:
    """Forecast a task's time, memory and stored bytes.

    It reads only the header, so that a recording that is too large is refused unread.
    """
    cleaner, pipeline = settings.cleaner(), settings.pipeline
    epochs, channels = cleaner.epochs, len(cleaner.names)
    pooled = min(len(epochs), settings.epochs_per_network(len(epochs)))
    samples, repeats = pooled * epochs.length, len(epochs) // pooled
    matrices = repeats * len(pipeline.connectivity.estimators)
    matrices *= 3 if settings.controls.geometry and not cleaner.recording.are_regions else 1
    estimating = STARTING_AN_ESTIMATE + ESTIMATING_A_PAIR * channels**2 * samples
    measuring = measuring_seconds(channels, pipeline)
    seconds = READING + FILTERING * len(epochs) * channels * epochs.length
    seconds += matrices * (estimating * pipeline.threshold.estimates + measuring)
    modelling = modelling_seconds(channels, samples, cleaner.rate_hz, pipeline.connectivity)
    seconds += repeats * pipeline.threshold.estimates * modelling
    samples_at_once = len(epochs.starts[cleaner.batches[0]]) * epochs.length
    whole = min(len(epochs) * epochs.length, MAX_POOLED_VALUES // channels)
    memory = working_bytes(channels, samples, cleaner.rate_hz, pipeline)
    memory = max(memory, POOLED_BYTES * channels * whole)
    memory += 8 * channels * (3 * samples_at_once + 2 * epochs.margin)
    memory += PARSING_COPIES * cleaner.recording.stream.held_bytes
    return Cost(seconds, memory, 600 * matrices, len(cleaner.batches))
