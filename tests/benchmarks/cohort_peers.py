"""One file of `cohort-eeg`, as a script with MNE, MNE-Connectivity and bctpy would do it."""

import warnings

import bct
import mne
import numpy as np
from mne_connectivity import spectral_connectivity_epochs
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from fncore.measures.communities import LOUVAIN_STARTS
from fncore.measures.normalized import NULLS, SWAPS_PER_EDGE


def eeg_file(path, settings, with_nulls):
    """Clean a file, and measure both estimators' graphs under both references."""
    raw = mne.io.read_raw_edf(path, exclude=["EEG A2-A1", "ECG ECG"], preload=True, verbose="error")
    butterworth = {"order": 4, "ftype": "butter", "output": "sos"}
    raw.filter(
        *settings.preprocessing.band_hz, method="iir", iir_params=butterworth, verbose="error"
    )
    recorded = mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error")
    averaged = recorded.copy().set_eeg_reference("average", verbose="error")
    averaged.drop_bad({"eeg": 1e-6 * settings.preprocessing.reject_uv}, verbose="error")
    kept, (low, high) = averaged.selection[: settings.found.epochs], settings.connectivity.band_hz
    for epochs in (averaged[: len(kept)], recorded[kept]):
        estimates = spectral_connectivity_epochs(
            epochs,
            method=["coh", "wpli"],
            mode="fourier",
            fmin=low,
            fmax=high,
            faverage=True,
            verbose="error",
        )
        for estimate in estimates:
            lower = estimate.get_data("dense")[..., 0]
            measures(lower + lower.T, settings.graphs.densities, with_nulls)


def measures(matrix, densities, with_nulls):
    """Return the standard measures at each density, and the spanning tree's shape."""
    strengths = np.abs(matrix) * (1 - np.eye(len(matrix)))
    tree = minimum_spanning_tree(-strengths) != 0
    values = [np.sum((tree + tree.T).sum(axis=0) == 1), shortest_path(tree, directed=False).max()]
    for density in densities:
        weights = bct.threshold_proportional(strengths, density)
        with warnings.catch_warnings(action="ignore"):
            values += unnormalized(weights / weights.max())
            if with_nulls:
                values += [beside_a_null(weights > 0) for _ in range(NULLS)]
    return values


def unnormalized(weights):
    starts = (bct.community_louvain(weights) for _ in range(LOUVAIN_STARTS))
    modules, modularity = max(starts, key=lambda partition: partition[1])
    return [
        bct.strengths_und(weights).mean(),
        bct.clustering_coef_wu(weights).mean(),
        bct.transitivity_wu(weights),
        bct.efficiency_wei(weights),
        bct.efficiency_wei(weights, local=True).mean(),
        modularity,
        bct.participation_coef(weights, modules).mean(),
    ]


def beside_a_null(is_linked):
    null, _ = bct.randmio_und(is_linked.astype(float), SWAPS_PER_EDGE)
    path_length, *_ = bct.charpath(bct.distance_bin(null), include_infinite=False)
    return bct.clustering_coef_bu(null).mean(), path_length
