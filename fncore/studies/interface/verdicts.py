"""The verdicts on a run's claims, how firm each is, and which hold for controls too."""

import functools
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Generic

import numpy as np

from fncore.basics.streams import stream
from fncore.basics.table import Table
from fncore.basics.wording import count, percent
from fncore.studies.interface.claims import NOT_APPLICABLE, REPRODUCED, Claim, judge
from fncore.studies.interface.results import Results
from fncore.studies.interface.task import S

RESAMPLES = 100


class Verdicts(Generic[S]):
    """The verdicts on a run's claims, as a table or as one sentence."""

    def __init__(
        self, claims: Sequence[Claim[S]], results: Results[S], nulls: Mapping[str, Results[S]]
    ) -> None:
        """Judge each claim on the results, and on each of `nulls`.

        `nulls` holds the same results with a control in place of the brain, by column name.
        """
        self._claims, self._results = claims, results
        judged = [judge(claim, results) for claim in claims]
        self._verdicts = [verdict for verdict, _ in judged]
        self._measured = [measured for _, measured in judged]
        self._under_nulls = {
            name: [judge(claim, null)[0] for claim in claims] for name, null in nulls.items()
        }

    def table(self) -> Table:
        """Return the `claims` table: one row a claim, with a column for each control."""
        columns = {
            "claim": [claim.name for claim in self._claims],
            "verdict": self._verdicts,
            "measured": self._measured,
            "paper": [claim.paper for claim in self._claims],
            "rule": [claim.rule for claim in self._claims],
            "stability": self._stabilities(),
        }
        nulls = {**self._under_nulls, "needs_brain": self._needs_brain} if self._under_nulls else {}
        return Table(columns | nulls)

    def line(self, possessive: str) -> str:
        """Sum up the verdicts in a sentence, such as "25 of the paper's 28 claims hold."

        `possessive` is "the paper's" or "the papers'". The result is empty if no claim was tested.
        """
        held, total = self._verdicts.count(REPRODUCED), len(self._verdicts)
        tested = total - self._verdicts.count(NOT_APPLICABLE)
        if not tested:
            return ""
        if tested == total:
            verb = "holds" if held == 1 else "hold"
            text = f"{held} of {possessive} {count(tested, 'claim')} {verb}"
        else:
            text = f"{tested} of {possessive} {total} claims tested, {held} upheld"
        if self._under_nulls and held:
            text += f"; {self._needs_brain.count(False)} of those need no brain"
        return f"{text}."

    @functools.cached_property
    def _needs_brain(self) -> list[bool | None]:
        """For each claim, whether it holds under none of the controls.

        It is None for a claim that does not hold, or that no control tests.
        """
        needs: list[bool | None] = []
        for verdict, *under_nulls in zip(self._verdicts, *self._under_nulls.values(), strict=True):
            is_undecided = verdict != REPRODUCED or set(under_nulls) == {NOT_APPLICABLE}
            needs.append(None if is_undecided else REPRODUCED not in under_nulls)
        return needs

    def _stabilities(self) -> list[float | None]:
        """Return, for each claim, the share of bootstrap resamples that give the same verdict.

        Realizations are resampled. The share is None for an untested claim, or with one
        realization.
        """
        realizations = self._results.total // len(self._results.points)
        tested = [i for i, verdict in enumerate(self._verdicts) if verdict != NOT_APPLICABLE]
        if realizations < 2 or not tested:
            return [None] * len(self._claims)
        draws = stream(0, 0, "stability").integers(realizations, size=(RESAMPLES, realizations))
        agreements = dict.fromkeys(tested, 0)
        # Few realizations have few resamples, and judging one can mean fitting many curves.
        for drawn, times in Counter(map(tuple, np.sort(draws).tolist())).items():
            resample = resampled(self._results, drawn)
            for index in tested:
                if judge(self._claims[index], resample)[0] == self._verdicts[index]:
                    agreements[index] += times
        return [
            agreements[i] / RESAMPLES if i in agreements else None for i in range(len(self._claims))
        ]


def resampled(results: Results[S], realizations: Sequence[int]) -> Results[S]:
    """Return a finished run's results as if every point had exactly these realizations.

    All points get the same ones, since points often share their graphs.
    """
    rows = np.arange(results.total).reshape(len(results.points), -1)[:, realizations].ravel()
    by_task = {name: array for name, array in results.arrays.items() if "/" not in name}
    return results.with_arrays({name: array[rows] for name, array in by_task.items()})


def claim_details(row: Mapping[str, Any]) -> dict[str, str]:
    """Put into words the cells of a `claims` row, other than the claim's name and verdict."""
    details = {}
    for column, cell in row.items():
        if column == "stability" and cell is not None:
            details[column] = f"the same in {percent(cell)} of resamples"
        elif isinstance(cell, str) and column not in ("claim", "verdict", "partial"):
            details[column.replace("_", " ")] = cell
    return details
