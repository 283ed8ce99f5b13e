"""Sensor positions (montages): from a file, or from the sensors' standard names.

MNE reads the montage and digitizer formats, and supplies the standard caps. Plain tables go to
`positions` instead, because `mne.channels.read_custom_montage` (1.13) silently drops the first
electrode of a CSV with no header, and refuses a BIDS electrodes.tsv with "n/a", a table with
semicolons or with its names last, and EEGLAB's .ced.
"""

import functools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.graphs.hemisphere import on_dome
from fncore.readers.account import Account
from fncore.readers.electrodes import EARS, plain_name, sites_of
from fncore.readers.limits import MAX_TEXT_BYTES, parsing, read_unpacked, require_readable
from fncore.readers.positions import Positions, read_positions

LANDMARKS = r"lpa|rpa|nas|nasion|inion|fid.*"
MONTAGES = (".loc", ".locs", ".eloc", ".sfp", ".csd", ".elc", ".elp", ".bvef", ".xyz")
DIGITIZED = {".hpts": "read_dig_hpts", ".bvct": "read_dig_captrak", ".fif": "read_dig_fif"}
FLAT = (".lout", ".lay")
LAYOUT_FILES = (*MONTAGES, ".hpts", ".bvct", ".lout", ".ced", ".node")


@dataclass(frozen=True)
class SensorLayout:
    """The names and positions of sensors, with an account of how they were read."""

    names: list[str]
    positions: Array  # (sensors, 3) on the unit sphere: x to the right, y to the nose and z upwards
    account: Account

    def without_aliases(self) -> "SensorLayout":
        """Return the layout with one sensor at each site, where it has both T7 and T3, say."""
        rows = sorted(set(_first_of_each_site(self.names, self.positions)))
        account = Account()
        account.include(self.account)
        for row in sorted(set(range(len(self.names))) - set(rows)):
            account.leave_out(self.names[row], "another name for a site that the cap has")
        return SensorLayout([self.names[row] for row in rows], self.positions[rows], account)

    def positions_of(self, channels: list[str], file: str) -> Array:
        """Return the (channels, 3) positions of these channels, or raise if `file` lacks any.

        Channels are matched by name in any case, or else by site, so that T3 finds T7.
        """
        by_name = dict(zip(map(plain_name, self.names), self.positions, strict=True))
        by_site = dict(zip(map(sites_of, self.names), self.positions, strict=True))
        by_site.pop((), None)
        positions = [
            by_name.get(plain_name(name), by_site.get(sites_of(name))) for name in channels
        ]
        pairs = zip(channels, positions, strict=True)
        if missing := [name for name, position in pairs if position is None]:
            raise InputError(f"{file} lacks {', '.join(missing)}.")
        return np.array(positions)


def read_layout(path: Path) -> SensorLayout:
    """Read a file of sensor positions, in any unit, and project them onto the unit sphere.

    Fiducials (landmarks) and sensors with no position are left out.
    """
    table = _read(path)
    if table.values.shape[1] != 3 or np.isnan(table.values[:, 2]).all():
        raise InputError(
            f"{path.name} has {len(table.values)} positions in 2-D. A layout must give x, y and z "
            "for each sensor, with z upwards."
        )
    names = list(map(as_name, table.names or map(str, range(1, len(table.values) + 1))))
    rows = []
    for row, name in enumerate(names):
        if re.fullmatch(LANDMARKS, name.lower()):
            table.account.leave_out(name, "a landmark")
        elif not np.isfinite(table.values[row]).all():
            table.account.leave_out(name, "it has no position")
        else:
            rows.append(row)
    table.account.notes.insert(0, f"Read {as_name(path.name)}: {len(rows)} positions.")
    names, points = [names[row] for row in rows], table.values[rows]
    originals, copies = np.unique(_first_of_each_site(names, points), return_inverse=True)
    return SensorLayout(names, on_sphere(points[originals], path.name)[copies], table.account)


def _first_of_each_site(names: list[str], points: Array) -> list[int]:
    """Return each sensor's own row, or an earlier one's if it is that site again, as T3 is T7."""
    first_rows: dict[tuple[object, ...], int] = {}
    return [
        first_rows.setdefault((sites_of(name) or row, *point), row)
        for row, (name, point) in enumerate(zip(names, points.tolist(), strict=True))
    ]


def on_sphere(points: Array, file: str) -> Array:
    """Project (sensors, 3) positions onto the unit sphere. It takes 3 or more, all distinct."""
    if len(points) < 3:
        raise InputError(f"{file} must give x, y and z for at least 3 sensors, with z upwards.")
    if len(np.unique(points, axis=0)) < len(points):
        raise InputError(f"{file} has two sensors in one place.")
    return directions_from_centre(points / np.abs(points).max(), file)


def directions_from_centre(points: Array, file: str) -> Array:
    """Return (points, 3) unit vectors from the centre of the least-squares sphere to the points.

    If the points do not determine a centre, the origin is used. `file` is named in errors.
    """
    # |p|² = 2 p·c + constant on a sphere, which is linear in its centre c.
    terms = np.column_stack([2 * points, np.ones(len(points))])
    solution, _, rank, _ = np.linalg.lstsq(terms, (points**2).sum(axis=1))
    has_centre = rank == 4 and len(points) > 4  # any four points lie on some sphere
    outward = points - (solution[:3] if has_centre else 0)
    lengths = np.linalg.norm(outward, axis=1, keepdims=True)
    if not lengths.all():
        raise InputError(f"{file} has a sensor at the centre of the head.")
    return outward / lengths


def standard_positions(channels: list[str]) -> Array | None:
    """Return (channels, 3) positions on the unit sphere, or None unless all are 10-05 sites.

    A bipolar channel lies midway between its two sites.
    """
    sites_by_channel = list(map(sites_of, channels))
    if not all(sites_by_channel) or not all(
        site in _standard_sites() for channel_sites in sites_by_channel for site in channel_sites
    ):
        return None
    positions = np.array(
        [
            sum(_standard_sites()[site] for site in channel_sites)
            for channel_sites in sites_by_channel
        ]
    )
    return positions / np.linalg.norm(positions, axis=1, keepdims=True)


@functools.cache
def _standard_sites() -> dict[str, Array]:
    """Return each 10-05 site's position on the unit sphere, by its name in lower case."""
    positions = _montage("colin27_1005")
    directions = directions_from_centre(np.array(list(positions.values())), "The 10-05 system")
    return dict(zip(map(str.lower, positions), directions, strict=True))


@functools.cache
def read_montage(name: str) -> SensorLayout:
    """Return one of MNE's built-in caps, without its ear electrodes and duplicate sites."""
    account, kept = Account(), dict[str, Array]()
    positions = _montage(name)
    for electrode, position in positions.items():
        if any(np.array_equal(other, position) for other in kept.values()):
            account.leave_out(electrode, "another name for a site that the cap has")
        elif re.fullmatch(EARS, electrode.lower()) and {"A1", "M1"} <= positions.keys():
            account.leave_out(electrode, "an ear or mastoid")
        else:
            kept[electrode] = position
    account.note(f"The cap {name} has {len(kept)} electrodes.")
    return SensorLayout(list(kept), on_sphere(np.array(list(kept.values())), name), account)


def _montage(name: str) -> dict[str, Array]:
    """Return a built-in cap's positions in metres. MNE's releases differ in how they name it."""
    import mne  # imported late, because it is slow

    spellings = name.replace("standard_", "colin27_"), name.replace("colin27_", "standard_")
    known = [spelling for spelling in spellings if spelling in mne.channels.get_builtin_montages()]
    if not known:
        raise InputError(f"MNE {mne.__version__} lacks the cap {name}: pip install --upgrade mne")
    return dict(mne.channels.make_standard_montage(known[0]).get_positions()["ch_pos"])


def circle_positions(count: int) -> Array:
    """Return (count, 3) positions around the equator, for sensors whose positions are unknown."""
    return on_dome(np.zeros(count), np.arange(count) * 2 * np.pi / count)


def _read(path: Path) -> Positions:
    """Read positions in the file's own unit, with x to the right, y to the nose and z upwards."""
    suffix = path.suffix.lower()
    has_angles = suffix == ".txt" and re.search(rb"(?i)theta\s+phi", read_unpacked(path)[:200])
    if suffix not in (*MONTAGES, *DIGITIZED, *FLAT) and not has_angles:
        table = read_positions(path)
        if suffix == ".ced" and table.values.shape[1] == 3:
            nose, left, up = table.values.T  # EEGLAB's axes
            table.values = np.column_stack([-left, nose, up])
        return table
    require_readable(path, np.inf if suffix == ".fif" else MAX_TEXT_BYTES)
    with parsing(path, "a layout"):
        positions = _through_mne(path, suffix)
        return Positions(
            np.array(list(positions.values()), float).reshape(-1, 3), list(positions), Account()
        )


def _through_mne(path: Path, suffix: str) -> dict[str, Any]:
    """Read positions by name from a montage, digitizer, FIF or 2-D layout file, with MNE."""
    import mne

    with mne.use_log_level("error"):
        if suffix in FLAT:
            return _onto_hemisphere(mne.channels.read_layout(path))
        if suffix == ".fif" and (channels := _recording_positions(path)):
            return channels
        montage = getattr(mne.channels, DIGITIZED.get(suffix, "read_custom_montage"))(path)
        if all(montage.get_positions()[point] is not None for point in ("nasion", "lpa", "rpa")):
            # Digitizers have axes of their own, and the landmarks tell how the head lay in them.
            montage.apply_trans(mne.channels.compute_native_head_t(montage))
        return dict(montage.get_positions()["ch_pos"])


def _recording_positions(path: Path) -> dict[str, Any]:
    """Return the positions that a FIF recording stores for its channels, by name."""
    import mne

    try:
        channels = mne.io.read_info(path)["chs"]
    except ValueError:  # a file of digitized points alone
        return {}
    positions = ((channel["ch_name"], channel["loc"][:3]) for channel in channels)
    return {name: position for name, position in positions if position.any()}


def _onto_hemisphere(layout: Any) -> dict[str, Any]:
    """Project a 2-D layout onto the upper hemisphere, with its rim at the level of the ears."""
    flat = layout.pos[:, :2] - (layout.pos[:, :2].min(axis=0) + layout.pos[:, :2].max(axis=0)) / 2
    polar_angle = np.linalg.norm(flat, axis=1) / np.linalg.norm(flat, axis=1).max() * np.pi / 2
    positions = on_dome(np.cos(polar_angle), np.arctan2(flat[:, 1], flat[:, 0]))
    return dict(zip(layout.names, positions, strict=True))
