"""Studies, one folder each. A folder that defines `STUDY` needs no other registration."""

import functools
import importlib
import pkgutil
from typing import Any

from fncore.basics.errors import unknown
from fncore.studies.interface.study import Study

NOT_STUDIES = ("interface", "shared")


@functools.cache
def study_names() -> list[str]:
    """Return the sorted names of the studies, as a spec writes them, without importing any."""
    folders = (module.name for module in pkgutil.iter_modules(__path__))
    return sorted(name.replace("_", "-") for name in folders if name not in NOT_STUDIES)


def find_study(name: str) -> Study[Any]:
    """Import and return the study with this name, or raise `InputError`."""
    if name not in study_names():
        raise unknown("study", name, study_names())
    study: Study[Any] = importlib.import_module(f"{__name__}.{name.replace('-', '_')}").STUDY
    return study
