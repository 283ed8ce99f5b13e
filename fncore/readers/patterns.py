"""The files of many people, found by a pattern of their names or in a BIDS folder."""

import glob
import re
from pathlib import Path
from typing import NamedTuple

from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.readers.bids import folder as bids

Fields = dict[str, str]
WILDCARD = "*"  # the name of the field that holds whatever the stars of a pattern match


class FileList(NamedTuple):
    """The files that were found, in order of name, and those that were passed over, with why."""

    files: dict[Path, Fields]  # with the fields of each name, such as {"subject": "01"}
    passed_over: dict[Path, str]


def is_pattern(path: Path) -> bool:
    """Say whether a path stands for many files, by a {field} or a *, and is not itself a file."""
    return bool(re.search(r"\{\w+\}|\*", str(path))) and not path.exists()


def find_files(source: Path) -> FileList:
    """Return the files in a BIDS folder, or that match a pattern. Raise if there are none."""
    files, passed_over = bids.data_files(source) if source.is_dir() else _matching(source)
    if files:
        return FileList(dict(sorted(files.items())), dict(sorted(passed_over.items())))
    if not source.is_dir():
        raise InputError(f"No file matches {source}.")
    if passed_over:
        path, reason = min(passed_over.items())
        raise InputError(
            f"{source.name} has no recording or series of brain regions to use. It has files such "
            f"as {as_name(path.name)}: {reason}."
        )
    raise InputError(
        f"{source.name} has no recording named as BIDS names them, such as "
        "sub-01/eeg/sub-01_task-rest_eeg.edf. For derivatives, name their own folder. For other "
        f"names, give a pattern such as '{source}/{{subject}}_{{condition}}.edf'."
    )


def _matching(pattern: Path) -> FileList:
    """Return the files that match a pattern such as "{subject}_*.edf", and those that nearly do.

    A field or a * stands for anything but a slash. A repeated field must read the same each time.
    """
    wildcard, expression, seen, stars = "", "", set(), list[str]()
    for index, piece in enumerate(re.split(r"(\{\w+\}|\*)", str(pattern))):
        is_literal = index % 2 == 0  # the split alternates plain text and placeholders
        wildcard += glob.escape(piece) if is_literal else "*"
        if is_literal:
            expression += re.escape(piece)
        elif piece == "*":
            stars.append(f"STAR{index}")
            expression += f"(?P<{stars[-1]}>[^/]*?)"
        elif not (name := piece[1:-1].lower()).isidentifier():
            raise InputError(f"In a pattern, {piece} must be a name, such as {{subject}}.")
        else:
            expression += f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+)"
            seen.add(name)
    files = {}
    for path in glob.glob(wildcard):  # noqa: PTH207
        if match := re.fullmatch(expression, path, re.DOTALL):
            fields = match.groupdict()
            starred = " ".join(fields.pop(star) for star in stars)
            files[Path(path)] = fields | ({WILDCARD: starred} if stars else {})
    return FileList(files, _nearly_matching(files) if is_pattern(pattern) else {})


def _nearly_matching(matched: dict[Path, Fields]) -> dict[Path, str]:
    """Return the files with the same suffixes and folders as the matched ones, but not matched."""
    suffixes, folders = {path.suffix for path in matched}, {path.parent for path in matched}
    beside = (path for folder in folders for path in folder.iterdir())
    return {
        path: "the pattern does not match"
        for path in beside
        if path.suffix in suffixes and path not in matched
    }
