import contextlib

import psutil
import pytest

from tests.support import processes_of


@pytest.fixture(autouse=True)
def no_survivors(home):
    """A test that fails must not leave workers behind."""
    yield
    for process in processes_of(home):
        with contextlib.suppress(psutil.Error):
            process.kill()
