import numpy as np
import pytest

from myobench.errors import MyobenchError
from myobench.readers.cells import CellReader, Dialect

VALUES = np.random.default_rng(0).normal(0, 300, (2000, 3)).round(9)
ROWS = [f"{a:.9f};{b:.9f};{c:.9f}\n" for a, b, c in VALUES]


def read(rows, columns=(0, 1, 2)):
    reader = CellReader(Dialect(";", ","), "abc", columns)
    return reader.read(["".join(rows).replace(".", ",")], 1), reader.warnings


def test_long_cells_keep_their_values():
    assert np.array_equal(read(ROWS)[0], VALUES)


def test_a_blank_cell_is_missing_and_a_blank_row_is_skipped():
    values, warnings = read([*ROWS, "1;;3\n", *ROWS])
    np.testing.assert_equal(values, [*VALUES, [1, np.nan, 3], *VALUES])
    assert not warnings
    values, warnings = read([*ROWS, ";;\n", *ROWS])
    assert np.array_equal(values, [*VALUES, *VALUES]) and "line 2001" in warnings[0]


def test_a_row_with_only_a_note_beside_the_channels_is_a_missing_sample():
    noted = [row.rpartition(";")[0] + ";rest\n" for row in ROWS]
    values, _ = read([*noted, ";;start\n", *noted], columns=[0, 1])
    np.testing.assert_equal(values, [*VALUES[:, :2], [np.nan] * 2, *VALUES[:, :2]])


@pytest.mark.parametrize("bad", ["1;x;3\n", "1;2;3;4\n5;6\n", "5;6\n1;2;3;4\n"])
def test_a_bad_row_is_named(bad):
    with pytest.raises(MyobenchError, match="Line 2001"):
        read([*ROWS, bad, *ROWS])
