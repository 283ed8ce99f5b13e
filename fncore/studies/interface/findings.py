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
    anonymous: str = ""  # the sentence for a shared report, if the other names a person or a file
    is_essential: bool = False  # whether it must stay, however many findings there are


def foremost(findings: Sequence[Finding]) -> list[Finding]:
    """Cut the findings to `MAX_FINDINGS` by dropping the last. Caveats and essential ones stay."""
    kept = list(findings)
    for finding in reversed(findings):
        if len(kept) > MAX_FINDINGS and finding.tone != "caveat" and not finding.is_essential:
            kept.remove(finding)
    return kept


def findings_table(findings: Sequence[Finding]) -> Table:
    """Return the `findings` table."""
    rows = [
        {"finding": finding.sentence, "table": finding.table, "tone": finding.tone}
        for finding in findings
    ]
    return from_rows(rows, ["finding", "table", "tone"])
