"""A program written against a release keeps working. This is one that uses every name."""

import inspect
import json
import os
import re
import tomllib
from collections import defaultdict
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
import tomli_w

import fncore
from tests.release.pinned import RELEASES
from tests.support import command, processes_of, wait_for

# Values for the keys that have no default, or must agree with another key.
GIVEN = {
    "path": "net.csv",
    "layout": "cap.csv",
    "labels": "labels.txt",
    "coordinates": "places.csv",
    "variable": "x",
    "weight_column": "none",
    "directed": True,
    "initial_nodes": 6,
    "nodes": 4,
    "degrees": [1, 1, 2, 2],
    "snr_db": 10.0,
    "sampling_rate_hz": 100.0,
    "engine": "brian2",
    "background_snr_db": 10.0,
    "speed_m_per_s": 5.0,
    "order": 2,
    "blocks": 3,
    "skull_conductivity": 0.006,
    "files": "people/{subject}_{condition}.npy",
    "participants": "people.csv",
    "compare": "condition",
    "marker": "state",
    "subject": "mean",
    "source_column": "pre",
    "target_column": "post",
}
# What else a spec must set for a key to take each of its values, by the key's dotted name.
LEAD_FIELD = {"head": {"model": "file", "path": "net.csv"}}
NEEDED = {
    "head.path": LEAD_FIELD,
    "inverse.path": LEAD_FIELD,
    "head.modality": {"head": {"model": "sphere", "orientation": "random"}},
    "network.degrees": {"network": {"nodes": GIVEN["nodes"]}},
}


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.version)
def test_every_released_command_flag_key_and_library_name_works(release, home):
    surface = release.surface
    graph = fncore.generate("watts-strogatz", nodes=40, mean_degree=6)
    np.savetxt("net.csv", graph.to_matrix(), delimiter=",")
    np.savez("net.npz", x=graph.to_matrix(), y=np.ones((3, 3)))
    release.install("subsampling", home)

    used = use_commands(surface, home)
    assert {name: set(flags) - used[name] for name, flags in surface["commands"].items()} == {
        name: set() for name in surface["commands"]
    }
    assert set(surface["commands"]) <= set(used)
    use_keys(surface)
    assert set(surface["library"]) <= use_library(surface, home)


def use_commands(surface, home):
    """Returns the flags that were used, by command."""
    used = defaultdict(set)

    def call(line, code=0):
        name, *words = line.split()
        name, words = ("", [name, *words]) if name.startswith("-") else (name, words)
        words += ["--home", str(home)]
        used[name] |= set(words)
        return command(*filter(None, [name]), *words, code=code)

    assert call("--ascii --version").stdout == f"fn-tui {fncore.__version__}\n"
    for preset in surface["presets"]:
        assert preset in call("presets").stdout
        assert tomllib.loads(call(f"presets {preset}").stdout)["study"] in surface["studies"]

    first = call("run generators-quick --set realizations=2 --workers 1").stdout.splitlines()[-1]
    endless = "--set network.model=erdos-renyi --set network.nodes=100,400000"
    second = call(f"run generators-quick {endless} --detach").stdout.splitlines()[-1]
    wait_for(lambda: fncore.open_run(second).listing.state.done)
    call(f"cancel {second}")
    use_placements(call, surface, second)
    assert call(f"resume {second} --workers 1 --detach").stdout.splitlines()[-1] == second
    call(f"cancel {second}")
    wait_for(lambda: not processes_of(home))
    assert json.loads(call("runs --json").stdout)[1] == {
        "id": first,
        "name": "generators-quick",
        "study": "generators",
        "status": "done",
        "done": 24,
        "total": 24,
    }
    assert first in call(f"show {first[:5]}").stdout

    for output, force in (("-o", "-f"), ("--output", "--force")):
        call(f"export {first} --table degrees {output} a.csv {force}")
        assert Path("a.csv").read_text().startswith("network.model,network.nodes,direction,")
        call(f"chart {first} --view sweep --choose measure=clustering {output} a.svg {force}")
        assert "clustering" in Path("a.svg").read_text().lower()
        call(f"compare {first} last {output} a.csv {force}")
        assert "baseline_mean" in Path("a.csv").read_text()
    call(f"rm {second}")
    call(f"show {second}", code=2)
    assert call(f"restore {second}").stdout == f"{second}\n"
    call(f"rm {second} --now")
    call(f"restore {second}", code=2)
    use_flags_for_sharing(call)

    reading = "--variable x --layout matrix --weight-column none --negative drop --repeats max "
    reading += "--decimal point --seed 2 --json"
    measuring = f"measure net.npz {reading} --unreachable size --swp --nulls muldoon --transpose"
    for flag, edges in (("--directed", 240), ("--undirected", 120)):
        values = json.loads(call(f"{measuring} {flag}").stdout)
        assert (values["edges"], set(surface["measures"]) - set(values)) == (edges, set())
    for fits in ("ring", "plane", "human", "subsampling --group all"):
        found = json.loads(call(f"predict net.npz --nodes 80 --fits {fits} {reading}").stdout)
        assert (found["fraction"], found["fits"]) == (0.5, fits.split()[0])
        for name in ("clustering", "path_length", "small_world_propensity"):
            assert {"observed", "predicted", "low", "high", "doubt", "trusted"} <= set(found[name])
    use_flags_for_files(call, reading)
    used[""] |= use_completion()
    return used


def use_flags_for_sharing(call):
    named = call("run generators-quick --set realizations=2 --name mine --table samples").stdout
    assert named.splitlines()[-1] == fncore.open_run("mine").id
    assert 'study = "generators"' in call("show mine --spec").stdout
    call("chart mine -o b.png --size 4x3 --dpi 50 --title Mine")
    assert matplotlib.image.imread("b.png").shape[:2] == (150, 200)
    for output, force in (("-o", "-f"), ("--output", "--force")):
        call(f"report mine {output} a.html {force}")
        assert "mine" in Path("a.html").read_text()


def use_flags_for_files(call, reading):
    graph = fncore.read_graph("net.csv")
    rows = [f"{tail},{head},chemical" for tail, head in np.argwhere(graph.to_matrix())]
    Path("edges.csv").write_text("\n".join(["a,b,type", *rows, "0,20,gap"]))
    np.save("stack.npy", [graph.to_matrix()] * 3)
    np.savetxt("xyz.csv", np.random.default_rng(0).random((40, 3)), delimiter=",")
    for source in (
        "edges.csv --source-column a --target-column b --where type=chemical",
        "stack.npy --subject 2",
    ):
        for name in ("inspect", "measure"):
            assert json.loads(call(f"{name} {source} --undirected --json").stdout)["edges"] == 120
        assert json.loads(call(f"predict {source} --nodes 80 --fits ring --json").stdout)
    assert json.loads(
        call("predict net.csv --nodes 80 --sampling field --coordinates xyz.csv --json").stdout
    )
    inspecting = f"inspect net.npz {reading.replace('--seed 2', '')} --as network --transpose"
    assert json.loads(call(f"{inspecting} --directed").stdout)["edges"] == 240
    assert json.loads(call("inspect net.csv --set network.directed=true --json").stdout)["directed"]
    assert call("measure net.csv --per-node --csv").stdout.count("\n") == 41
    for output, force in (("-o", "-f"), ("--output", "--force")):
        call(f"measure net.csv --measures standard {output} m.csv {force}")
        assert "modularity" in Path("m.csv").read_text()


def use_completion():
    """Installing would write to the user's own shell files, so the help has to show these."""
    return set(re.findall(r"--\w+-completion", command("--help").stdout))


def use_placements(call, surface, cancelled):
    """As far as that goes with no cluster. tests/runs/test_cluster.py has real ones."""
    profile = {name: key["default"] for name, key in surface["cluster_profile"].items()}
    for system in surface["cluster_profile"]["system"]["choices"]:
        tiny = profile | {"system": system, "memory_gb": 0.1}
        Path(os.environ["FN_TUI_CONFIG"]).write_text(tomli_w.dumps({"clusters": {"tiny": tiny}}))
        for start in ("run generators-quick", f"resume {cancelled}"):
            assert "memory_gb = 0.1" in call(f"{start} --cluster tiny", code=2).stderr
            tls = "--tls-ca net.csv --tls-cert net.csv --tls-key absent.pem"
            assert "absent.pem" in call(f"{start} --scheduler net.csv {tls}", code=2).stderr


def use_keys(surface):
    for study, own in surface["studies"].items():
        base = {"study": study, "format": 1}
        if study == "recording":
            base["recording"] = {"path": "net.csv"}
        if study == "cohort":
            base["cohort"] = {"files": GIVEN["files"]}
            base["found"] = {"files": ["net.csv"]}  # so that no folder is searched
            own["keys"].pop("realizations")  # the files take their place
        if study == "functional":  # which every choice of synapse and plasticity allows
            base["simulation"] = {"engine": "brian2"}
        assert loaded(base | {"claims": own["claims"]})["claims"] == own["claims"]
        defaults = {name: key["default"] for name, key in own["keys"].items() if name != "name"}
        assert defaults.items() <= loaded(base).items()
        assert loaded(base | defaults | {"name": "mine"})["name"] == "mine"
        for table, keys in own["tables"].items():
            use_table(base, table, keys)
    for model, keys in surface["models"].items():
        needed = {"file": {"path": "net.csv"}, "configuration": {"nodes": 400}}.get(model, {})
        use_table({"study": "generators", "network": {"model": model, **needed}}, "network", keys)


def use_table(base, table, keys):
    """Each key has its old default, and takes each of its old choices."""
    own = base.get(table, {})
    filled = loaded(base)[table]
    for name, key in keys.items():
        default = key["default"]
        if name not in own:
            assert filled.get(name) == default, f"{table}.{name}"
        values = key["choices"] or [own.get(name, GIVEN[name] if default is None else default)]
        for value in values:
            written = [value] if isinstance(default, list) and key["choices"] else value
            needed = LEAD_FIELD if value == "file" else NEEDED.get(f"{table}.{name}", {})
            changed = own | needed.get(table, {}) | {name: written}
            kept = loaded(base | needed | {table: changed})[table][name]
            assert written == kept or absolute(written) == kept, f"{table}.{name}"


def absolute(path):
    return list(map(absolute, path)) if isinstance(path, list) else str(Path(str(path)).absolute())


def loaded(document):
    Path("spec.toml").write_text(tomli_w.dumps(document))
    return tomllib.loads(fncore.load_spec("spec.toml").to_toml())


def use_library(surface, home):
    """Returns the names that this function uses."""
    spec = fncore.load_spec(source="attractors-quick", changes={"realizations": 2}, home=home)
    assert isinstance(spec, fncore.Spec)
    assert (spec.name, spec.tasks) == ("attractors-quick", 8)
    run = fncore.run(spec=spec, workers=1, home=home)
    again = fncore.open_run(reference=run.id, home=home)
    assert isinstance(again, fncore.Run)
    assert (again.name, again.status, again.folder) == (spec.name, "done", home / "runs" / run.id)
    assert (again.spec.to_toml(), again.arrays()["values"].shape) == (spec.to_toml(), (8, 10))
    table = again.table(name="summary")
    assert isinstance(table, fncore.Table)
    assert table.to_csv() == run.table().to_csv()
    assert [row["mean"] for row in table] == table["mean"]
    assert (len(table), table.columns[:2]) == (40, ["network.model", "measure"])

    graph = fncore.generate(model="spatial", seed=2, realization=1, nodes=50)
    assert isinstance(graph, fncore.Graph)
    assert (graph.nodes, graph.directed, graph.positions.shape) == (50, True, (50, 3))
    assert graph.edges == graph.in_degrees.sum() == graph.out_degrees.sum()
    assert graph.density == graph.to_matrix().sum() / (50 * 49)
    back = fncore.from_networkx(graph=fncore.to_networkx(graph=graph))
    assert (back.edges, back.labels[:2]) == (graph.edges, ("0", "1"))
    read = fncore.read_graph(path="net.npz", variable="x")
    values = fncore.measure(graph=read, unreachable="size", swp=True, nulls="muldoon", seed=2)
    assert set(surface["measures"]) <= set(values)

    standard = fncore.measure(graph=read, measures="standard")
    assert "modularity" in standard
    signals = np.random.default_rng(0).standard_normal((3, 1000))
    matrix = fncore.estimate(signals=signals, rate_hz=100, estimator="pearson", max_lag_ms=20)
    np.testing.assert_allclose(matrix, np.corrcoef(signals) - np.eye(3), atol=1e-12)

    with pytest.raises(fncore.InputError) as refusal:
        fncore.generate("no-such-model")
    assert isinstance(refusal.value, ValueError)
    never_connected = {"network.model": "geographic", "network.mean_degree": 0.5}
    with pytest.raises(fncore.RunError):
        fncore.run(fncore.load_spec("attractors-quick", never_connected), workers=1)
    assert fncore.__version__

    for name, parameters in surface["library"].items():
        if parameters:  # so that a call by position means what it did
            now = inspect.signature(getattr(fncore, name)).parameters
            assert [one for one in now if one in parameters] == parameters
    return set(re.findall(r"fncore\.(\w+)", inspect.getsource(use_library))) & set(fncore.__all__)
