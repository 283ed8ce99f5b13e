"""The fits of Bonzanni et al. 2020, from the captions of its Figs. 3, 4 and 5."""

from fncore.graphs.nulls import Nulls
from fncore.stats.fits import Fit
from fncore.studies.subsampling.scaling import FORMS, Law

# Each law has the parameters of its curves, in the order of FORMS.
_VALUES = {
    "ring": ((1.015, 0.0016), (0.999, 0.002), (-0.953,), (2.068,), (2.828,), (2.132,)),
    "plane": ((0.951, 0.007), (0.985, 0.008), (-0.800,), (2.101,), (2.601,), (2.100,)),
    "human": ((0.928, 0.114), (0.985, 0.043), (-0.523,), (2.032,), (2.117,), (2.020,)),
}
LAWS: dict[str, Law] = {
    name: {key: Fit(FORMS[key], parameters) for key, parameters in zip(FORMS, values, strict=True)}
    for name, values in _VALUES.items()
}
NULLS = {"ring": Nulls(family="muldoon"), "plane": Nulls(), "human": Nulls()}
