"""Which sensors a spec asks for: by count, by a cap's name, or from a file."""

import functools
from typing import Protocol

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.graphs.hemisphere import fibonacci_dome
from fncore.heads.settings import Head
from fncore.readers.layouts import (
    SensorLayout,
    circle_positions,
    directions_from_centre,
    read_layout,
    read_montage,
    standard_positions,
)
from fncore.readers.lead_fields import LeadField, read_lead_field
from fncore.signals.references import with_references
from fncore.signals.sensors import Layout, Reference, Sensors


class HeadSettings(Protocol):
    """The tables of a spec that describe the head and its sensors. A study's settings have them."""

    @property
    def head(self) -> Head:
        """The `[head]` table."""

    @property
    def sensors(self) -> Sensors:
        """The `[sensors]` table."""


def layouts(settings: HeadSettings) -> list[Layout]:
    """Return the sensor layouts: one for each of `sensors.counts`, or that of a cap or a file."""
    versions = version_of(settings.head.path), version_of(settings.sensors.layout)
    return _cached_layouts(settings.head, settings.sensors, versions)


def reference_of(head: Head, sensors: Sensors) -> Reference:
    """Return the reference that applies: `sensors.reference` for EEG, and "none" for MEG."""
    return sensors.reference if head.modality == "eeg" else "none"


def lead_field_of(head: Head) -> LeadField:
    """Read the lead field of a head that comes from a file."""
    assert head.path
    return read_lead_field(head.path, head.variable, head.modality, head.coil)


def layout_notes(settings: HeadSettings) -> list[str]:
    """Return notes for the user on where the sensors come from, and on their reference."""
    head, sensors, layout = settings.head, settings.sensors, layouts(settings)[0]
    notes = []
    if head.model == "file":
        notes += lead_field_of(head).account.lines()
        if not layout.is_placed:
            notes.append("The sensors' positions are unknown; sensors.layout can give them.")
    elif cap := _read_cap(head, sensors):
        name = sensors.layout.name if sensors.layout else head.montage
        notes.append(f"{name} gives {len(layout.names)} sensors, in place of sensors.counts.")
        notes += cap.account.lines()[1:]
    if layout.references:
        notes.append(f"The reference is {' and '.join(layout.references.names)}, which is no node.")
    if reference_of(head, sensors) != sensors.reference:
        notes.append("MEG needs no reference, so sensors.reference is not applied to it.")
    return notes


@functools.lru_cache(maxsize=16)
def _cached_layouts(head: Head, sensors: Sensors, versions: object) -> list[Layout]:
    """Build the layouts. `versions` is only for the cache, so that a changed file is read again."""
    cap, reference = _read_cap(head, sensors), reference_of(head, sensors)
    if head.model == "file":
        lead_field = lead_field_of(head)
        unreferenced = [Layout(lead_field.names, _lead_field_sensor_positions(lead_field, cap))]
    elif cap:
        unreferenced = [Layout(cap.names, cap.positions)]
    else:
        unreferenced = [
            Layout(list(map(str, range(count))), fibonacci_dome(count)) for count in sensors.counts
        ]
    if reference == "laplacian" and not unreferenced[0].is_placed:
        raise InputError("The surface Laplacian needs the sensors' positions: see sensors.layout.")
    return [
        with_references(layout, reference, may_add=head.model != "file") for layout in unreferenced
    ]


def _read_cap(head: Head, sensors: Sensors) -> SensorLayout | None:
    """Read the cap that `sensors.layout` or `head.montage` names; None if neither is set."""
    if head.montage and sensors.layout:
        raise InputError("Both head.montage and sensors.layout give sensors. Set only one.")
    if sensors.layout:
        return read_layout(sensors.layout).without_aliases()
    return read_montage(head.montage) if head.montage else None


def _lead_field_sensor_positions(lead_field: LeadField, cap: SensorLayout | None) -> Array:
    """Return the (sensors, 3) positions of a lead field's sensors, on the unit sphere.

    The lead field fixes which sensors there are, so a cap only says where they are. Without a cap,
    the positions come from the file, or else from standard names, or else are placeholders.
    """
    if cap and lead_field.names[0].isdigit() and len(cap.names) == len(lead_field.names):
        return cap.positions
    if cap:
        return cap.positions_of(lead_field.names, "The layout")
    if lead_field.sensor_positions is not None and np.isfinite(lead_field.sensor_positions).all():
        return directions_from_centre(lead_field.sensor_positions, "The lead field")
    standard = standard_positions(lead_field.names)
    return circle_positions(len(lead_field.names)) if standard is None else standard
