"""What the screens share: the list of runs, and which of them the user has chosen."""

import contextlib
from collections.abc import Callable, Sequence

from textual.message_pump import MessagePump

from fncore.runs.storage.run import Listing, Run
from fncore.runs.storage.workspace import Workspace
from tui.app.state.background import LatestJobRunner
from tui.app.state.watcher import Watcher


class Session:
    """The app's shared state: the runs' listings, the highlighted run and the marked runs."""

    def __init__(
        self,
        workspace: Workspace,
        owner: MessagePump,
        on_change: Callable[[], None],
        on_problem: Callable[[str], None],
    ) -> None:
        """Read the list of runs. Both callbacks are called on the thread of `owner`."""
        self.workspace = workspace
        self.listings: list[Listing] = []
        self.current: Run | None = None
        self.marked: list[Run] = []
        self._on_change, self._on_problem = on_change, on_problem
        self._watcher, self._poller = Watcher(workspace), LatestJobRunner(owner)
        with contextlib.suppress(OSError):  # the next poll reports it
            self.listings = self._watcher.poll()  # now, so that the first screen is drawn once

    def poll(self) -> None:
        """Read the runs again in the background, if any may have changed."""
        if self._watcher.is_due():
            self._poller.submit(self._watcher.poll, self._adopt, self._on_problem, subject="runs")

    def _adopt(self, listings: list[Listing]) -> None:
        if listings != self.listings:
            self.listings = listings
            self._on_change()

    def choose(self, current: str | None, marked: Sequence[str]) -> None:
        """Set the highlighted and marked runs by id. One that stays keeps what it has loaded."""
        loaded = {run.id: run for run in (self.current, *self.marked) if run}

        def run(run_id: str) -> Run:
            return loaded.setdefault(run_id, Run(self.workspace.runs / run_id))

        self.current = run(current) if current else None
        self.marked = [run(run_id) for run_id in marked]
