"""The one place where users' bytes become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from fncore.basics.errors import InputError

# UTF-32 comes first: its little-endian byte order mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LEGACY = "fn-tui-windows-1252"  # the name of a codec error handler, for `decode(errors=...)`
# Control characters, and those that reverse the text after them or are not allowed in XML.
_UNSAFE = re.compile(
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_TERMINAL_CODE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(\x07|\x1b\\)")


def _decode_as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode one byte that is not UTF-8 as Windows-1252, as a codec error handler.

    It takes one byte at a time, so that a stray byte in a UTF-8 file spoils no other character.
    """
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(LEGACY, _decode_as_windows_1252)


def as_unicode(text: str) -> str:
    """Return a file name as valid Unicode, reading bytes that are not UTF-8 as Windows-1252."""
    return re.sub(r"[\udc80-\udcff]", _stray_byte, text)


def _stray_byte(match: re.Match[str]) -> str:
    """Decode the byte that a matched surrogate escape stands for."""
    return match[0].encode(errors="surrogateescape").decode(errors=LEGACY)


def printable(text: str) -> str:
    """Replace control characters with spaces, so that a file's text cannot drive the terminal."""
    return text if text.isprintable() else _UNSAFE.sub(" ", as_unicode(text))


def as_name(text: str) -> str:
    """Return the text as one line that is safe to show anywhere, without terminal escape codes."""
    return " ".join(printable(_TERMINAL_CODE.sub("", text)).split())


def as_cell(text: str) -> str:
    """Trim a cell's text and normalize it (NFKC), so that names that look the same are equal."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).strip()


def read_text(path: Path) -> tuple[str, list[str]]:
    """Return a file's text with Unix newlines, and notes on any guess about its encoding."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    return decode(data, path.name)


def decode(data: bytes, name: str) -> tuple[str, list[str]]:
    """Return the text of the file called `name` from its bytes, and notes, as `read_text` does."""
    encoding, notes = _encoding(data), []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{name} is damaged: it is not valid {encoding}.") from error
        text = data.decode(encoding, errors=LEGACY)
        notes.append(
            f"{name} is not all UTF-8, so the rest was read as Windows-1252; check accents."
        )
    if "\0" in text:
        raise InputError(f"{name} is not a text file.")
    # A second byte order mark and a closing Ctrl-Z are what some Windows tools leave.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, notes


def _encoding(data: bytes) -> str:
    """Guess an encoding from the byte order mark, or from the zero bytes that UTF-16 leaves."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return "utf-8"
