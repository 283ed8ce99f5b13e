"""What a parser found in a recording's file, before any channel is chosen or sample is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from fncore.basics.arrays import Array
from fncore.basics.signals import Stream
from fncore.readers.account import Account

INSIDE_THE_SKULL = ("ecog", "seeg", "dbs")  # types of channel, in MNE and in BIDS alike
SCALP = "eeg"
FASTEST_FMRI_HZ = 5


@dataclass
class Contents:
    """Every channel that a recording's file has, what is known of each, and a way to read them."""

    names: list[str]
    open: Callable[[list[int]], Stream]  # gives a stream of the channels in these rows
    # By row, the reason to leave a channel out unless the user asks for it.
    unwanted: dict[int, str] = field(default_factory=dict)
    account: Account = field(default_factory=Account)
    headings: list[str] | None = None  # as the file has them, if that is more than the names
    positions: Array | None = None  # (channels, 3); NaN where the file has none
    rates_hz: list[float] | None = None  # if each channel has its own
    # By row, the type of each channel that the file says records the brain, such as "seeg".
    types: dict[int, str] = field(default_factory=dict)
    # Whether "eeg" among the types was a choice. Most formats give it to whatever they do not know.
    is_eeg_declared: bool = False
    are_regions: bool = False  # whether the format, or a rate as slow as fMRI's, says so
    ambiguity: str = ""  # why the user must choose the channels
    marked_bad: set[int] = field(default_factory=set)  # rows


def in_memory(
    signals: Array, rate_hz: float | None, breaks: Sequence[int] = ()
) -> Callable[[list[int]], Stream]:
    """Return a `Contents.open` for (channels, samples) signals that are already loaded."""

    def open_rows(rows: list[int]) -> Stream:
        def read(start: int, stop: int) -> Array:
            return signals[rows, start:stop].astype(float)

        return Stream(signals.shape[1], rate_hz, read, breaks, held_bytes=signals.nbytes)

    return open_rows
