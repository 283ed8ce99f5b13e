"""What a run shows, in a few plain sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fncore.basics.table import Table, from_rows

Tone = Literal["good", "bad", "undecided", "fact", "caveat"]
TONE_SIGNS = {"good": "✓", "bad": "✗", "undecided": "?", "fact": "·", "caveat": "!"}
MAX_FINDINGS = 6


@dataclass(frozen=True)
class Finding:
    """One sentence about a run, with its tone and the table that supports it."""

    tone: Tone
    sentence: str
    table: str  # the name of the table that holds its numbers


def findings_table(findings: Sequence[Finding]) -> Table:
    """Return the `findings` table, cut to `MAX_FINDINGS` rows by dropping the last findings.

    Caveats are never dropped.
    """
    kept = list(findings)
    for finding in reversed(findings):
        if len(kept) > MAX_FINDINGS and finding.tone != "caveat":
            kept.remove(finding)
    rows = [
        {"finding": finding.sentence, "table": finding.table, "tone": finding.tone}
        for finding in kept
    ]
    return from_rows(rows, ["finding", "table", "tone"])
