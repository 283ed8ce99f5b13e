"""Editing a spec as TOML in the user's own editor."""

import os
import shlex
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from textual.app import App, SuspendNotSupported

from fncore.basics.errors import InputError
from fncore.basics.text import read_text
from fncore.specs.document import Document, parse_document, to_toml
from fncore.specs.overrides import absolute
from fncore.specs.spec import map_paths, refuse_unknown_keys


class Editor:
    """Opens specs in the user's text editor, and remembers an edit that was refused."""

    def __init__(self) -> None:
        self._refused: tuple[Document, str] | None = None  # kept, so that a typo loses nothing

    def edit(self, app: App[Any], document: Document) -> Document:
        """Let the user edit a spec as TOML, and return it with absolute paths.

        An invalid edit raises `InputError`, and the next edit of the same spec starts from that
        text.
        """
        refused_document, refused_text = self._refused or (None, "")
        text = _run_editor(app, refused_text if refused_document == document else to_toml(document))
        try:
            edited = parse_document(text, "The spec")
            refuse_unknown_keys(edited)
        except InputError as error:
            self._refused = document, text
            raise InputError(f"Press o to mend your edit. {error}") from None
        self._refused = None
        return map_paths(edited, lambda path: absolute(path, Path.cwd()))


def _run_editor(app: App[Any], text: str) -> str:
    """Suspend the app, open `text` in $VISUAL, $EDITOR or vi, and return what was saved."""
    command = os.environ.get("VISUAL") or os.environ.get("EDITOR") or "vi"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "spec.toml")
        path.write_text(text, encoding="utf-8")
        try:
            with app.suspend():
                # Through the shell, as git does it: $EDITOR may carry arguments.
                status = subprocess.call(f"{command} {shlex.quote(str(path))}", shell=True)
        except SuspendNotSupported:
            raise InputError("This terminal cannot hand over to an editor.") from None
        if status:
            raise InputError(f"The editor, {command}, ended with status {status}. Check $EDITOR.")
        return read_text(path)[0]
