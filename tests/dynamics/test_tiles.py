"""The tiles of every kind of CPU, against NumPy's product."""

import numba
import numpy as np
import pytest

from fncore.dynamics.tiles import has_wide_registers, tile_product


@pytest.mark.parametrize(("height", "width", "left"), [(5, 64, 0), (5, 16, 48), (1, 32, 16)])
def test_a_tile_adds_its_part_of_the_product(height, width, left):
    rng, add = np.random.default_rng(0), tile_product(height, width)
    total, dense, values = (rng.random(shape, np.float32) for shape in ((12, 64), (9, 64), (7, 10)))
    rows, expected = rng.integers(9, size=7, dtype=np.uint32), total.copy()
    columns = slice(left, left + width)
    expected[5 : 5 + height, columns] += values[1:6, 3 : 3 + height].T @ dense[rows[1:6], columns]
    numba.njit(lambda a, b, c, d: add(a, b, c, d, (1, 6), (2, 3, left)))(total, dense, values, rows)
    assert total == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("features", "is_wide"), [("+avx2,+avx512f", True), ("+avx2,-avx512f", False), ("", False)]
)
def test_tiles_follow_the_features_that_numba_compiles_for(monkeypatch, features, is_wide):
    monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
    assert has_wide_registers() == is_wide
