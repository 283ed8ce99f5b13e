"""The fits of Bonzanni et al. 2020, from the captions of its Figs. 3, 4 and 5."""

import csv
from pathlib import Path

from fncore.basics.table import Table, from_rows
from fncore.graphs.nulls import Nulls
from fncore.stats.fits import Fit
from fncore.studies.subsampling.scaling import FORMS, Law

# In the order of FORMS.
_VALUES = {
    "ring": ((1.015, 0.0016), (0.999, 0.002), (-0.953,), (2.068,), (2.828,), (2.132,)),
    "plane": ((0.951, 0.007), (0.985, 0.008), (-0.800,), (2.101,), (2.601,), (2.100,)),
    "human": ((0.928, 0.114), (0.985, 0.043), (-0.523,), (2.032,), (2.117,), (2.020,)),
}
LAWS: dict[str, Law] = {
    name: {key: Fit(FORMS[key], own) for key, own in zip(FORMS, values, strict=True)}
    for name, values in _VALUES.items()
}
NULLS = {"ring": Nulls(family="muldoon"), "plane": Nulls(), "human": Nulls()}
ERRORS = Path(__file__).with_name("published_errors.csv")


def measured_errors(name: str) -> Table:
    """How far a published law misses on the preset of its name.

    The paper shows its errors only as bars, so scripts/published_errors.py measures them again.
    """
    with ERRORS.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row.pop("law") == name]
    return from_rows(
        [{k: v if k == "quantity" else float(v or "nan") for k, v in row.items()} for row in rows]
    )
