import json

import mne
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import fncore
from fncore.graphs.hemisphere import fibonacci_dome, uniform_in_hemisphere
from fncore.heads.dipoles import dipoles_at
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layouts
from tests.heads.forward import forward_of, gains_of, info_of
from tests.support import command, public, report, sets

FIELD = np.random.default_rng(0).standard_normal((6, 20))
NAMES = np.array(["Fz", "Cz", "Pz", "C3", "C4", "Oz"])


def settings(path, nodes=20, **changes):
    own = {"head.model": "file", "head.path": path, "network.nodes": nodes}
    own |= {key.replace("__", "."): value for key, value in changes.items()}
    return fncore.load_spec("functional-quick", own).points[0].settings


def used(keys, seed=0):
    """The notes, the dipoles and their gains."""
    nodes, rng = keys.network.nodes, np.random.default_rng(seed)
    dipoles = dipoles_at(uniform_in_hemisphere(nodes, rng), "random", rng)
    notes = " ".join(head.check_head(keys, nodes))
    return notes, dipoles, head.gains(keys, layouts(keys), dipoles, nodes)


@given(
    st.sampled_from(["npy", "npz", "mat"]),
    st.sampled_from([(20,), (20, 3), (60,)]),
    st.integers(0, 99),
)
def test_arrays_come_back_exactly_with_one_column_a_node_or_three(suffix, shape, seed):
    values, path = np.random.default_rng(seed).standard_normal((6, *shape)), f"{seed}.{suffix}"
    variables = {"gain": values, "channels": NAMES, "xyz": np.ones((6, 3))}
    if suffix == "npy":
        np.save(path, values)
    elif suffix == "npz":
        np.savez(path, **variables)
    else:
        scipy.io.savemat(path, variables)
    keys = settings(path)
    notes, dipoles, gains = used(keys)
    fixed = values if shape == (20,) else np.vecdot(values.reshape(6, 20, 3), dipoles.directions)
    assert np.array_equal(gains, fixed)
    assert layouts(keys)[0].is_placed == ("Left out xyz" in notes) == (suffix != "npy")


@pytest.mark.parametrize(
    ("modality", "kind", "radius"), [("eeg", "eeg", 0.095), ("meg", "mag", 0.115)]
)
def test_mnes_forward_file_gives_its_gains_and_positions(modality, kind, radius):
    places = fibonacci_dome(12)
    sources = 0.076 * uniform_in_hemisphere(400, np.random.default_rng(0))
    forward = forward_of(info_of(places, radius, kind), sources, np.tile([0.0, 0, 1], (400, 1)))
    forward["info"]["bads"] = ["S11"]
    mne.write_forward_solution("head-fwd.fif", forward, verbose="error")
    keys = settings("head-fwd.fif", 400, head__modality=modality)
    notes, dipoles, gains = used(keys)
    assert "Left out S11: marked as bad" in notes
    expected = gains_of(forward, dipoles.directions)[:11]
    assert gains == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())
    assert layouts(keys)[0].positions == pytest.approx(places[:11], abs=1e-5)

    notes, dipoles, gains = used(settings("head-fwd.fif", 50, head__modality=modality), seed=1)
    assert "nearest of the 400 sources" in notes
    exact = head.sphere_lead_field(
        keys.head.model_copy(update={"model": "sphere"}), places[:11], dipoles
    )
    assert np.corrcoef(gains.ravel(), exact.ravel())[0, 1] > 0.9
    with pytest.raises(fncore.InputError, match=r"has no \w+ channels"):
        used(settings("head-fwd.fif", head__modality={"eeg": "meg", "meg": "eeg"}[modality]))


def with_entry(value, where):
    field = FIELD.copy()
    field[where] = value
    return field


@pytest.mark.parametrize(
    ("variables", "changes", "message"),
    [
        ({"g": FIELD[:, :19]}, {}, "6 sensors × 19 sources, and the network has 20 nodes"),
        ({"g": FIELD.T}, {}, "transpose it"),
        ({"g": np.ones((6, 20, 2))}, {}, "6 × 20 × 2"),
        ({"g": with_entry(np.nan, (2, 4)), "names": NAMES}, {}, "Pz has NaN .* for source 5"),
        ({"g": with_entry(np.nan, slice(4))}, {}, "2 usable rows.*1, 2, 3 and 4: .* NaN"),
        ({"g": FIELD, "h": FIELD}, {}, "g, h. Choose with head.variable"),
        ({"g": FIELD}, {"head__variable": "gg"}, "Did you mean 'g'"),
        ({"names": NAMES}, {}, "no array of sensors × sources"),
        ({"g": FIELD}, {"sensors__reference": "laplacian"}, "needs the sensors' positions"),
        ({"g": FIELD, "names": NAMES}, {"sensors__reference": "mastoids"}, "channel named M1"),
    ],
)
def test_a_lead_field_that_cannot_serve_is_refused_with_the_cause(variables, changes, message):
    np.savez("field.npz", **variables)
    with pytest.raises(fncore.InputError, match=message):
        used(settings("field.npz", **changes))


def test_a_lesioned_brain_keeps_its_survivors_columns():
    np.savez("field.npz", g=FIELD, names=NAMES)
    keys = settings("field.npz", sensors__reference="vertex")
    _, dipoles, whole = used(keys)
    assert np.array_equal(whole, FIELD[[0, 2, 3, 4, 5, 1]])
    part = head.gains(keys, layouts(keys), dipoles.among(np.array([3, 7])), 20)
    assert np.array_equal(part, whole[:, [3, 7]])


def test_the_virtual_brains_connectome_spikes_through_its_lead_field():
    changes = {
        "network.path": public("networks/connectivity_76.zip"),
        "head.model": "file",
        "head.path": public("heads/leadfield_76.npz"),
        "synapses.use_edge_weights": "true",
        "synapses.speed_m_per_s": 3,
        "simulation.duration_ms": 500,
        "realizations": 2,
    }
    done = command("run", "functional-connectome", *sets(changes), "--workers", 1)
    assert "Left out IO1 and IO2: its row of the lead field is NaN" in " ".join(done.stderr.split())
    assert set(fncore.open_run().table()["sensors"]) == {63}
    assert report("functional-connectome", changes).views["scalp"].chart().names[0][2] == "Fp1"


def test_inspect_gives_the_account_of_a_lead_field():
    facts = json.loads(command("inspect", public("heads/leadfield_76.npz"), "--json").stdout)
    assert (facts["kind"], len(facts["channels"]), facts["sources"]) == ("lead-field", 63, 76)
    assert list(facts["left_out"]) == ["IO1", "IO2"]
