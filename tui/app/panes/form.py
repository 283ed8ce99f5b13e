"""The parameter form, built from the spec's own keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.suggester import SuggestFromList
from textual.widgets import Input, Static

from fncore.basics.errors import InputError
from fncore.basics.text import printable
from fncore.basics.usual_names import USUAL_NAMES
from fncore.basics.wording import count
from fncore.runs.storage.records import Placement
from fncore.specs.document import Document
from fncore.specs.spec import Spec
from fncore.studies.interface.terms import Terms
from tui.app.dialogs.choices import ChoicePicker
from tui.app.dialogs.files import FilePicker, PatternPicker
from tui.app.dialogs.questions import Reader, pick_index, text_input
from tui.app.state.background import LatestJobRunner
from tui.app.state.draft import Checked, Draft, Field
from tui.app.state.precompiler import Precompiler
from tui.app.widgets.chrome import show_text
from tui.app.widgets.line_list import LineList
from tui.drawing.trim import fitted

TERMS = Terms()


class FieldList(LineList[Field | str]):
    """The list of a spec's keys and values, under a heading for each table."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "pick", "change", tooltip="Change the value; 1, 2 or 1:9:2 is a sweep"),
        Binding("backspace,delete", "pick(True)", "undo", tooltip="Put the value back"),
        Binding("slash", "search", "search", tooltip="Search the parameters"),
        Binding("s", "screen.save_preset", "save", tooltip="Save the parameters as a preset"),
        Binding("P", "screen.take_pipeline", "pipeline"),
        Binding("o", "screen.open_editor", "editor", tooltip="Edit the spec as TOML in $EDITOR"),
    ]

    @dataclass
    class Picked(Message):
        """The user wants to change a key, or with `undo`, to put its value back."""

        field: Field
        undo: bool

    class Moved(Message):
        """The cursor is on another key."""

    def show(self, fields: list[Field]) -> None:
        """List the fields, keeping the cursor on the key that it was on."""
        items: list[Field | str] = []
        section, before = "", self.current
        for field in fields:
            table = field.name.rpartition(".")[0]
            items += [field] if table == section else [table or "about", field]
            section = table
        names = [item.name if isinstance(item, Field) else "" for item in items]
        same = isinstance(before, Field) and before.name in names
        if items != self.items:
            self.set_items(
                items, names.index(before.name) if same and isinstance(before, Field) else 0
            )

    def selectable(self, item: Field | str) -> bool:
        """Let the cursor rest on keys, and skip the headings."""
        return isinstance(item, Field)

    def highlighted(self) -> None:
        """Tell the form that the cursor has moved."""
        self.post_message(self.Moved())

    def action_search(self) -> None:
        """Ask for a key by its name or help, and move to it."""
        indices = {f.name: place for place, f in enumerate(self.items) if isinstance(f, Field)}
        details = {f.name: f.key.help for f in self.items if isinstance(f, Field)}
        pick_index(self.app, "Which parameter?", indices, self.move_to, details)

    def action_pick(self, undo: bool = False) -> None:
        """Ask the form to change the key under the cursor, or to put it back."""
        if isinstance(self.current, Field):
            self.post_message(self.Picked(self.current, undo))

    def draw_item(self, item: Field | str, width: int) -> Text:
        """Draw a heading, or a key with its value and unit. A changed key has a star."""
        if isinstance(item, str):
            return fitted(item, width, "bold cyan")
        name = fitted(f"{'*' if item.changed else ' '}{item.name.rpartition('.')[2]}", 20)
        unit = fitted(f" {item.key.unit}", 12, "dim") if width > 48 else Text()
        text = Path(item.text).name if item.key.kind is Path else item.text
        value = fitted(text, width - 21 - len(unit), "bold yellow" if item.changed else "")
        return Text.assemble(name, " ", value, unit)


class Form(Vertical):
    """The editor of a spec: its keys, the help of one, and whether the whole can run."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "stop_editing", show=False),
        Binding("i", "notes", "notes", show=False, tooltip="Read how the files will be read"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.border_title = "Parameters"
        self.draft: Draft | None = None
        self.placement = Placement()
        self._spec: Spec | None = None
        self._checker = LatestJobRunner(self, pause=0.05)
        self._precompiler = Precompiler(self)
        self._fields, self._input = FieldList(), text_input()
        self._help, self._verdict = Static(id="help"), Static(id="verdict")
        self._editing: Field | None = None
        self._notes: list[str] = []
        self._has_new_file = False  # whose notes have not been shown yet

    def compose(self) -> ComposeResult:
        """Compose the list, the box for typing a value, the help and the verdict."""
        self._input.display = False
        yield from (self._fields, self._input, self._help, self._verdict)

    def load(
        self, document: Document, original: Document | None = None, notes: Sequence[str] = ()
    ) -> None:
        """Show a spec. Keys that differ from `original` are starred, and `notes` go to its log."""
        self._spec, self._has_new_file = None, False
        self._adopt(Draft(original or document, document, list(notes)))

    def refuse(self, cause: str) -> None:
        """Empty the form, and say why there is no spec to show."""
        self.draft = None
        self._fields.set_items([])
        self._checker.submit(lambda: cause, self._show_problem, self._show_problem)

    def recheck(self) -> None:
        """Check the spec again, as is needed when the place for runs has changed."""
        if self.draft:
            self._check(self.draft)

    def _adopt(self, draft: Draft) -> None:
        """Make a draft the form's own, show it, and start to check it."""
        self._fields.show(draft.fields(self._spec))
        self.draft = draft
        self._explain()
        self._check(draft)

    def _check(self, draft: Draft) -> None:
        """Check a draft in the background, and show its cost or what is wrong with it."""

        def show(checked: Checked) -> None:
            notes = "".join(f"\n{note}" for note in checked.notes[:1])
            if len(checked.notes) > 1:
                notes += f" Press i for {count(len(checked.notes) - 1, 'more note')}."
            show_text(
                self._verdict, Text.assemble((checked.estimate, "green"), (printable(notes), "dim"))
            )
            if draft is self.draft:
                self._spec = checked.spec
                if self.placement.is_local:
                    self._precompiler.prepare(checked.spec)
                self._fields.show(draft.fields(checked.spec))
                self._notes, is_news, self._has_new_file = checked.notes, self._has_new_file, False
                if is_news and len(checked.notes) > 1 and self.screen.is_current:
                    self.action_notes()

        self._checker.submit(lambda: draft.check(self.placement), show, self._show_problem)

    def action_notes(self) -> None:
        """Show all the notes of the last check, such as which channels are used."""
        if self._notes:
            text = Text(printable("\n\n".join(self._notes)))
            self.app.push_screen(Reader("What is used, and what is left out", text))

    def _show_problem(self, cause: str) -> None:
        self._notes = []
        show_text(self._verdict, Text(f"✗ {printable(cause)}", "red"))

    @on(FieldList.Moved)
    def _explain(self) -> None:
        """Show the help of the key under the cursor, and while typing, what it takes."""
        if isinstance(field := self._fields.current, Field):
            unit = f" ({field.key.unit})" if field.key.unit else ""
            text = Text(f"{field.key.help.removesuffix('.')}{unit}.", "italic")
            if self._editing:
                text.append(f" {field.hint}", "cyan")
            show_text(self._help, text)

    @on(FieldList.Picked)
    def _pick(self, event: FieldList.Picked) -> None:
        """Change a key in the way that suits it: from files, from choices, or by typing."""
        field = event.field

        def adopt(text: str | None) -> None:
            if text is not None:
                if field.key.kind is Path:
                    self._has_new_file = True
                    show_text(self._verdict, Text("Reading…", "dim"))
                self._set(field, text)

        if self.draft and event.undo:
            self._adopt(self.draft.reverted(field.name))
        elif field.key.kind is Path:
            picker = PatternPicker if field.key.takes_pattern else FilePicker
            self.app.push_screen(picker(field.name, field.text), adopt)
        elif field.options:
            details = {
                word: str(USUAL_NAMES[word]) for word in field.options if word in USUAL_NAMES
            }
            details |= {word: TERMS[word].definition for word in field.options if word in TERMS}
            question = f"{field.name}: {field.key.help}"
            self.app.push_screen(ChoicePicker(question, field.options, field.text, details), adopt)
        else:
            self._editing, self._input.suggester = field, SuggestFromList(field.key.choices)
            self._input.value, self._input.display = field.text, True
            self.screen.set_focus(self._input)
            self._explain()

    def _try(self, field: Field, text: str) -> Draft | None:
        """Return the draft with a new value, or show why that is refused and return None."""
        assert self.draft
        try:
            return self.draft.with_value(field.name, text)
        except InputError as error:
            cause = str(error)
            self._checker.submit(lambda: cause, self._show_problem, self._show_problem)
            return None

    def _set(self, field: Field, text: str) -> None:
        if draft := self._try(field, text):
            self._close_input()
            self._adopt(draft)

    def on_input_changed(self, event: Input.Changed) -> None:
        """Check the value as it is typed, without keeping it."""
        if self._editing and (draft := self._try(self._editing, event.value)):
            self._check(draft)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        """Keep the typed value. The start of only one choice stands for that choice."""
        if field := self._editing:
            completed = [word for word in field.key.choices if word.startswith(event.value or " ")]
            self._set(field, completed[0] if len(completed) == 1 else event.value)

    def on_input_blurred(self, event: Input.Blurred) -> None:
        """Keep what was typed when the focus moves to another pane."""
        if self._editing and self.screen.focused not in (self._input, None):
            field, self._editing, self._input.display = self._editing, None, False
            if draft := self._try(field, event.value):  # tabbing away keeps what was typed
                self._adopt(draft)

    def action_stop_editing(self) -> None:
        """Drop what was typed, and show the verdict on the unchanged spec."""
        self._close_input()
        self.recheck()

    def _close_input(self) -> None:
        self._editing = None
        self.screen.set_focus(self._fields)
        self._input.display = False
        self._explain()
