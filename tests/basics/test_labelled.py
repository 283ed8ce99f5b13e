import numpy as np
import pytest

from fncore.basics.labelled import Labelled, unpadded

VALUES = np.arange(24.0).reshape(2, 3, 4)
ARRAY = Labelled(
    VALUES, {"side": ["left", "right"], "band": [(1, 4), (4, 8), (8, 13)], "n": "abcd"}
)


def test_labels_pick_the_same_entries_as_positions_in_any_order():
    assert ARRAY.at(n="c", side="right", band=(4, 8)) == VALUES[1, 1, 2]
    part = ARRAY.select(n=["d", "a"], side="left")
    assert part.axes == {"band": ARRAY.axes["band"], "n": ["d", "a"]}
    np.testing.assert_array_equal(part.values, VALUES[0][:, [3, 0]])
    np.testing.assert_array_equal(ARRAY.split("n")["b"], VALUES[..., 1])
    np.testing.assert_array_equal(ARRAY.mean("band").ordered("n", "side"), VALUES.mean(axis=1).T)


def test_a_wrong_label_axis_or_shape_is_an_error_and_never_another_entry():
    for wrong in ({"side": "top"}, {"colour": "left"}):
        with pytest.raises(ValueError, match="not in list"):
            ARRAY.at(**wrong)
    with pytest.raises(ValueError, match="axes"):
        Labelled(VALUES, {"side": ["left", "right"]})
    with pytest.raises(ValueError, match="axes"):
        unpadded(VALUES, side="ab", band="abc", n="abcde")


def test_padding_is_cut_off_and_an_undefined_value_inside_stays():
    stored = np.array([[1, np.nan, np.nan], [np.nan] * 3])
    np.testing.assert_array_equal(unpadded(stored, row="a", column="ab").values, [[1, np.nan]])
