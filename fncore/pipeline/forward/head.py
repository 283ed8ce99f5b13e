"""From sources to recorded signals: the head's gains, and then noise."""

import itertools
from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.signals import Signals
from fncore.graphs.hemisphere import uniform_in_hemisphere
from fncore.heads.dipoles import Dipoles, dipoles_at
from fncore.heads.distance import distance_lead_field
from fncore.heads.helmet import meg_lead_field
from fncore.heads.settings import Head
from fncore.heads.shells import eeg_lead_field
from fncore.pipeline.forward.file_head import file_gains, require_fit
from fncore.pipeline.forward.layouts import HeadKeys, layout_notes, lead_field_of, reference_of
from fncore.signals.noise import to_pink_noise, white_noise_at_sensors
from fncore.signals.references import referenced
from fncore.signals.sensors import Layout

BACKGROUND_DIPOLES = 500


def check_head(keys: HeadKeys, nodes: int) -> list[str]:
    """Raise `InputError` if this head cannot hear a network of this size, or return notes."""
    notes = layout_notes(keys)
    return notes + require_fit(keys.head, nodes) if keys.head.model == "file" else notes


def brain_radius_mm(keys: HeadKeys) -> float:
    """What the unit hemisphere stands for."""
    return keys.sensors.radius_mm if keys.head.model == "distance" else keys.head.brain_radius_mm


def gains(keys: HeadKeys, layouts: Sequence[Layout], dipoles: Dipoles, nodes: int) -> Array:
    """(electrodes, dipoles), with the layouts' electrodes one under another.

    `nodes` is the size of the whole network, of which the dipoles may be a part.
    """
    head, electrodes = keys.head, [layout.electrodes for layout in layouts]
    if head.model == "file":
        return file_gains(head, electrodes[0].names, dipoles, nodes)
    positions = np.concatenate([own.positions for own in electrodes])
    if head.model == "distance":
        return distance_lead_field(
            positions, dipoles.positions, keys.sensors.radius_mm, keys.sensors.falloff
        )
    return sphere_lead_field(head, positions, dipoles)


def rows_of(layouts: Sequence[Layout]) -> list[slice]:
    """Where each layout's electrodes are, in their `gains`."""
    ends = itertools.accumulate((len(layout.electrodes.names) for layout in layouts), initial=0)
    return list(itertools.starmap(slice, itertools.pairwise(ends)))


def sphere_lead_field(head: Head, positions: Array, dipoles: Dipoles) -> Array:
    """In volts or tesla, for dipoles of 1 A m."""
    positions_m = dipoles.positions * head.brain_radius_mm / 1000
    if head.modality == "eeg":
        return eeg_lead_field(head.shells, positions, positions_m, dipoles.directions)
    helmet_m = (head.radius_mm + head.helmet_gap_mm) / 1000
    return meg_lead_field(head.coil, helmet_m, positions, positions_m, dipoles.directions)


def as_recorded(keys: HeadKeys, layout: Layout, heard: Array, rng: np.random.Generator) -> Array:
    """Add background activity and sensor noise to the (electrodes, samples) that sources give."""
    values = heard
    if (snr_db := keys.head.background_snr_db) is not None:
        white = white_noise_at_sensors(_background_gains(keys, layout, rng), heard.shape[1], rng)
        background = to_pink_noise(white).astype(heard.dtype)
        size = _spread(keys, layout, heard) / _spread(keys, layout, background)
        values = values + background * (size / 10 ** (snr_db / 20))
    if (snr_db := keys.sensors.snr_db) is not None:
        spread = heard.std(axis=1, keepdims=True) / 10 ** (snr_db / 20)
        values = values + spread * rng.standard_normal(heard.shape, np.float32)
    return values


def electrode_signals(
    layout: Layout, values: Array, rate_hz: float, start_ms: float = 0.0
) -> Signals:
    """Name and place the (electrodes, samples) of a layout, as the pipeline takes them."""
    names, positions = layout.electrodes.names, layout.electrodes.positions
    references = len(names) - len(layout.names)
    return Signals(values, names, rate_hz, positions, start_ms, references=references)


def with_reference(keys: HeadKeys, layout: Layout, values: Array) -> Array:
    return referenced(values, layout, reference_of(keys.head, keys.sensors))


def _spread(keys: HeadKeys, layout: Layout, values: Array) -> float:
    """The root of the mean power of the nodes' signals."""
    return float(np.sqrt(with_reference(keys, layout, values).var(axis=1, dtype=float).mean()))


def _background_gains(keys: HeadKeys, layout: Layout, rng: np.random.Generator) -> Array:
    if keys.head.model == "file":
        field = lead_field_of(keys.head)
        rows = [field.names.index(name) for name in layout.electrodes.names]
        return field.gains[rows].reshape(len(rows), -1)
    anywhere = dipoles_at(uniform_in_hemisphere(BACKGROUND_DIPOLES, rng), "random", rng)
    return gains(keys, [layout], anywhere, BACKGROUND_DIPOLES)
