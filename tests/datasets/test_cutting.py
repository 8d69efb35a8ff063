import numpy as np

from myobench.datasets.cutting import cut
from myobench.datasets.pattern import CaptureFile
from myobench.readers.content import Capture, Event


def capture(name, labels="", **fields):
    """A file of 100 samples, or of 100 for each letter of `labels`."""
    events = tuple(Event(label, 100 * i, 100 * i + 100) for i, label in enumerate(labels))
    samples = np.zeros((100 * max(1, len(labels)), 1))
    return CaptureFile(name, **fields), Capture(samples, ("a",), 1000, events=events)


def numbers(*files, ignore=()):
    captures = cut(files, ignore, 4)
    return [" ".join(f"{s.movement}{s.repetition}" for s in c.segments) for c in captures]


def spans(*files):
    return [(s.start, s.stop) for c in cut(files, (), 4) for s in c.segments]


def test_a_numbered_file_is_one_repetition():
    file = capture("f", "xy", movement="a", repetition=0)
    assert (numbers(file), spans(file)) == (["a0"], [(0, 200)])


def test_the_only_file_of_a_movement_is_cut_into_blocks():
    assert spans(capture("f", movement="a")) == [(0, 25), (25, 50), (50, 75), (75, 100)]


def test_several_files_of_a_movement_are_its_repetitions():
    files = [capture(name, movement=name[0]) for name in ("a_9h", "a_10h", "b_9h", "b_10h")]
    assert numbers(*files) == ["a1", "a2", "b1", "b2"]


def test_events_are_numbered_on_through_a_session_and_afresh_in_the_next():
    files = capture("1", "ab"), capture("2", "b-a"), capture("3", "ab", session="2")
    assert numbers(*files, ignore=["-"]) == ["a1 b1", "b2 a2", "a1 b1"]


def test_rest_between_movements_shares_their_numbers():
    assert numbers(capture("f", "rarbrarb")) == ["r1 a1 r1 b1 r2 a2 r2 b2"]


def test_movements_made_once_are_cut_into_blocks():
    assert spans(capture("f", "ab"))[3:6] == [(75, 100), (100, 125), (125, 150)]
    assert numbers(capture("f", "rarbrcrd"))[0].startswith("r1 a1 a2 a3 a4 r2 b1")
