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
    caveat = "The measures of topology vary together, so a correlation names no cause."
    return [
        _best_and_worst(results),
        _strongest_correlate(results),
        _failures(results),
        Finding("caveat", caveat, "paths"),
    ]


def _best_and_worst(results: Run) -> Finding:
    ranked = MEASURES.ranked(results, "separation")
    low, high = (MEASURES.summarize(point, "separation") for point in (ranked[0], ranked[-1]))
    least, most = number(float(low.mean), 3), number(float(high.mean), 3)
    if len(ranked) == 1:
        return Finding("fact", f"Separation is {most} on average, where 1 is best.", "summary")
    pairs = len(ranked) * (len(ranked) - 1) / 2  # the two ends were picked from all of them
    if not welch_p(low, high) * pairs < SIGNIFICANCE:
        text = (
            f"Mean separation is {span(least, most)}, where 1 is best. These realizations cannot "
            "tell the settings apart."
        )
        return Finding("undecided", text, "summary")
    text = (
        f"Attractors are best separated in {name_of(ranked[-1])} ({most}), and worst in "
        f"{name_of(ranked[0])} ({least}); 1 is perfect."
    )
    return Finding("fact", text, "summary")


def _strongest_correlate(results: Run) -> Finding:
    """Pooled over the points by Fisher's z, whose variance is 1 / (n - 3)."""
    row, columns = VARIABLES.index("separation"), [VARIABLES.index(name) for name in TOPOLOGY]
    r = np.array([correlation_matrix(point)[row, columns] for point in results.by_point])
    freedom = np.array([[max(0, len(point["values"]) - 3)] for point in results.by_point])
    weights = np.where(np.isnan(r), 0, freedom)
    fisher = np.arctanh(np.clip(np.nan_to_num(r), -0.999, 0.999))
    scores = (weights * fisher).sum(axis=0) / np.sqrt(np.maximum(weights.sum(axis=0), 1))
    best = int(np.abs(scores).argmax())
    if 2 * scipy.special.ndtr(-abs(scores[best])) * len(TOPOLOGY) >= SIGNIFICANCE:
        text = "No measure of topology is shown to go with separation in these realizations."
        return Finding("undecided", text, "correlations")
    own = r[weights[:, best] > 0, best]
    text = (
        f"Separation {'rises' if scores[best] > 0 else 'falls'} most clearly with the "
        f"{TERMS[TOPOLOGY[best]].name} (r = {span(f'{own.min():.2f}', f'{own.max():.2f}')})."
    )
    return Finding("fact", text, "correlations")


def _failures(results: Run) -> Finding:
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
    return (
        f"Networks came from {values.networks()}; direction and weights were ignored, and only the "
        f"largest component was kept. From {values['attractors.prototypes']} random prototypes, "
        f"activity diffused for {values['attractors.diffusion_diameters']} diameters. A random "
        f"walk of {values['attractors.walk_diameters']} diameters climbed that landscape, with "
        f"downhill steps weighted by {values['attractors.downhill']}. Separation is the number of "
        "prototypes times the geometric mean of the activity in each one's own neighbourhood."
    )
