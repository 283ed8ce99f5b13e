"""What the three screens share: their frame, a line for messages, and saving files."""

import asyncio
import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.screen import Screen
from textual.widgets import Static

from fncore.basics.errors import InputError, explain
from fncore.basics.text import printable
from tui.app.dialogs.questions import Confirm, Prompt
from tui.app.state.session import Session
from tui.app.widgets.chrome import KeyBar, TopBar


class MainScreen(Screen[None]):
    """The base of the Runs, Results and Compare screens."""

    mode: ClassVar[str]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def compose(self) -> ComposeResult:
        """Compose the top bar, the screen's body, the message line and the key bar."""
        yield TopBar(self.mode)
        yield from self.compose_body()
        yield Static(id="message")
        yield KeyBar()

    def compose_body(self) -> ComposeResult:
        """Yield the widgets that go between the top bar and the message line."""
        raise NotImplementedError

    def runs_changed(self) -> None:
        """Bring the screen up to date. It is called on the screen in view when any run changes."""

    def on_screen_resume(self) -> None:
        """Catch up with what changed while another screen was in view."""
        self.runs_changed()

    def say(self, message: str, style: str = "green") -> None:
        """Show a message until the next key, so that a path in it can be read and copied."""
        line = self.query_one("#message", Static)
        line.update(Text(printable(message), style))
        line.display = True

    def complain(self, cause: str) -> None:
        """Show an error on the message line."""
        self.say(f"✗ {cause}", "red")

    def on_key(self, event: events.Key) -> None:
        """Hide the message line."""
        self.query_one("#message").display = False

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Catch an `InputError` or `OSError` in the block, and show it on the message line."""
        try:
            yield
        except (InputError, OSError) as error:
            self.complain(explain(error))

    async def may_write(self, path: Path) -> bool:
        """Return True if `path` is new, or the user agrees to overwrite it."""
        question = Confirm(f"{path} exists. Overwrite it?")
        return not path.exists() or bool(await self.app.push_screen_wait(question))

    async def save(self, question: str, suggestion: str, write: Callable[[Path], None]) -> None:
        """Ask for a file name, call `write` with it on another thread, and report how it went."""
        answer = await self.app.push_screen_wait(Prompt(question, suggestion))
        if answer is None:
            return
        with self.reporting():
            path = Path(os.path.expanduser(answer)).absolute()  # noqa: PTH111
            if await self.may_write(path):
                await asyncio.to_thread(write, path)
                self.say(f"Wrote {path}")
