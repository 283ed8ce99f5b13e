"""What a parser found in a recording's file, before any channel is chosen or sample is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from fncore.basics.arrays import Array
from fncore.basics.signals import Stream
from fncore.readers.account import Account

INSIDE_THE_SKULL = ("ecog", "seeg", "dbs")  # types of channel, in MNE and in BIDS alike


@dataclass
class Contents:
    names: list[str]
    open: Callable[[list[int]], Stream]  # these rows
    unwanted: dict[int, str] = field(default_factory=dict)  # why, by row; unless the user asks
    account: Account = field(default_factory=Account)
    headings: list[str] | None = None  # as the file has them, if that is more than the names
    positions: Array | None = None  # (channels, 3); NaN where the file has none
    rates_hz: list[float] | None = None  # if each channel has its own
    is_typed: bool = False  # whether the file has said that the channels are not on the scalp
    doubt: str = ""  # why the user must choose the channels
    marked_bad: set[int] = field(default_factory=set)  # rows


def in_memory(
    signals: Array, rate_hz: float | None, breaks: Sequence[int] = ()
) -> Callable[[list[int]], Stream]:
    def open_rows(rows: list[int]) -> Stream:
        def read(start: int, stop: int) -> Array:
            return signals[rows, start:stop].astype(float)

        return Stream(signals.shape[1], rate_hz, read, breaks, held_bytes=signals.nbytes)

    return open_rows
