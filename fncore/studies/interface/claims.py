"""What a paper says, checked against a run's own numbers."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Generic

import numpy as np

from fncore.basics.keys import Section, keys_of
from fncore.studies.interface.results import Results
from fncore.studies.interface.task import S

REPRODUCED, NOT_REPRODUCED, NOT_APPLICABLE = "reproduced", "not reproduced", "not applicable"
Outcome = tuple[bool | np.bool_, str]  # whether the rule holds, and what was measured
Check = Callable[[Results[S]], Outcome]


class NotTestedError(Exception):
    """The run does not test the claim. The message says what it lacks."""


@dataclass(frozen=True)
class Claim(Generic[S]):
    """One statement of a paper, with the rule and the function that test it on a run."""

    name: str
    paper: str  # what the paper says
    rule: str  # when we call it reproduced
    check: Check[S]


class ClaimList(list[Claim[S]]):
    """A study's claims, in the order in which they are reported."""

    def add(self, name: str, paper: str, rule: str) -> Callable[[Check[S]], Check[S]]:
        """Return a decorator that adds a claim, which the decorated function decides."""

        def register(check: Check[S]) -> Check[S]:
            self.append(Claim(name, paper, rule, check))
            return check

        return register


def all_of(outcomes: Iterable[Outcome]) -> Outcome:
    """Combine outcomes into one that holds if all of them do, and that joins their texts."""
    holds, measured = zip(*outcomes, strict=True)
    return all(holds), "; ".join(measured)


def judge(claim: Claim[S], results: Results[S]) -> tuple[str, str]:
    """Return a claim's verdict on a run, and what was measured or why nothing was."""
    if results.partial:
        return NOT_APPLICABLE, "the run is not finished"
    try:
        holds, measured = claim.check(results)
    except NotTestedError as reason:
        return NOT_APPLICABLE, str(reason)
    return REPRODUCED if holds else NOT_REPRODUCED, measured


def changed_keys(section: Section, free: Collection[str] = (), prefix: str = "") -> list[str]:
    """Return the dotted spec keys that differ from their defaults, other than the `free` ones."""
    declared, changed = keys_of(type(section)), []
    for name, value in section:
        if isinstance(value, Section):
            changed += changed_keys(value, free, f"{name}.")
        elif value != declared[name].default and prefix + name not in free:
            changed.append(prefix + name)
    return changed
