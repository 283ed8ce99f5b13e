"""Tables as files."""

from collections.abc import Sequence
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.basics.files import write_atomically
from fncore.basics.table import Table, columns_of, stack
from fncore.runs.reporting.workbook import workbook
from fncore.runs.storage.run import Run
from fncore.specs.document import flatten
from fncore.specs.released_keys import renamed_values


def require_one_study(runs: Sequence[Run]) -> None:
    """Raise `InputError` unless all the runs are of the same study."""
    studies = {run.spec.study.name: run.id for run in runs}
    if len(studies) > 1:
        kinds = " and ".join(f"{run_id} is {study}" for study, run_id in studies.items())
        raise InputError(f"Runs of different studies have different tables: {kinds}.")


def with_swept_keys(run: Run, table: Table, runs: Sequence[Run]) -> Table:
    """Return `run`'s table with a column for each key that any of `runs` sweeps.

    Where `run` holds such a key fixed, a leading column has that value, so that rows line up.
    """
    columns, fixed = columns_of(table), dict(flatten(run.spec.document))
    swept = dict.fromkeys(key for other in runs for key in other.spec.points[0].swept)
    # In a spec with a list of tables, such as several networks, the first table's value stands.
    values = {key: fixed.get(key, fixed.get(key.replace(".", ".1.", 1))) for key in swept}
    values |= renamed_values(run.spec.document, swept)
    # A list would be taken for a whole column, whereas a tuple is one cell.
    cells = {
        key: tuple(value) if isinstance(value, list) else value for key, value in values.items()
    }
    added = {key: cells[key] for key in swept if key not in run.spec.points[0].swept}
    return Table(added | columns)


def table_of_runs(runs: Sequence[Run], name: str | None) -> Table:
    """Return one run's table, or several runs' tables stacked, with `run` and `name` columns."""
    if len(runs) == 1:
        return runs[0].table(name)
    require_one_study(runs)
    tables = [run.table(name) for run in runs]
    if name not in ("claims", "findings"):
        tables = [
            with_swept_keys(run, table, runs) for run, table in zip(runs, tables, strict=True)
        ]
    return stack(
        Table({"run": run.id, "name": run.name, **columns_of(table)})
        for run, table in zip(runs, tables, strict=True)
    )


def write_table(table: Table, path: Path) -> None:
    """Write a table as an Excel workbook if the name ends in .xlsx, and else as CSV."""
    if path.suffix.lower() == ".xlsx":
        write_file(path, workbook(table))
        return
    if path.suffix.lower() in (".xls", ".xlsm", ".ods"):
        raise InputError(f"{path.name} cannot be written in that format: use .xlsx or .csv.")
    text = table.to_csv()
    # Excel needs a byte order mark to read UTF-8, and plain ASCII is safest without one.
    write_file(path, text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def write_file(path: Path, content: bytes) -> None:
    """Write an output file, atomically where possible. A failure raises `InputError`."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be renamed over
            path.write_bytes(content)
        else:
            write_atomically(path.resolve(), content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
