import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal as scipy_signal

from myobench.config.protocols import Windows
from myobench.config.recipes import Recipe
from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.ragged import assemble
from myobench.errors import UnsupportedError
from myobench.evaluation.window_table import window_table
from myobench.features import windowing
from myobench.features.memory import RowMemory
from myobench.readers.content import Capture, Channel

WINDOWS = Windows(length=10, step=5, through="captures")


def recipe(**keys):
    return Recipe(filters="none", features=["MAV"], classifier="lda", **keys)


def captures(gap=None):
    """Two captures of 2 s at 100 Hz, with an accelerometer at half that rate."""
    made = []
    for number in range(2):
        emg = np.random.default_rng(number).normal(size=(200, 2))
        if gap:
            emg[gap] = np.nan
        tilt = Channel("acc", "motion", "g", 50, 9 + np.arange(100.0))
        content = Capture(emg, ("a", "b"), 100, others=(tilt,))
        made.append(CutCapture(f"c{number}", "s", "1", content, (Segment("x", number, 0, 200),)))
    return assemble(made, ["a", "b"], 100, inputs=["emg", "motion"])


def test_memory_is_the_mean_of_each_span_and_the_first_row_stands_in_for_earlier_ones():
    rows = np.array([[1.0, 0], [2, 0], [4, 0], [8, 0], [16, 0]])
    made = RowMemory([0], [1, 3]).push(rows)
    assert made[:, 2:].tolist() == [[1, 1], [1, 1], [2, 1], [4, 1.5], [8, 3]]


def test_memory_does_not_depend_on_how_many_rows_come_at_once():
    rows, memory = np.random.default_rng(0).normal(size=(40, 3)), RowMemory([0, 2], [2, 7])
    pieces = [memory.push(part) for part in np.split(rows, [1, 1, 4, 30])]
    assert_array_equal(np.vstack(pieces), RowMemory([0, 2], [2, 7]).push(rows))


@pytest.mark.parametrize("run_values", [2**23, 64])
def test_a_table_remembers_neither_across_captures_nor_across_a_gap(monkeypatch, run_values):
    monkeypatch.setattr(windowing, "RUN_VALUES", run_values)
    remembering = recipe(memory={"features": ["MAV"], "spans_ms": [100, 300]})
    table = window_table(captures(gap=102), WINDOWS, remembering)
    plain = window_table(captures(gap=102), WINDOWS, recipe()).values
    stretches = np.split(plain, [19, 37, 56])
    assert_array_equal(
        table.values, np.vstack([RowMemory([0, 1], [2, 6]).push(s) for s in stretches])
    )
    assert table.columns[-1] == ("earlier MAV", "-6", 1)


def test_sensors_keep_their_offset_and_are_read_up_to_the_windows_end():
    table = window_table(captures(), WINDOWS, recipe(inputs=["emg", "motion"]))
    assert_allclose(table.values[0, 2:], [11, np.sqrt(2), 9, 13, 9, 13])
    alone = window_table(captures(), WINDOWS, recipe(inputs=["motion"]))
    assert_array_equal(alone.values, table.values[:, 2:])
    assert alone.columns[0] == ("sensor MEAN", "acc", None)


def test_sensors_pass_their_own_filter_afresh_in_each_capture():
    sensors = {"lowpass": {"hz": 5, "order": 2}, "features": ["LAST"]}
    table = window_table(captures(), WINDOWS, recipe(inputs=["motion"], sensors=sensors))
    held = 9 + np.arange(200) // 2
    expected = scipy_signal.lfilter(*scipy_signal.butter(2, 5, fs=100), held)[9::5]
    assert_allclose(table.values[:, 0], np.tile(expected, 2), rtol=1e-5)


def test_a_kind_of_channel_that_is_not_stored_is_refused():
    with pytest.raises(UnsupportedError, match="reads force channels"):
        window_table(captures(), WINDOWS, recipe(inputs=["emg", "force"]))


def test_memory_of_a_feature_that_the_recipe_lacks_is_refused():
    with pytest.raises(ValueError, match="does not compute"):
        recipe(memory={"features": ["WL"]})
