"""Two controls for a real recording: what a bare head gives, and a test for coupling with a lag."""

import functools
import re
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.graphs.hemisphere import on_sphere_evenly
from fncore.heads.dipoles import Dipoles
from fncore.heads.settings import Head
from fncore.pipeline.forward.head import sphere_gains
from fncore.pipeline.prepared import Prepared
from fncore.readers.electrodes import sites_of
from fncore.readers.layouts import standard_places
from fncore.signals.connectivity import NEED_A_LAG, Connectivity
from fncore.signals.estimators import estimate
from fncore.signals.references import SITES
from fncore.signals.sensors import are_known
from fncore.signals.spectral import band_pass
from fncore.signals.thresholds import pair_values

PLACES, DEPTH = 1000, 0.25  # of the bare head's dipoles; in radii
MEG_NAMES = r"(?i)meg ?\d+|m[lrz][cfopt]\d\d.*"
RANK_CUT = 1e-8
LEAST_EPOCHS = 10
UNMIXING_SAMPLES = 10_000


class MixingControls(Section):
    """Whether a network is more than the mixing of sources in the head."""

    geometry: bool = key(
        False, "Repeat the analysis on a bare head, and test for coupling that needs a lag."
    )
    recorded_reference: Literal["mastoids", "vertex", "average", "none"] = key(
        "mastoids", "What the file was measured against. It matters if preprocessing keeps that."
    )
    surrogates: int = key(
        99, "For the test: copies with the same mixing.", unit="copies", at_least=19, at_most=10**5
    )


def no_bare_head(prepared: Prepared) -> str:
    """Why this recording cannot have one; empty if it can."""
    if prepared.recording.are_regions:
        return "regions have no electrodes"
    if all(re.fullmatch(MEG_NAMES, name) for name in prepared.recording.names):
        return "these are MEG channels, and the bare head is for EEG"
    if not are_known(prepared.places()[0]):
        return "the electrodes' positions are unknown; recording.layout can give them"
    return ""


class BareHead:
    """Independent dipoles all over a shell in the sphere, pointing every way."""

    def __init__(
        self, names: list[str], places: Array, reference: str, keys: MixingControls
    ) -> None:
        """`reference` is the one that preprocessing applies."""
        sites = list(map(sites_of, names))
        ends = (
            [standard_places([own[end] for own in sites]) for end in (0, -1)] if all(sites) else []
        )
        if all(len(set(own)) == 2 for own in sites) and ends[0] is not None and ends[1] is not None:
            gains = _gains(ends[0]) - _gains(ends[1])
        else:
            gains = _gains(places)
            if site := SITES.get(keys.recorded_reference):
                gains -= _gains(np.array(list(site.values()), float)).mean(axis=0)
        if "average" in (reference, keys.recorded_reference):
            gains -= gains.mean(axis=0)
        self._mixing = np.linalg.qr(gains.T).R.T

    def record(self, real: Signals, rng: np.random.Generator) -> Signals:
        """As long as `real`, with the mean spectrum of its channels in each epoch."""
        amplitudes = np.sqrt(np.mean(scipy.fft.dct(real.by_epoch) ** 2, axis=0))
        sources = scipy.fft.idct(amplitudes * rng.standard_normal(real.by_epoch.shape))
        return real.with_values(self._mixing @ sources.reshape(real.channels, -1))


def _gains(places: Array) -> Array:
    return _gains_at(places.astype(float).tobytes()).copy()


@functools.lru_cache(maxsize=4)
def _gains_at(places: bytes) -> Array:
    positions = np.repeat(on_sphere_evenly(PLACES), 3, axis=0)
    dipoles = Dipoles(positions, np.tile(np.eye(3), (PLACES, 1)), np.arange(len(positions)))
    head = Head(model="sphere", depth_mm=DEPTH * Head().radius_mm)
    return sphere_gains(head, np.frombuffer(places).reshape(-1, 3).copy(), dipoles)


def lag_test(
    signals: Signals, keys: Connectivity, surrogates: int, rng: np.random.Generator
) -> Array:
    """(estimators, 3): the mean strength, that of surrogates, and a one-sided p.

    It is NaN for an estimator that needs no lag, and with too few epochs. A surrogate unmixes the
    channels into independent components, shuffles each one's epochs, and mixes them again
    (Shahbazi et al. 2010). That keeps the mixing, and ends all coupling.
    """
    found = np.full((len(keys.estimators), 3), np.nan)
    rows = [row for row, name in enumerate(keys.estimators) if name in NEED_A_LAG]
    if not rows or signals.epochs < LEAST_EPOCHS:
        return found
    own = keys.model_copy(update={"estimators": tuple(keys.estimators[row] for row in rows)})

    def means(of: Signals) -> list[float]:
        return [pair_values(matrix, directed=True).mean() for matrix in estimate(of, own)]

    unmixing = _unmixing(signals, keys.band_hz, rng)
    mixing = np.linalg.pinv(unmixing)
    parts = (unmixing @ signals.values).reshape(len(unmixing), signals.epochs, -1)
    nulls = np.empty((surrogates, len(rows)))
    for null in nulls:
        shuffled = np.array([rng.permutation(part) for part in parts])
        null[:] = means(signals.with_values(mixing @ shuffled.reshape(len(parts), -1)))
    real = np.array(means(signals))
    p = np.where(np.isnan(real), np.nan, (1 + np.sum(nulls >= real, axis=0)) / (1 + surrogates))
    found[rows] = np.column_stack([real, nulls.mean(axis=0), p])
    return found


def _unmixing(signals: Signals, band_hz: tuple[float, ...], rng: np.random.Generator) -> Array:
    """By infomax, within the band, so that surrogates keep the correlations that it has there."""
    import mne  # slow, so late

    in_band = band_pass(signals.by_epoch, signals.rate_hz, band_hz).reshape(signals.channels, -1)
    power, directions = np.linalg.eigh(np.cov(in_band))
    kept = power > RANK_CUT * power[-1]
    if not kept.any():
        raise InputError("The recording has no power in connectivity.band_hz.")
    whitening = directions[:, kept].T / np.sqrt(power[kept, None])
    step = max(1, int(signals.rate_hz / band_hz[1] / 3), signals.samples // UNMIXING_SAMPLES)
    white, seed = (whitening @ in_band[:, ::step]).T, int(rng.integers(2**31))
    with mne.use_log_level("error"):
        turn = mne.preprocessing.infomax(white, extended=False, max_iter=100, random_state=seed)
    # The nearest rotation, since components that are correlated would lose that in a shuffle.
    return scipy.linalg.polar(turn)[0] @ whitening
