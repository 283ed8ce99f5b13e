"""The folders that scripts/pin_release.py wrote, one a release."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import fncore


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def version(self):
        return self.folder.name

    @property
    def surface(self):
        return json.loads((self.folder / "surface.json").read_text())

    @property
    def runs(self):
        return sorted(path.name for path in (self.folder / "runs").iterdir())

    def tables(self, run):
        """The CSV that the release exported, by table. `compare` sets the run beside its copy."""
        paths = sorted((self.folder / "tables" / run).iterdir())
        return {path.stem: path.read_text(encoding="utf-8-sig") for path in paths}

    def install(self, run, home, suffix=""):
        """With the files of a cohort, which a run reads in place and knows by their full paths."""
        folder = shutil.copytree(self.folder / "runs" / run, home / "runs" / f"{run}{suffix}")
        record = json.loads((folder / "provenance.json").read_text())
        if "hashed" in record:
            shutil.copytree(self.folder / "data", home / "data", dirs_exist_ok=True)
            for entry in record["hashed"]:
                entry["path"] = str(home / entry["path"])
            (folder / "provenance.json").write_text(json.dumps(record))
        return fncore.open_run(f"{run}{suffix}", home=home)


RELEASES = [Release(path.parent) for path in sorted(Path(__file__).parent.glob("*/surface.json"))]
