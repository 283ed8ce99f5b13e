import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from fncore.runs.execution import pool
from fncore.runs.execution.worker import compile_kernels
from tui.app.state import precompiler

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the tests start hundreds of processes
gc.set_threshold(50_000, 20, 100)  # Each full collection walks through every loaded library.


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's workspace, config or terminal settings."""
    monkeypatch.setenv("FN_TUI_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("FN_TUI_CONFIG", str(tmp_path / "config.toml"))
    monkeypatch.setenv("FN_TUI_ASCII", "0")
    monkeypatch.setenv("FN_TUI_THEME", "")
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("NO_COLOR", "COLORTERM", "COLUMNS", "LINES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


class InProcess:
    """Stands in for a worker process, which takes seconds to start."""

    def __init__(self, quiet=False):
        pass

    def call(self, function, *arguments):
        return None if function in (compile_kernels, os.nice) else function(*arguments)

    def close(self):
        pass


@pytest.fixture(autouse=True)
def workers(request, monkeypatch):
    """Tests that are not about workers do their runs in this process. `cli` starts real ones."""
    if not request.node.get_closest_marker("real_workers"):
        monkeypatch.setattr(pool, "Helper", InProcess)
        monkeypatch.setattr(precompiler, "Helper", InProcess)
