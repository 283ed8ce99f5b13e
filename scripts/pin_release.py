"""Record what this version offers and stores, for tests/release: python scripts/pin_release.py

Run it once, on the commit that is released. Later versions are held to the folder that it writes.
"""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import typer

import fncore
from fncore.basics.keys import Section, keys_of
from fncore.runs.execution import actions
from fncore.runs.execution.attempt import Attempt
from fncore.runs.execution.cluster.profiles import Profile
from fncore.runs.storage.records import Placement, State, Ticket, read_record, write_record
from fncore.runs.storage.run import fingerprint
from fncore.runs.storage.workspace import Workspace
from fncore.specs.document import NETWORK, Header, read_document, sections_of
from fncore.specs.presets import list_presets
from fncore.studies import find_study, study_names
from fncore.studies.interface.networks import MODELS
from tui.cli import cli

PINNED = Path(__file__).parents[1] / "tests" / "release" / fncore.__version__
CANCELLED = "cancelled"  # starts the name of a run that is stopped part way
DATA = "data"  # the folder of input files, of which a cohort's run keeps no copies
COHORT = {
    "cohort.files": "eeg/{subject}_{condition}.npz",
    "recording.layout": "cap.csv",
    "graphs.densities": [0.3, 0.5],
    "statistics.permutations": 199,
}
PATH_KEYS = (".path", ".layout", ".files", ".participants")
# Commands whose output programs read. They run in the folder of input files.
PRINTED = [
    "inspect brain.npz --json",
    "inspect eeg.npz --json",
    "inspect cap.csv --as layout --json",
    "measure brain.npz --measures all --json",
    "measure matrices/1.npy matrices/11.npy --measures standard --csv",
    "measure matrices/1.npy --per-node --csv",
]
SPECS: dict[str, tuple[str, dict[str, Any]]] = {
    "functional": (
        "functional-quick",
        {
            "realizations": 2,
            "claims": ["density-middle", "clustering"],
            "network.beta": [0.4, 0.5],
            "simulation.duration_ms": 900,
            "sensors.counts": [10, 16],
            "sensors.snr_db": 30,
            "connectivity.estimators": ["lagged-correlation", "coherence"],
            "connectivity.segment_ms": 250,
            "controls.geometry": True,
            "controls.recovery": True,
        },
    ),
    "functional-steps": (
        "functional-steps",
        {
            "realizations": 2,
            "network.nodes": 300,
            "simulation.duration_ms": 700,
            "sensors.counts": [12],
            "comparison.measures": "standard",
        },
    ),
    "functional-sweep": (
        "functional-quick",
        {
            "realizations": 2,
            "network.nodes": 300,
            "simulation.duration_ms": 700,
            "sensors.counts": [10],
            "sensors.reference": ["mastoids", "laplacian"],
            "threshold.rule": "fixed-density",
            "threshold.density": [0.2, 0.4],
            "comparison.unreachable": "skip",
            "comparison.confidence": 0.9,
            "controls.noise": True,
        },
    ),
    "generators": (
        "generators-quick",
        {"realizations": 2, "network.nodes": [30, 60], "claims": ["path-length-grows"]},
    ),
    "subsampling": (
        "subsampling-quick",
        {"realizations": 2, "network.nodes": 80, "network.mean_degree": 10, "sampling.windows": 2},
    ),
    "subsampling-weighted": (
        "subsampling-ring-weighted",
        {
            "realizations": 2,
            "network.nodes": 80,
            "sampling.windows": 2,
            "sampling.fractions": [0.5, 0.7, 0.9],
            "network.mean_degree": 10,
            "measures.modularity": True,
            "claims": [],
        },
    ),
    "attractors": ("attractors-quick", {"realizations": 12, "network.nodes": [30, 60]}),
    "recording": (
        "recording-eeg",
        {"recording.path": "eeg.npz", "recording.layout": "cap.csv", "threshold.density": 0.3},
    ),
    "recording-controls": (
        "recording-eeg",
        {
            "recording.path": "eeg/1_task.npz",
            "recording.layout": "cap.csv",
            "preprocessing.reference": "average",
            "threshold.rule": ["fixed-density", "significance"],
            "threshold.density": 0.3,
            "threshold.surrogates": 9,
            "comparison.measures": "standard",
            "controls.geometry": True,
            "controls.surrogates": 19,
        },
    ),
    "whole-brain": (
        "whole-brain-quick",
        {
            "realizations": 8,
            "network.nodes": 12,
            "dynamics.duration_ms": 20000,
            "sensors.counts": [10, 16],
            "inverse.methods": ["lcmv", "eloreta"],
            "inverse.electrode_shift_mm": 3,
            "connectivity.estimators": ["coherence", "phase-slope"],
            "threshold.rule": "fixed-density",
            "threshold.density": 0.25,
            "controls.blocks": 3,
            "groups.sizes": [4],
            "groups.cohorts": 40,
            "groups.coupling_change": -0.9,
            "graphs.densities": [0.3, 0.4],
        },
    ),
    "whole-brain-pairs": (
        "whole-brain-pairs",
        {
            "realizations": 10,
            "network.nodes": 12,
            "dynamics.duration_ms": 20000,
            "sensors.counts": [12],
            "sensors.reference": "vertex",
            "inverse.methods": ["lcmv", "minimum-norm"],
            "connectivity.estimators": ["coherence", "phase-slope", "granger"],
            "threshold.density": 0.1,
            "controls.blocks": 3,
        },
    ),
    "cohort": ("cohort-eeg", COHORT | {"statistics.confidence": 0.9}),
    "cohort-matrices": (
        "cohort-eeg",
        {
            "cohort.files": "matrices/{subject}.npy",
            "cohort.participants": "participants.csv",
            "cohort.covariates": ["age"],
            "graphs.densities": [0.4],
            "graphs.measures": "all",
        },
    ),
    f"{CANCELLED}-cohort": ("cohort-eeg", COHORT),
    CANCELLED: (
        "functional-quick",
        {
            "realizations": 12,
            "network.model": "file",
            "network.path": "brain.npz",
            "simulation.duration_ms": 500,
            "drive.fraction": 0.2,
            "sensors.layout": "cap.csv",
        },
    ),
}


def write_inputs(folder: Path) -> None:
    """Made-up files, so that the pinned runs hold nobody's data."""
    rng = np.random.default_rng(0)
    names = [f"E{number}" for number in range(1, 9)]
    signals = rng.standard_normal((8, 8)) @ rng.standard_normal((8, 1000))
    signals[2, 450] = 2000  # so that one epoch is dropped
    np.savez(folder / "eeg.npz", data=signals.astype(np.float32), names=names, sfreq=100)
    places = rng.standard_normal((8, 3))
    places = np.abs(places) / np.linalg.norm(places, axis=1, keepdims=True)
    rows = [
        f"{name},{x:.4f},{y:.4f},{z:.4f}" for name, (x, y, z) in zip(names, places, strict=True)
    ]
    (folder / "cap.csv").write_text("\n".join(["name,x,y,z", *rows, ""]))
    brain = fncore.generate("erdos-renyi", nodes=120, mean_degree=24, directed=True)
    np.savez_compressed(folder / "brain.npz", matrix=brain.to_matrix().astype(np.uint8))
    write_cohorts(folder, names, rng)


def write_cohorts(folder: Path, names: list[str], rng: np.random.Generator) -> None:
    """In the task, and in the patients, four channels share a source."""
    for name in ("eeg", "matrices"):
        (folder / name).mkdir()
    rows = ["id,group,age"]
    for subject in range(1, 9):
        mixing = np.eye(8) + 0.2 * rng.standard_normal((8, 8))
        for condition in ("rest", "task"):
            sources = rng.standard_normal((9, 2200))
            for row in range(4 if condition == "task" else 0):
                sources[row] += np.roll(sources[-1], row)
            signals = np.round(20 * mixing @ sources[:-1]).astype(np.int16)
            if (subject, condition) == (2, "rest"):
                signals[5] *= 20  # so that one channel is filled in
            path = folder / "eeg" / f"{subject}_{condition}.npz"
            np.savez_compressed(path, data=signals, names=names, sfreq=100)
            number = subject + 10 * (condition == "task")
            np.save(folder / "matrices" / f"{number}.npy", np.corrcoef(signals))
            rows.append(
                f"{number},{'patient' if number > 10 else 'control'},{rng.integers(20, 70)}"
            )
    (folder / "participants.csv").write_text("\n".join([*rows, ""]))


def make_run(name: str, home: Path) -> Path:
    preset, changes = SPECS[name]
    changes = {
        key: home / DATA / value if key.endswith(PATH_KEYS) else value
        for key, value in changes.items()
    }
    run, claim = Workspace(home).create(fncore.load_spec(preset, changes), Placement(workers=1))

    def cancel_once_started(state: State) -> None:
        if name.startswith(CANCELLED) and state.done and state.status == "running":
            actions.cancel(run)

    Attempt(run, claim, cancel_once_started).execute()
    return run.folder.rename(run.folder.with_name(name))


def forget_this_machine(folder: Path, home: Path) -> None:
    for lease in folder.glob(".lease-*"):
        lease.unlink()
    spec = folder / "spec.toml"
    spec.write_text(spec.read_text().replace(str(home), "../.."))
    digest = fingerprint(read_document(spec))
    write_record(dataclasses.replace(read_record(Ticket, folder), spec_sha256=digest), folder)
    record = json.loads((folder / "provenance.json").read_text())
    for entry in record["inputs"]:
        entry["path"] = Path(entry["path"]).name
    for entry in record.get("hashed", []):
        entry["path"] = str(Path(entry["path"]).relative_to(home))
    for attempt in record["attempts"]:
        attempt |= {"host": "node", "platform": "Linux"}
    (folder / "provenance.json").write_text(json.dumps(record, indent=1) + "\n")


def export(name: str, home: Path) -> None:
    """Every table, and the comparison with a copy of the run."""
    folder, copy = PINNED / "tables" / name, f"{name}-copy"
    folder.mkdir(parents=True)
    shutil.copytree(home / "runs" / name, home / "runs" / copy)

    def command(*arguments: str) -> None:
        subprocess.run([sys.executable, "-m", "tui", "--home", home, *arguments], check=True)

    for table in fncore.open_run(name, home=home).report().table_names:
        command("export", name, "--table", table, "-o", str(folder / f"{table}.csv"))
    command("compare", name, copy, "-o", str(folder / "compare.csv"))


def printed(line: str, home: Path) -> str:
    arguments = [sys.executable, "-m", "tui", *line.split()]
    return subprocess.run(
        arguments, cwd=home / DATA, check=True, capture_output=True
    ).stdout.decode()


def require_every_table(home: Path) -> None:
    """A table that no run has would leave its columns unpinned."""
    missing = {(name, table) for name in study_names() for table in find_study(name).tables}
    for name in SPECS:
        report = fncore.open_run(name, home=home).report()
        missing -= {(report.study.name, t) for t in report.table_names if len(report.table(t))}
    if missing:
        raise SystemExit(f"No pinned run has rows in {sorted(missing)}.")


def keys(*sections: type[Section]) -> dict[str, Any]:
    return {
        name: {"default": key.default, "choices": key.choices}
        for section in sections
        for name, key in keys_of(section).items()
    }


def flags(parameters: Iterable[Any]) -> list[str]:
    spellings = (word for one in parameters for word in (*one.opts, *one.secondary_opts))
    return [word for word in spellings if word.startswith("-")]


def surface(home: Path) -> dict[str, Any]:
    """Every name that a user's program can depend on."""
    main: Any = typer.main.get_command(cli)
    commands = {"": flags(main.params)}
    commands |= {name: flags(command.params) for name, command in main.commands.items()}
    studies = {}
    for study in map(find_study, study_names()):
        tables = sections_of(study.settings)
        studies[study.name] = {
            "keys": keys(Header, study.settings),
            "tables": {name: keys(table) for name, table in tables.items() if name != NETWORK},
            "claims": [claim.name for claim in study.claims],
        }
    charts = {}
    for name in SPECS:
        views = fncore.open_run(name, home=home).report().views.values()
        charts[name] = {view.name: view.choices for view in views}
    library = {}
    for name in fncore.__all__:
        member = getattr(fncore, name)
        is_function = inspect.isfunction(member)
        library[name] = list(inspect.signature(member).parameters) if is_function else []
    return {
        "commands": commands,
        "library": library,
        "presets": [preset.name for preset in list_presets(home)],
        "models": {name: keys(model) for name, model in MODELS.items()},
        "studies": studies,
        "cluster_profile": keys(Profile),
        "measures": list(fncore.measure(fncore.generate("erdos-renyi", nodes=30), swp=True)),
        "charts": charts,
        "printed": {line: printed(line, home) for line in PRINTED},
    }


def main() -> None:
    PINNED.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        (home / DATA).mkdir()
        write_inputs(home / DATA)
        shutil.copytree(home / DATA, PINNED / DATA)
        for name in SPECS:
            folder = make_run(name, home)
            forget_this_machine(folder, home)
            shutil.copytree(folder, PINNED / "runs" / name)
            export(name, home)
        require_every_table(home)
        (PINNED / "surface.json").write_text(json.dumps(surface(home), indent=1) + "\n")


if __name__ == "__main__":
    main()
