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
from fncore.pipeline.forward.file_head import check_lead_field, file_gains
from fncore.pipeline.forward.layouts import HeadSettings, layout_notes, lead_field_of, reference_of
from fncore.signals.noise import to_pink_noise, white_noise_at_sensors
from fncore.signals.references import referenced
from fncore.signals.sensors import Layout

BACKGROUND_DIPOLES = 500


def check_head(settings: HeadSettings, nodes: int) -> list[str]:
    """Return notes on the head and its sensors, for a network of `nodes` nodes.

    Raises `InputError` if the head does not suit a network of that size.
    """
    notes = layout_notes(settings)
    return (
        notes + check_lead_field(settings.head, nodes) if settings.head.model == "file" else notes
    )


def brain_radius_mm(settings: HeadSettings) -> float:
    """Return the radius in mm of the brain, to which the unit hemisphere of the nodes is scaled."""
    return (
        settings.sensors.radius_mm
        if settings.head.model == "distance"
        else settings.head.brain_radius_mm
    )


def gains(settings: HeadSettings, layouts: Sequence[Layout], dipoles: Dipoles, nodes: int) -> Array:
    """Return the (electrodes, dipoles) lead field, with the layouts' electrodes stacked in order.

    `nodes` is the size of the whole network, of which the dipoles may be a part.
    """
    head, electrodes = settings.head, [layout.electrodes for layout in layouts]
    if head.model == "file":
        return file_gains(head, electrodes[0].names, dipoles, nodes)
    positions = np.concatenate([layout.positions for layout in electrodes])
    if head.model == "distance":
        return distance_lead_field(
            positions, dipoles.positions, settings.sensors.radius_mm, settings.sensors.falloff
        )
    return sphere_lead_field(head, positions, dipoles)


def rows_of(layouts: Sequence[Layout]) -> list[slice]:
    """Return the rows that each layout's electrodes take in the lead field from `gains`."""
    ends = itertools.accumulate((len(layout.electrodes.names) for layout in layouts), initial=0)
    return list(itertools.starmap(slice, itertools.pairwise(ends)))


def sphere_lead_field(head: Head, positions: Array, dipoles: Dipoles) -> Array:
    """Return the EEG or MEG lead field of a spherical head, (sensors, dipoles).

    It is in volts or tesla, for dipoles of 1 A m. `positions` is (sensors, 3), on the unit sphere.
    """
    positions_m = dipoles.positions * head.brain_radius_mm / 1000
    if head.modality == "eeg":
        return eeg_lead_field(head.shells, positions, positions_m, dipoles.directions)
    helmet_m = (head.radius_mm + head.helmet_gap_mm) / 1000
    return meg_lead_field(head.coil, helmet_m, positions, positions_m, dipoles.directions)


def as_recorded(
    settings: HeadSettings, layout: Layout, noiseless: Array, rng: np.random.Generator
) -> Array:
    """Add pink background activity and white sensor noise to (electrodes, samples) signals.

    `noiseless` is what the sources alone give at the electrodes. The two levels are set against it,
    by `head.background_snr_db` and `sensors.snr_db`.
    """
    values = noiseless
    if (snr_db := settings.head.background_snr_db) is not None:
        white = white_noise_at_sensors(
            _background_gains(settings, layout, rng), noiseless.shape[1], rng
        )
        background = to_pink_noise(white).astype(noiseless.dtype)
        scale = _rms_amplitude(settings, layout, noiseless) / _rms_amplitude(
            settings, layout, background
        )
        values = values + background * (scale / 10 ** (snr_db / 20))
    if (snr_db := settings.sensors.snr_db) is not None:
        noise_sd = noiseless.std(axis=1, keepdims=True) / 10 ** (snr_db / 20)
        values = values + noise_sd * rng.standard_normal(noiseless.shape, np.float32)
    return values


def electrode_signals(
    layout: Layout, values: Array, rate_hz: float, start_ms: float = 0.0
) -> Signals:
    """Name and place the (electrodes, samples) of a layout, as the pipeline takes them."""
    names, positions = layout.electrodes.names, layout.electrodes.positions
    references = len(names) - len(layout.names)
    return Signals(values, names, rate_hz, positions, start_ms, references=references)


def with_reference(settings: HeadSettings, layout: Layout, values: Array) -> Array:
    """Apply the spec's reference to (electrodes, samples) values, and return (nodes, samples)."""
    return referenced(values, layout, reference_of(settings.head, settings.sensors))


def _rms_amplitude(settings: HeadSettings, layout: Layout, values: Array) -> float:
    """Return the root of the mean variance of the signals, after the reference is applied."""
    return float(np.sqrt(with_reference(settings, layout, values).var(axis=1, dtype=float).mean()))


def _background_gains(settings: HeadSettings, layout: Layout, rng: np.random.Generator) -> Array:
    """Return the (electrodes, dipoles) lead field of the background activity.

    Its dipoles are all the sources of a file's lead field, or else are scattered through the brain.
    """
    if settings.head.model == "file":
        lead_field = lead_field_of(settings.head)
        rows = [lead_field.names.index(name) for name in layout.electrodes.names]
        return lead_field.gains[rows].reshape(len(rows), -1)
    scattered = dipoles_at(uniform_in_hemisphere(BACKGROUND_DIPOLES, rng), "random", rng)
    return gains(settings, [layout], scattered, BACKGROUND_DIPOLES)
