"""Write docs/glossary.md from the studies' terms.toml files: python scripts/glossary.py"""

from collections.abc import Iterator
from pathlib import Path

from fncore.basics.usual_names import USUAL_NAMES
from fncore.studies import study_names
from fncore.studies.interface.terms import COMMON, Term, Terms, read_terms

PAGE = Path(__file__).parents[1] / "docs" / "glossary.md"
INTRODUCTION = """
# Glossary

The app shows these same definitions for whatever is under the cursor.

## Words

| Word | Means |
|---|---|
| Node, link | The points of a network and the connections between them. A link is also called an edge, or an arc if it has a direction |
| Degree | How many links a node has |
| Density | The share of all pairs of nodes that are linked |
| Measure | One number that describes a network, such as its clustering |
| Pseudo-EEG | The signals that simulated sensors record from simulated neurons |
| Estimator | A rule that turns two signals into the strength of their connection |
| Inverse method | A rule that turns the sensors' signals back into signals of the brain's regions |
| Pipeline | All that is done to signals: cleaning, reference, inverse, band, estimator, threshold and measures |
| Volume conduction | The spread of each source's field to many sensors at once, which links them without any coupling |
| Leakage | What is left of volume conduction after an inverse method: one region's signal in another's |
| Surrogate | A copy of the signals that keeps some of their properties, and has no coupling |
| Network-based statistic (NBS) | A test for connected sets of links that differ between groups |
| Lead field | What each sensor gets from each source, also called its gains |
| Functional network | A network whose nodes are sensors, and whose links are the strongest connections between their signals |
| Structural network | A network of real wiring |
| Twin | A structural network with the size and density of a functional one, so that the two can be compared |
| Null model | A network that has been shuffled to remove one property and keep others |
| Control | The same analysis, on data from which the effect has been removed |
| Study | One kind of experiment |
| Spec | The text file that holds all the settings of an experiment |
| Preset | A spec that you can start by name |
| Sweep | A list of values for one setting. Each combination of values is a *point* |
| Realization | One independent repeat, with new random numbers |
| Task | One realization at one point |
| Run | A spec together with its results |
| Workspace | The folder that holds your runs |
| Finding | A sentence that says what a run shows |
| Verdict | Whether a measure is equivalent, biased or inconclusive. See [Verdicts](results.md#verdicts) |
| Margin | The largest difference that you are willing to ignore |
| Claim | Something that a paper says, with a rule for checking it |
"""  # noqa: E501
# Each of these is a measure of the study, taken on the whole network.
LEFT_OUT = ("wholes",)


def describe(heading: str, terms: dict[str, Term]) -> Iterator[str]:
    """Yield a heading, and the table of its terms."""
    yield f"\n## {heading}\n\n| In tables | Name | Means |\n|---|---|---|"
    for key, term in terms.items():
        yield f"| `{key}` | {term.axis} | {term.definition} |"


def usual_names() -> Iterator[str]:
    """Yield the table of the other names that are accepted for estimators, methods and measures."""
    yield "\n## Usual names\n"
    yield "Specs, `--set`, `--choose` and `fncore.estimate` accept these, in any case.\n"
    yield "| In tables | Also accepted |\n|---|---|"
    for key, usual in USUAL_NAMES.items():
        yield f"| `{key}` | {', '.join([usual.abbreviation, usual.full, *usual.others])} |"


def page() -> str:
    """Return the whole page, as Markdown."""
    lines = [INTRODUCTION.strip()]
    lines += usual_names()
    for group, terms in read_terms(COMMON).items():
        lines += describe(group.capitalize(), terms)
    for study in sorted(study_names()):
        for group, terms in read_terms(Terms(study).file).items():
            if group not in LEFT_OUT:
                lines += describe(f"{group.capitalize()} of the {study} study", terms)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
