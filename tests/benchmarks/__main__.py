"""python -m tests.benchmarks [--avx2] [GROUP]..."""

import importlib
import os
import sys
import tempfile

from fncore.dynamics.tiles import has_wide_registers
from fncore.runs.execution.helper import WORKER_ENVIRONMENT

GROUPS = (
    "functional",
    "first_run",
    "cohort",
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
# These hold our kernels and the peers' BLAS to AVX2, on a CPU that has more.
AVX2_ENVIRONMENT = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt",
    "OPENBLAS_CORETYPE": "Haswell",
}

if __name__ == "__main__":
    # Ours and the peers' both run as a worker does. These settings are read as a process starts.
    wanted = WORKER_ENVIRONMENT | (AVX2_ENVIRONMENT if "--avx2" in sys.argv else {})
    if not wanted.items() <= os.environ.items():
        os.execve(sys.executable, sys.orig_argv, os.environ | wanted)
    print("Compiling for", "AVX-512" if has_wide_registers() else "vectors of AVX2's width or less")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    for group in [word for word in sys.argv[1:] if word != "--avx2"] or GROUPS:
        if group not in GROUPS:
            sys.exit(f"The groups are: {', '.join(GROUPS)}")
        print(f"\n{group}", flush=True)
        with tempfile.TemporaryDirectory() as home:
            os.environ["FN_TUI_HOME"] = home
            importlib.import_module(f"tests.benchmarks.{group}").main()
