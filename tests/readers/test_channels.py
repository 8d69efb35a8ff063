"""The sensors beside the EMG, and files that do not hold one sample in each row."""

import numpy as np
import pytest
from scipy.io import savemat

from myobench.errors import MyobenchError
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture, Channel, Event
from myobench.readers.options import ReadOptions
from myobench.readers.parts import side_by_side
from tests.readers import makers
from tests.readers.makers import EMG, SLOW, rows, text

RANDOM = np.random.default_rng(0)
TRIALS = RANDOM.integers(-99, 99, (6, 2, 50))  # trial, channel, sample
END_TO_END = TRIALS.transpose(0, 2, 1).reshape(-1, 2)


def read(path, events=None, labels=None, **options):
    return read_capture(path, ReadOptions(**{"rate": 1000} | options), events, labels=labels)


@pytest.mark.parametrize(
    "make",
    ["labchart_text", "biopac_text", "biopac_mat", "lvm", "c3d", "tdms", "wfdb", "xdf", "edf"],
)
def test_every_format_keeps_the_force_beside_the_emg(tmp_path, make):
    capture = read(getattr(makers, make)(tmp_path / "a"), target=("force",))
    (force,) = capture.others
    assert (force.name, force.kind, force.sampling_rate) == ("Force", "force", 1000)
    np.testing.assert_allclose(force.values, SLOW, atol=1e-3)
    assert capture.channels == ("EMG TA", "EMG GM")


def test_a_slower_sensor_keeps_its_rate_and_is_aligned_on_request(tmp_path):
    angle = [at if at % 4 == 1 else "" for at in range(400)]
    angle[9] = "7.5V"
    lines = [f"{row},{value}" for row, value in zip(rows(EMG, ","), angle, strict=True)]
    capture = read(text(tmp_path / "a.csv", ["TA,GM,knee (deg)", *lines]))
    (knee,) = capture.named("knee")
    assert (knee.kind, knee.unit, knee.sampling_rate, knee.start) == ("angle", "deg", 250, 0.001)
    np.testing.assert_allclose(capture.aligned([knee])[:7, 0], [np.nan, 1, 2, 3, 4, 5, np.nan])
    np.testing.assert_allclose(capture.aligned([knee], causal=True)[1:7, 0], [1, 1, 1, 1, 5, 5])


def test_a_part_keeps_what_lies_in_it():
    ramp = Channel("ramp", "other", "", 100, np.arange(40.0))
    whole = Capture(EMG, ("a", "b"), 1000, events=(Event("x", 0, 200),), others=(ramp,))
    part = whole.part(105, 300)
    assert part.events == (Event("x", 0, 95),)
    np.testing.assert_allclose(part.aligned(part.others)[:180], whole.aligned([ramp])[105:285])


def test_a_target_is_never_emg(tmp_path):
    glove = RANDOM.normal(size=(400, 3))
    np.savez(tmp_path / "a.npz", signal=EMG, glove=glove.T)
    capture = read(tmp_path / "a.npz", target=("glove",))
    assert np.array_equal(capture.aligned(capture.named("glove")), glove)
    nameless = read(text(tmp_path / "a.txt", rows(np.c_[glove[:, 0], EMG])), target=("ch1",))
    assert nameless.channels == ("ch2", "ch3") and np.array_equal(nameless.samples, EMG)
    with pytest.raises(MyobenchError, match="Did you mean 'glove'"):
        read(tmp_path / "a.npz", variable="signal", target=("glov",))


def test_packed_rows_are_noticed_and_unpacked(tmp_path):
    signal = (RANDOM.normal(size=(2400, 4)) * [3, 30, 10, 60]).round()
    path = text(tmp_path / "a.csv", rows(np.c_[signal.reshape(-1, 20), np.full(480, 2)], ","))
    (notice,) = read(path).warnings
    assert (notice.option, notice.value) == ("samples_per_row", 5)
    assert np.array_equal(read(path, samples_per_row=5).samples, signal)
    assert read(path, samples_per_row=5, label_column="ch21").events == (Event("2", 0, 2400),)
    with pytest.raises(MyobenchError, match="do not divide"):
        read(path, samples_per_row=8)


@pytest.mark.parametrize("axes", ["trial,channel,sample", "sample,channel,trial"])
def test_an_array_of_trials_with_a_label_for_each(tmp_path, axes):
    axes = tuple(axes.split(","))
    array = TRIALS.transpose([("trial", "channel", "sample").index(axis) for axis in axes])
    savemat(tmp_path / "a.mat", {"X": array, "y": [1, 1, 2, 2, 1, 2]})
    with pytest.raises(MyobenchError) as raised:
        read(tmp_path / "a.mat")
    assert (raised.value.option, raised.value.value) == ("axes", axes)
    capture = read(tmp_path / "a.mat", axes=axes, label_column="y")
    assert np.array_equal(capture.samples, END_TO_END) and capture.breaks == (*range(50, 300, 50),)
    assert [(e.start, e.stop) for e in capture.events] == list(capture.trials)
    assert "".join(event.label for event in capture.events) == "112212"
    labels = text(tmp_path / "y.txt", ["class", *"112212"])
    assert read(tmp_path / "a.mat", labels=labels, axes=axes).events == capture.events


def test_a_file_for_each_electrode_with_long_trials_in_its_rows(tmp_path):
    trials = np.tile(TRIALS, 30)
    files = {str(at): text(tmp_path / f"{at}.csv", rows(trials[:, at], ",")) for at in (0, 1)}
    with pytest.raises(MyobenchError, match="--axes trial,sample"):
        read(files["0"])
    capture = side_by_side({n: read(f, axes=("trial", "sample")) for n, f in files.items()})
    assert np.array_equal(capture.samples, trials.transpose(0, 2, 1).reshape(-1, 2))
    assert len(capture.trials) == 6


def test_a_biopatrec_session_is_labelled_by_its_cues(tmp_path):
    session = {"sF": 100, "cT": 1, "rT": 1, "nR": 2, "mov": np.array(["open", "close"], object)}
    savemat(tmp_path / "a.mat", {"recSession": session | {"tdata": np.dstack([EMG, -EMG])}})
    capture = read_capture(tmp_path / "a.mat")
    assert np.array_equal(capture.samples, np.r_[EMG, -EMG]) and capture.breaks == (400,)
    assert capture.events[:2] == (Event("open", 15, 85), Event("Rest", 145, 195))
    assert capture.events[-1] == Event("close", 615, 685)


def test_columns_that_describe_rows_are_kept_as_runs(tmp_path):
    lines = [f"{'ana' if at < 300 else 'ben'},{row}" for at, row in enumerate(rows(EMG, ","))]
    capture = read(text(tmp_path / "a.csv", ["who,TA,GM", *lines]), keep_columns=("who",))
    assert capture.columns == {"who": (Event("ana", 0, 300), Event("ben", 300, 400))}


@pytest.mark.parametrize(("lasts", "stops"), [("next", (200, 400)), (0.05, (60, 250))])
def test_markers_of_onsets_last_as_told(tmp_path, lasts, stops):
    markers = np.zeros(400)
    markers[[10, 200]] = 3
    np.save(tmp_path / "emg.npy", EMG), np.savetxt(tmp_path / "tags.txt", markers)
    files = {"path": tmp_path / "emg.npy", "labels": tmp_path / "tags.txt"}
    assert read(**files).warnings[0].option == "label_lasts"
    events = Event("3", 10, stops[0]), Event("3", 200, stops[1])
    assert read(**files, label_lasts=lasts).events == events


@pytest.mark.parametrize("clock", ["first_sample", "time_column", "elapsed"])
def test_events_are_put_on_the_clock_that_fits(tmp_path, clock):
    count, starts = np.arange(4000), np.array([500, 1500, 2500, 3200])
    times = 0.4 + count / 1000 + 0.3 * (count >= 1200)
    active = ((count >= starts[:, None]) & (count < starts[:, None] + 300)).any(axis=0)
    signal = RANDOM.normal(size=(4000, 2)) * np.where(active, 10, 1)[:, None]
    path = text(tmp_path / "a.csv", ["time (s),TA,GM", *rows(np.c_[times, signal].round(4), ",")])
    onsets = {"first_sample": count / 1000, "time_column": times, "elapsed": times - 0.4}[clock]
    lines = ["label,onset,duration", *(f"fist,{onset:.3f},0.3" for onset in onsets[starts])]
    capture = read(path, text(tmp_path / "events.csv", lines))
    assert capture.events == tuple(Event("fist", start, start + 300) for start in starts)
    assert capture.events_clock == clock
