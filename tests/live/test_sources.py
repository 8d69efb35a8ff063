import json
import sys
import threading
import time

import numpy as np
import pytest
from live.devices import RATE, held, lines, model_of

from myobench.errors import MyobenchError
from myobench.live.signal_check import check_signal
from myobench.live.sources import lsl, open_source
from myobench.live.sources.clocks import ClockWatch, Gap
from myobench.live.sources.rate_meter import RateMeter, nominal_rate
from myobench.readers.frames import encode_frames
from myobench.readers.options import ReadOptions


def first_samples(name, count, **options):
    """The source, its first samples and its warnings."""
    warnings, parts = [], []
    with open_source(name, ReadOptions(**options), warnings.append) as source:
        with source.reading() as chunks:
            for chunk in chunks:
                parts += [chunk.samples] if len(chunk.samples) else []
                if source.samples >= count:
                    break
        return source, np.concatenate(parts)[:count], warnings


@pytest.fixture
def piped(command, model, tmp_path, monkeypatch):
    def run(data, *flags, model=model):
        (tmp_path / "stream").write_bytes(data)
        with (tmp_path / "stream").open() as file:
            monkeypatch.setattr(sys, "stdin", file)
            return command("predict", model, "-", *flags)

    return run


def test_a_board_at_five_times_the_models_rate_is_refused(command, board, tmp_path):
    model_of(200).save(tmp_path / "slow.json")
    board.stream(lines, held("left"), 1000)
    status, _, errors = command("predict", tmp_path / "slow.json", board.port, "--seconds", 300)
    assert status == 1 and "the model's rate is 200 Hz" in errors
    assert int(errors.split("come at about ")[1].split()[0]) == pytest.approx(1000, rel=0.2)


def metered(arrivals, backlog=False):
    """The meter after these (seconds, samples), and whether it ever contradicted 1000 Hz."""
    meter, contradicted = RateMeter(), False
    for seconds, samples in arrivals:
        meter.add(samples, seconds, backlog)
        contradicted |= meter.contradiction(1000) is not None
    return meter, contradicted


def steady(rate, start=0, stop=12):
    return [(at, round(rate / 50)) for at in np.arange(start, stop, 0.02)]


@pytest.mark.parametrize(
    ("arrivals", "wrong"),
    [
        (steady(1000), False),
        (steady(1250), True),
        (steady(800), True),
        ([(0, 9000), (0.001, 9000), *steady(1000, 0.02)], False),  # a backlog at the start
        ([*steady(1000, 0, 3), (6, 3000), *steady(1000, 6.02)], False),  # a stall, made up for
        ([each for at in range(12) for each in steady(1000, at, at + 0.3)], False),  # many stalls
        (steady(500_000), False),  # a file through a pipe
    ],
)
def test_only_a_steady_wrong_pace_is_an_error(arrivals, wrong):
    assert metered(arrivals)[1] == wrong


def test_a_pipe_that_is_always_full_has_no_pace():
    meter, contradicted = metered(steady(5000), backlog=True)
    assert not contradicted and meter.rate is None


def test_a_small_drift_is_measured():
    meter, contradicted = metered(steady(950))
    assert not contradicted and meter.drift(1000) == pytest.approx(950)
    assert [nominal_rate(rate) for rate in (994, 1019, 871.3)] == [1000, 1024, 871]
    assert nominal_rate(1019, preferred=1000) == 1000


@pytest.mark.parametrize("size", [1, 64, 2000])
@pytest.mark.parametrize(
    ("ticks", "gaps"),
    [
        (np.arange(1000) % 256, []),
        (np.delete(np.arange(1000), range(510, 515)) % 256, [Gap(510, 5)]),
        (np.delete(np.arange(1000) / 1000, range(20, 30)), [Gap(20, 10)]),
        (np.arange(1000) // 2, []),  # millis() at 2 kHz
        (np.r_[np.arange(5000, 5400), np.arange(600)], [Gap(400, 0)]),
    ],
)
def test_gaps_in_a_clock(ticks, gaps, size):
    watch = ClockWatch("clock")
    chunks = (ticks[first : first + size] for first in range(0, len(ticks), size))
    assert [gap for chunk in chunks for gap in watch.push(chunk)] == gaps


def test_lines_report_a_gap_and_a_new_header(piped):
    header, values = "sample,ch1,ch2,ch3,ch4\n", held("left")
    rows = np.column_stack([np.arange(len(values)), values])
    status, output, errors = piped(lines(rows[:400], header) + lines(rows[450:], header))
    assert status == 0 and output.count("left") == 15
    assert "gap after sample 400: about 50 sample(s)" in errors and "1 new header" in errors
    assert "damaged" not in errors


def test_a_header_that_moves_the_columns_stops_the_decisions(piped):
    values = held("left")
    status, _, errors = piped(
        lines(values, "ch1,ch2,ch3,ch4\n") + lines(values, "ch2,ch1,ch3,ch4\n")
    )
    assert status == 1 and "new header line changes the columns" in errors


def test_a_port_has_one_reader(board, command, model):
    with open_source(board.port, ReadOptions(), print):
        status, _, errors = command("predict", model, board.port)
    assert status == 1 and "in use by another program" in errors
    with open_source(board.port, ReadOptions(), print) as source:
        assert source.port.is_open


def test_inspect_measures_a_port_and_checks_its_channels(board, command):
    values = held("rest", seconds=2)
    values[:, 2] = 2048
    board.stream(encode_frames, values, 500)
    found = json.loads(command("inspect", board.port, "--json", "--seconds", 5)[1])
    assert found["measured_rate"] == pytest.approx(500, rel=0.1)
    assert [each["state"] for each in found["signal"].values()] == ["good", "good", "flat", "good"]


def test_inspect_describes_the_simulated_source(command):
    output = command("inspect", "simulated", "--seconds", 0.1, "--rate", 200)[1]
    assert "a simulated wearer" in output and "200 Hz" in output


def test_each_fault_of_an_electrode_is_named():
    values = np.tile(held("rest")[:, :1].astype(float), 8)
    values[:, 0] = 0
    values[:, 1] = np.clip(2048 + 300 * (values[:, 1] - values[:, 1].mean()), 0, 4095)
    values[:, 2] += 40 * np.sin(2 * np.pi * 60 * np.arange(RATE) / RATE)
    values[:, 3] += np.random.default_rng(0).normal(0, 50, RATE)
    values[:, 4] += np.linspace(0, 300, RATE)  # a drifting baseline is no fault
    values[:, 5] = np.nan
    states = [each.state for each in check_signal(values, RATE, (0, 4095))]
    assert states == ["flat", "clipped", "humming", "noisy", "good", "flat", "good", "good"]


def test_a_replay_takes_its_time_and_decides_as_the_file_does(command, model, capture):
    began = time.monotonic()
    assert command("predict", model, f"replay:{capture}") == command("predict", model, capture)
    assert time.monotonic() - began >= 1.5


def test_the_simulated_wearer_rests_and_then_moves(command, model):
    _, output, errors = command("predict", model, "simulated", "--seconds", 3)
    rows = output.splitlines()
    assert (rows[20], rows[-1]) == ("1.2,rest", "3.0,left") and "simulated" in errors


def lsl_sender(pylsl, name, values, stamps, rate=RATE):
    """Sends once an inlet listens, and lives as long as the returned outlet."""
    info = pylsl.StreamInfo(name, "EMG", values.shape[1], rate, pylsl.cf_float32, "")
    info.set_channel_labels(["ch1", "ch2", "ch3", "ch4", "Force"][: values.shape[1]])
    outlet = pylsl.StreamOutlet(info)

    def send():
        if outlet.wait_for_consumers(30):
            outlet.push_chunk(values.astype(np.float32), list(stamps))

    threading.Thread(target=send).start()
    return outlet


def test_lsl_decides_as_the_file_does_and_reports_a_gap(pylsl, command, model, capture):
    values = np.loadtxt(capture, delimiter=",")
    stamps = pylsl.local_clock() + np.arange(len(values)) / RATE
    stamps[1200:] += 0.03
    name = "arm's EMG"
    _outlet = lsl_sender(pylsl, name, np.column_stack([values, values[:, 0]]), stamps)
    status, output, errors = command("predict", model, f"lsl:{name}", "--seconds", 1.5)
    assert (status, output) == command("predict", model, capture)[:2]
    assert "gap after sample 1200: about 30 sample(s)" in errors


def test_lsl_at_another_rate_or_under_another_name(pylsl, command, model, monkeypatch):
    _outlet = lsl_sender(pylsl, "slow", held("left"), 1 + np.arange(RATE), rate=250)
    assert "250 Hz, but the model's is 1000 Hz" in command("predict", model, "lsl:slow")[2]
    monkeypatch.setattr(lsl, "SEARCH_S", 1.5)
    assert "no LSL stream has this name" in command("predict", model, "lsl:slo")[2]


def test_brainflow_synthetic_and_playback_boards(tmp_path):
    brainflow = pytest.importorskip("brainflow")
    source, samples, warnings = first_samples("brainflow:synthetic", 300)
    assert (source.rate, source.emg, source.simulated, warnings) == (250, 16, True, [])
    assert source.channels[16] == "accel_x" and samples.std(axis=0).all()

    data = np.zeros((32, 260))
    data[0], data[1:17] = np.delete(np.arange(270), range(100, 110)) % 256, samples[:260, :16].T
    data[30] = 1e9 + np.arange(260) / 250
    brainflow.DataFilter.write_file(data, str(tmp_path / "board.csv"), "w")
    name = f"brainflow:playback,file={tmp_path / 'board.csv'},master_board=synthetic"
    _, played, warnings = first_samples(name, 250, channels=("ch2", "ch1"))
    np.testing.assert_allclose(played[:, :2], samples[:250, [1, 0]], atol=1e-5)
    assert len(warnings) == 1 and "about 10 sample(s) were lost" in warnings[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("brainflow:syntetic", "Did you mean 'synthetic'"),
        ("brainflow:synthetic,port=1", "no setting 'port'"),
        ("brainflow:playback,file=absent.csv,master_board=synthetic", "cannot be opened"),
        ("replay:absent.csv", "absent.csv: No such file"),
    ],
)
def test_a_wrong_source_gets_a_clear_error(name, message):
    pytest.importorskip("brainflow")
    with pytest.raises(MyobenchError, match=message):
        first_samples(name, 1)


def test_mostly_rejected_activity_suggests_calibrating(piped, tmp_path):
    model_of(reject_below=0.9).save(tmp_path / "wary.json")
    values = held("left", "rest", "right", seconds=6).astype(float)
    assert "calibrate" not in piped(lines(values), model=tmp_path / "wary.json")[2]
    values[12_000::100, 0] = np.nan  # no window can be decided
    assert piped(lines(values), model=tmp_path / "wary.json")[2].count("calibrate the model") == 1


def test_labels_are_scored_under_the_names_of_training(command, tmp_path):
    import myobench

    labels = np.repeat([0, 1, 2] * 4, RATE)
    values = np.column_stack([held(*["rest", "left", "right"] * 4), labels])
    path = tmp_path / "labelled.csv"
    path.write_bytes(lines(values, "a,b,c,d,label\n"))
    names = {"0": "rest", "1": "left", "2": "right"}
    data = myobench.load(path, rate=RATE, label_column="label", movements=names, segment=False)
    myobench.train(data, "hudgins_lda").save(tmp_path / "model.json")
    errors = command("predict", tmp_path / "model.json", path, "--label-column", "label")[2]
    assert "accuracy 100.0 %" in errors and "does not know" not in errors
