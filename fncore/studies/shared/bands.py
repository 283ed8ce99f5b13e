"""Frequency bands, in words."""

from fncore.signals.connectivity import IN_A_BAND, Connectivity

# Generous edges, so that each lab's own version of a band gets its name.
BANDS_HZ = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (7, 14),
    "beta": (12, 30),
    "gamma": (30, 100),
}


def band_name(band_hz: tuple[float, ...]) -> str:
    """Name a band, as "alpha (8–13 Hz)", or as "5–20 Hz" if it has no usual name."""
    low, high = band_hz
    names = (name for name, (start, stop) in BANDS_HZ.items() if start <= low and high <= stop)
    name, edges = next(names, ""), f"{low:g}–{high:g} Hz"
    return f"{name} ({edges})" if name else edges


def in_band(estimator: str, connectivity: Connectivity) -> str:
    """Return what follows an estimator's name, as " in alpha (8–13 Hz)"; "" if it has no band."""
    return f" in {band_name(connectivity.band_hz)}" if estimator in IN_A_BAND else ""
