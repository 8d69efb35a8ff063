import csv
import gc
import io
import re
import signal
import sys
import time
import tracemalloc

import numpy as np
import pytest
from export.trained import counts, model_of, params_with, subject, train
from hypothesis import given, settings
from hypothesis import strategies as st
from myobench.export.streams import StreamDecoder
from myobench.models.postprocessing import REJECTED

from myobench.config.protocols import Windows
from myobench.datasets.simulate import hex_text
from myobench.errors import MyobenchError
from myobench.features.windowing import window_features
from myobench.live.predictor import Predictor
from myobench.live.timing import Durations
from myobench.readers.frames import encode_frames
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.saved.matching import channel_positions
from myobench.saved.model import Signal
from myobench.saved.model_file import save_model
from myobench.signal.filtering import filter_dataset


def lines(values, header="", separator=",", end="\n"):
    rows = [separator.join(map(str, row)) for row in values.tolist()]
    return (end.join([*[header] * bool(header), *rows]) + end).encode()


def pairs(values):
    rows = ("12:00:00.000 -> TA:{} GM:{} BF:{} VL:{}\r\n".format(*row) for row in values.tolist())
    return "".join(rows).encode()


STREAMS = {
    "raw frames": encode_frames,
    "frames ending in 0D": lambda values: encode_frames(values, FrameLayout(terminator="0D")),
    "hex text": hex_text,
    "hex after a banner": lambda values: (
        b"=~=~= PuTTY log, port 3 =~=~=\r\n" * 9 + hex_text(values)
    ),
    "hex in UTF-16": lambda values: hex_text(values).decode().encode("utf-16"),
    "bare lines": lambda values: lines(values, separator=" ", end="\r\n"),
    "a counter first": lambda values: lines(np.column_stack([np.arange(len(values)), values])),
    "named, in another order": lambda values: lines(values[:, ::-1], "VL;BF;GM;TA", ";"),
    "serial monitor": pairs,
}


def streamed(model, data, sizes):
    decoder, predictor, decisions = StreamDecoder(model.signal, ReadOptions()), Predictor(model), []
    source, turn = io.BytesIO(data), 0
    while chunk := source.read(sizes[turn % len(sizes)]):
        decisions += predictor.push(decoder.feed(chunk))
        turn += 1
    return decisions + predictor.push(decoder.finish())


@pytest.fixture
def predict(command, tmp_path, monkeypatch):
    """`myobench predict` on these bytes, as a file or on standard input."""

    def run(model, data, *flags, piped=False):
        save_model(model, tmp_path / "model")
        (tmp_path / "capture").write_bytes(data)
        with (tmp_path / "capture").open() as file:
            monkeypatch.setattr(sys, "stdin", file)
            return command("predict", tmp_path / "model", "-" if piped else file.name, *flags)

    return run


def test_live_decisions_are_those_of_the_workflows_windows():
    model, params = model_of("recommended"), params_with("recommended")
    filtered = filter_dataset(subject().recordings, params.chain("demo", "standard"), 60)
    table = window_features(filtered, Windows(length=250, step=50), model.features)
    captures = np.split(subject().recordings["emg"].values, filtered["start"].values[1:])
    live = [decision.movement for raw in captures for decision in Predictor(model).push(raw)]
    assert live == model.classify(table["features"].values).tolist()
    assert len(set(live)) == 7


@pytest.mark.parametrize("kind", STREAMS)
def test_every_kind_of_stream_decides_as_the_file_does(kind, predict):
    model, values = model_of("martinez"), counts("RR", "LP", "RR")
    data = STREAMS[kind](values)
    for sizes in ([1, 2, 3, 61], [4096]):
        assert streamed(model, data, sizes) == Predictor(model).push(values)
    status, output, _ = predict(model, data)
    assert (status, output) == predict(model, data, piped=True)[:2]
    rows = list(csv.DictReader(io.StringIO(output)))
    assert [float(row["time"]) for row in rows] == [end / 1000 for end in range(250, 2101, 50)]
    changes = dict.fromkeys((row["movement"], row["transient"]) for row in rows)
    assert {("RR", ""), ("LP", "lift"), ("LP", ""), ("RR", "lower")} <= set(changes)


@settings(max_examples=25)
@given(
    recipe=st.sampled_from(["thesis", "quinayas", "martinez", "recommended"]),
    kind=st.sampled_from(["raw frames", "hex text", "bare lines"]),
    sizes=st.lists(st.integers(1, 900), min_size=1, max_size=6),
    losses=st.lists(st.tuples(st.integers(0, 13_000), st.integers(1, 40)), max_size=4),
)
def test_chunking_changes_nothing_and_lost_bytes_cost_few_frames(recipe, kind, sizes, losses):
    model, data = model_of(recipe), STREAMS[kind](counts("LP", "AT"))
    for start, lost in losses:
        data = data[:start] + data[start + lost :]
    whole = streamed(model, data, [len(data)])
    assert streamed(model, data, sizes) == whole
    assert len(whole) >= 23  # of 24


@pytest.mark.parametrize("piped", [False, True])
def test_lost_bytes_are_reported_and_barely_change_decisions(predict, piped):
    data = encode_frames(counts("LP", "LT", "RR"))
    intact = predict(model_of("thesis"), data, piped=piped)[1].splitlines()
    damaged = data[3:5004] + data[5007:12_001] + data[12_002:]
    status, output, errors = predict(model_of("thesis"), damaged, piped=piped)
    assert status == 0 and "2 damaged frame" in errors
    assert len(set(output.splitlines()) & set(intact)) >= len(intact) - 3


@pytest.mark.parametrize(("window", "step"), [(40, 1), (40, 40), (40, 130)])
def test_windows_may_overlap_touch_or_lie_apart(window, step):
    model = model_of("hudgins_lda").model_copy(update={"window": window, "step": step})
    values, predictor = counts("LP")[:500], Predictor(model)
    singly = [decision for row in values for decision in predictor.push(row[None])]
    assert singly == Predictor(model).push(values)
    assert [decision.end for decision in singly] == list(range(window, 501, step))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_missing_sample_rejects_its_windows_only(value):
    values = counts("LP", "LT").astype(float)
    values[520, 1] = value
    decisions = Predictor(model_of("hudgins_lda")).push(values)
    assert [each.end for each in decisions if each.movement == REJECTED] == [
        550,
        600,
        650,
        700,
        750,
    ]


def test_rejection_and_voting_follow_the_recipe(predict):
    plain = model_of("recommended")
    model = train("recommended", postprocess={"reject_below": 0.8, "vote": 3})
    movements = {
        name: [decision.movement for decision in Predictor(each).push(counts())]
        for name, each in (("plain", plain), ("post", model))
    }
    assert REJECTED in movements["post"] and REJECTED not in movements["plain"]
    assert predict(model, hex_text(counts()))[1].count(",\n") == movements["post"].count(REJECTED)


def test_memory_stays_flat_over_an_hour():
    model, durations = model_of("hudgins_lda"), Durations()
    decoder, predictor = StreamDecoder(model.signal, ReadOptions()), Predictor(model)
    data = encode_frames(counts()[:6000])
    data, used = data[:30_001] + data[30_002:], []
    tracemalloc.start()
    try:
        for minute in range(60):
            for _ in range(10):
                durations.add(1e-5 * len(predictor.push(decoder.feed(data))))
            if minute in (4, 59):
                gc.collect()
                # Python's own cache of attribute names fills slowly, up to a fixed size.
                (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
                used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert predictor.samples > 3_590_000 and decoder.damaged >= 600
    assert used[1] - used[0] < 30_000  # half a byte a decision would be more


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize(
    ("make", "flags", "message"),
    [
        (lambda values: hex_text(values[:, :3]), (), "3 channels (ch1, ch2, ch3), but the model"),
        (lambda values: lines(values, "TA,GM,BF,SO"), (), "needs 4 (TA, GM, BF, VL)"),
        (hex_text, ("--rate", 500), "500 Hz, but the model's is 1000 Hz"),
        (lambda values: b"# Sampling rate: 2000 Hz\n" + lines(values), (), "2000 Hz"),
        (lambda values: hex_text(values[:200]), (), "200 samples do not fill one window"),
        (lambda values: b"", (), "sample"),
        (lambda values: bytes(range(256)) * 9, (), "No frames"),
    ],
)
def test_an_unsuitable_capture_gets_a_clear_error(predict, make, flags, message, piped):
    status, output, errors = predict(model_of("thesis"), make(counts("LP")), *flags, piped=piped)
    assert (status, output) == (1, "") and message in errors
    assert errors.count("standard input" if piped else "/capture:") >= 1


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize(("rate", "status"), [(500, 1), (1000, 0)])
def test_a_time_column_tells_the_rate(predict, rate, status, piped):
    values = counts("LP")
    data = lines(np.column_stack([np.arange(len(values)) / rate, values]), "time,TA,GM,BF,VL")
    result = predict(model_of("thesis"), data, piped=piped)
    assert result[0] == status
    assert ("500 Hz, but the model's is 1000 Hz" in result[2]) == bool(status)


@pytest.mark.parametrize("piped", [False, True])
def test_channels_of_other_names_can_be_chosen(predict, piped):
    model, values = model_of("thesis"), counts("LP", "AT")
    expected = predict(model, hex_text(values))[1]
    wide = np.column_stack([values[:, ::-1], values[:, 0]])
    for data, names in ((lines(wide, "p,q,r,s,t"), "s,r,q,p"), (hex_text(wide), "ch4,ch3,ch2,ch1")):
        assert predict(model, data, "--channels", names, piped=piped)[1] == expected


@pytest.mark.parametrize(
    ("names", "chosen", "positions"),
    [
        ("ch1 ch2 ch3", False, [0, 2]),
        ("ch1 ch2", False, [0, 1]),
        ("BF other TA", False, [2, 0]),
        ("BF TA", True, [1, 0]),
        ("z y x", False, [2, 0]),
        ("p q", True, [0, 1]),
        ("p q", False, None),
        ("TA GM", False, None),
        ("ch1 ch2 ch3 ch4", False, None),
    ],
)
def test_channels_match_by_name_or_else_by_position(names, chosen, positions):
    signal = Signal(
        rate=1, units="", channels=["TA", "BF"], recorded=["TA", "GM", "BF"], aliases=[list("xyz")]
    )
    if positions is None:
        with pytest.raises(MyobenchError, match="needs 2"):
            channel_positions(signal, names.split(), chosen)
    else:
        assert channel_positions(signal, names.split(), chosen) == positions


def test_percentiles_are_within_a_hundredth():
    durations = Durations()
    for milliseconds in range(1, 1001):
        durations.add(milliseconds / 1000)
    assert 500 <= durations.milliseconds(50) <= 505 and 990 <= durations.milliseconds(99) <= 1000
    assert "OVER" in durations.summary(250, 300) and "within" in durations.summary(250, 1300)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("kind", "by_name"), [("raw frames", False), ("bare lines", True)])
def test_a_serial_port_gets_each_decision_before_the_next_window(kind, by_name, predict, tmp_path):
    from benchmarks.firmware.port import open_port

    values = counts("LP", "AT")
    expected = predict(model_of("thesis"), hex_text(values))[1].splitlines()
    with open_port(tmp_path / "model", "--timing", by_name=by_name) as port:
        port.send(STREAMS[kind](values[:255]))
        printed = [port.line(), port.line()]
        for first in range(255, len(values) - 50, 50):
            port.send(STREAMS[kind](values[first : first + 50]))
            printed.append(port.line())
        if by_name:
            time.sleep(0.2)  # Python misses a signal that comes just as a read begins
            port.process.send_signal(signal.SIGINT)
            port.process.wait(60)
        rest, errors = port.unplug()
    assert printed == expected[:-1] and not rest
    assert port.process.returncode == (130 if by_name else 1)
    assert by_name or "unplugged" in errors
    assert re.match(r"2[23] decisions: median .* deadline of 300 ms", errors)  # Ctrl-C may cut one


def test_a_port_gets_its_speed_and_its_loss_is_told(predict, tmp_path):
    import termios

    from benchmarks.firmware.port import open_port

    values = counts("LP")
    expected = predict(model_of("thesis"), hex_text(values))[1].splitlines()
    with open_port(tmp_path / "model", "--baud", "57600", by_name=True) as port:
        assert termios.tcgetattr(port._host)[5] == termios.B57600
        port.send(hex_text(values[:310]))
        assert [port.line() for _ in range(3)] == expected[:3]
        _, errors = port.unplug()
    assert port.process.returncode == 1 and "unplugged" in errors and "Traceback" not in errors


def test_a_labelled_capture_is_scored(command, tmp_path):
    from captures import write_csv

    from myobench.saved.model_file import save_model

    save_model(model_of("hudgins_lda"), tmp_path / "model")
    labels = ["LP"] * 700 + ["RR"] * 700
    path = write_csv(
        tmp_path / "a.csv", counts("LP", "RR"), ["TA", "GM", "BF", "VL"], labels=labels
    )
    status, _, errors = command("predict", tmp_path / "model", path, "--label-column", "label")
    assert status == 0 and re.search(r"accuracy \d+\.\d %.* on 20 labelled windows", errors)
