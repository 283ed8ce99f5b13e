"""The volume-conduction null: the network that independent sources give at the same electrodes.

Neighbouring electrodes hear the same sources, which alone gives them coherence.
Specs and tables call this control `geometry`.
"""

import functools
import re
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key
from fncore.basics.labelled import Labelled
from fncore.basics.late import scipy
from fncore.graphs.hemisphere import fibonacci_sphere
from fncore.heads.dipoles import Dipoles
from fncore.heads.settings import Head
from fncore.pipeline.apply import Stage, apply_pipeline
from fncore.pipeline.cleaning import CleanSignals
from fncore.pipeline.forward.head import sphere_lead_field
from fncore.pipeline.recorded import RecordingCleaner
from fncore.readers.electrodes import sites_of
from fncore.readers.layouts import standard_positions
from fncore.signals.references import SITES, referenced
from fncore.signals.sensors import Layout, Reference, are_known

DIPOLE_POSITIONS = 1000
DIPOLE_DEPTH = 0.25  # of the head's radius
MEG_NAMES = r"(?i)meg ?\d+|m[lrz][cfopt]\d\d.*"
LINKS = "links"  # stands among the measures, for the share of the real network's links
REAL, NULL, RANDOM = KINDS = ("real", "volume conduction", "random")


class VolumeConductionControls(Section):
    """Whether a network is more than volume conduction, which spreads a source over sensors."""

    geometry: bool = key(
        False,
        "Repeat the analysis on volume conduction alone, and test for coupling with a time lag.",
    )
    recorded_reference: Literal["mastoids", "vertex", "average", "none"] = key(
        "mastoids",
        'The reference that the file was recorded with. It matters if sensors.reference is "none".',
    )
    surrogates: int = key(
        99,
        "How many surrogates the test for lagged coupling makes. They keep the volume conduction.",
        unit="copies",
        at_least=19,
        at_most=10**5,
    )


def why_no_null(cleaner: RecordingCleaner) -> str:
    """Say why volume conduction cannot be simulated for a recording; empty if it can."""
    if cleaner.recording.are_regions:
        return "regions have no electrodes"
    if all(re.fullmatch(MEG_NAMES, name) for name in cleaner.names):
        return "these are MEG channels, and its model of volume conduction is for EEG"
    if cleaner.recording.is_off_scalp:
        return "these channels are not on the scalp, and its model of volume conduction is for EEG"
    if not are_known(cleaner.locate().positions):
        return "the electrodes' positions are unknown; sensors.layout can give them"
    return ""


class VolumeConduction:
    """EEG without coupling: independent dipoles that point every way, in a four-shell sphere."""

    def __init__(
        self, names: list[str], positions: Array, reference: Reference, recorded_reference: str
    ) -> None:
        """`positions` is (channels, 3) on the unit sphere. `reference` is the pipeline's."""
        lead_field = _bipolar_lead_field(names)
        if lead_field is None:
            lead_field = _lead_field(positions)
            if sites := SITES.get(recorded_reference):
                lead_field -= _lead_field(np.array(list(sites.values()), float)).mean(axis=0)
        if reference == "none" and recorded_reference == "average":
            reference = "average"
        lead_field = referenced(lead_field, Layout(names, positions), reference)
        # One source a channel gives the same covariance as all the dipoles do.
        self._mixing = np.linalg.qr(lead_field.T).R.T

    def record(self, real: CleanSignals, rng: np.random.Generator) -> CleanSignals:
        """Return signals as long as `real`, with its channels' mean spectrum in each epoch."""
        amplitudes = np.sqrt(np.mean(scipy.fft.dct(real.by_epoch) ** 2, axis=0))
        sources = scipy.fft.idct(amplitudes * rng.standard_normal(real.by_epoch.shape))
        return real.with_values(self._mixing @ sources.reshape(real.channels, -1))

    def compare(self, real: Stage, rng: np.random.Generator) -> tuple[Labelled, Stage]:
        """Set a recording's networks beside those of volume conduction alone, and random ones.

        Returns estimator × kind × measure at the middle density, and the null's own networks. The
        first measure is the share of the real links that a network has.
        """
        pipeline, signals = real.pipeline, self.record(real.signals, rng)
        null = apply_pipeline(pipeline, signals, surrogate_stream=lambda: rng).sensors
        null_networks, rows = null.middle_networks, []
        for estimator, network in real.middle_networks.items():
            uncoupled, random = null_networks[estimator], network.shuffled(rng)
            rows.append(
                [
                    [network.overlap_with(network), *network.outcomes],
                    [network.overlap_with(uncoupled), *uncoupled.outcomes],
                    [network.overlap_with(random), network.matrix.mean_strength, *random.measures],
                ]
            )
        axes = {
            "estimator": pipeline.connectivity.estimators,
            "kind": KINDS,
            "measure": (LINKS, *pipeline.outcomes),
        }
        return Labelled(np.array(rows), axes), null


def _bipolar_lead_field(names: list[str]) -> Array | None:
    """Return the lead field of channels such as "Fp1-F7", or None unless all are such pairs."""
    sites = list(map(sites_of, names))
    if not all(len(set(pair)) == 2 for pair in sites):
        return None
    first, second = (standard_positions([pair[end] for pair in sites]) for end in (0, -1))
    return None if first is None or second is None else _lead_field(first) - _lead_field(second)


def _lead_field(positions: Array) -> Array:
    return _cached_lead_field(positions.astype(float).tobytes()).copy()


@functools.lru_cache(maxsize=4)
def _cached_lead_field(position_bytes: bytes) -> Array:
    """Return (electrodes, dipoles) gains, with a dipole along each axis at each of many places."""
    sources = np.repeat(fibonacci_sphere(DIPOLE_POSITIONS), 3, axis=0)
    dipoles = Dipoles(sources, np.tile(np.eye(3), (DIPOLE_POSITIONS, 1)), np.arange(len(sources)))
    head = Head(model="sphere", depth_mm=DIPOLE_DEPTH * Head().radius_mm)
    return sphere_lead_field(head, np.frombuffer(position_bytes).reshape(-1, 3).copy(), dipoles)
