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


class HeadKeys(Protocol):
    """The tables of a spec that describe the head and its sensors. A study's settings have them."""

    @property
    def head(self) -> Head: ...
    @property
    def sensors(self) -> Sensors: ...


def layouts(keys: HeadKeys) -> list[Layout]:
    """Each set of sensors."""
    versions = version_of(keys.head.path), version_of(keys.sensors.layout)
    return _layouts(keys.head, keys.sensors, versions)


def reference_of(head: Head, sensors: Sensors) -> Reference:
    return sensors.reference if head.modality == "eeg" else "none"


def lead_field_of(head: Head) -> LeadField:
    assert head.path
    return read_lead_field(head.path, head.variable, head.modality, head.coil)


def layout_notes(keys: HeadKeys) -> list[str]:
    head, sensors, first = keys.head, keys.sensors, layouts(keys)[0]
    notes = []
    if head.model == "file":
        notes += lead_field_of(head).account.lines()
        if not first.is_placed:
            notes.append("The sensors' positions are unknown; sensors.layout can give them.")
    elif cap := _cap(head, sensors):
        name = sensors.layout.name if sensors.layout else head.montage
        notes.append(f"{name} gives {len(first.names)} sensors, in place of sensors.counts.")
        notes += cap.account.lines()[1:]
    if first.references:
        notes.append(f"The reference is {' and '.join(first.references.names)}, which is no node.")
    if reference_of(head, sensors) != sensors.reference:
        notes.append("MEG needs no reference, so sensors.reference is not applied to it.")
    return notes


@functools.lru_cache(maxsize=16)
def _layouts(head: Head, sensors: Sensors, versions: object) -> list[Layout]:
    cap, reference = _cap(head, sensors), reference_of(head, sensors)
    if head.model == "file":
        field = lead_field_of(head)
        bare = [Layout(field.names, _places_in(field, cap))]
    elif cap:
        bare = [Layout(cap.names, cap.positions)]
    else:
        bare = [Layout(list(map(str, range(n))), fibonacci_dome(n)) for n in sensors.counts]
    if reference == "laplacian" and not bare[0].is_placed:
        raise InputError("The surface Laplacian needs the sensors' positions: see sensors.layout.")
    return [with_references(layout, reference, may_add=head.model != "file") for layout in bare]


def _cap(head: Head, sensors: Sensors) -> SensorLayout | None:
    if head.montage and sensors.layout:
        raise InputError("Both head.montage and sensors.layout give sensors. Set only one.")
    if sensors.layout:
        return read_layout(sensors.layout)
    return read_montage(head.montage) if head.montage else None


def _places_in(field: LeadField, cap: SensorLayout | None) -> Array:
    """A lead field fixes the sensors, so a cap only says where they are."""
    if cap and field.names[0].isdigit() and len(cap.names) == len(field.names):
        return cap.positions
    if cap:
        return cap.positions_of(field.names, "The layout")
    if field.sensor_positions is not None and np.isfinite(field.sensor_positions).all():
        return directions_from_centre(field.sensor_positions, "The lead field")
    standard = standard_positions(field.names)
    return circle_positions(len(field.names)) if standard is None else standard
