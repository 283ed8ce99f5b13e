"""The pipeline's first two steps, for recorded and simulated signals alike: clean and reference."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Signals, Stream
from fncore.basics.wording import listed
from fncore.signals.cleaning import Judged, Survey, batches, judge, survey
from fncore.signals.epochs import Epochs, Preprocessing
from fncore.signals.references import interpolation, referenced
from fncore.signals.sensors import Layout, Reference, are_known


@dataclass(frozen=True, eq=False)
class CleanSignals(Signals):
    """Signals that are cleaned and re-referenced, so that the pipeline does neither again."""

    # Does to any (electrodes, columns) what was done across channels, as a lead field needs.
    spatial_filter: Callable[[Array], Array] = np.asarray


def clean(signals: Signals, preprocessing: Preprocessing, reference: Reference) -> CleanSignals:
    """Clean and re-reference signals that are held in memory, and join their good epochs.

    Bad channels are interpolated, so that every node stays.
    """
    is_needed = (
        preprocessing.filter
        or preprocessing.epoch_ms
        or preprocessing.reject_uv
        or preprocessing.drops_bad_channels
    )
    # A silent simulation has nothing to clean, and its connectivity is undefined.
    if not is_needed or not np.ptp(signals.values, axis=1).all():
        return _rereferenced(signals, reference, np.asarray)
    if not preprocessing.epoch_ms:
        whole = {"epoch_ms": 1000 * signals.samples / signals.rate_hz}
        preprocessing = preprocessing.model_copy(update=whole)
    values = signals.values.astype(float, copy=False)
    stream = Stream(signals.samples, signals.rate_hz, lambda start, stop: values[:, start:stop])
    cleaner = Cleaner(stream, signals.names, signals.rate_hz, preprocessing, reference)
    epochs = [epoch for _, epoch in cleaner.clean_epochs()]
    cleaned = cleaner.with_all_channels(epochs, signals.positions, signals.references)
    return dataclasses.replace(cleaned, start_ms=signals.start_ms)


class Cleaner:
    """Filters a stream, finds its bad channels and epochs, and hands out the good epochs.

    It reads a few epochs at a time, so that a long recording takes no more memory than a short one.
    """

    def __init__(
        self,
        stream: Stream,
        names: Sequence[str],
        rate_hz: float,
        preprocessing: Preprocessing,
        reference: Reference,
        marked_bad: Sequence[str] = (),
    ) -> None:
        """Lay out the epochs, without reading any. Channels in `marked_bad` are never used."""
        self.names, self.rate_hz = list(names), rate_hz
        self.preprocessing, self.reference = preprocessing, reference
        self._is_marked_bad = np.array([name in marked_bad for name in names])
        self.epochs = Epochs(stream, rate_hz, preprocessing)
        self.batches = batches(self.epochs, len(names))

    @functools.cached_property
    def survey(self) -> Survey:
        """The channels to use and the amplitude limit. Raises `InputError` if no epoch passes."""
        is_rereferenced = self.reference != "none"
        result = survey(self.epochs, self.preprocessing, is_rereferenced, self._is_marked_bad)
        if not (result.amplitudes <= result.limit_uv).any():
            raise self._refusal(result, result.amplitudes)
        return result

    @property
    def used_names(self) -> list[str]:
        """The names of the channels that are fit to use."""
        return [name for name, used in zip(self.names, self.survey.used, strict=True) if used]

    @property
    def bad_names(self) -> list[str]:
        """The names of the channels that are flat, noisy or marked bad."""
        return [name for name, used in zip(self.names, self.survey.used, strict=True) if not used]

    def judge(self, batch: slice) -> tuple[Judged, Array]:
        """Read one of the `batches`. Return its epochs, and for each whether it is kept."""
        used, limit_uv = self.survey.used, self.survey.limit_uv
        judged = judge(self.epochs.read(batch), used, self.reference != "none", limit_uv)
        return judged, (judged.amplitudes <= limit_uv) & ~self.epochs.marked_bad[batch]

    def clean_epochs(self, wanted: Array | None = None) -> Iterator[tuple[int, Array]]:
        """Yield the number and the (used channels, samples) of each `wanted` epoch that is kept."""
        is_candidate = ~self.epochs.marked_bad & (True if wanted is None else wanted)
        for batch in self.batches:
            if is_candidate[batch].any():
                judged, is_kept = self.judge(batch)
                for index in np.flatnonzero(is_kept & is_candidate[batch]):
                    yield batch.start + int(index), judged.signals[index]

    def with_used_channels(
        self, epochs: Sequence[Array], positions: Array, start_ms: float = 0.0
    ) -> CleanSignals:
        """Join clean epochs and re-reference them. `positions` are those of the used channels."""
        values, names = np.hstack(epochs), self.used_names
        signals = Signals(values, names, self.rate_hz, positions, start_ms, len(epochs))
        return _rereferenced(signals, self.reference, lambda columns: columns[self.survey.used])

    def with_all_channels(
        self,
        epochs: Sequence[Array],
        positions: Array | None,
        references: int = 0,
        reference: Reference | None = None,
    ) -> CleanSignals:
        """Join clean epochs, interpolate the bad channels by spherical splines, and re-reference.

        `positions` are those of all channels, of which the last `references` are no nodes.
        `reference` takes the place of the cleaner's own.
        """
        values, used = np.hstack(epochs), self.survey.used
        filling = np.eye(len(used))
        if not used.all():
            if positions is None or not are_known(positions):
                raise InputError(
                    f"{listed(self.bad_names, max_items=4)} cannot be used, nor filled in without "
                    "positions; see recording.exclude"
                )
            filling = interpolation(positions, used)
            values = filling @ values
        signals = Signals(
            values, self.names, self.rate_hz, positions, epochs=len(epochs), references=references
        )
        reference = reference or self.reference
        return _rereferenced(signals, reference, lambda columns: filling @ columns[used])

    def nothing_is_left(self, amplitudes: Array) -> InputError:
        """Build the error for a recording whose epochs, of these amplitudes, were all dropped."""
        return self._refusal(self.survey, amplitudes)

    def _refusal(self, result: Survey, amplitudes: Array) -> InputError:
        if np.isnan(amplitudes).all():
            return InputError(
                "Every epoch has a channel with missing or stuck values: see recording.exclude."
            )
        largest = np.argsort(-np.where(result.used, result.typical_uv, 0))[:3]
        names = listed([self.names[row] for row in largest])
        return InputError(
            f"Every epoch exceeds preprocessing.reject_uv ({result.limit_uv:g} uV); the quietest "
            f"spans {np.nanmin(amplitudes):.0f}. The largest channels are {names}. "
            'Set it to "auto", raise it, or put a bad channel in recording.exclude.'
        )


def _rereferenced(
    signals: Signals, reference: Reference, earlier_steps: Callable[[Array], Array]
) -> CleanSignals:
    """Apply the reference. `earlier_steps` is what has been done across channels so far."""
    nodes, names = signals.channels - signals.references, list(signals.names)
    positions = np.zeros((signals.channels, 3)) if signals.positions is None else signals.positions
    if reference == "laplacian" and not are_known(positions):
        raise InputError("The surface Laplacian needs the sensors' positions: see sensors.layout.")
    sites = Layout(names[nodes:], positions[nodes:]) if signals.references else None
    layout = Layout(names[:nodes], positions[:nodes], sites)
    return CleanSignals(
        referenced(signals.values, layout, reference),
        layout.names,
        signals.rate_hz,
        layout.positions,
        signals.start_ms,
        signals.epochs,
        spatial_filter=lambda columns: referenced(earlier_steps(columns), layout, reference),
    )
