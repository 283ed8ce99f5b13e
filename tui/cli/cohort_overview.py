"""What `inspect` prints of a cohort."""

import json
from collections import Counter
from pathlib import PurePath

from fncore.basics.table import Table, from_rows
from fncore.basics.wording import count, listed
from fncore.studies.interface.study import Overview
from tui.cli.output import print_table, wrapped


def print_cohort(overview: Overview, as_json: bool) -> None:
    """Print who is in a cohort, in which group and with which files, and what was left out."""
    subjects = list(dict.fromkeys(member.subject for member in overview.members if member.subject))
    files = [file for member in overview.members for file in member.files]
    if as_json:
        facts = overview._asdict()
        people = [member._asdict() for member in facts.pop("members")]
        facts |= {"problem": overview.problem or None, "compare": overview.compare or None}
        cohort = {"kind": "cohort", "subjects": subjects, "files": files, "people": people}
        print(json.dumps(cohort | facts, indent=1))
        return
    sizes = Counter(member.level for member in overview.members if member.level)
    lines = [
        f"Found {count(len(subjects), 'subject')} with {count(len(files), 'file')}, not opened."
    ]
    if sizes:
        by_level = listed([f"{size} in {level}" for level, size in sizes.items()], max_items=8)
        lines.append(f"By {overview.compare}: {by_level}.")
    lines += [f"{name}: {listed(values, max_items=8)}" for name, values in overview.fields.items()]
    print(*map(wrapped, [*lines, *overview.notes]), sep="\n", end="\n\n")
    rows = [
        {"subject": member.subject, "level": member.level, "file": PurePath(file).name}
        for member in overview.members
        for file in member.files
    ]
    table, columns = from_rows(rows), ["subject", "level", "file"] if sizes else ["subject", "file"]
    if rows:
        print_table(Table({name: table[name] for name in columns}))
    if overview.left_out:
        print()
        names = [PurePath(file).name for file in overview.left_out]
        print_table(Table({"left out": names, "why": list(overview.left_out.values())}))
    if overview.problem:
        print(f"\n{wrapped(f'A run would be refused. {overview.problem}')}")
