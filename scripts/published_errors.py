"""Measure how far the paper's published fits miss, for the error bands of `fn-tui predict`.

    python scripts/published_errors.py RING_RUN PLANE_RUN HUMAN_RUN

The runs are those of the presets subsampling-ring, subsampling-plane and subsampling-human.
"""

import sys

import fncore
from fncore.basics.table import Table, columns_of, stack
from fncore.studies.subsampling.accuracy import error_table
from fncore.studies.subsampling.observations import observe
from fncore.studies.subsampling.published import ERRORS, LAWS
from fncore.studies.subsampling.scaling import predict_windows


def errors_of(law: str, reference: str) -> Table:
    seen = observe(fncore.open_run(reference).report().results.by_point)
    columns = columns_of(error_table(seen, predict_windows(LAWS[law], seen)))
    short = {
        name: [round(cell, 4) if isinstance(cell, float) else cell for cell in cells]
        for name, cells in columns.items()
    }
    return Table({"law": law, **short})


if __name__ == "__main__":
    tables = (errors_of(law, run) for law, run in zip(LAWS, sys.argv[1:], strict=True))
    ERRORS.write_text(stack(tables).to_csv(), encoding="utf-8")
