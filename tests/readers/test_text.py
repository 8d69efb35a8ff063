import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myobench.errors import MyobenchError
from myobench.readers import assembly, cells, serial, text
from myobench.readers.capture import read_capture
from myobench.readers.content import Event
from myobench.readers.frames import encode_frames
from myobench.readers.lines import LineDecoder
from myobench.readers.options import FrameLayout, ReadOptions

VALUES = np.random.default_rng(0).normal(size=(100, 4)).round(3)
COUNTS = np.random.default_rng(1).integers(0, 4096, (100, 4))


def rows(form, values=VALUES):
    """One line a sample; {0} to {3} are its values, {n} its number and {t} its time at 1 kHz."""
    lines = (form.format(*row, n=n, t=n / 1000) for n, row in enumerate(values.tolist()))
    return "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(content, events=None, **options):
        path = tmp_path / "capture"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if events:
            (tmp_path / "events").write_text(events)
        return read_capture(path, ReadOptions(**options), events and tmp_path / "events")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("marks", [",.", ";,", "\t.", "\t,", " .", " ,", "|."])
def test_tables_as_people_save_them(read, encoding, line_end, marks):
    body = ("Sóleo;GM\n" + rows("{0};{1}")).replace(".", marks[1]).replace(";", marks[0])
    content = f"Prueba 3 del tobillo\n\n{body}\n".replace("\n", line_end).encode(encoding)
    recording = read(content, rate=500)
    assert recording.channels == ("Sóleo", "GM")
    assert np.array_equal(recording.samples, VALUES[:, :2])
    assert len(recording.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", "{0},{1},{2},{3},"),
        ("", "{t},{0},{1},{2},{3}"),
        ("", "{0},{1},{2},{3},1700000000{n:03}"),
        ("", "12:00:01.{n:03},{0},{1},{2},{3}"),
        ("0,1,2,3\n", "{0},{1},{2},{3}"),
        (",0,1,2,3\n", "{n},{0},{1},{2},{3}"),
        (",a,b,c,d\n", "{n},{0},{1},{2},{3}"),
        ("A,B,C,D\nmV,mV,mV,mV\n", '"{0}","{1}","{2}","{3}"'),
        ("sep=;\nSubject;7\nNotes;;;\na;b;c;d\n", "{0};{1};{2};{3}"),
        ("# a b c d\n", "  {0}   {1} {2} {3}"),
        ("Sample,a,b,c,d,Marker,class\n", "{n},{0},{1},{2},{3},0,rest"),
        ("timestamp,a,b,c,d,AccX,gyro_z\n", "2024-01-02 10:00:00.{n:03},{0},{1},{2},{3},{0},{1}"),
        ("note\n" * 300 + "a,b,c,d\n", "{0},{1},{2},{3}"),
        ("", "a:{0},b:{1},c:{2},d:{3}"),
        ("boot\n", "10:00:01.000 -> a: {0} b: {1} c: {2} d: {3}"),
    ],
    ids=lambda value: value[:24],
)
def test_four_channels_stay_four(read, header, form):
    content = header + rows(form)
    assert np.array_equal(read(content, rate=1000).samples, VALUES)
    if len(header) < 100:
        decoder = LineDecoder()
        assert np.array_equal(np.vstack([decoder.feed(content.encode()), decoder.finish()]), VALUES)


def test_nameless_clock_and_labels_are_reported(read):
    table = np.column_stack([np.arange(100) // 3 * 4, COUNTS[:, :2], np.arange(100) // 30 % 2])
    recording = read(rows("{0},{1},{2},{3}", table), rate=1000)
    assert np.array_equal(recording.samples, COUNTS[:, :2])
    assert "Column 1 looks like a clock" in recording.warnings[0]
    assert "Column 4 looks like a label" in recording.warnings[1]


def test_rows_that_are_no_samples_are_reported(read):
    recording = read("index,a\n" + rows("{n},{0}") + "Total,17.5\n", rate=1000)
    assert len(recording.samples) == 100 and "summary row" in recording.warnings[0]
    recording = read("ERR,1.5\n" + rows("{0},{1}"), rate=1000)
    assert len(recording.samples) == 100 and "Line 1" in recording.warnings[0]
    recording = read("time,a\n,1.5\n" + rows("{t},{0}"))
    assert (len(recording.samples), recording.sampling_rate) == (101, 1000)


def test_signals_named_like_clocks_are_kept(read):
    recording = read("sample,index,T,y\n" + rows("{n},{0},{1},{2}"), rate=1000)
    assert recording.channels == ("index", "T", "y")


def test_an_empty_line_in_one_column_is_reported(read):
    assert "line 3" in read("a\n1.5\n\n2.5\n", rate=1000).warnings[0]
    assert read("a\n1.5\n2.5\n\n", rate=1000).warnings == ()


def test_labels_that_are_hex_letters(read):
    recording = read(rows("{0},{1},A", COUNTS), rate=1000)
    assert np.array_equal(recording.samples, COUNTS[:, :2])


def test_one_column(read):
    for content in ("EMG\n" + rows("{0}"), rows("{0}").replace(".", ",")):
        assert np.array_equal(read(content, rate=1000).samples, VALUES[:, :1])


def test_integers_are_not_taken_for_hex(read):
    assert np.array_equal(read("A,B\n" + rows("{0},{1}", COUNTS), rate=9).samples, COUNTS[:, :2])


def test_host_clock_under_a_stated_rate_keeps_every_row(read):
    stamps = 1.7e9 + np.repeat(np.arange(0, 100, 10) * 0.004, 10)
    table = np.column_stack([stamps, VALUES[:, :2]])
    recording = read("# Sample rate: 250 Hz\ntimestamp,a,b\n" + rows("{0},{1},{2}", table))
    assert (recording.sampling_rate, recording.samples.shape) == (250, (100, 2))


@pytest.mark.parametrize(
    ("name", "times", "rate", "warning"),
    [
        ("time (ms)", np.arange(100) / 2, 2000, None),
        ("t_us", np.arange(100) * 500, 2000, None),
        ("Time", (np.arange(100) / 2048).round(6), 2048, None),
        ("time", np.delete(np.arange(103), [7, 8, 9]) / 1000, 1000, "about 3 samples are missing"),
    ],
)
def test_rate_from_a_time_column(read, name, times, rate, warning):
    recording = read(f"{name},a\n" + rows("{0},{1}", np.column_stack([times, VALUES])))
    assert recording.sampling_rate == rate
    assert [warning in text for text in recording.warnings] == [True] * bool(warning)


def test_a_contradicted_rate_is_reported(read):
    recording = read("time,a\n" + rows("{t},{0}"), rate=500)
    assert recording.sampling_rate == 500
    assert "1000 Hz, but 500 Hz" in recording.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time,a\n" + rows("{n},{0}"), {"rate": None}, "name its unit"),
        ("a,b\nOVER,1\n" + rows("{0},{1}"), {}, "Line 2 holds text in column a"),
        ("1.5,OVER\n" + rows("{0},{1}"), {}, "Line 1 holds text"),
        ("a,b\n" + rows("{0},{1}") + "#DIV/0!,1\n", {}, "Line 102 holds text"),
        ("a,b\n" + rows("{0},{1}") + "1,2,3\n4,5\n", {}, "Line 102 has 3 cells"),
        ("a;b\n1,234;2,345\n3,456;999\n", {}, "decimals or thousands"),
        ("TA,GM\n" + rows("{0},{1}"), {"channels": ("gm1",)}, "Did you mean 'GM'"),
        ("TA,GM\n", {}, "no samples"),
        (("1.5," * 2000 + "\n") * 3, {}, "limit of 1024"),
        (b"\x80\x04\x95 anything", {}, "pickle"),
        (encode_frames(COUNTS, FrameLayout(byte_order="little")), {}, "byte_order"),
    ],
    ids=range(11),
)
def test_refusals(read, content, options, message):
    with pytest.raises(MyobenchError, match=message):
        read(content, **({"rate": 1000} | options))


def test_gaps_stay_as_nan_and_a_cut_last_row_is_reported(read):
    recording = read("a,b\n1.5,2\n,4\n5,NaN\n7,inf\n3,1\n9", rate=1000)
    np.testing.assert_equal(
        recording.samples, [[1.5, 2], [np.nan, 4], [5, np.nan], [7, np.inf], [3, 1]]
    )
    assert "Line 7" in recording.warnings[0] and "3 missing" in recording.warnings[1]


@pytest.mark.parametrize("decimal", ".,")
def test_long_files_take_the_block_paths_to_the_same_values(read, monkeypatch, decimal):
    for module, name, size in [
        (text, "BLOCK_CHARACTERS", 4000),
        (serial, "BLOCK_CHARACTERS", 4000),
        (cells, "_PANDAS_FROM", 1000),
        (assembly, "IN_MEMORY_BYTES", 2000),
    ]:
        monkeypatch.setattr(module, name, size)
    body = rows("{n};{0:.9f};{1}").replace(".", decimal) * 10
    recording = read(f"index;a;b\n{body};;\n{body}", rate=1000)
    assert isinstance(recording.samples, np.memmap)
    assert np.array_equal(recording.samples, np.tile(VALUES[:, :2], (20, 1)))
    for bad in ("7;True;1", "7;1", "7;1;2;3\n7;1"):
        with pytest.raises(MyobenchError, match="Line 1002"):
            read(f"index;a;b\n{body}{bad}\n{body}", rate=1000)
    raw = encode_frames(COUNTS) * 20
    for content in (raw, raw.hex()):
        assert np.array_equal(read(content, rate=1000).samples, np.tile(COUNTS, (20, 1)))


def test_hex_under_a_banner_and_from_another_board(read):
    content = "=~=~= PuTTY log 2024.01.02 10:00:00 =~=~=\n" + encode_frames(COUNTS).hex()
    recording = read(content, rate=1000)
    assert np.array_equal(recording.samples, COUNTS) and recording.limits == (0, 4095)
    layout = FrameLayout(None, "A55A", "little", signed=True, bits=16)
    raw = encode_frames(COUNTS * 8 - 16000, layout)
    for content in (raw, raw.hex(" ")):
        assert np.array_equal(read(content, rate=1000, frame=layout).samples, COUNTS * 8 - 16000)


EXPORTS = {
    "old OpenBCI": "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 1000.0 Hz\n"
    "%First Column = SampleIndex\n%Other Columns = EEG data in microvolts followed by Accel Data\n"
    + rows("{n}, {0}, {1}, {2}, {3}, 0.1, 0.2, 0.9, 12:00:53.329, 1557936053329"),
    "oldest OpenBCI": "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 1000.0 Hz\n"
    + rows("{n}, {0}, {1}, {2}, {3}, 0.1, 0.2, 0.9"),
    "BITalino": '# OpenSignals Text File Format. Version 1\n# {"a": {"sampling rate": 1000, '
    '"column": ["nSeq", "I1", "I2", "O1", "O2", "A1", "A2", "A3", "A4", "A5"], '
    '"label": ["A1", "A2", "A3", "A4", "A5"], "convertedValues": 1, '
    '"sensor": ["EMGBITREV", "ECGBIT", "EMGBITREV", "EMG", "EMG"]}}\n# EndOfHeader\n'
    + rows("{n}\t0\t0\t1\t1\t{0}\t7\t{1}\t{2}\t{3}\t"),
    "Trigno Discover 2": "Application:, Trigno Discover (2.1.0.7)\nDate/Time:, 1/2/2026 10:00:00\n"
    "Collection Length (seconds):, 0.1\nDuo 1 (11), , , , , , Duo 2 (12)\n"
    "sensor mode: 65, , , , , , sensor mode: 50\nEMG 1 Time Series (s), EMG 1 (mV), "
    "EMG 2 Time Series (s), EMG 2 (mV), ACC X Time Series (s), ACC X (G), "
    "EMG 1 Time Series (s), EMG 1 (mV), EMG 2 Time Series (s), EMG 2 (mV)\n"
    ", 1000 Hz, , 1000 Hz, , 148.1 Hz, , 1000 Hz, , 1000 Hz\n"
    ", 0.001 s, , 0.001 s, , 0.00675 s, , 0.001 s, , 0.001 s, , Type, Name, Label, Time (s)\n"
    + rows("{t}, {0}, {t}, {1}, , , {t}, {2}, {t}, {3}, , General, E1, E1, 0.5"),
    "bare EMGworks": 'X[s];"TA: EMG 1";X[s];"TA: ACC.X 1";X[s];EMG 2;X[s];EMG 3;X[s];EMG 4\n'
    + rows("{t};{0};;;{t};{1};{t};{2};{t};{3}").replace(".", ","),
    "Noraxon MR3": "Name\tTrial\nFrequency\t1000\nDate\t2020-01-02\n\n"
    "Time,s\tRT TA,uV\tLT TA,uV\tRT SOL,uV\tLT SOL,uV\tKnee,deg\n"
    + rows("{t}\t{0}\t{1}\t{2}\t{3}\t{0}"),
    "Vicon after events": "Events\n100\nSubject,Context,Name,Time (s)\nA,Left,Foot Off,1.2\n\n"
    "Devices\n1000\n,,Plate - Raw,Delsys EMG - Voltage,,,\nFrame,Sub Frame,Pin 1,a,b,c,d\n"
    ",,V,V,V,V,V\n" + rows("{n},0,0.5,{0},{1},{2},{3}") + "\nModel Outputs\n100\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_other_versions_of_makers_exports(read, name):
    recording = read(EXPORTS[name])
    assert recording.sampling_rate == 1000
    assert np.array_equal(recording.samples, VALUES)


def test_channels_of_different_rates_are_refused(read):
    names = ("Duo 1 (11): EMG 1 (mV)", "Duo 1 (11): ACC X (G)")
    with pytest.raises(MyobenchError, match="differ in sampling rate"):
        read(EXPORTS["Trigno Discover 2"], channels=names)


@pytest.mark.parametrize("labels", [("rest", "flexión"), ("0", "2")])
def test_label_column(read, labels):
    column = [labels[0]] * 30 + [""] * 10 + [labels[1]] * 40 + [labels[0]] * 20
    body = "".join(f"{v},{label}\n" for v, label in zip(VALUES[:, 0], column, strict=True))
    recording = read("a,what\n" + body, rate=100, label_column="what")
    assert recording.channels == ("a",)
    assert recording.events == (
        Event(labels[0], 0, 30),
        Event(labels[1], 40, 80),
        Event(labels[0], 80, 100),
    )


@pytest.mark.parametrize(
    "events",
    [
        "onset\tduration\ttrial_type\n0.1\t0.2\tup\n0.5\t0.5\tdown\n",
        "Label;Start (s);End (s)\nup;0,1;0,3\n\ndown;0,5;1\n",
        "movement,start_sample,stop_sample\ndown,50,100\nup,10,30\n",
    ],
)
def test_events_files(read, events):
    recording = read(rows("{0}"), events, rate=100)
    assert (recording.events, recording.warnings) == (
        (Event("up", 10, 30), Event("down", 50, 100)),
        (),
    )


def test_events_in_samples_are_not_taken_for_seconds(read):
    with pytest.raises(MyobenchError, match="start_sample"):
        read(rows("{0}"), "label,start,stop\nup,0,30\ndown,50,100\n", rate=100)


@given(st.integers(1, 200), st.sampled_from(["", "09:15:02.104 -> "]))
def test_live_lines_in_any_chunks_with_damage(size, stamp):
    lines = rows(stamp + "{0},{1}", COUNTS).splitlines()
    lines[10], lines[60] = stamp + "20", stamp + "1,23,4"
    data = "\r\n".join([stamp + "ready", *lines]).encode()
    decoder = LineDecoder(channels=2)
    parts = [decoder.feed(data[at : at + size]) for at in range(0, len(data), size)]
    assert np.array_equal(
        np.vstack([*parts, decoder.finish()]), np.delete(COUNTS, [10, 60], 0)[:, :2]
    )
    assert decoder.damaged == 2


def test_damaged_monitor_lines_are_counted(read):
    recording = read(rows("09:15:02.104 -> {0},{1}", COUNTS) + "09:15:02.104 -> 12", rate=1000)
    assert (len(recording.samples), recording.damaged_frames) == (100, 1)


def test_seeded_fuzz_gives_values_or_a_message(read):
    rng = np.random.default_rng(0)
    seeds = [
        *EXPORTS.values(),
        "time (s),a,b,label\n" + rows("{t},{0},{1},up"),
        rows("10:00:01.000 -> a:{0} b:{1}"),
        encode_frames(COUNTS).hex(),
        "Channel 1: 'a', 9 values, engineering units: mV, x.\n\n" + rows("{0}"),
    ]
    seeds = [seed.encode()[:1200] for seed in seeds] + [encode_frames(COUNTS)]
    bits = [b"", b"\n", b'"', b",", b";", b"\t", b"\0", b"\xff", b"1e999", b"nan", b"-", b"#", b" "]
    outcomes = set()
    for _ in range(1500):
        data = seeds[rng.integers(len(seeds))]
        for _ in range(rng.integers(1, 6)):
            at, cut = (
                rng.integers(len(data) + 1),
                rng.choice([0, 1, 3, 40, 2000], p=[0.24] * 4 + [0.04]),
            )
            data = data[:at] + bits[rng.integers(len(bits))] + data[at + cut :]
        try:
            recording = read(data, rate=1000)
            assert recording.samples.shape[1:] == (len(set(recording.channels)),), data
            assert len(recording.samples), data
            outcomes.add("read")
            LineDecoder().feed(data * 3)
        except MyobenchError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("late", [False, True])
def test_opensignals_counts_with_thousands_points_are_refused(read, late):
    header = (
        '# OpenSignals Text File Format\n# {"a": {"sampling rate": 1000, "column": ["nSeq", "A1"], '
        '"label": ["A1"], "sensor": ["EMG"], "resolution": [16]}}\n# EndOfHeader\n'
    )
    with pytest.raises(MyobenchError, match=r"A1 holds counts.*32\.812.*thousands"):
        read(header + "0\t512\n" * 500 * late + "1\t32.812\n2\t32.740\n")
    converted = read(header + rows("{n}\t{0}"))
    assert (converted.units, converted.samples[:, 0].tolist()) == ("", VALUES[:, 0].tolist())
