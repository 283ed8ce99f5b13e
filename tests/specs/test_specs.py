import codecs
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore import InputError, load_spec
from fncore.basics.keys import Key
from fncore.runs.execution.actions import check_runnable
from fncore.runs.storage.records import Placement
from fncore.specs.schema import schema
from fncore.specs.values import format_value, parse_value

SPEC = 'study = "functional"\ndescription = "Gehirn größe"\n\n[network]\nbeta = [0.3, 0.5]\n'


def from_text(text, changes=None):
    Path("spec.toml").write_text(text, encoding="utf-8")
    return load_spec("spec.toml", changes)


def swept(spec):
    return [point.swept for point in spec.points]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_specs_saved_on_windows_load(encoding, newline):
    expected = from_text(SPEC).document
    Path("spec.toml").write_bytes(SPEC.replace("\n", newline).encode(encoding))
    assert load_spec("spec.toml").document == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SPEC + "nodse = 5", "'network.nodse'. Did you mean 'network.nodes'"),
        (SPEC + "[simulation]\nduration = 5", "Did you mean 'simulation.duration_ms'"),
        (SPEC + "[netwrok]\nnodes = 5", "Did you mean 'network.nodes'"),
        (SPEC + "seed = 5", "Did you mean 'seed'"),
        (SPEC + "rewiring = 0.1", "belongs to watts-strogatz"),
        (SPEC + "alpha = -1", r"network.alpha = -1 .* above 0 \(unit: 1/radius\)"),
        (SPEC + "nodes = 20.5", "network.nodes = 20.5 .* a whole number"),
        (SPEC + "nodes = true", "network.nodes = true"),
        (SPEC + "alpha = nan", "network.alpha"),
        (SPEC + "alpha = []", "network.alpha is empty"),
        (SPEC + "alpha = [1, 1.0]", "repeats a value"),
        (SPEC + 'model = "spacial"', "Did you mean 'spatial'"),
        (SPEC + "nodes = = 3", "line 6"),
        (SPEC + '[simulation]\nengine = "brian"', "Did you mean 'brian2'"),
        (SPEC + "[simulation]\nduration_ms = 50", "must exceed simulation.transient_ms"),
        (SPEC + "[sensors]\ncounts = [40, 1]", r"sensors.counts .* at least 3 .*unit: sensors"),
        (SPEC + "[synapses]\nuse_edge_weights = true", 'network.model of "file"'),
        ("format = 2\n" + SPEC, "reads format 1"),
        ('claims = ["clusterin"]\n' + SPEC, "Did you mean 'clustering'"),
        ("seed = 1", "names no study"),
        ('study = "functional"\nnetwork = 3', "must be a table"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(InputError, match=message):
        from_text(text)


def test_a_damaged_encoding_is_named():
    Path("spec.toml").write_bytes(codecs.BOM_UTF16_LE + b"abc")
    with pytest.raises(InputError, match="not valid utf-16"):
        load_spec("spec.toml")


toml_values = st.recursive(
    st.one_of(st.booleans(), st.integers(-(10**20), 10**20), st.floats(), st.text(max_size=5)),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.parametrize("preset", ["functional-quick", "subsampling-quick", "attractors-quick"])
@given(st.data())
def test_any_value_of_any_key_is_accepted_or_refused_politely(preset, data):
    for name in schema(load_spec(preset).document):
        try:
            check_runnable(load_spec(preset, {name: data.draw(toml_values)}), Placement())
        except InputError as error:
            assert str(error)


def test_any_key_can_be_swept_and_becomes_a_column():
    spec = from_text(SPEC, {"seed": "1,2", "neurons.refractory_ms": [10]})
    assert spec.tasks == 4 * 20
    assert swept(spec)[1] == {"seed": 1, "network.beta": 0.5, "neurons.refractory_ms": 10}


def test_repeated_networks_get_columns_for_what_differs():
    text = 'study = "generators"\n[[network]]\nmodel = "watts-strogatz"\nrewiring = [0, 1]'
    text += "\n[[network]]\nnodes = 50"
    assert swept(from_text(text))[1:] == [
        {"network.model": "watts-strogatz", "network.rewiring": 1, "network.nodes": 1000},
        {"network.model": "erdos-renyi", "network.rewiring": None, "network.nodes": 50},
    ]
    changed = from_text(text, {"network.mean_degree": 4, "network.2.nodes": 1000})
    assert {(p.settings.network.nodes, p.settings.network.mean_degree) for p in changed.points} == {
        (1000, 4)
    }


def test_a_new_model_drops_the_old_ones_keys_with_a_note():
    spec = load_spec(
        "functional-quick", {"network.rewiring": "0.2", "network.model": "watts-strogatz"}
    )
    assert spec.notes == ["Dropped network.beta, which the new model does not have."]
    assert (spec.points[0].settings.network.nodes, spec.points[0].settings.network.mean_degree) == (
        600,
        52,
    )


def test_paths_start_from_the_specs_folder(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep/a.toml").write_text(
        'study = "generators"\n[network]\nmodel = "file"\npath = "g.csv"'
    )
    assert load_spec("deep/a.toml").points[0].settings.network.path == tmp_path / "deep/g.csv"


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ("0.1:0.3:0.1", Key(float, ""), [0.1, 0.2, 0.3]),
        ("3:5, 10", Key(int, ""), [3, 4, 5, 10]),
        ("[1, 2]", Key(int, ""), [1, 2]),
        ("5,", Key(int, ""), [5]),
        ("70", Key(int, "", takes_list=True), [70]),
        ("[[1], [2, 3]]", Key(int, "", takes_list=True), [[1], [2, 3]]),
        ("[a, b]", Key(str, "", choices=("a", "b")), ["a", "b"]),
        ('"a"', Key(str, "", choices=("a", "b")), "a"),
        ("true, false", Key(bool, ""), [True, False]),
        ("12, [x]: y", Key(str, ""), "12, [x]: y"),
    ],
)
def test_typed_values_parse_and_print_back(text, key, value):
    assert parse_value(text, key) == value
    assert parse_value(format_value(value, key), key) == value


@pytest.mark.parametrize(
    "changes", [{"network.nodes": 5_000_000}, {"simulation.duration_ms": 1e11}]
)
def test_a_spec_too_large_for_memory_is_refused_with_the_estimate_and_leaves_nothing(changes, home):
    with pytest.raises(InputError, match=r"needs about [\d,.]+ [GT]B of memory"):
        fncore.run(load_spec("functional-paper", changes))
    assert not home.exists()


def test_swept_files_go_by_their_names():
    changes = {"network.model": "file", "network.path": "['a/x.csv', 'b/y.csv']"}
    assert swept(load_spec("generators-quick", changes)) == [
        {"network.path": "x.csv"},
        {"network.path": "y.csv"},
    ]
