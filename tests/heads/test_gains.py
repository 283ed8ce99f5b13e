import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fncore.graphs.hemisphere import fibonacci_dome, uniform_in_hemisphere
from fncore.heads.dipoles import dipoles_at
from fncore.heads.settings import Head
from fncore.heads.shells import Shells, eeg_lead_field
from fncore.pipeline.forward.head import sphere_lead_field
from fncore.readers.layouts import read_montage
from tests.heads.forward import forward_of, gains_of, info_of

seeds = st.integers(0, 2**31)


def dipoles(count, seed=0, orientation="random"):
    rng = np.random.default_rng(seed)
    return dipoles_at(uniform_in_hemisphere(count, rng), orientation, rng)


def error(ours, theirs):
    """The worst dipole's, relative to the size of its pattern."""
    return (np.linalg.norm(ours - theirs, axis=0) / np.linalg.norm(theirs, axis=0)).max()


@pytest.mark.parametrize("skull", [0.004, 0.02])
def test_eeg_gains_are_mnes(skull):
    """MNE stands three dipoles in for the series (Berg and Scherg), which is good to 1 or 2 %."""
    head, own = Head(model="sphere", skull_conductivity=skull), dipoles(200)
    places = read_montage("biosemi64").positions
    forward = forward_of(info_of(places, 0.095), 0.076 * own.positions, own.directions, skull)
    theirs = gains_of(forward, own.directions)
    assert error(sphere_lead_field(head, places, own), theirs) < 0.015
    other_skull = Head(model="sphere", skull_conductivity=1.3 * skull)
    assert error(sphere_lead_field(other_skull, places, own), theirs) > 0.03


def test_meg_gains_are_mnes():
    own, places = dipoles(200), fibonacci_dome(50)
    forward = forward_of(info_of(places, 0.115, "mag"), 0.076 * own.positions, own.directions)
    ours = sphere_lead_field(Head(model="sphere", modality="meg"), places, own)
    assert error(ours, gains_of(forward, own.directions)) < 1e-5


@given(seeds, st.floats(0, 0.9), st.floats(0.05, 2))
def test_shells_that_conduct_alike_give_the_closed_form_of_a_uniform_sphere(seed, reach, sigma):
    """Frank 1952, in the vector form of Yao 2000."""
    own, places, radius = dipoles(5, seed), fibonacci_dome(20), 0.09
    outward = own.positions / np.linalg.norm(own.positions, axis=1, keepdims=True)
    positions = reach * radius * outward
    gap = radius * places[:, None] - positions
    d = np.linalg.norm(gap, axis=2, keepdims=True)
    along = np.vecdot(gap, places[:, None])[..., None]
    field = 2 * gap / d**3 + (places[:, None] * d + gap) / (radius * d * (d + along))
    expected = np.vecdot(field, own.directions) / (4 * np.pi * sigma)
    ours = eeg_lead_field(Shells(radius, (sigma,) * 4), places, positions, own.directions)
    assert error(ours, expected) < 1e-6


def sarvas(point, position, moment):
    """The whole field outside any spherical conductor: Eq. 25 of Sarvas 1987."""
    gap = point - position
    a, r = np.linalg.norm(gap), np.linalg.norm(point)
    f = a * (r * a + r**2 - position @ point)
    slope = (a**2 / r + gap @ point / a + 2 * a + 2 * r) * point
    slope -= (a + 2 * r + gap @ point / a) * position
    turn = np.cross(moment, position)
    return 1e-7 * (f * turn - turn @ point * slope) / f**2


@given(seeds, st.sampled_from(["magnetometer", "axial-gradiometer", "planar-gradiometer"]))
def test_meg_gains_are_sarvass_field_through_the_coils(seed, coil):
    own, places = dipoles(3, seed), fibonacci_dome(6)

    def through(point):
        pairs = zip(0.076 * own.positions, own.directions, strict=True)
        return np.array([sarvas(point, *pair) @ point for pair in pairs]) / np.linalg.norm(point)

    expected = []
    for row, place in enumerate(places):
        east = np.cross([0, 0, 1], place) / np.hypot(*place[:2])
        half = 0.0084 * (np.cross(place, east) if row % 2 else east)
        by_coil = {
            "magnetometer": through(0.115 * place),
            "axial-gradiometer": through(0.115 * place) - through(0.165 * place),
            "planar-gradiometer": through(0.115 * place + half) - through(0.115 * place - half),
        }
        expected.append(by_coil[coil])
    ours = sphere_lead_field(Head(model="sphere", modality="meg", coil=coil), places, own)
    assert error(ours, np.array(expected)) < 1e-9


def test_dipoles_point_as_asked_and_deeper_ones_are_heard_more_evenly():
    cosines = {}
    for orientation in ("radial", "tangential", "random"):
        own = dipoles(2000, orientation=orientation)
        assert np.linalg.norm(own.directions, axis=1) == pytest.approx(1)
        cosines[orientation] = np.vecdot(own.directions, own.positions)
        cosines[orientation] /= np.linalg.norm(own.positions, axis=1)
    assert cosines["radial"] == pytest.approx(1)
    assert cosines["tangential"] == pytest.approx(0, abs=1e-12)
    assert np.mean(cosines["random"] ** 2) == pytest.approx(1 / 3, abs=0.03)

    def peak(depth_mm):
        head = Head(model="sphere", depth_mm=depth_mm)
        return sphere_lead_field(head, fibonacci_dome(100), dipoles(50, orientation="radial")).max()

    assert peak(10) > 1.3 * peak(30)
