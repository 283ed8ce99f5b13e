"""A run's findings, as the command line and the app both show them."""

from rich.text import Text

from fncore.basics.table import Table
from fncore.studies.interface.findings import TONE_SIGNS
from tui.drawing import in_alphabet
from tui.drawing.trim import wrap

STYLES = {"good": "bold green", "bad": "bold red", "caveat": "bold yellow"}


def draw_findings(findings: Table, width: int) -> list[Text]:
    """Draw each finding as a wrapped sentence, after a coloured sign for its tone."""
    lines = []
    for finding in findings:
        mark = TONE_SIGNS[finding["tone"]], STYLES.get(finding["tone"], "bold")
        # A number stays on one line with its per cent sign.
        sentence = Text(finding["finding"].replace(" %", "_%"))
        for number, line in enumerate(wrap(sentence, width - 2)):
            line.plain = line.plain.replace("_%", " %")
            line.rstrip()
            lead = Text("  ") if number else Text.assemble(mark, " ")
            lines.append(in_alphabet(lead + line))
    return lines
