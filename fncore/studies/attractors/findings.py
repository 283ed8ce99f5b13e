"""What an attractors run shows, and how it was done."""

import numpy as np

from fncore.basics.late import scipy
from fncore.basics.wording import count, number, percent, sentence, span
from fncore.stats.samples import welch_p
from fncore.studies.attractors.realization import MEASURES, TERMS, TOPOLOGY
from fncore.studies.attractors.tables import VARIABLES, Run, correlation_matrix
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.shared.scalars import name_of

SIGNIFICANCE = 0.01
REFERENCE = (
    "Costa L da F (2007). On the separability of attractors in grandmother dynamic systems with "
    "structured connectivity."
)


def findings(results: Run) -> list[Finding]:
    """Return the findings: which settings separate best, what goes with that, and any failures."""
    caveat = "The measures of topology vary together, so a correlation names no cause."
    return [
        _best_and_worst(results),
        _strongest_correlate(results),
        _failures(results),
        Finding("caveat", caveat, "paths"),
    ]


def _best_and_worst(results: Run) -> Finding:
    """Say where mean separation is highest and lowest, if Welch's t-test tells them apart."""
    ranked = MEASURES.ranked(results, "separation")
    low, high = (MEASURES.summarize(point, "separation") for point in (ranked[0], ranked[-1]))
    lowest, highest = number(float(low.mean), 3), number(float(high.mean), 3)
    if len(ranked) == 1:
        return Finding("fact", f"Separation is {highest} on average, where 1 is best.", "summary")
    # The two ends were picked from all pairs of points, so p gets a Bonferroni correction.
    pairs = len(ranked) * (len(ranked) - 1) / 2
    if not welch_p(low, high) * pairs < SIGNIFICANCE:
        text = (
            f"Mean separation is {span(lowest, highest)}, where 1 is best. These realizations "
            "cannot tell the settings apart."
        )
        return Finding("undecided", text, "summary")
    text = (
        f"Attractors are best separated in {name_of(ranked[-1])} ({highest}), and worst in "
        f"{name_of(ranked[0])} ({lowest}); 1 is perfect."
    )
    return Finding("fact", text, "summary")


def _strongest_correlate(results: Run) -> Finding:
    """Say which measure of topology correlates most clearly with separation.

    Correlations are pooled over the points by Fisher's z, whose variance is 1 / (n - 3).
    """
    row, columns = VARIABLES.index("separation"), [VARIABLES.index(name) for name in TOPOLOGY]
    r = np.array([correlation_matrix(point)[row, columns] for point in results.by_point])
    inverse_variances = np.array([[max(0, len(point["values"]) - 3)] for point in results.by_point])
    weights = np.where(np.isnan(r), 0, inverse_variances)
    fisher_z = np.arctanh(np.clip(np.nan_to_num(r), -0.999, 0.999))
    z_scores = (weights * fisher_z).sum(axis=0) / np.sqrt(np.maximum(weights.sum(axis=0), 1))
    best = int(np.abs(z_scores).argmax())
    if 2 * scipy.special.ndtr(-abs(z_scores[best])) * len(TOPOLOGY) >= SIGNIFICANCE:
        text = "No measure of topology is shown to go with separation in these realizations."
        return Finding("undecided", text, "correlations")
    best_r = r[weights[:, best] > 0, best]
    text = (
        f"Separation {'rises' if z_scores[best] > 0 else 'falls'} most clearly with the "
        f"{TERMS[TOPOLOGY[best]].name} (r = {span(f'{best_r.min():.2f}', f'{best_r.max():.2f}')})."
    )
    return Finding("fact", text, "correlations")


def _failures(results: Run) -> Finding:
    """Say how often separation is 0, at the point where that is most common."""
    shares = [np.mean(MEASURES.of(point, "separation") == 0) for point in results.by_point]
    if not any(shares):
        text = f"Separation is above 0 in each of {count(results.done, 'realization')}."
        return Finding("good", text, "samples")
    worst = results.by_point[int(np.argmax(shares))]
    text = (
        f"in {name_of(worst)}, separation is 0 in {percent(max(shares))} of realizations: a "
        "prototype there has no neighbourhood of its own."
    )
    return Finding("bad", sentence(text), "samples")


def methods(values: Values) -> str:
    """Return the paragraph that describes the run for a paper's methods section."""
    return (
        f"Networks came from {values.networks()}; direction and weights were ignored, and only the "
        f"largest component was kept. From {values['attractors.prototypes']} random prototypes, "
        f"activity diffused for {values['attractors.diffusion_diameters']} diameters. A random "
        f"walk of {values['attractors.walk_diameters']} diameters climbed that landscape, with "
        f"downhill steps weighted by {values['attractors.downhill']}. Separation is the number of "
        "prototypes times the geometric mean of the activity in each one's own neighbourhood."
    )
