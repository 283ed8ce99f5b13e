"""SciPy, imported when it is first used. The app's first screen needs none of it."""

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["scipy"]


class _LazyModule:
    """A stand-in for a module, which imports it when an attribute is first read."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # tools look for these on every global
            raise AttributeError(name)
        return getattr(importlib.import_module(self._module), name)


if TYPE_CHECKING:
    import scipy
else:
    scipy = _LazyModule("scipy")
