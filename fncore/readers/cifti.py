"""CIFTI-2 files of parcels: their series (.ptseries.nii) and their matrices (.pconn.nii)."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, import_extra
from fncore.readers.limits import MAX_BINARY_BYTES, parsing, require_readable, require_size

SERIES, MATRIX = ".ptseries.nii", ".pconn.nii"


class Parcels(NamedTuple):
    """The values of a CIFTI file, with a row for each parcel."""

    values: Array  # (parcels, volumes), or (parcels, parcels)
    names: list[str]
    rate_hz: float | None  # of a series that is timed in seconds


def is_nifti(path: Path) -> bool:
    """Say whether a file is named as NIfTI images and CIFTI files are."""
    return path.name.lower().endswith((".nii", ".nii.gz"))


def is_matrix(path: Path) -> bool:
    """Say whether a file is named as a CIFTI matrix of parcels."""
    return path.name.lower().endswith(MATRIX)


def read_parcels(path: Path) -> Parcels:
    """Read a series or a matrix of parcels with NiBabel. Images and dense files are refused."""
    if not path.name.lower().endswith((SERIES, MATRIX)):
        raise InputError(
            f"{path.name} holds voxels or vertices, and nodes must be regions. Average it within "
            f"an atlas's parcels first, into a table or a {SERIES} file."
        )
    require_readable(path, MAX_BINARY_BYTES)
    cifti2 = import_extra("nibabel.cifti2", "fmri", "Reading CIFTI")
    with parsing(path, "CIFTI"):
        image: Any = cifti2.Cifti2Image.from_filename(path)
        require_size(path.name, max(image.shape), int(np.prod(image.shape)))
        rows, parcels = image.header.get_axis(0), image.header.get_axis(1)
        names, values = list(map(str, parcels.name)), np.asarray(image.get_fdata(), float)
        if is_matrix(path):
            if list(map(str, rows.name)) != names:
                raise InputError(f"The rows and columns of {path.name} are different parcels.")
            return Parcels(values, names, None)
        is_timed = rows.unit == "SECOND" and rows.step > 0
        return Parcels(values.T, names, 1 / float(rows.step) if is_timed else None)
