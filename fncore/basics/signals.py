"""Multichannel signals with their names and sampling rate, in memory or read on demand."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fncore.basics.arrays import Array


@dataclass(frozen=True, eq=False)
class Signals:
    """Channels sampled together, whether simulated or recorded."""

    values: Array  # (channels, samples)
    names: Sequence[str]
    rate_hz: float
    positions: Array | None = None  # (channels, 3), on the unit sphere
    start_ms: float = 0.0
    epochs: int = 1  # equal stretches, laid end to end, that need not follow on from each other
    references: int = 0  # how many of the last channels serve only as the others' reference

    @property
    def channels(self) -> int:
        """The number of channels, including any reference channels."""
        return len(self.values)

    @property
    def samples(self) -> int:
        """The number of samples in each channel, over all epochs."""
        return self.values.shape[1]

    @property
    def by_epoch(self) -> Array:
        """The values, reshaped to (channels, epochs, samples)."""
        return self.values.reshape(self.channels, self.epochs, -1)

    @property
    def times_ms(self) -> Array:
        """The time of each sample in ms, (samples,), as if the epochs had no gaps between them."""
        return self.start_ms + np.arange(self.samples) * 1000 / self.rate_hz

    def with_values(self, values: Array) -> Self:
        """Return the same channels, holding other (channels, samples) values."""
        return dataclasses.replace(self, values=values)

    def in_blocks(self, blocks: int) -> list[Self]:
        """Cut the signals into consecutive stretches of about equal length, between epochs."""
        if self.epochs == 1:
            return [self.with_values(part) for part in np.array_split(self.values, blocks, axis=1)]
        return [
            dataclasses.replace(self, values=part.reshape(self.channels, -1), epochs=part.shape[1])
            for part in np.array_split(self.by_epoch, blocks, axis=1)
        ]


@dataclass(frozen=True)
class Stream:
    """The channels of a recording, read a stretch at a time so that they need not fit in memory."""

    samples: int
    rate_hz: float | None
    # read(start, stop) returns (channels, stop - start) values. They are in µV where the file gives
    # a voltage, and NaN where missing.
    read: Callable[[int, int], Array]
    breaks: Sequence[int] = ()  # samples that do not follow on from the one before
    bad_spans: Sequence[tuple[int, int]] = ()  # (start, stop) of what the file marks as bad
    held_bytes: int = 0  # the memory that the recording takes, if all of it is loaded
    annotations: Sequence[tuple[int, int, str]] = ()  # (start, stop, text) of the other marks
    censored: Sequence[int] = ()  # volumes of fMRI that are missing in every region
