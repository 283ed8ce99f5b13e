"""Write the two pictures of the app in docs/, from a real run: python scripts/screenshot.py"""

import asyncio
import os
import re
import tempfile
from pathlib import Path
from unittest import mock

import fncore
from fncore.runs.storage.workspace import Workspace
from tui.app.themes import DEFAULT
from tui.app.workbench import Workbench

DOCS = Path(__file__).parents[1] / "docs"


def save_screenshot(app: Workbench, name: str) -> None:
    """Save the app's screen as the SVG file `name` in docs/."""
    # The links to web fonts are removed, so that viewing the picture fetches nothing.
    picture = app.export_screenshot(simplify=True)
    picture = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", picture, flags=re.DOTALL)
    (DOCS / name).write_text(picture, encoding="utf-8")


async def take_screenshots(home: str) -> None:
    """Drive the app in the workspace `home`, and save it during a run and at the run's results."""
    for preset in ("attractors-quick", "generators-quick"):
        fncore.run(preset, home=home)
    app = Workbench(Workspace(home))
    async with app.run_test(size=(140, 40)) as pilot:
        await pilot.pause(0.5)
        await pilot.press("r")
        while len(app.session.listings) < 3 or app.session.listings[-1].state.done < 30:
            await pilot.pause(0.2)
        save_screenshot(app, "screenshot.svg")
        while app.session.listings[-1].state.status != "done":
            await pilot.pause(0.2)
        await pilot.press("2")
        await pilot.pause(6)  # The notice of the run's end takes this long to go.
        save_screenshot(app, "overview.svg")


if __name__ == "__main__":
    os.environ |= {"COLORTERM": "truecolor", "FN_TUI_THEME": DEFAULT}
    os.environ.pop("NO_COLOR", None)
    host = mock.patch("tui.app.widgets.chrome.user_and_host", lambda: "user@node")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, host:
        asyncio.run(take_screenshots(folder))
