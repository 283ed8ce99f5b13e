"""Choosing a file, or many."""

import os
from collections.abc import Iterable
from pathlib import Path

from tui.app.dialogs.questions import Picker


class FilePicker(Picker):
    """A dialog in which to type or paste a path, or to browse to it folder by folder."""

    hint = "enter opens · esc cancels"

    def __init__(self, key: str, current: str, question: str = "") -> None:
        start = Path(current).parent if current else Path.cwd()
        typed = f"{start}/".replace("//", "/")
        super().__init__(question or f"Choose a file for {key}", [], typed)
        self._input.select_on_focus = False

    def _split(self, typed: str) -> tuple[Path, str]:
        """Split a typed path into its absolute folder and the start of a name in that folder."""
        # As in Emacs, a second root starts afresh, so a pasted path needs no clearing first.
        for root in ("//", "/~"):
            typed = root[1] + typed.rpartition(root)[2] if root in typed else typed
        folder, slash, name = typed.rpartition("/")
        return Path(os.path.expanduser(folder + slash)).absolute(), name  # noqa: PTH111

    def matching(self, typed: str) -> Iterable[str]:
        """List the typed folder's entries whose names hold the typed text, exact match first."""
        folder, fragment = self._split(typed)
        try:
            names = sorted(
                f"{entry.name}/" if entry.is_dir() else entry.name for entry in os.scandir(folder)
            )
        except (OSError, ValueError):
            return []
        shown = [name for name in names if not name.startswith(".") or fragment.startswith(".")]
        matches = [name for name in ("../", *shown) if fragment.lower() in name.lower()]
        return sorted(matches, key=lambda name: name.rstrip("/") != fragment)

    def accept(self, option: str) -> None:
        """Enter the chosen folder, or close the dialog with the chosen file's path."""
        path = os.path.normpath(self._split(self._input.value)[0] / option)
        if option.endswith("/"):
            self._input.value = f"{path.rstrip('/')}/"
            self._input.action_end()
        else:
            self.dismiss(path)


class PatternPicker(FilePicker):
    """A file picker that also takes a whole folder, or a pattern that stands for many files."""

    FOLDER, PATTERN = "(this whole folder)", "(all files that fit this pattern)"

    def __init__(self, key: str, current: str) -> None:
        question = f"For {key}, choose a folder or a file, or type {{subject}} in a pattern"
        super().__init__(key, current, question)
        if self._is_pattern(current):
            self._input.value = current

    def _is_pattern(self, typed: str) -> bool:
        return "{" in typed or "*" in typed

    def matching(self, typed: str) -> Iterable[str]:
        """List the matching entries, led by the whole folder; for a pattern, offer only that."""
        if self._is_pattern(typed):
            return [self.PATTERN]
        entries = super().matching(typed)
        return [self.FOLDER, *entries] if entries and typed.endswith("/") else entries

    def accept(self, option: str) -> None:
        """Close the dialog with the typed folder or pattern, or else act as a file picker does."""
        if option in (self.FOLDER, self.PATTERN):
            self.dismiss(os.path.normpath(Path(*self._split(self._input.value))))
        else:
            super().accept(option)
