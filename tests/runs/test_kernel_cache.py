"""Each call is a new process, as a user's is, with two small kernels in two files."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

INNER = """
from fncore.basics.kernel import kernel
FACTOR = {}

@kernel
def scale(x):
    return FACTOR * x
"""
INTRINSIC = """
from numba import intp
from numba.extending import intrinsic
FACTOR = {}

@intrinsic
def scale(_, x):
    def generate(context, builder, signature, arguments):
        return builder.mul(arguments[0], arguments[0].type(FACTOR))

    return intp(intp), generate
"""
ENCLOSING = """
from numba import intp
from numba.extending import intrinsic

def scaling(factor):
    def generate(context, builder, signature, arguments):
        return builder.mul(arguments[0], arguments[0].type(factor))

    return intrinsic(lambda _, x: (intp(intp), generate))

scale = scaling({})
"""
OUTER = """
from fncore.basics.kernel import kernel
from inner import scale

@kernel
def answer(x):
    return scale(x) + 1

print(answer(10), len(answer._compiled.stats.cache_hits))
"""
GENERIC_CPU = "import os; os.environ['NUMBA_CPU_NAME'] = 'generic'; "
NO_WRITING = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)); "


@pytest.fixture(autouse=True)
def kernels():
    Path("inner.py").write_text(INNER.format(2))
    Path("outer.py").write_text(OUTER)


def call(before=""):
    """Run the outer kernel in a new process; return its answer, and whether it was cached."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").absolute())}
    words = [sys.executable, "-c", f"{before}import outer"]
    answer, hits = subprocess.check_output(words, env=environment).split()
    return int(answer), bool(int(hits))


def test_a_damaged_cache_heals_itself():
    assert call() == (21, False)
    for kind in ("nbi", "nbc"):
        for path in Path("cache").rglob(f"*.{kind}"):
            path.write_bytes(b"")
        assert call() == (21, False)
    assert call() == (21, True)


def test_a_cache_that_cannot_be_written_stops_nothing():
    assert call(NO_WRITING) == (21, False)


def test_a_change_in_a_called_kernel_is_noticed():
    call()
    Path("inner.py").write_text(INNER.format(30))
    assert call() == (301, False)


def test_a_change_in_an_intrinsic_is_noticed():
    for factor in (2, 30):
        Path("inner.py").write_text(INTRINSIC.format(factor))
        assert call() == (10 * factor + 1, False)


def test_a_change_in_what_an_intrinsic_encloses_is_noticed():
    for factor in (2, 30):
        Path("inner.py").write_text(ENCLOSING.format(factor))
        assert call() == (10 * factor + 1, False)


def test_two_kinds_of_cpu_share_no_file_and_so_cannot_swap_their_code():
    def files():
        return {path: path.read_bytes() for path in Path("cache").rglob("*.nb?")}

    call()
    of_this_cpu = files()
    assert call(GENERIC_CPU) == (21, False)
    assert of_this_cpu.items() <= files().items() and len(files()) == 2 * len(of_this_cpu)
    assert call() == call(GENERIC_CPU) == (21, True)
