"""The checks of a cohort's spec and the forecast of its cost, before any task runs."""

from fncore.basics.errors import InputError
from fncore.basics.wording import count, listed
from fncore.pipeline.cost import measuring_seconds
from fncore.studies.cohort.data_findings import length_cost, length_sentence
from fncore.studies.cohort.recordings import CohortRecording
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.task import Cost

# Seconds on one core.
READING = 0.1
ESTIMATING_A_SAMPLE = 1e-7  # of one channel
SHUFFLING_A_LINK = 6e-9  # once, in the test of links; each subject adds a fiftieth of that


def check(settings: CohortSettings) -> list[str]:
    """Refuse a cohort that cannot be analysed, or say which files and channels will be used."""
    search_result = settings.found
    files, channels, levels = search_result.files, search_result.channels, search_result.levels
    describes_each_file = len(files) == len(search_result.subjects) == len(search_result.groups)
    if len(levels) != 2 or not files or not describes_each_file:
        raise InputError("The spec's [found] table is incomplete. Remove it, to search again.")
    settings.statistics.primary_outcomes(settings.estimators, settings.pipeline.outcomes)
    notes = [
        f"Found {count(len(files), 'file')} of {search_result.kind}, with {len(channels)} "
        f"channels in common. It compares {listed(levels)} of {search_result.compare}.",
        *search_result.notes,
        *search_result.warnings,
        *([length_sentence(settings)] if length_cost(settings) else []),
        *(f"Left out {text}." for text in search_result.lost),
    ]
    if search_result.other_channels:
        names = listed(search_result.other_channels, max_items=20)
        notes.append(f"Left out {names}: not all files can give them.")
    if settings.has_recordings:
        notes += _check_first_recording(settings)
        notes += settings.connectivity.notes()
    return notes


def _check_first_recording(settings: CohortSettings) -> list[str]:
    """Refuse estimators or a reference that the first readable file cannot support.

    It returns any note on the band. One file is enough, since what fails it would fail all.
    """
    for path in settings.found.files:
        try:
            recording = CohortRecording(settings, path)
        except InputError:
            continue
        cleaner = recording.cleaner
        channels, epoch_samples = len(settings.found.channels), cleaner.epochs.length
        epochs = settings.found.epochs or settings.found.samples // epoch_samples
        try:
            settings.connectivity.require_enough(
                channels, epoch_samples, cleaner.rate_hz, "preprocessing.epoch_ms", epochs
            )
        except InputError as error:
            causes = [length_sentence(settings)] if length_cost(settings) else []
            raise InputError(" ".join([str(error), *recording.doubtful_ends(), *causes])) from None
        cleaner.require_reference_fits(all_channels=True)
        return cleaner.band_notes(settings.pipeline)
    return []


def cost(settings: CohortSettings) -> Cost:
    """Forecast the seconds, peak memory and stored bytes of one task, which analyses one file."""
    channels, estimators = len(settings.found.channels), len(settings.estimators)
    densities = len(settings.graphs.densities)
    conditions = 2 if settings.cohort.marker else 1
    # For ready matrices, `samples` is the largest number of them in one file.
    parts = conditions if settings.has_recordings else settings.found.samples
    # Scalp EEG is measured again under another reference.
    references = 2 if settings.has_recordings and settings.recording.signal != "regions" else 1
    part_seconds = references * estimators * measuring_seconds(channels, settings.pipeline)
    stored_bytes = parts * estimators * (4 * channels**2 + 500 * densities)
    memory = 8 * stored_bytes
    if settings.has_recordings:
        estimates = 2 + settings.controls.surrogates / 3 if settings.controls.geometry else 1
        part_seconds += estimates * ESTIMATING_A_SAMPLE * channels * settings.found.samples
        memory += 150 * channels * settings.found.samples
    # The links are tested once, after the last task, so each task is given its share of that.
    files = max(1, len(settings.found.files))
    shuffled = estimators * channels**2 / 2 * settings.statistics.permutations
    testing = (
        SHUFFLING_A_LINK * shuffled * (1 + files * parts / 50) * bool(settings.statistics.edge_p)
    )
    return Cost(READING + parts * part_seconds + testing / files, memory, stored_bytes)
