"""Files that were once read wrongly without a word, and the formats that tables come in."""

import json
import struct

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat, wavfile

from myobench.cli import main
from myobench.errors import MyobenchError
from myobench.readers.capture import read_capture
from myobench.readers.content import Event, kind_of
from myobench.readers.continuity import check_clock, check_counter
from myobench.readers.options import ReadOptions
from tests.readers import makers
from tests.readers.makers import EMG, NAMES, SLOW, rows, text, xdf_file

AT_1000 = ReadOptions(rate=1000)


def kinds(capture):
    return [kind_of(warning) for warning in capture.warnings]


def test_every_further_sample_gives_its_values(shared, tmp_path, capsys):
    folder, out = shared / "samples/more", tmp_path / "out.csv"
    for name, due in json.loads((folder / "expected.json").read_text()).items():
        assert main(["convert", str(folder / name), str(out), *due["args"]]) == 0
        printed = capsys.readouterr()
        assert f"at {due['sampling_rate']} Hz" in printed.out, name
        assert ("rows were lost" in printed.err) == ("warns" in due), name
        values = np.loadtxt(out, delimiter=",", skiprows=1, ndmin=2)
        np.testing.assert_allclose(values, due["values"], rtol=1e-12, err_msg=name)


def test_a_long_c3d_is_whole_and_keeps_its_latin_1_names(tmp_path):
    import ezc3d

    content, count = ezc3d.c3d(), 65_600
    for group, label in (("POINT", "LKneeAngles"), ("ANALOG", "EMG p?ron?")):
        content["parameters"][group]["RATE"]["value"] = [100]
        content["parameters"][group]["LABELS"]["value"] = [label]
    content["parameters"]["ANALOG"]["UNITS"]["value"] = ["?V"]
    content.add_parameter("POINT", "ANGLES", ["LKneeAngles"])
    values = np.resize(EMG[:, 0], count).astype(np.float32)
    content["data"]["points"] = np.ones((4, 1, count)) * [[[30]], [[2]], [[3]], [[1]]]
    content["data"]["analogs"] = values.reshape(1, 1, -1)
    content.write(str(path := tmp_path / "long.c3d"))
    raw = path.read_bytes().replace(b"p?ron?", b"p\xe9ron\xe9", 1).replace(b"?V", b"\xb5V", 1)
    path.write_bytes(raw)
    capture = read_capture(path)
    assert (capture.channels, capture.units) == (("EMG péroné",), "µV")
    assert np.array_equal(capture.samples[:, 0], values)
    knee = capture.named("LKneeAngles")[0]
    assert (knee.kind, knee.values[-1], len(knee.values)) == ("angle", 30, count)


TIMES = 50 + np.arange(400) / 1000
CUES = ("cues", "Markers", 0, TIMES[[10, 260]], ["fist", "open"])


def test_only_a_stream_of_markers_labels_an_xdf(tmp_path):
    beats = ("polar", "RR", 0, TIMES[[100, 300]], np.array([[800.0], [810.0]]))
    knee = ("knee", "Angle", 100, TIMES[::10], SLOW[::10, None])
    path = xdf_file(tmp_path / "a.xdf", [CUES, beats, knee, ("arm", "EMG", 0, TIMES, EMG)])
    for options in (ReadOptions(), AT_1000):
        capture = read_capture(path, options)
        assert capture.events == (Event("fist", 10, 260), Event("open", 260, 400))
        assert capture.sampling_rate == 1000 and np.array_equal(capture.samples, EMG)
    (angle,) = capture.of_kinds("angle")
    assert angle.sampling_rate == 100 and np.array_equal(angle.values, SLOW[::10])


def test_several_streams_of_markers_are_asked_about(tmp_path):
    keys = ("keyboard", "Markers", 0, TIMES[[5]], ["space"])
    path = xdf_file(tmp_path / "a.xdf", [keys, CUES, ("arm", "EMG", 1000, TIMES, EMG)])
    with pytest.raises(MyobenchError, match="keyboard, cues") as raised:
        read_capture(path)
    assert raised.value.option == "label_column"
    assert len(read_capture(path, ReadOptions(label_column="cues")).events) == 2
    events = text(tmp_path / "events.csv", ["label,onset,duration", "grip,0.1,0.1"])
    assert read_capture(path, events=events).events == (Event("grip", 100, 200),)


def test_lvm_segments_with_a_rounded_step_are_one_block(tmp_path):
    def segment(start, step):
        body = ["\t" + row for row in rows(np.resize(EMG[:, :1], (3000, 1)))]
        body[30] += "\tfist"
        keys = ["Channels\t1", "Samples\t3000", f"X0\t{start}", f"Delta_X\t{step}"]
        return [*keys, "***End_of_Header***", "X_Value\tEMG\tComment", *body]

    top = ["LabVIEW Measurement\t", "Separator\tTab", "***End_of_Header***"]
    path = text(tmp_path / "a.lvm", top + segment(0, "0.000333") + segment(1, "0.000333"))
    capture = read_capture(path)
    assert (capture.sampling_rate, capture.breaks) == (3000, ())
    capture = read_capture(text(path, top + segment(0, "1.000000")[:-500]), AT_1000)
    assert capture.events == (Event("fist", 30, 2500),) and "lost_data" in kinds(capture)


def test_bids_events_move_with_their_device(tmp_path):
    folder, stem = tmp_path / "sub-1/emg", "sub-1_task-a_recording-"
    files = [
        makers.edf(folder / f"{stem}{device}_emg.edf", [name], EMG[:, :1])
        for device, name in zip("ab", NAMES, strict=False)
    ]
    text(folder / f"{stem}b_events.tsv", ["onset\tduration\ttrial_type", "0.1\t0.1\tfist"])
    starts = [
        f"emg/{f.name}\t2024-01-01T10:00:00.{t}" for f, t in zip(files, ("00", "05"), strict=True)
    ]
    text(folder.parent / "sub-1_scans.tsv", ["filename\tacq_time", *starts])
    assert read_capture(files[0], beside=files[1:]).events == (Event("fist", 150, 250),)


@pytest.mark.parametrize(("later", "shape"), [(0, (400, 2)), (60, (800, 1))])
def test_tdms_groups_are_joined_by_their_times(tmp_path, later, shape):
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(str(tmp_path / "a.tdms")) as writer:
        for at, group in enumerate(["left", "right"]):
            start = np.datetime64("2024-01-01T10:00:00") + np.timedelta64(at * later, "s")
            facts = {"wf_increment": 0.001, "wf_start_time": start}
            writer.write_segment([ChannelObject(group, "EMG", EMG[:, at].copy(), facts)])
    assert read_capture(tmp_path / "a.tdms").samples.shape == shape


def test_lost_data_is_reported_in_each_format(tmp_path):
    kept = np.r_[:100, 130:400]
    labchart = ["Interval=\t0.001 s", "ChannelTitle=\tTA\tGM"]
    labchart += rows(np.column_stack([kept / 1000, EMG[kept]]))
    counted = ["packet,TA,GM", *rows(np.column_stack([kept % 256, EMG[kept]]), ",")]
    header = makers.wfdb(tmp_path / "record")
    assert "lost_data" not in kinds(read_capture(header))
    samples = header.with_suffix(".dat")
    samples.write_bytes(b"\7\7" + samples.read_bytes()[2:])
    wavfile.write(wav := tmp_path / "a.wav", 1000, EMG)
    wav.write_bytes(wav.read_bytes()[:-160])
    for path in (
        text(tmp_path / "labchart.txt", labchart),
        text(tmp_path / "counted.csv", counted),
        text(tmp_path / "short.csv", ["# Samples: 500", "TA,GM", *rows(EMG, ",")]),
        xdf_file(tmp_path / "a.xdf", [("arm", "EMG", 1000, TIMES[kept], EMG[kept])]),
        header,
        wav,
    ):
        assert kinds(read_capture(path, AT_1000)).count("lost_data") == 1, path.name


def test_late_packets_and_wrapping_counters_are_no_loss():
    rows = np.arange(5000)
    stamps = (rows // 10 * 10 + np.repeat(np.random.default_rng(0).uniform(0, 8, 500), 10)) / 1000
    assert not check_clock(stamps, "host")
    assert "about 1" in check_clock(stamps + 0.15 * (rows >= 2000), "host")[0]
    for counter in (rows % 256, rows % 10, rows // 8, rows // 500, 2 * rows % 256):
        assert not check_counter(counter, "n")


EVENTS = [
    ["Cues of day 1,,", "exported,by,us", "LABEL,Onset,Duration", "#1,0.1,0.05", "open,0.2,0.1"],
    ["Gesture;Start time [ms];End time [ms]", "#1;100;150", "open;200;300"],
    ["label\tstart\tstop", "\tms\tms", "#1\t100\t150", "open\t200\t300"],
    ["label,onset,duration", "-,-,-", "#1,0.1,0.05", "open,0.2,0.1"],
    ["# label,onset (sec),duration (sec)", "#1,0.1 s,50 ms", "open,00:00.2,0.1"],
]


@pytest.mark.parametrize("lines", EVENTS)
def test_events_files_are_read_as_people_write_them(tmp_path, lines):
    path = text(tmp_path / "a.csv", ["TA,GM", *rows(EMG, ",")])
    capture = read_capture(path, AT_1000, text(tmp_path / "events.csv", lines))
    assert capture.events == (Event("#1", 100, 150), Event("open", 200, 300))
    assert capture.warnings == ()


def test_a_dropped_event_is_reported(tmp_path):
    path = text(tmp_path / "a.csv", ["TA,GM", *rows(EMG, ",")])
    events = text(tmp_path / "events.csv", ["label,onset,duration", "fist,0,0.1", ",0.2,0.1"])
    assert "line 3" in read_capture(path, AT_1000, events).warnings[0]


FRAME = pd.DataFrame(
    {"time (s)": TIMES.round(3), "TA": EMG[:, 0], "GM": EMG[:, 1], "label": "fist"}
)
SAMPLES = [{"t": at / 1000, "emg": row, "label": "fist"} for at, row in enumerate(EMG.tolist())]
JSON = {
    **{way: FRAME.to_json(orient=way) for way in ("records", "columns", "split", "table")},
    "lines": FRAME.to_json(orient="records", lines=True),
    "nested": json.dumps({"fs": 1000, "emg": EMG.T.tolist(), "label": ["fist"] * 400}, indent=1),
    "header line": "\n".join(map(json.dumps, [{"device": "band", "fs": 1000}, *SAMPLES])),
    "wrapped": json.dumps({"subject": 3, "samples": SAMPLES}),
}


@pytest.mark.parametrize("way", JSON)
def test_json_in_its_usual_shapes(tmp_path, way):
    capture = read_capture(text(tmp_path / "a", [JSON[way]]), ReadOptions(label_column="label"))
    assert np.array_equal(capture.samples, EMG) and capture.sampling_rate == 1000
    assert capture.events == (Event("fist", 0, 400),)


def test_json_that_is_cut_short_is_not_taken_for_whole(tmp_path):
    assert "lost_data" in kinds(read_capture(text(tmp_path / "a", [JSON["lines"][:-20]])))
    for way in ("nested", "records"):
        with pytest.raises(MyobenchError, match="cut short"):
            read_capture(text(tmp_path / "a", [JSON[way][:-200]]))


def test_parquet_with_a_clock_for_its_index(tmp_path):
    pytest.importorskip("fastparquet")
    clock = pd.date_range("2024-01-01", periods=400, freq="1ms")
    FRAME.drop(columns="time (s)").set_index(clock).to_parquet(tmp_path / "a")
    capture = read_capture(tmp_path / "a", ReadOptions(label_column="label"))
    assert (capture.channels, capture.sampling_rate) == (("TA", "GM"), 1000)
    assert np.array_equal(capture.samples, EMG) and len(capture.events) == 1


def test_24_bit_wav_and_level_4_mat_keep_their_values(tmp_path):
    counts = (EMG * 1000).round().astype("<i4")
    data = counts.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
    form = struct.pack("<4sIHHIIHH4sI", b"fmt ", 16, 1, 2, 1000, 6000, 6, 24, b"data", len(data))
    (tmp_path / "a").write_bytes(
        b"RIFF" + struct.pack("<I", 36 + len(data)) + b"WAVE" + form + data
    )
    savemat(tmp_path / "b.mat", {"emg": counts * 1.0, "fs": 1000.0}, format="4")
    for name in ("a", "b.mat"):
        capture = read_capture(tmp_path / name)
        assert np.array_equal(capture.samples, counts) and capture.sampling_rate == 1000


@pytest.mark.parametrize(
    "form", ["%H:%M:%S.%f", "%Y-%m-%dT%H:%M:%S.%fZ", "%d/%m/%Y %I:%M:%S.%f %p"]
)
def test_a_time_of_day_is_a_clock_even_past_midnight(tmp_path, form):
    clock = pd.date_range("2024-01-01 23:59:59.8", periods=400, freq="2ms").strftime(form)
    lines = [f"{time},{row}" for time, row in zip(clock, rows(EMG, ","), strict=True)]
    capture = read_capture(text(tmp_path / "a.csv", ["Ora,TA,GM", *lines]))
    assert (capture.sampling_rate, capture.warnings) == (500, ())
    assert [note.kind for note in capture.left_out] == ["time"]
