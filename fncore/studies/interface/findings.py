"""What a run shows, in a few plain sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fncore.basics.table import Table, from_rows

Tone = Literal["good", "bad", "undecided", "fact", "caveat"]
TONE_SIGNS = {"good": "✓", "bad": "✗", "undecided": "?", "fact": "·", "caveat": "!"}
MOST_FINDINGS = 6


@dataclass(frozen=True)
class Finding:
    tone: Tone
    sentence: str
    table: str  # where its numbers are


def findings_table(findings: Sequence[Finding]) -> Table:
    """If there are too many, the last go first, and caveats never."""
    kept = list(findings)
    for finding in reversed(findings):
        if len(kept) > MOST_FINDINGS and finding.tone != "caveat":
            kept.remove(finding)
    rows = [{"finding": one.sentence, "table": one.table, "tone": one.tone} for one in kept]
    return from_rows(rows, ["finding", "table", "tone"])
