"""Each person comes back in their own group, whatever the ids, or the cohort is refused."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import fncore
from fncore.readers.missing import missing_codes
from fncore.readers.subject_ids import match_ids
from tests.support import ROOT, command, report, rows

AWKWARD = ROOT / "tests/readers/awkward-cohorts"
IDS = st.builds(
    lambda prefix, number, width: f"{prefix}{number:0{width}}",
    st.sampled_from(["", "", "P", "S", "p", "HC", "subject"]),
    st.integers(1, 6),
    st.integers(1, 3),
)


@pytest.mark.parametrize(
    ("files", "table", "expected"),
    [
        ("01 P01", "sub-01 sub-P01", "sub-01 sub-P01"),
        ("01 P01", "sub-01", "sub-01 -"),
        ("P01 P02", "S01 S02", "- -"),
        ("P01 P02", "2 1", "1 2"),
        ("P01 S02", "1 2", "- -"),
        ("07 8", "Subject7 8.0", "Subject7 8.0"),
        ("1 01", "1 001", "1 -"),
        ("1", "01 001", "-"),
        ("0050001", "50001", "50001"),
    ],
)
def test_an_exact_id_wins_and_a_loose_match_is_one_to_one(files, table, expected):
    matches = match_ids(files.split(), table.split()).table_ids
    assert [matches.get(name, "-") for name in files.split()] == expected.split()


@pytest.mark.parametrize(
    ("values", "sure", "doubtful"),
    [
        ([90, 120, -9999], [-9999], []),
        ([20, 30, 9999, -999], [-999, 9999], []),
        ([90, 100, 120, -9999, -9689 - 9999], [-9999], []),
        ([9, 12, 16, 77, 88], [], [77, 88]),
        ([20, 30, 99], [], [99]),
        ([1, 2, 9], [], [9]),
        ([60, 85, 99], [], []),
        ([-1, 0, 1], [], []),
        ([-1, 1], [], []),
        ([7000, 9000, 9999], [], []),
    ],
)
def test_a_code_is_a_usual_one_that_lies_far_from_the_rest(values, sure, doubtful):
    assert missing_codes(np.array(values, float)) == (sure, doubtful)


@st.composite
def cohorts(draw):
    """People with an id, a group or none, the tasks and runs that they have, and a gap or none."""
    ids = draw(st.lists(IDS, min_size=4, max_size=9, unique_by=str.lower))
    tasks = draw(st.sampled_from([["rest"], ["rest"], ["rest", "movie"]]))
    return [
        {
            "id": name,
            "group": draw(st.sampled_from(["a", "b", "a", "b", "n/a", "-9999"]))
            if n > 1
            else "ab"[n],
            "tasks": draw(st.sampled_from([tasks, tasks[:1]])),
            "runs": draw(st.integers(1, 2)),
            "gap": draw(st.sampled_from([None, None, np.nan, 0])),
        }
        for n, name in enumerate(ids)
    ]


def write_bids(folder, people, order, prefix):
    """Write matrices that say whose they are: person n's are all n + 1, plus 50 in a movie."""
    for number, person in enumerate(people):
        for task in person["tasks"]:
            for run in range(person["runs"]):
                matrix = np.full((8, 8), number + 1.0 + 50 * (task == "movie"))
                if person["gap"] is not None:
                    matrix[number % 2], matrix[:, number % 2] = person["gap"], person["gap"]
                subject = f"sub-{person['id']}"
                path = folder / subject / f"func/{subject}_task-{task}_run-{run}_relmat.tsv"
                path.parent.mkdir(parents=True, exist_ok=True)
                np.savetxt(path, matrix, delimiter="\t")
    lines = [f"{prefix}{person['id']}\t{person['group']}" for person in order]
    (folder / "participants.tsv").write_text("\n".join(["participant_id\tgroup", *lines]))


@settings(max_examples=60)
@given(cohorts(), st.data(), st.sampled_from(["sub-", ""]), st.booleans())
def test_everyone_is_in_their_own_group_with_their_own_values(people, data, prefix, is_chosen):
    folder = Path(tempfile.mkdtemp(dir=".")).absolute()
    write_bids(folder, people, data.draw(st.permutations(people)), prefix)
    changes = {"cohort.files": folder, "statistics.permutations": 199, "graphs.densities": [0.5]}
    changes |= {"cohort.where": "task=rest"} if is_chosen else {}
    expected = {
        (person["id"], person["group"]): number + 1
        for number, person in enumerate(people)
        if person["group"] in ("a", "b")
    }
    is_mixed = any(len(person["tasks"]) > 1 and person["group"] in ("a", "b") for person in people)
    if is_mixed and not is_chosen:
        event("refused")
        with pytest.raises(fncore.InputError, match="more than one task"):
            report("cohort-fmri", changes)
        return
    values = rows(report("cohort-fmri", changes).table("samples"), measure="mean_strength")
    assert {(entry["realization"], entry["group"]): entry["value"] for entry in values} == expected


@settings(max_examples=300)
@given(st.lists(IDS, max_size=8, unique=True), st.lists(IDS, max_size=8, unique=True))
def test_no_two_ids_share_a_row_and_none_gives_up_its_exact_match(files, table):
    matches = match_ids(files, table).table_ids
    assert len(set(matches.values())) == len(matches)
    assert all(matches[name] == name for name in set(files) & set(table))
    assert all(
        row == name or (row not in files and name not in table) for name, row in matches.items()
    )


def test_inspect_shows_who_is_in_which_group_and_what_a_run_would_refuse():
    summary = json.loads(command("inspect", AWKWARD / "two_tasks", "--json").stdout)
    assert (summary["kind"], len(summary["subjects"]), len(summary["files"])) == ("cohort", 12, 18)
    assert summary["fields"]["task"] == ["movie", "rest"] and "one task" in summary["problem"]
    chosen = ("--set", "cohort.where=task=rest,subject!=sub-03")
    summary = json.loads(command("inspect", AWKWARD / "two_tasks", "--json", *chosen).stdout)
    assert (summary["problem"], len(summary["left_out"])) == (None, 7)
    assert summary["people"][-1] == {
        "subject": "12",
        "level": "patient",
        "files": ["sub-12/func/sub-12_task-rest_relmat.tsv"],
    }
    printed = " ".join(command("inspect", AWKWARD / "ids_with_p").stdout.split())
    assert "4 in control and 7 in patient" in printed and "P01 patient sub-P01_task" in printed


def test_a_loose_match_is_reported_and_a_person_with_two_rows_gets_the_right_one():
    rows = [f"Subject{n},{visit},{'xy'[(n + visit) % 2]}" for n in range(1, 4) for visit in (1, 2)]
    Path("people.csv").write_text("\n".join(["subject,visit,drug", *rows]))
    for name in (f"0{n}_{visit}.csv" for n in range(1, 4) for visit in (1, 2)):
        Path(name).touch()
    options = ["--json", "--set", "cohort.participants=people.csv", "--set", "cohort.compare=drug"]
    summary = json.loads(command("inspect", "{subject}_{visit}.csv", *options).stdout)
    assert summary["people"][0] == {"subject": "01", "level": "x", "files": ["01_1.csv"]}
    assert "01 with Subject1" in summary["notes"][0]
    summary = json.loads(command("inspect", "{subject}_{day}.csv", *options).stdout)
    assert "has 01 more than once, on lines 2 and 3" in summary["problem"]


def test_a_tables_row_numbers_are_no_ids_and_two_columns_that_fit_are_refused():
    for subject in range(1, 5):
        Path(f"{subject}.npy").touch()

    def inspected(header, *more):
        lines = [f"{row + 1},{4 - row},{'ab'[row // 2]}" for row in range(4)]
        Path("people.csv").write_text("\n".join([header, *lines]))
        keys = ["--set", "cohort.participants=people.csv", *more]
        return command(
            "inspect", "{subject}.npy", "--json", *keys, code=2 * (header[0] == "N" and not more)
        )

    assert json.loads(inspected(",record,group").stdout)["people"][0]["level"] == "b"
    assert "cohort.id_column" in inspected("No,record,group").stderr
    decided = inspected("No,record,group", "--set", "cohort.id_column=record")
    assert json.loads(decided.stdout)["people"][0]["level"] == "b"


def test_a_stack_that_names_its_people_is_matched_by_name_and_not_by_order():
    names = [f"p{number}" for number in range(6)]
    stack = np.arange(1.0, 7)[:, None, None] * np.ones((6, 8, 8))
    np.savez("stack.npz", conn=stack[::-1], subject_ids=names[::-1])
    Path("people.csv").write_text(
        "\n".join(["id,group", *(f"p{n},{'ab'[n // 3]}" for n in range(6))])
    )
    changes = {"cohort.files": "stack.npz", "cohort.participants": "people.csv"}
    values = rows(report("cohort-fmri", changes).table("samples"), measure="mean_strength")
    assert {entry["realization"]: (entry["group"], entry["value"]) for entry in values} == {
        name: ("ab"[number // 3], number + 1) for number, name in enumerate(names)
    }
