"""The files of many people, found by a pattern of their names or in a BIDS folder."""

import glob
import re
from pathlib import Path

from fncore.basics.errors import InputError

BIDS_DATA = r"sub-.*_((eeg|ieeg|meg)\.(edf|bdf|vhdr|set|fif|ds)|(timeseries|relmat)\.tsv)"
BIDS_NAMES = {"sub": "subject", "ses": "session", "acq": "acquisition"}
Fields = dict[str, str]


def find_files(source: Path) -> dict[Path, Fields]:
    """Return the files in a BIDS folder, or that match a pattern, in order of name.

    Each comes with the fields of its name, such as {"subject": "01", "task": "rest"}.
    """
    files = _in_bids(source) if source.is_dir() else _matching(str(source))
    if files:
        return dict(sorted(files.items()))
    if source.is_dir():
        raise InputError(
            f"{source.name} has no recording named as BIDS names them, such as "
            "sub-01/eeg/sub-01_task-rest_eeg.edf. For other names, give a pattern such as "
            f"'{source}/{{subject}}_{{condition}}.edf'."
        )
    raise InputError(f"No file matches {source}.")


def unmatched(matched: dict[Path, Fields]) -> list[Path]:
    """Return the files with the same suffixes and folders as the matched ones, but not matched."""
    suffixes, folders = {path.suffix for path in matched}, {path.parent for path in matched}
    beside = (path for folder in sorted(folders) for path in sorted(folder.iterdir()))
    return [path for path in beside if path.suffix in suffixes and path not in matched]


def _matching(pattern: str) -> dict[Path, Fields]:
    """Return the files that match a pattern such as "{subject}_*.edf", each with its fields.

    A field or a * stands for anything but a slash. A repeated field must read the same each time.
    """
    wildcard, expression, seen = "", "", set()
    for index, piece in enumerate(re.split(r"(\{\w+\}|\*)", pattern)):
        is_literal = index % 2 == 0  # the split alternates plain text and placeholders
        wildcard += glob.escape(piece) if is_literal else "*"
        if is_literal:
            expression += re.escape(piece)
        elif piece == "*":
            expression += "[^/]*?"
        elif not (name := piece[1:-1].lower()).isidentifier():
            raise InputError(f"In a pattern, {piece} must be a name, such as {{subject}}.")
        else:
            expression += f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+)"
            seen.add(name)
    matches = (re.fullmatch(expression, path, re.DOTALL) for path in glob.glob(wildcard))  # noqa: PTH207
    return {Path(match.string): match.groupdict() for match in matches if match}


def _in_bids(folder: Path) -> dict[Path, Fields]:
    """Return the recordings and matrices in a BIDS folder, each with the entities of its name."""
    files = {}
    for path in (path for subject in folder.glob("sub-*/") for path in subject.rglob("sub-*")):
        fields = dict(re.findall(r"([a-z]+)-([^_]+)_", path.name))
        is_first_part = fields.pop("split", "1").lstrip("0") == "1"
        if re.fullmatch(BIDS_DATA, path.name) and is_first_part:
            files[path] = {BIDS_NAMES.get(name, name): value for name, value in fields.items()}
    return files
