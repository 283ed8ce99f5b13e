"""python -m tests.benchmarks [GROUP]..."""

import importlib
import os
import sys
import tempfile

from fncore.runs.execution.helper import WORKER_ENVIRONMENT

GROUPS = (
    "functional",
    "head",
    "whole_brain",
    "measures",
    "app",
    "generators",
    "subsampling",
    "attractors",
    "scale",
    "significance",
    "prediction",
    "checks",
    "files",
)

if __name__ == "__main__":
    # Ours and the peers' both run as a worker does. These settings are read as a process starts.
    if not WORKER_ENVIRONMENT.items() <= os.environ.items():
        os.execve(sys.executable, sys.orig_argv, os.environ | WORKER_ENVIRONMENT)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    for group in sys.argv[1:] or GROUPS:
        if group not in GROUPS:
            sys.exit(f"The groups are: {', '.join(GROUPS)}")
        print(f"\n{group}", flush=True)
        with tempfile.TemporaryDirectory() as home:
            os.environ["FN_TUI_HOME"] = home
            importlib.import_module(f"tests.benchmarks.{group}").main()
