"""A recording in a table: its header, its rate, and which rows are samples."""

import re
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.readers.delimited import Categorical
from fncore.readers.limits import require_size
from fncore.readers.recordings import columns, timing
from fncore.readers.recordings.contents import Contents, in_memory
from fncore.readers.recordings.orientation import require_time_down_rows
from fncore.readers.recordings.units import in_microvolts, split_unit
from fncore.readers.sheet import Sheet, cell_at

SamplesIn = Literal["auto", "rows", "columns"]
RATE = (
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bs?rate|\bsfreq|\bfs|\bsampling(?=:)|"
    r"\btime(?=:\d+ ?hz))\b"
    r"[^\d\n]{0,12}(\d+(?:[.,]\d+)?)\s*(k?)"
)
REPETITION_TIME = r"\b(?:TR|repetition[ _]?time)\b[^\d\n]{0,6}(\d+(?:\.\d+)?)\s*(ms)?"


def from_sheet(sheet: Sheet, samples_in: SamplesIn, may_be_wide: bool = False) -> Contents:
    """Read a table of signals, with its channel names, units, sampling rate and gaps.

    Columns of times, counters and markers are told from the channels, and voltages become µV.
    `may_be_wide` says whether there can be more channels than samples, as in fMRI.
    """
    header = _take_emotiv_header(sheet)
    sheet.drop_captions()
    is_transposed = samples_in == "columns" or (
        samples_in == "auto" and not header and _has_a_row_a_channel(sheet, may_be_wide)
    )
    if is_transposed:
        _transpose(sheet)
    header, units = (header, []) if header else _take_header(sheet)
    width = max(sheet.width, len(header))
    headings = [*header, *(str(number + 1) for number in range(len(header), width))]
    numeric = [
        column
        for column in range(width)
        if not sheet.is_text_column(column) and any(sheet.column(column))
    ]
    text_columns = [column for column in range(width) if column not in numeric]
    coded, values = sheet.columns([[column] for column in text_columns], numeric)
    texts = dict(zip(text_columns, coded, strict=True))
    signals = values.T
    if may_be_wide and samples_in == "auto" and not header and not is_transposed:
        require_time_down_rows(sheet.name, values)

    names, factors = _names_and_factors(
        sheet, [headings[column] for column in numeric], units, numeric
    )
    contents = Contents(names, in_memory(signals, None), account=sheet.account)
    contents.headings = [as_name(headings[column]) for column in numeric]
    contents.unwanted = columns.non_channel_columns(names, signals)
    if not header:
        _mark_headset_channels(contents, sheet, len(numeric))
    channels = [row for row in range(len(names)) if row not in contents.unwanted]
    is_sample = _sample_rows(sheet, signals[channels], texts, headings)
    signals = signals[:, is_sample]
    clock = _clock(contents, signals, texts, is_sample)
    for column, text in texts.items():
        is_time = columns.is_time(headings[column])
        reason = (
            columns.EMPTY if not any(text.values) else columns.TIMES if is_time else "not numbers"
        )
        sheet.account.leave_out(headings[column] or f"column {column + 1}", reason)

    rate, breaks = timing.rate_and_breaks(clock) if clock is not None else (None, [])
    for row in (row for row, name in enumerate(names) if columns.is_trial(name)):
        breaks += (np.flatnonzero(np.diff(np.nan_to_num(signals[row]))) + 1).tolist()
    with np.errstate(over="ignore"):
        signals *= factors[:, None]
    rate = _stated_rate(sheet) or rate
    contents.open = in_memory(signals, rate, breaks)
    contents.are_regions = columns.are_regions(names, rate)
    return contents


def _take_emotiv_header(sheet: Sheet) -> list[str]:
    """Remove a first line of Emotiv's "field:value" pairs, and return the names in its labels."""
    labels = [cell for cell in sheet.rows[0] if cell.lower().startswith("labels:")]
    if not labels or len(sheet.rows) < 2:
        return []
    sheet.comments += sheet.pop()
    return labels[0].partition(":")[2].split()


def _has_a_row_a_channel(sheet: Sheet, may_be_wide: bool) -> bool:
    """Say whether a table is transposed: only its rows have names, or it is wide."""
    if sheet.middle or _is_wordy(sheet, sheet.rows[0]):
        return False
    row_names = sheet.column(0)[1:]
    are_names = all(re.match(r"[^\W\d]", name) and sheet.is_text(name) for name in row_names)
    if may_be_wide:
        return are_names and len(set(row_names)) == len(row_names) > 1
    return sheet.width > 2 * len(sheet.rows)


def _transpose(sheet: Sheet) -> None:
    """Transpose a sheet that has a row for each channel, so that each row is a sample."""
    sheet.parse_middle()
    require_size(sheet.name, 0, sheet.width * len(sheet.rows))
    sheet.rows = [sheet.column(column) for column in range(sheet.width)]
    sheet.lines = [sheet.lines[0]] * len(sheet.rows)
    sheet.account.note("Took each row as a channel; recording.samples_in can change that.")


def _take_header(sheet: Sheet) -> tuple[list[str], list[str]]:
    """Remove the rows above the numbers, and return the channels' names and units among them.

    The names are the row of words that best fits the table's width. Either list may be empty.
    """
    above: list[list[str]] = []
    while len(sheet.rows) > 1 and (
        _is_wordy(sheet, sheet.rows[0]) or (above and not sheet.has_number(sheet.rows[0]))
    ):
        above.append(sheet.pop())
    wordy = [row for row in above if _is_wordy(sheet, row) and not _are_units(row)]
    width = sheet.width
    if fitting := [row for row in wordy if len(set(row)) >= width - 1] or wordy:
        header = min(reversed(fitting), key=lambda row: abs(len(row) - width))
    else:
        header = _header_without_words(sheet)
    units = next(filter(_are_units, above), [])
    for row in above:
        sheet.comments.append(" ".join(row))
        if row is not header and row is not units:
            sheet.account.note(f"Skipped {' '.join(row)[:60]!r}, which is not a sample.")
    return header, units


def _header_without_words(sheet: Sheet) -> list[str]:
    """Return a header that is numbers or lies in a comment, or else an empty list."""
    first = sheet.rows[0]
    is_numbered = any(
        first == [str(column + start) for column in range(sheet.width)] for start in (0, 1)
    )
    if is_numbered and len(sheet.rows) > 1:  # as pandas writes it
        return sheet.pop()
    if _starts_with_codes(sheet):
        sheet.account.note("Took the first row for the channels' numbers, and not for a sample.")
        return [
            f"{sheet.number(cell):.0f}" if sheet.has_number([cell]) else "" for cell in sheet.pop()
        ]
    last_comment = "".join(sheet.comments[-1:])
    commented = [word.lstrip("#") for word in re.split(r"\s*[,;\t]\s*|\s+", last_comment)]
    is_prose = re.search(rf"{RATE}|=", last_comment.lower())
    return commented if last_comment and len(commented) == sheet.width and not is_prose else []


def _starts_with_codes(sheet: Sheet) -> bool:
    """Say whether the first row numbers the columns, as an atlas's codes do, unlike those below.

    Codes are distinct whole numbers. Above samples that are whole too, they must also rise.
    """
    first, *below = ([sheet.number(cell) for cell in row] for row in sheet.rows[:20])
    codes = np.array(first[1:] if not sheet.rows[0][0] else first, float)
    samples = np.array([value for row in below for value in row[1:]], float)
    samples = samples[np.isfinite(samples) & (samples != 0)]
    if len(codes) < 3 or not len(samples) or not np.isfinite(codes).all():
        return False
    if (codes % 1).any() or codes.min() < 0 or len(set(codes)) < len(codes):
        return False
    if np.mean(samples % 1 == 0) < 0.5:
        return True
    rows = [codes, *(np.array(row, float) for row in below)]
    rises = [len(row) >= 8 and (np.diff(row) > 0).all() for row in rows]
    return bool(rises[0] and not any(rises[1:]))


def _is_wordy(sheet: Sheet, row: list[str]) -> bool:
    """Say whether a row has more words than numbers. Dates and times of day count as neither."""
    values = list(map(sheet.number, row))
    words = sum(
        value is None and not re.match(r"\d\d:|\d{4}-", cell)
        for value, cell in zip(values, row, strict=True)
    )
    return words > sum(value is not None and np.isfinite(value) for value in values)


def _are_units(row: list[str]) -> bool:
    """Say whether at least half of a row's cells are units of voltage."""
    return 2 * sum(in_microvolts(cell) is not None for cell in row) >= len(row)


def _names_and_factors(
    sheet: Sheet, headings: list[str], units: list[str], indices: list[int]
) -> tuple[list[str], Array]:
    """Return each column's name without its unit, and the factor that converts it to µV.

    A unit can be in a heading, in a row of units, or in a comment.
    """
    stated = re.search(r"(?i)\bunits?\s*[:=]\s*(\w+)", "\n".join(sheet.comments))
    names, factors = [], []
    for heading, column in zip(headings, indices, strict=True):
        name, factor = split_unit(as_name(heading))
        unit = cell_at(units, column)
        if columns.is_time(name):
            names.append(f"{name} ({unit})" if unit.isalpha() else name)
            factors.append(1.0)
            continue
        names.append(name)
        factors.append(factor or in_microvolts(unit or (stated[1] if stated else "")) or 1.0)
    if scaled := sum(factor != 1 for factor in factors):
        sheet.account.note(f"Converted {count(scaled, 'column')} to µV.")
    return names, np.array(factors)


def _mark_headset_channels(contents: Contents, sheet: Sheet, width: int) -> None:
    """Mark which columns of a headset's file with no header are EEG, from its comments.

    Nothing else tells EEG from accelerometers, so without such a comment the user must choose.
    """
    reasons = contents.unwanted
    if reasons.get(0) != columns.COUNTER:
        return
    if announced := columns.announced_channels("\n".join(sheet.comments), width):
        for row in range(1, width):
            if row <= announced:
                reasons.pop(row, None)
            else:
                reasons.setdefault(row, f"not among the device's {announced} channels")
    elif any(reason == columns.TIMES and row > 1 for row, reason in reasons.items()):
        contents.ambiguity = (
            f"{sheet.name} has a counter, a clock and no header, as a headset writes them, so some "
            "of its other columns may not be EEG. Give the numbers of those that are, from 1, in "
            "recording.channels."
        )


def _sample_rows(
    sheet: Sheet, channels: Array, texts: dict[int, Categorical], headings: list[str]
) -> Array:
    """Return a mask of the rows that are samples.

    A row with a remark and no value in any channel is an event, not a lost sample.
    """
    is_event = np.zeros(channels.shape[1], bool)
    for column, text in texts.items():
        if not columns.is_time(headings[column]) and "" in text.values:
            is_event |= text.codes[:, 0] != text.values.index("")
    is_event &= np.isnan(channels).all(axis=0)
    if is_event.all():
        raise InputError(f"{sheet.name} has no rows of numbers to take as samples.")
    if is_event.any():
        sheet.account.note(f"Skipped {count(int(is_event.sum()), 'row')} of events.")
    return ~is_event


def _clock(
    contents: Contents, signals: Array, texts: dict[int, Categorical], is_sample: Array
) -> Array | None:
    """Return the time of each sample in seconds, from the first column that gives it, or None."""
    for row, reason in contents.unwanted.items():
        name = contents.names[row] if columns.is_time(contents.names[row]) else ""
        if reason == columns.TIMES and (name or np.nanmin(signals[row]) > timing.UNIX_TIME[0]):
            seconds = timing.in_seconds(name, signals[row])
            if seconds is not None:
                return seconds
    for text in texts.values():
        if any(text.values) and (seconds := timing.from_clock(text.values)) is not None:
            return seconds[text.codes[is_sample, 0]]
    return None


def _stated_rate(sheet: Sheet) -> float | None:
    """Return the sampling rate in Hz that the comments give, as a rate or a TR, or None."""
    comments = "\n".join(sheet.comments)
    if match := re.search(RATE, comments, re.IGNORECASE):
        rate, kilo = match.groups()
        return float(rate.replace(",", ".")) * (1000 if kilo else 1)
    if match := re.search(REPETITION_TIME, comments, re.IGNORECASE):
        repetition_time, in_ms = match.groups()
        if float(repetition_time):
            return (1000 if in_ms else 1) / float(repetition_time)
    return None
