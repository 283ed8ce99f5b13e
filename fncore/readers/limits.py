"""What is too large to read, and the guard that turns a parser's failure into a message."""

import bz2
import contextlib
import gzip
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from fncore.basics.errors import InputError
from fncore.basics.wording import size

MAX_TEXT_BYTES = 200e6
MAX_BINARY_BYTES = 2e9
MAX_NODES = 10**7
MAX_VALUES = 2 * 10**8  # entries of a dense array, or edges of a sparse one
# By suffix: the pattern of a compressed file's first bytes, and the function that opens it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    ".gz": (rb"\x1f\x8b", gzip.open),
    ".bz2": (rb"BZh\d1AY&SY", bz2.open),
    ".xz": (rb"\xfd7zXZ\x00", lzma.open),
}


def require_readable(path: Path, max_bytes: float) -> None:
    """Raise unless `path` is a file of 1 to `max_bytes` bytes. An archive counts unpacked."""
    if not path.is_file():
        raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
    byte_count = path.stat().st_size
    if not byte_count:
        raise InputError(f"{path.name} is empty.")
    if zipfile.is_zipfile(path):
        with parsing(path, "an archive"), zipfile.ZipFile(path) as archive:
            byte_count = max(byte_count, sum(member.file_size for member in archive.infolist()))
    require_bytes(path.name, byte_count, max_bytes)


def format_suffix(path: Path) -> str:
    """Return the suffix that tells a file's format, in lower case: ".csv" for edges.CSV.gz."""
    return (path.with_suffix("") if path.suffix.lower() in COMPRESSIONS else path).suffix.lower()


def read_unpacked(path: Path) -> bytes:
    """Return the bytes of a text file, decompressed if need be, whatever the file is called."""
    require_readable(path, MAX_TEXT_BYTES)
    with parsing(path, "text"), path.open("rb") as file:
        return unpacked(file, path.name)


def unpacked(file: IO[bytes], name: str) -> bytes:
    """Return an open file's bytes, decompressing gzip, bzip2 or xz, up to the limit for text."""
    start = file.read(10)
    file.seek(0)
    opener = next(
        (
            open_packed
            for magic, open_packed in COMPRESSIONS.values()
            if re.match(magic, start, re.DOTALL)
        ),
        None,
    )
    source = opener(file) if opener else file
    chunks, bytes_left = [], MAX_TEXT_BYTES
    while chunk := source.read(2**24 if opener else -1):
        chunks.append(chunk)
        if (bytes_left := bytes_left - len(chunk)) < 0:
            raise InputError(f"{name} unpacks to over {size(MAX_TEXT_BYTES)}, the limit for text.")
    return b"".join(chunks)


def require_unpacked_size(path: Path, max_bytes: float) -> None:
    """Raise if a file is gzip that unpacks to more than `max_bytes`. Its own footer can lie."""
    with path.open("rb") as file:
        if not re.match(COMPRESSIONS[".gz"][0], file.read(2)):
            return
    with parsing(path, "gzip"), gzip.open(path) as source:
        if source.seek(int(max_bytes) + 1) > max_bytes:
            raise InputError(
                f"{path.name} unpacks to over {size(max_bytes)}, the limit for its format."
            )


def require_bytes(name: str, byte_count: float, max_bytes: float) -> None:
    """Raise if the file called `name` holds more than `max_bytes`."""
    if byte_count > max_bytes:
        raise InputError(
            f"{name} holds {size(byte_count)}, and the limit for its format is {size(max_bytes)}."
        )


def require_size(name: str, nodes: int, values: int) -> None:
    """Raise if an array would have too many rows (`nodes`) or values to load."""
    if nodes > MAX_NODES or values > MAX_VALUES:
        raise InputError(
            f"{name} has {nodes:,} rows and {values:,} values. The limits are {MAX_NODES:,} "
            f"nodes and {MAX_VALUES:,} values."
        )


@contextlib.contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Turn any error in the block into "Cannot read `path` as `kind`", and silence warnings.

    Parsers raise every sort of error on a damaged file, and each means the same to the user.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise InputError(f"Cannot read {path.name} as {kind}: {cause}.") from error
