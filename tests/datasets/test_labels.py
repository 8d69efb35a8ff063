"""A label changes only on evidence. The signals are simulated, with rest at a level of 1."""

import numpy as np
import pytest

import myobench
from myobench.datasets.cutting import marked_stretches
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.pauses import pauses_as_movements
from myobench.datasets.segmenting import activities_of
from myobench.readers.content import Capture, Event
from myobench.survey.content import Wishes, look_inside
from myobench.survey.mains import MainsDetector

pytestmark = pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
RATE = 500
PATTERNS = {"grip": [1, 0.5, 0.3], "open": [0.3, 1, 0.5], "pinch": [0.5, 0.3, 1]}


def made(steps, pattern=(1, 1, 1), seed=0):
    """`steps` are pairs of seconds and the strongest channel's level."""
    levels = np.repeat([level for _, level in steps], [round(s * RATE) for s, _ in steps])
    levels = np.maximum(1, np.outer(levels, pattern))
    return np.random.default_rng(seed).normal(size=levels.shape) * levels


def movements(steps):
    return {name: made(steps, own, seed) for seed, (name, own) in enumerate(PATTERNS.items())}


def survey(signals, events=(), **wishes):
    """What the survey concludes, and each capture's stretches as (label, start, stop) seconds."""
    read = {
        CaptureFile(name, movement=None if events else name): Capture(
            values, tuple(map(str, range(values.shape[1]))), RATE, events=tuple(events)
        )
        for name, values in signals.items()
    }
    activities = {file: activities_of(each) for file, each in read.items()}
    marked = marked_stretches(list(read.items()), ())
    content, stretches, doubts = look_inside(marked, read, activities, False, Wishes(**wishes))
    cuts = {
        file.path: [(each.movement, each.start / RATE, each.stop / RATE) for each in own]
        for file, own in stretches.items()
    }
    return content, cuts, {remark.kind for remark in doubts}


def labels_at(cuts, *seconds):
    return [next((name for name, a, b in cuts if a <= at < b), None) for at in seconds]


REST = {"rest": made([(5, 1)], seed=9)}


@pytest.mark.parametrize("rest", [{}, REST], ids=["floor", "recording"])
def test_a_hold_after_a_surge_keeps_its_label(rest):
    _, cuts, _ = survey(movements([(2, 1), (1, 22), (4, 4)] * 3 + [(2, 1)]) | rest)
    for name in PATTERNS:
        assert labels_at(cuts[name], 0.5, 2.8, 5, 8, 12, 19) == ["rest", name, name] * 2


@pytest.mark.parametrize("rest", [{}, REST], ids=["alone", "recording"])
@pytest.mark.parametrize(
    "steps",
    [[(1, 22), (4, 4)], [(2, 22), (2, 4)] * 4, [(2, 2.5), (2, 20)] * 4],
    ids=["surge", "in turn", "barely above rest"],
)
def test_without_pauses_nothing_becomes_rest(steps, rest):
    content, cuts, _ = survey(movements(steps) | rest)
    assert content.segment is None
    assert all([label for label, *_ in cuts[name]] == [name] for name in PATTERNS)


def test_captures_that_cannot_be_told_stay_whole_and_are_reported():
    content, cuts, doubts = survey(movements([(1, 22), (4, 4)]), segment="detect")
    assert cuts["grip"] == [("grip", 0, 5)] and content.rest is None
    assert "rest_unknown" in doubts and "kept_whole" in dict(content.assumptions)


def test_a_hold_that_all_movements_share_is_no_rest_if_they_open_below_it():
    steps = [(0.2, 1), (1, 22), (4, 4)]
    assert survey({name: made(steps, seed=len(name)) for name in PATTERNS})[0].segment is None


def test_weak_contractions_between_strong_ones_are_repetitions():
    _, cuts, _ = survey(movements([(2, 1), (2, 30), (2, 1), (2, 4)] * 3 + [(2, 1)]))
    assert labels_at(cuts["open"], 3, 5, 7, 9, 15) == ["open", "rest", "open", "rest", "open"]


def test_a_tense_pause_is_left_out_and_reported():
    signals = movements([(2, 1), (2, 30), (5, 1)] * 3)
    signals["grip"][5 * RATE : 9 * RATE, 2] *= 4  # a muscle that the movement hardly uses
    data = myobench.from_arrays(list(signals.values()), RATE, list(signals))
    cuts = data.recordings.isel(recording=data.recordings["from_capture"].values == 0)
    spans = zip(cuts["start"].values, cuts["length"].values, strict=True)
    assert not any(start <= 7.5 * RATE < start + length for start, length in spans)
    assert "unclear_stretch" in [each["kind"] for each in data.audit["findings"]]
    assert data.audit["unscored"] > 1 / 3


def test_the_quietest_movement_is_only_a_candidate_for_rest():
    signals = movements([(2, 1), (2, 20)] * 3) | {"still": made([(12, 1)], seed=5)}
    content, cuts, _ = survey(signals)
    assert (content.rest, content.rest_candidate) == ("rest", "still")
    assert cuts["still"] == [("still", 0, 12)]
    assert "--rest still" in dict(content.assumptions)["rest_candidate"]
    assert labels_at(survey(signals, rest="still")[1]["grip"], 5) == ["still"]


def test_a_movement_that_is_called_rest_is_doubted():
    assert "active_rest" in survey(movements([(2, 1), (2, 20)] * 3), rest="grip")[2]


@pytest.mark.parametrize("pause", [0.8, 2])
def test_gestures_of_a_fifth_of_a_second_are_found(pause):
    _, cuts, _ = survey(movements([(pause, 1), (0.2, 15)] * 6 + [(pause, 1)]))
    for name in PATTERNS:
        found = np.array([span for label, *span in cuts[name] if label == name])
        onsets = pause + (pause + 0.2) * np.arange(6)
        assert found == pytest.approx(np.c_[onsets, onsets + 0.2], abs=0.06)


@pytest.mark.parametrize(("level", "rest", "unmarked"), [(1, "0", None), (8, None, "0")])
def test_a_label_between_the_others_is_rest_only_if_it_is_quiet(level, rest, unmarked):
    labels, levels = "010203" * 2, {"0": level, "1": 3, "2": 12, "3": 20}
    events = [Event(name, at * RATE, (at + 1) * RATE) for at, name in enumerate(labels)]
    content, _, doubts = survey({"all": made([(1, levels[name]) for name in labels])}, events)
    assert (content.rest, content.unmarked) == (rest, unmarked)
    assert ("unmarked_label" in doubts) == bool(unmarked)


@pytest.mark.parametrize("labels", ["123", "1232123"])
def test_a_movement_that_is_merely_in_the_middle_is_not_unmarked(labels):
    events = [Event(name, at * RATE, (at + 1) * RATE) for at, name in enumerate(labels)]
    content, _, _ = survey({"all": made([(1, 4 + int(name)) for name in labels])}, events)
    assert (content.unmarked, content.rest_candidate) == (None, None)


def test_the_held_gestures_of_the_samples_stay_whole(shared):
    folder = shared / "samples/layouts/held_gestures"
    data = myobench.load(folder, pattern="{movement}_{repetition}.csv", rate=200)
    assert (data.movements, data.audit["unscored"]) == (["grip", "point", "wave"], 0)


def test_plantar_flexion_is_not_taken_for_rest(shared):
    from scipy.io import loadmat

    session = loadmat(shared / "data/biopatrec/1.mat", simplify_cells=True)["recSession"]
    data = myobench.from_arrays(list(np.moveaxis(session["tdata"], 2, 0)), 2000, session["mov"])
    paused = data.recordings["cut"].values == "pause"
    assert set(data.recordings["movement"].values[paused]) == {"rest"}
    assert set(data.movements) == {*session["mov"], "rest"}


def test_each_pause_takes_the_labels_of_the_contraction_before_it():
    signals = movements([(2, 1), (2, 20)] * 2 + [(2, 1)])
    recordings = myobench.from_arrays(list(signals.values()), RATE, list(signals)).recordings
    pauses = pauses_as_movements(recordings)
    assert pauses["movement"].values.tolist() == [name for name in PATTERNS for _ in range(3)]
    assert pauses["repetition"].values.tolist() == [1, 1, 2] * 3
    spans = zip(pauses["start"].values, pauses["length"].values, strict=True)
    assert max(pauses["emg"].values[start : start + n].std() for start, n in spans) < 1.1


@pytest.mark.parametrize(("hz", "lines"), [(0, []), (50, [50]), (60, [60]), (180, [60, 120, 180])])
def test_the_lines_that_hum_are_found(hz, lines):
    detector, hum = MainsDetector(), np.sin(2 * np.pi * hz * np.arange(4 * RATE) / RATE)
    for seed in range(4):
        detector.add(Capture(made([(4, 1)], seed=seed) + hum[:, None], ("a", "b", "c"), RATE))
    assert detector.hum_lines() == lines
