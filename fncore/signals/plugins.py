"""Estimators that other packages offer. A spec only picks among those that are installed."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Signals

ENTRY_POINT_GROUP = "fn_tui.estimators"


@dataclass(frozen=True)
class Plugin:
    """A connectivity estimator from another package, wrapped so that its output is checked."""

    name: str
    package: str  # with its version
    function: Callable[..., Any]

    @property
    def directed(self) -> bool:
        """Whether the estimator declares itself directed, with senders as rows."""
        return bool(getattr(self.function, "directed", False))

    def __call__(self, signals: Signals, band_hz: tuple[float, ...]) -> Array:
        """Return the estimator's (channels, channels) matrix, with a diagonal of 0.

        Infinities become NaN. If the estimator fails or returns something unfit, raise
        `InputError`.
        """
        culprit = f"The estimator {self.name}, of {self.package},"
        try:
            returned = self.function(signals.values.astype(float), signals.rate_hz, band_hz)
            values = np.asarray(returned)
        except Exception as error:
            raise InputError(f"{culprit} failed: {error!r}") from error
        if values.shape != (signals.channels,) * 2 or values.dtype.kind not in "biuf":
            raise InputError(
                f"{culprit} must return real numbers of shape {(signals.channels,) * 2}. It gave "
                f"{values.dtype} of shape {values.shape}."
            )
        values = np.where(np.eye(len(values)), 0.0, values)
        values[np.isinf(values)] = np.nan
        if not self.directed and not np.allclose(values, values.T, equal_nan=True):
            raise InputError(
                f"{culprit} is not symmetric. If that is meant, give it `directed = True`."
            )
        return values


def installed_names() -> list[str]:
    """Return the sorted names of the estimators that installed packages offer."""
    return sorted(metadata.entry_points(group=ENTRY_POINT_GROUP).names)


def load_plugin(name: str) -> Plugin | None:
    """Return the installed estimator of this name, or None if no package offers one.

    Raise `InputError` if several packages offer it, or if it cannot be imported.
    """
    if name not in _LOADED and (
        entries := list(metadata.entry_points(group=ENTRY_POINT_GROUP, name=name))
    ):
        packages = [f"{entry.dist.name} {entry.dist.version}" for entry in entries if entry.dist]
        if len(entries) > 1:
            raise InputError(f"Both {' and '.join(packages)} offer an estimator called {name}.")
        try:
            _LOADED[name] = Plugin(name, "".join(packages), entries[0].load())
        except Exception as error:
            raise InputError(f"The estimator {name} cannot be loaded: {error!r}") from error
    return _LOADED.get(name)


_LOADED: dict[str, Plugin] = {}  # Looking through the installed packages is slow.
