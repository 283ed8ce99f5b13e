"""Numba kernels that parse whole columns from the bytes of plain delimited text.

They are the hot path of a long file. Anything that is not plain is left to Python's `csv`.

The table gives each library's CPU time over ours, to parse a file and number its distinct ids. It
is the best of 4 new processes with Numba loaded, as building a graph needs it to be. Importing
pandas (3.1, about 0.25 s) is counted.

    File                               pandas.read_csv   numpy.loadtxt
    A million edges, numbered nodes    1.3               2.2
    A million edges, named nodes       5.6               4.4
    A million edges, FlyWire's table   1.4               1.6
    32 channels × 100,000 samples      0.7               1.2

So pandas, which is not a dependency, wins only on a table of floats. `numpy.loadtxt` refuses empty
cells, "NA" and short rows. Of the parts, `parse_floats` is 2.7 to 10 times as fast as NumPy's cast
from bytes to floats, and `factorize` 16 times as fast as `numpy.unique`.

The price is 1.5 to 3.5 s of compiling, once. A process that has no other use for Numba also spends
0.7 s loading it, and then both libraries are faster on all but the named nodes.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen

NEWLINE, TAB, SPACE, QUOTE, PLUS, MINUS, ZERO, LOWER_E = b'\n\t "+-0e'
HASH, PERCENT, SLASH = b"#%/"
LOWER_CASE_BIT = 32
EXACT_POWERS = 10.0 ** np.arange(23)  # a float cannot hold a higher power of ten exactly
MAX_DIGITS = 19  # that fit in 64 bits


@kernel
def find_cells(data: Array, delimiter: int, bounds: Array) -> int:
    """Find where each cell of delimited text starts and stops, and return the number of rows.

    `data` is UTF-8 bytes that end in a newline. `bounds` is (columns, lines, 2), and is filled with
    each trimmed cell's start and stop. Blank rows are skipped. Returns -1 if the text is not plain:
    it has a comment, a quote or newline inside a quoted cell, or too many columns.
    """
    at = row = 0
    while at < len(data):
        column, is_blank = 0, True
        while True:
            while data[at] == SPACE or (data[at] == TAB and delimiter == SPACE):
                at += 1
            first_byte, start = data[at], at
            if column == 0 and (first_byte == HASH or first_byte == PERCENT or first_byte == SLASH):  # noqa: SIM109
                return -1
            if first_byte == QUOTE:
                start = at = at + 1
                while data[at] != QUOTE and data[at] != NEWLINE:
                    at += 1
                stop, at = at, at + (data[at] == QUOTE)
                if data[stop] != QUOTE or (data[at] != delimiter and data[at] != NEWLINE):
                    return -1
            else:
                other_delimiter = TAB if delimiter == SPACE else delimiter
                while data[at] != delimiter and data[at] != NEWLINE and data[at] != other_delimiter:
                    at += 1
                stop = at
            while stop > start and data[stop - 1] <= SPACE:
                stop -= 1
            if column < len(bounds):
                bounds[column, row, 0], bounds[column, row, 1] = start, stop
            elif stop > start:
                return -1
            column, is_blank, at = column + 1, is_blank and stop == start, at + 1
            if data[at - 1] == NEWLINE:
                break
        for missing in range(column, len(bounds)):
            bounds[missing, row, 0] = bounds[missing, row, 1] = 0
        row += not is_blank
    return row


@kernel
def parse_integers(data: Array, bounds: Array, values: Array) -> bool:
    """Parse the cells at (rows, 2) `bounds` into `values`, as whole numbers of 0 or more.

    Returns False unless every cell is digits alone, as `str` would write them: "007" is not 7.
    """
    for row in range(len(bounds)):
        start, stop, value = widen(bounds[row, 0]), widen(bounds[row, 1]), 0
        if not 0 < stop - start < MAX_DIGITS or (data[start] == ZERO and stop - start > 1):
            return False
        for at in range(np.uint64(start), np.uint64(stop)):
            digit = np.uint8(data[at] - ZERO)
            if digit > 9:
                return False
            value = 10 * value + widen(digit)
        values[row] = value
    return True


@kernel
def parse_floats(data: Array, bounds: Array, point: int) -> Array:
    """Parse the cells at (rows, 2) `bounds` as floats, rounded exactly as Python's `float` does.

    `point` is the byte of the decimal mark. The result is NaN for an empty cell, and for any
    unusual one, which the caller must parse in Python.
    """
    values = np.full(len(bounds), np.nan)
    for row in range(len(bounds)):
        at, stop = widen(bounds[row, 0]), widen(bounds[row, 1])
        sign = -1.0 if data[at] == MINUS else 1.0
        at += data[at] == MINUS or data[at] == PLUS
        mantissa, digits, significant, decimals = np.uint64(0), 0, 0, -1
        while at < stop:
            digit = np.uint8(data[at] - ZERO)
            if digit < 10:
                mantissa = mantissa * np.uint64(10) + np.uint64(digit)
                digits, significant = digits + 1, significant + widen(mantissa > 0)
                decimals += decimals >= 0
            elif data[at] == point and decimals < 0:
                decimals = 0
            else:
                break
            at += 1
        power = -max(decimals, 0)
        if at + 1 < stop <= at + 5 and data[at] | LOWER_CASE_BIT == LOWER_E:
            direction, exponent = -1 if data[at + 1] == MINUS else 1, 0
            at += 1 + (at + 2 < stop and (data[at + 1] == MINUS or data[at + 1] == PLUS))
            while at < stop and np.uint8(data[at] - ZERO) < 10:
                exponent, at = 10 * exponent + data[at] - ZERO, at + 1
            power += direction * exponent
        if at == stop and digits and significant <= MAX_DIGITS and digits < 2 * MAX_DIGITS:
            values[row] = sign * _scaled(mantissa, power)
    return values


@kernel
def _scaled(mantissa: np.uint64, power: int) -> float:
    """Return mantissa × 10 ** power, correctly rounded, or NaN if the rounding is not certain."""
    if abs(power) >= len(EXACT_POWERS):
        return np.nan
    scale = EXACT_POWERS[abs(power)]
    if mantissa < np.uint64(2**53):  # both are exact, so one operation rounds once (Clinger 1990)
        return float(mantissa) * scale if power > 0 else float(mantissa) / scale
    if power > 0:
        return np.nan
    # Divide the leading bits, then correct by the exact remainder (Dekker 1971).
    high, low = float(mantissa & ~np.uint64(2047)), float(mantissa & np.uint64(2047))
    quotient = high / scale
    (q1, q2), (s1, s2) = _halves(quotient), _halves(scale)
    product = quotient * scale
    product_error = ((q1 * s1 - product) + q1 * s2 + q2 * s1) + q2 * s2
    correction = ((high - product) - product_error + low) / scale
    rounded = quotient + correction * (1 + 1e-12)
    return rounded if rounded == quotient + correction * (1 - 1e-12) else np.nan


@kernel
def _halves(value: float) -> tuple[float, float]:
    """Split a float into two of half the precision, whose products are exact (Dekker 1971)."""
    spread = (2**27 + 1) * value
    high = spread - (spread - value)
    return high, value - high


@kernel
def pack_cells(data: Array, bounds: Array, packed: Array) -> None:
    """Copy each cell's bytes into its row of (rows, bytes) `packed`, which starts as zeros."""
    for row in range(len(bounds)):
        start = widen(bounds[row, 0])
        for offset in range(widen(bounds[row, 1]) - start):
            packed[row, offset] = data[start + offset]


@kernel
def factorize(words: Array) -> tuple[Array, Array]:
    """Number the distinct rows of (rows, words) uint64 in order of appearance, with a hash table.

    Returns each row's code, and the distinct rows. This is `pandas.factorize` for packed text.
    """
    rows, width = words.shape
    hashes = np.zeros(rows, np.uint64)
    for row in range(rows):
        for word in range(width):
            mixed = (hashes[row] ^ words[row, word]) * np.uint64(0x9E3779B97F4A7C15)
            hashes[row] = mixed ^ (mixed >> np.uint64(32))
    # The table grows with the distinct rows, which lie side by side, so both stay in the cache.
    codes, distinct = np.empty(rows, np.int32), np.empty_like(words)
    first_rows, done, count, size = np.empty(rows, np.int32), 0, 0, 1024
    while done < rows:
        table, mask = np.full(size, -1, np.int32), size - 1
        for code in range(count):
            free_slot = widen(hashes[first_rows[code]]) & mask
            while table[free_slot] >= 0:
                free_slot = (free_slot + 1) & mask
            table[free_slot] = code
        while done < rows and 2 * count < size:
            slot = widen(hashes[done]) & mask
            while table[slot] >= 0:
                differences = np.uint64(0)
                for word in range(width):
                    differences |= distinct[table[slot], word] ^ words[done, word]
                if not differences:
                    break
                slot = (slot + 1) & mask
            if table[slot] < 0:
                for word in range(width):
                    distinct[count, word] = words[done, word]
                table[slot], first_rows[count] = count, done
                count += 1
            codes[done] = table[slot]
            done += 1
        size *= 4
    return codes, distinct[:count]
