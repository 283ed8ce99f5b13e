"""What a generators run shows, and how it was done."""

import math

from fncore.basics.wording import count, number, percent, sentence
from fncore.studies.generators.realization import MEASURES, TERMS
from fncore.studies.generators.settings import GeneratorSettings
from fncore.studies.generators.tables import predictions
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.interface.results import Results
from fncore.studies.shared.scalars import name_of

Run = Results[GeneratorSettings]
TOLERANCE = 0.1  # A mean agrees with theory if it is within this share of it.
REFERENCE = (
    "Prettejohn BJ, Berryman MJ, McDonnell MD (2011). Methods for generating complex networks with "
    "selected structural properties for simulations."
)


def findings(results: Run) -> list[Finding]:
    """Return the findings: agreement with theory, the range of each main measure, and a caveat."""
    small_world = _range_of(results, "proximity_ratio", " A random graph has about 1.")
    ranges = [_range_of(results, "clustering"), _range_of(results, "path_length"), small_world]
    return [_agreement_with_theory(results), *ranges, _caveat(results)]


def _agreement_with_theory(results: Run) -> Finding:
    """Say how many of the paper's predictions the means agree with, and which is furthest off."""
    predicted, checks = predictions(results), []
    for point in results.by_point:
        for formula in predicted[point.index]:
            mean = MEASURES.mean(point, formula.measure)
            # A scaling is fitted, and the mean degree is what was asked for: neither is a test.
            is_test = formula.kind != "scaling" and formula.measure != "mean_degree"
            if is_test and formula.value and not math.isnan(mean):
                checks.append((formula, point, mean))
    if not checks:
        text = "No formula of the paper predicts clustering or path length for these networks."
        return Finding("undecided", text, "theory")
    errors = [abs(mean / formula.value - 1) for formula, _, mean in checks]
    close = sum(error <= TOLERANCE for error in errors)
    formula, point, mean = checks[errors.index(max(errors))]
    text = (
        f"The mean is within {percent(TOLERANCE)} of theory for {close} of "
        f"{count(len(checks), 'prediction')}. The furthest is {TERMS[formula.measure].name} in "
        f"{name_of(point)}: {number(mean, 3)} against {number(formula.value, 3)}."
    )
    return Finding("good" if close == len(checks) else "fact", text, "theory")


def _range_of(results: Run, measure: str, remark: str = "") -> Finding:
    """Say at which points a measure's mean is lowest and highest, and append `remark`."""
    name, ranked = sentence(TERMS[measure].name), MEASURES.ranked(results, measure)
    if not ranked:
        return Finding("undecided", f"{name} is undefined in these networks.", "summary")
    low, high = (number(MEASURES.mean(point, measure), 3) for point in (ranked[0], ranked[-1]))
    if low == high:
        return Finding("fact", f"{name} is {low}.{remark}", "summary")
    text = f"{name} runs from {low} ({name_of(ranked[0])}) to {high} ({name_of(ranked[-1])})."
    return Finding("fact", text + remark, "summary")


def _caveat(results: Run) -> Finding:
    """Warn of pairs with no path if they are common, or else of how few graphs a mean rests on."""
    unreachable = max(MEASURES.mean(point, "unreachable_fraction") for point in results.by_point)
    if unreachable > 0.01:
        text = (
            f"Up to {percent(unreachable)} of pairs have no path, so path length depends on "
            "statistics.unreachable."
        )
        return Finding("caveat", text, "summary")
    fewest = min(len(point["realization"]) for point in results.by_point)
    text = f"These are means of as few as {count(fewest, 'graph')}; the summary has their spread."
    return Finding("caveat", text, "summary")


def methods(values: Values) -> str:
    """Return the paragraph that describes the run for a paper's methods section."""
    return (
        f"Networks came from {values.networks()}. Clustering was counted among each node's "
        f"out-neighbours. Path length was searched from {values['statistics.path_sources']} nodes, "
        f'with the rule "{values["statistics.unreachable"]}" for pairs with no path. The proximity '
        "ratio sets both against a random graph of the same size and mean degree."
    )
