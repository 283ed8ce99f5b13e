"""Each screen as text. After a deliberate change: UPDATE_SNAPSHOTS=1 pytest tests/tui."""

import dataclasses
import os
from pathlib import Path

import pytest

import fncore
from fncore.runs.execution import resources
from fncore.runs.storage.records import Ticket, write_record
from tests.tui.driving import using_app
from tui.app.widgets import chrome

FOLDER = Path(__file__).with_name("snapshots")


@pytest.fixture
def two_runs(monkeypatch):
    """With nothing on screen that depends on the machine or the clock."""
    for run_id, degree in (("a00001", 10), ("b00002", 6)):
        changes = {"network.model": "watts-strogatz", "network.mean_degree": degree}
        run = fncore.run(fncore.load_spec("generators-quick", changes), workers=1)
        write_record(dataclasses.replace(run.listing.state, seconds=1.5), run.folder)
        run.folder.rename(run.folder.with_name(run_id))
    monkeypatch.setattr(Ticket, "date", "2026-01-02 03:04")
    monkeypatch.setattr(chrome, "user_and_host", lambda: "user@node · 4 cores")
    monkeypatch.setattr(resources.Estimate, "workers", lambda self, wanted=None: 4)


@pytest.mark.parametrize("size", [(80, 24), (160, 48)], ids=["80x24", "160x48"])
async def test_screens_look_as_they_did(two_runs, size):
    steps = {
        "runs": ([], ["Live", "→ nodes"]),
        "queue": (["tab", "tab", "space", "down", "space"], ["→ nodes"]),
        "overview": (["enter"], ["of theory"]),
        "results-chart": (["tab"], ["→ nodes"]),
        "results-table": (["tab"] * 3, ["1 of 30 rows"]),
        "compare-table": (["3"], ["1 of 30 rows"]),
        "compare-chart": (["tab", "tab"], ["→ nodes"]),
        "help": (["question_mark"], ["Everywhere"]),
    }
    async with using_app(size) as user:
        for name, (keys, signs) in steps.items():
            for key in keys:
                await user.press(key)
                await user.pilot.pause(0.1)
            await user.sees(*signs)
            path = FOLDER / f"{name}-{size[0]}x{size[1]}.txt"
            if os.environ.get("UPDATE_SNAPSHOTS"):
                await user.pilot.pause(1)
                path.write_text(user.screen + "\n", encoding="utf-8")
            await user.sees(path.read_text(encoding="utf-8").removesuffix("\n"))
