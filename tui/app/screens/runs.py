"""The Runs screen: presets and their form on the left, the queue and the live run on the right."""

import asyncio
from collections.abc import Callable
from typing import ClassVar

from rich.text import Text
from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.geometry import Size
from textual.widget import Widget
from textual.widgets import Input, Static

from fncore.basics.errors import InputError, explain
from fncore.basics.text import printable
from fncore.runs.execution import actions
from fncore.runs.execution.attempt import recompute_notice
from fncore.runs.reporting.export import require_one_study, table_of_runs, write_table
from fncore.runs.storage.records import Placement
from fncore.runs.storage.run import Run
from fncore.runs.storage.trash import KEPT_DAYS
from fncore.specs.document import Document
from fncore.specs.pipelines import with_pipeline
from fncore.specs.presets import Preset, list_presets, own_preset_path, save_preset
from fncore.specs.spec import load_document
from tui.app.dialogs.questions import Confirm, Picker, Prompt, Reader
from tui.app.dialogs.where import ask_placement
from tui.app.panes.form import FieldList, Form
from tui.app.panes.live import Live
from tui.app.panes.preset_list import PresetList
from tui.app.panes.run_list import RunList
from tui.app.screens.base import MainScreen
from tui.app.state.draft import Checked, Draft
from tui.app.state.editor import Editor
from tui.app.state.session import Session
from tui.app.widgets.chrome import show_text
from tui.drawing.text import one_line

LOG_CHARACTERS = 50_000
ROOMY = Size(120, 32)  # a smaller screen gives nearly all its room to one pane


class RunsScreen(MainScreen):
    """The screen on which runs are set up, queued and watched."""

    mode = "runs"
    AUTO_FOCUS = "PresetList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "run", "run", tooltip="Add a run of these parameters to the queue"),
        Binding("e", "edit", "edit", tooltip="Edit the parameters"),
        Binding(
            "w", "where", "where", show=False, tooltip="Choose where runs go: here or a cluster"
        ),
        Binding(
            "P", "take_pipeline", show=False, tooltip="Take the pipeline of another run or preset"
        ),
        Binding("p", "go('presets')", "presets", show=False, tooltip="Choose a preset"),
        Binding("tab", "turn(1)", "next pane", tooltip="Go to the next pane"),
        Binding("shift+tab", "turn(-1)", show=False),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._presets, self._about, self._form = (
            PresetList(self._load_preset),
            Static(id="about"),
            Form(),
        )
        self._pane = "presets"
        self.add_class("on-presets")
        self._queue, self._live, self._editor = RunList(self._follow_queue), Live(), Editor()
        self._drafts: dict[str, Draft] = {}  # so that looking at another preset loses no edits
        self._source = ""
        self._adding = asyncio.Lock()
        self._chosen: Placement | None = None  # until then, a resumed run goes where it went before

    def compose_body(self) -> ComposeResult:
        """Compose the presets and the form on the left, and the queue and live run on the right."""
        presets = Vertical(self._presets, self._about, id="preset-pane")
        presets.border_title = "Presets"
        left = Vertical(presets, self._form, id="left")
        yield Horizontal(left, Vertical(self._queue, self._live, id="right"))

    def on_mount(self) -> None:
        """List the presets and the runs."""
        self._presets.show(list_presets(self.session.workspace.home))
        self.runs_changed()

    def runs_changed(self) -> None:
        """Show the runs as they are now."""
        self._queue.show(self.session.listings)

    def _follow_queue(self) -> None:
        """Make the highlighted run the current one, and show it in the Live pane."""
        listing = self._queue.current
        self.session.choose(listing.id if listing else None, self._queue.marked)
        self._live.show(listing, self.session.current.folder if self.session.current else None)

    def _load_preset(self, preset: Preset) -> None:
        show_text(self._about, Text(printable(preset.description), "dim"))
        self.query_one("#preset-pane").border_subtitle = Text(one_line(preset.citation))
        self._switch(preset.name, lambda: load_document(preset.path))

    def _switch(self, source: str, load: Callable[[], Document]) -> None:
        """Load another spec into the form, and keep the edits of this one for a later return."""
        if (draft := self._form.draft) and draft.document != draft.original:
            self._drafts[self._source] = draft
        self._source, kept = source, self._drafts.pop(source, None)
        self._form.border_title = Text(f"Parameters: {printable(source)}")
        try:
            self._form.load(kept.document if kept else load(), kept.original if kept else None)
        except (InputError, OSError) as error:
            self._form.refuse(explain(error))

    def on_resize(self, event: events.Resize) -> None:
        """Choose the layout that suits the terminal's size."""
        is_narrow = event.size.width < ROOMY.width
        self.set_class(is_narrow, "narrow")
        self.set_class(is_narrow or event.size.height < ROOMY.height, "small")

    def _panes(self) -> dict[str, Widget]:
        return {"presets": self._presets, "form": self.query_one(FieldList), "queue": self._queue}

    def _give_room(self, pane: str) -> None:
        if pane != self._pane:
            self.update_classes({f"on-{self._pane}": False, f"on-{pane}": True})
            self._pane = pane

    def on_descendant_focus(self) -> None:
        """Enlarge a pane that was clicked. A key does that first, as hidden panes take no focus."""
        for pane, widget in self._panes().items():
            if widget is self.focused:
                self._give_room(pane)

    def action_go(self, pane: str) -> None:
        """Give one pane the focus, and on a small screen most of the room."""
        self._give_room(pane)
        self.set_focus(self._panes()[pane])

    def action_turn(self, step: int) -> None:
        """Go to the next pane, or with a `step` of -1, to the one before."""
        panes = list(self._panes())
        self.action_go(panes[(panes.index(self._pane) + step) % len(panes)])

    def action_edit(self) -> None:
        """Go to the form."""
        self.action_go("form")

    @work
    async def action_run(self) -> None:
        """Queue the form's spec, after asking if the same one has been run before."""
        draft, workspace, placement = self._form.draft, self.session.workspace, self._form.placement
        if draft is None:
            return

        def add(checked: Checked) -> Run:
            run, claim = workspace.create(checked.spec, placement, checked.notes)
            actions.hand_to_runner(workspace, claim)
            return run

        with self.reporting():
            async with self._adding:  # so that a second press finds the first one's run
                checked = await asyncio.to_thread(draft.check, placement)
                if same := await asyncio.to_thread(workspace.same_as, checked.spec):
                    question = (
                        f"{same.ticket.shown_name} ({same.id}, {same.state.status}) has this very "
                        "spec, and another run would give the same numbers. Queue it anyway?"
                    )
                    if not await self.app.push_screen_wait(Confirm(question)):
                        return
                self._queue.wanted = (await asyncio.to_thread(add, checked)).id
            if not isinstance(self.focused, Input):
                self.action_go("queue")
            self.session.poll()

    @work
    async def action_save_preset(self) -> None:
        """Ask for a name, and save the form's spec as one of the user's presets."""
        draft, home = self._form.draft, self.session.workspace.home
        if draft and (name := await self.app.push_screen_wait(Prompt("Save as a preset named"))):
            with self.reporting():
                path = own_preset_path(name, home)
                if await self.may_write(path):
                    save_preset(path, draft.document)
                    self._form.draft = None
                    self._drafts.pop(name, None)
                    self._presets.show(list_presets(home), name)
                    self.say(f"Saved {path}")

    def action_open_editor(self) -> None:
        """Edit the form's spec as TOML, in the user's editor."""
        if draft := self._form.draft:
            with self.reporting():
                self._form.load(self._editor.edit(self.app, draft.document), draft.original)

    @work
    async def action_take_pipeline(self) -> None:
        """Give the form another spec's pipeline, and show what was taken and what was not."""
        from tui.app.dialogs.pipelines import ask_pipeline  # which loads every reader of files

        if not (draft := self._form.draft):
            return
        with self.reporting():
            if source := await ask_pipeline(
                self.app, self.session.workspace, self.session.listings
            ):
                document, notes = with_pipeline(draft.document, source)
                self._form.load(document, draft.original, notes)
                self.action_edit()
                self.app.push_screen(Reader("The pipeline", Text(printable("\n\n".join(notes)))))

    @work
    async def action_where(self) -> None:
        """Ask where runs should go: this machine, or a cluster."""
        with self.reporting():
            if placement := await ask_placement(self.app):
                self._form.placement = self._chosen = placement
                self._form.recheck()

    def action_base(self) -> None:
        """Load the highlighted run's spec into the form."""
        if run := self.session.current:
            self._switch(f"run {run.id}", lambda: run.spec.document)
            self.action_edit()

    def _act(self, action: Callable[[Run], object], run: Run | None) -> None:
        """Do something to a run, if there is one, and report any error."""
        if run:
            with self.reporting():
                action(run)
            self.session.poll()

    def action_cancel(self) -> None:
        """Stop the highlighted run, keeping its finished tasks."""
        self._act(actions.cancel, self.session.current)

    def action_move(self, steps: int) -> None:
        """Move the highlighted run down the queue, or up if `steps` is negative."""
        self._act(
            lambda run: actions.move(self.session.workspace, run, steps), self.session.current
        )

    @work
    async def action_resume(self) -> None:
        """Queue the highlighted run again, to finish what it has left."""
        if run := self.session.current:
            with self.reporting():
                if claim := await asyncio.to_thread(actions.reopen, Run(run.folder), self._chosen):
                    message = recompute_notice(await asyncio.to_thread(run.report))
                    actions.hand_to_runner(self.session.workspace, claim)
                    self.session.poll()
                    if message:
                        self.say(message, "yellow")
                else:
                    self.say(f"Run {run.id} is {run.status}, so there is nothing to resume.")

    @work
    async def action_rename(self) -> None:
        """Ask for a new name for the highlighted run."""
        run = self.session.current
        if run and (name := await self.app.push_screen_wait(Prompt(f"Rename {run.id}", run.title))):
            self._act(lambda run: actions.rename(run, name), run)

    @work
    async def action_delete(self) -> None:
        """Delete the highlighted run, after asking."""
        if run := self.session.current:
            question = Confirm(
                f"Delete run {run.id}, {run.title}, and its results? For {KEPT_DAYS} days, "
                "`fn-tui restore` can bring it back."
            )
            if await self.app.push_screen_wait(question):
                self._act(actions.delete, run)

    def action_log(self) -> None:
        """Show the end of the highlighted run's log."""
        if run := self.session.current:
            text = Text(printable(run.read_log()[-LOG_CHARACTERS:]))
            self.app.push_screen(Reader(f"Log of {run.id}", text, from_end=True))

    @work
    async def action_export(self) -> None:
        """Ask for a table and a file, and export that table of the marked runs."""
        runs = self.session.marked or [run for run in [self.session.current] if run]
        if not runs:
            return
        with self.reporting():
            await asyncio.to_thread(require_one_study, runs)
            names = (await asyncio.to_thread(runs[0].report)).table_names
            ids = ", ".join(run.id for run in runs)
            if name := await self.app.push_screen_wait(Picker(f"Which table of {ids}?", names)):
                await self.save(
                    f"Export {name} as .csv or .xlsx to",
                    f"{'-'.join(run.id for run in runs[:3])}-{name}.csv",
                    lambda path: write_table(table_of_runs(runs, name), path),
                )
