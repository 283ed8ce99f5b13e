"""Write docs/screenshot.svg from the real app, mid-run: python scripts/screenshot.py"""

import asyncio
import re
import tempfile
from pathlib import Path
from unittest import mock

import fncore
from fncore.runs.execution import actions
from fncore.runs.storage.workspace import Workspace
from tui.app.workbench import Workbench

PICTURE = Path(__file__).parents[1] / "docs" / "screenshot.svg"


async def photograph(home: str) -> None:
    for preset in ("attractors-quick", "generators-quick"):
        fncore.run(preset, home=home)
    app = Workbench(Workspace(home))
    async with app.run_test(size=(140, 40)) as pilot:
        await pilot.pause(0.5)
        await pilot.press("r")
        while len(app.session.listings) < 3 or app.session.listings[-1].state.done < 30:
            await pilot.pause(0.2)
        # Without the links to web fonts, so that viewing it fetches nothing.
        picture = re.sub(
            r"@font-face \{.*?\}|<!--.*?-->",
            "",
            app.export_screenshot(simplify=True),
            flags=re.DOTALL,
        )
        PICTURE.write_text(picture, encoding="utf-8")
    actions.wait_until_stopped(fncore.open_run(home=home))


if __name__ == "__main__":
    host = mock.patch("tui.app.widgets.chrome.whereabouts", lambda: "user@node")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, host:
        asyncio.run(photograph(folder))
