"""python -m tests.benchmarks [GROUP]..."""

import importlib
import os
import sys
import tempfile

GROUPS = ("functional", "app", "generators", "subsampling", "attractors", "scale")

if __name__ == "__main__":
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    for group in sys.argv[1:] or GROUPS:
        if group not in GROUPS:
            sys.exit(f"The groups are: {', '.join(GROUPS)}")
        print(f"\n{group}", flush=True)
        with tempfile.TemporaryDirectory() as home:
            os.environ["FN_TUI_HOME"] = home
            importlib.import_module(f"tests.benchmarks.{group}").main()
