"""BIDS's electrodes.tsv, turned by its coordsystem.json so that x is right, y the nose and z up."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.account import Account
from fncore.readers.bids.sidecars import read_json
from fncore.readers.electrodes import plain_name
from fncore.readers.layouts import on_sphere, standard_positions
from fncore.readers.positions import read_positions

# Each matrix has our right, nose and up as its rows, in a system's own axes.
RIGHT_ANTERIOR_SUPERIOR = np.eye(3)
ANTERIOR_LEFT_SUPERIOR = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
# The systems in BIDS's appendix whose x points to the nose. In its others, x points to the right.
NOSE_FIRST = r"ctf|4dbti|kityokogawa|eeglab.*"
LANDMARKS = ("lpa", "rpa", "nas")
MIN_STANDARD_SITES = 5
MAX_MEAN_DEGREES = 30  # from the standard sites. A cap that is turned by a quarter is about 60 off.


def read_electrodes(
    table: Path, system_file: Path | None, channels: list[str], account: Account
) -> Array:
    """Return the channels' (channels, 3) positions, or raise if the table cannot give them.

    Where the channels have standard names, the axes are checked against those.
    """
    read = read_positions(table)
    if read.values.shape[1] != 3 or not read.names:
        raise InputError(f"{table.name} must give each electrode's name, x, y and z.")
    by_name = {
        plain_name(name): position
        for name, position in zip(read.names, read.values, strict=True)
        if np.isfinite(position).all()
    }
    if lacking := [name for name in channels if plain_name(name) not in by_name]:
        raise InputError(f"{table.name} has no position for {listed(lacking, max_items=3)}.")
    points = np.array([by_name[plain_name(name)] for name in channels])
    declared = _declared_axes(read_json(system_file) if system_file else {}, by_name)
    candidates = [RIGHT_ANTERIOR_SUPERIOR, ANTERIOR_LEFT_SUPERIOR]
    for axes in candidates if declared is None else [declared, *candidates]:
        degrees = _degrees_off(on_sphere(points @ axes.T, table.name), channels)
        if degrees is None and declared is None:
            account.note(f"Nothing says which way {table.name} faces, so y is taken for the nose.")
        if degrees is None or degrees <= MAX_MEAN_DEGREES:
            if declared is not None and axes is not declared:
                account.note(f"Turned {table.name} to fit its names, against its coordsystem.json.")
            return points @ axes.T
    raise InputError(f"The positions in {table.name} are far from the sites that it names.")


def _declared_axes(description: dict[str, Any], points: dict[str, Array]) -> Array | None:
    """Return the head's axes by the system's name, or else by its landmarks; None if by neither."""
    system = str(description.get("EEGCoordinateSystem", "Other")).lower()
    if system not in ("other", "n/a", ""):
        is_nose_first = re.fullmatch(NOSE_FIRST, system)
        return ANTERIOR_LEFT_SUPERIOR if is_nose_first else RIGHT_ANTERIOR_SUPERIOR
    for marks in (
        points,
        description.get("AnatomicalLandmarkCoordinates"),
        description.get("FiducialsCoordinates"),
    ):
        if isinstance(marks, dict) and (axes := _axes_through(marks)) is not None:
            return axes
    return None


def _axes_through(landmarks: dict[str, Any]) -> Array | None:
    """Return the axes that the two ears and the nasion span, or None if any is missing."""
    by_name = {name.lower()[:3]: position for name, position in landmarks.items()}
    try:
        left, right, nasion = np.array([by_name[name] for name in LANDMARKS], float).reshape(3, 3)
    except (KeyError, TypeError, ValueError):
        return None
    up = np.cross(right - left, nasion - left)
    axes = np.array([right - left, np.cross(up, right - left), up])
    lengths = np.linalg.norm(axes, axis=1, keepdims=True)
    return axes / lengths if (lengths > 0).all() else None


def _degrees_off(directions: Array, channels: list[str]) -> float | None:
    """Return the mean angle to the standard sites of the same names; None unless most have one.

    BioSemi's C1 to C6 and F1 to F10 are not the standard sites, but most of its names are others.
    """
    cosines = [
        float(direction @ standard[0])
        for name, direction in zip(channels, directions, strict=True)
        if (standard := standard_positions([name])) is not None
    ]
    if len(cosines) < max(MIN_STANDARD_SITES, len(channels) / 2):
        return None
    return float(np.degrees(np.arccos(np.clip(cosines, -1, 1))).mean())
