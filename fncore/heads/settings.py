"""The spec table that describes a head."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from fncore.basics.keys import Section, key
from fncore.heads.shells import BRAIN_RADIUS, Shells

# MNE's caps. It has renamed those that were called "standard", and both names work here.
Montage = Literal[
    "biosemi16", "biosemi32", "biosemi64", "biosemi128", "biosemi160", "biosemi256",
    "standard_1005", "standard_1020", "standard_alphabetic", "standard_postfixed",
    "standard_prefixed", "standard_primed",
    "colin27_1005", "colin27_1020", "colin27_alphabetic", "colin27_postfixed", "colin27_prefixed",
    "colin27_primed",
    "fsaverage_1005", "fsaverage_1010", "fsaverage_1020",
    "spherical_1005", "spherical_1010", "spherical_1020",
    "easycap-M1", "easycap-M10", "easycap-M43", "brainproducts-RNP-BA-128", "mgh60", "mgh70",
    "EGI_256", "GSN-HydroCel-32", "GSN-HydroCel-64_1.0", "GSN-HydroCel-65_1.0", "GSN-HydroCel-128",
    "GSN-HydroCel-129", "GSN-HydroCel-256", "GSN-HydroCel-257",
]  # fmt: skip
Orientation = Literal["random", "radial", "tangential"]
Coil = Literal["magnetometer", "axial-gradiometer", "planar-gradiometer"]


class Head(Section):
    """The head model (forward model), which gives the lead field from sources to sensors."""

    model: Literal["distance", "sphere", "file"] = key(
        "distance",
        "The forward model: potentials that fade with distance, current dipoles in a four-shell "
        "sphere, or a lead field from a file.",
    )
    modality: Literal["eeg", "meg"] = key(
        "eeg", "Whether the sensors record electric potentials (EEG) or magnetic fields (MEG)."
    )
    montage: Montage | None = key(
        None, "A standard electrode montage (cap), used in place of sensors.counts."
    )
    orientation: Orientation = key(
        "random",
        "The direction of each dipole: random, radial (outwards) or tangential (along the scalp).",
    )
    radius_mm: float = key(
        95.0, "The radius of the spherical head, at the scalp.", unit="mm", above=0, at_most=1e6
    )
    depth_mm: float = key(19.0, "How far below the scalp the sources begin.", unit="mm", at_least=0)
    skull_conductivity: float = key(
        0.004,
        "The conductivity of the skull. The brain and the scalp have 0.33 S/m.",
        unit="S/m",
        at_least=1e-6,
        at_most=100,
    )
    coil: Coil = key("magnetometer", "The kind of MEG sensor, for the sphere model.")
    helmet_gap_mm: float = key(
        20.0,
        "The distance from the scalp to the MEG coils, for the sphere model.",
        unit="mm",
        at_least=0,
        at_most=1e6,
    )
    background_snr_db: float | None = key(
        None,
        "Add pink (1/f) background noise from all over the brain, at this signal-to-noise ratio "
        "(SNR).",
        unit="dB",
        at_least=-100,
        at_most=300,
    )
    path: Path | None = key(
        None,
        "For the file model, the lead field: sensors × sources, in a NumPy, MATLAB or -fwd.fif "
        "file.",
    )
    variable: str | None = key(
        None, "The name of the lead field's array, if its file holds several."
    )

    @property
    def brain_radius_mm(self) -> float:
        """The radius of the hemisphere that holds the sources."""
        return self.radius_mm - self.depth_mm

    @property
    def shells(self) -> Shells:
        """The sphere's radius, and the conductivities of the brain, CSF, skull and scalp."""
        return Shells(self.radius_mm / 1000, (0.33, 1.0, self.skull_conductivity, 0.33))

    @model_validator(mode="after")
    def _check_model_and_geometry(self) -> Self:
        if self.model == "file" and self.path is None:
            raise ValueError('head.model = "file" needs head.path, the lead field\'s file.')
        if self.model != "file" and self.path is not None:
            raise ValueError('head.path is only read with head.model = "file".')
        if self.modality == "meg" and self.model == "distance":
            raise ValueError('head.modality = "meg" needs a head.model of "sphere" or "file".')
        if self.modality == "meg" and self.model == "sphere" and self.orientation == "radial":
            raise ValueError(
                "In a sphere, a radial dipole makes no magnetic field outside, so MEG would hear "
                'nothing. Set head.orientation to "random" or "tangential".'
            )
        if self.depth_mm >= self.radius_mm:
            raise ValueError("head.depth_mm must be less than head.radius_mm.")
        min_depth_mm = round((1 - BRAIN_RADIUS) * self.radius_mm, 6)
        if self.model == "sphere" and self.depth_mm < min_depth_mm:
            raise ValueError(
                f"With head.depth_mm = {self.depth_mm:g}, sources lie outside the brain, which "
                f"begins {min_depth_mm:g} mm below the scalp."
            )
        return self
