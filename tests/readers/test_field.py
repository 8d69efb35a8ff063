import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers import makers
from readers.makers import ALL, EMG, NAMES, SLOW, rows, text

from myobench.cli import main
from myobench.config.datasets import Captures, Source
from myobench.datasets.ingest import ingest
from myobench.errors import MyobenchError
from myobench.readers.capture import read_capture
from myobench.readers.formats import FORMATS
from myobench.readers.options import FrameLayout, ReadOptions

AT_1000 = ReadOptions(rate=1000)
IN_BLOCKS = [("fist", 10, 250), ("open", 260, 400)]
IN_ONE = [("fist", 10, 260), ("open", 260, 400)]
FILES = {
    makers.labchart_text: (IN_BLOCKS, (250,)),
    makers.labchart_mat: (IN_BLOCKS, (250,)),
    makers.lvm: (IN_BLOCKS, (250,)),
    makers.xdf: (IN_BLOCKS, (250,)),
    makers.tdms: ([("fist", 0, 250), ("open", 250, 400)], (250,)),
    makers.c3d: (IN_ONE, ()),
    makers.wfdb: (IN_ONE, ()),
    makers.biopac_text: ([], ()),
    makers.biopac_mat: ([], ()),
    makers.opensignals: ([], ()),
    makers.edf: ([], ()),
}


def test_every_field_sample_through_the_commands(shared, tmp_path, capsys):
    folder, out = shared / "samples/field", tmp_path / "out.csv"
    for name, due in json.loads((folder / "expected.json").read_text()).items():
        status = main(["inspect", str(folder / name), "--json", *due["args"]])
        printed = capsys.readouterr()
        if "refused" in due:
            flags = "--variable '{movement}" if name.endswith("mat") else "--dtype int16 --byte"
            assert status == 1 and flags in printed.err, printed.err
            continue
        assert status == 0, printed.err
        seen = json.loads(printed.out)
        assert seen["sampling_rate"] == due["sampling_rate"], name
        assert seen["warnings"] or "warns" not in due
        assert main(["convert", str(folder / name), str(out), *due["args"]]) == 0
        capsys.readouterr()
        values = np.loadtxt(out, delimiter=",", skiprows=1, ndmin=2)
        np.testing.assert_allclose(values, due["values"], atol=1e-6, err_msg=name)


def test_a_real_acqknowledge_file(shared):
    recording = read_capture(shared / "samples/vendor/acqknowledge.acq")
    assert (recording.sampling_rate, recording.samples.shape) == (1000, (7901, 1))
    assert recording.samples[-1, 0] == -0.00518798828125


@pytest.mark.parametrize("make", FILES)
def test_a_format_keeps_its_names_units_events_and_blocks(make, tmp_path):
    recording = read_capture(make(tmp_path / "trial"))
    assert (recording.channels, recording.sampling_rate) == (("EMG TA", "EMG GM"), 1000)
    assert recording.units == ("counts" if make is makers.opensignals else "mV")
    np.testing.assert_allclose(recording.samples, EMG, atol=1e-5)
    assert ([(e.label, e.start, e.stop) for e in recording.events], recording.breaks) == FILES[make]
    assert "Force" in [note.name for note in recording.left_out]


def damage(path, whole, cut, flips):
    content = bytearray(whole[: max(1, int(cut * len(whole)))])
    for at, value in flips:
        content[at % len(content)] = value
    path.write_bytes(content)


FLIPS = st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 255)), max_size=4)


@pytest.mark.parametrize("make", [*FILES, "acq"])
def test_a_damaged_file_is_read_or_refused_by_name(make, tmp_path, request):
    if make == "acq":
        whole = (request.getfixturevalue("shared") / "samples/vendor/acqknowledge.acq").read_bytes()
        path = tmp_path / "trial.acq"
    else:
        whole = (path := make(tmp_path / "trial")).read_bytes()

    @settings(
        max_examples=12 if make is makers.c3d else 40,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(st.just(1.0), st.floats(0, 1)), FLIPS)
    def check(cut, flips):
        damage(path, whole, cut, flips)
        try:
            assert read_capture(path).samples.ndim == 2
        except MyobenchError as error:
            assert path.name in str(error)

    check()
    if make not in (makers.labchart_text, makers.lvm, makers.biopac_text, makers.edf):
        damage(path, whole, 0.6, [])
        with pytest.raises(MyobenchError):
            read_capture(path)


def test_segments_that_follow_each_other_are_one_block(tmp_path):
    assert read_capture(makers.lvm(tmp_path / "a.lvm", second_start=0.25)).breaks == ()


def test_blocks_at_two_rates_are_refused(tmp_path):
    with pytest.raises(MyobenchError, match="blocks differ in Interval"):
        read_capture(makers.labchart_text(tmp_path / "a.txt", "0.002 s"))


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        (["TA,GM,Load", "mV,mV,kg"], "its unit is kg"),
        (["TA,GM,Third", "mV,mV,furlongs"], "volts"),
        (["TA,GM,Load", "CAL,CAL,RAW", "mV,mV,no_units"], "volts"),
        (["TA,GM,Y-axis"], "another sensor"),
        (["TA (mV),GM (mV),Force (V)"], "another sensor"),
        (["ch1,ch2,AUX 1"], "auxiliary"),
        (["EMG1,EMG2,Knee"], "slowly"),
        (["TA,GM,Battery", "400,400,400"], "another sensor"),
    ],
)
def test_another_sensor_is_left_out_with_the_reason(header, reason, tmp_path):
    recording = read_capture(text(tmp_path / "a.csv", header + rows(ALL, ",")), AT_1000)
    assert np.array_equal(recording.samples, EMG)
    assert [reason in note.reason for note in recording.left_out] == [True]


def test_a_slow_column_among_nameless_ones_is_doubted_and_audited(tmp_path):
    recording = read_capture(text(tmp_path / "fist.csv", rows(ALL, ",")), AT_1000)
    assert [note.name for note in recording.doubtful] == ["ch3"]
    source = Source(captures=Captures(folder=".", pattern="{movement}.csv"), rate=1000)
    assert "doubtful_channel" in ingest(source, tmp_path).attrs["remarks"]


def test_auxiliary_columns_of_ot_bioelettronica(tmp_path):
    from scipy.io import savemat

    names = ["Vastus - GR08MM1305 (1)[uV]", "Vastus - GR08MM1305 (2)[uV]", "acquired data[ %(MVC)]"]
    data = np.empty((1, 1), object)
    data[0, 0] = np.column_stack([EMG, EMG[::-1, 0]])
    content = {"Data": data, "Description": np.array(names, object), "SamplingFrequency": 2048}
    savemat(tmp_path / "a.mat", content)
    recording = read_capture(tmp_path / "a.mat")
    assert np.array_equal(recording.samples, EMG) and recording.units == "uV"


def test_a_matlab_table_is_refused(tmp_path):
    import h5py

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        table = file.create_dataset("emg", data=np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4"))
        table.attrs.update(MATLAB_class=b"table", MATLAB_object_decode=3)
    with pytest.raises(MyobenchError, match="writetable"):
        read_capture(tmp_path / "a.mat", AT_1000)


def test_biosemi_status_gives_its_low_bits(tmp_path):
    import edfio

    status = np.repeat([1, 2], 200) + 2**20 + 2**16 * (np.arange(400) % 2)
    scale = {"physical_range": (-(2**23), 2**23 - 1), "physical_dimension": "uV"}
    columns = {"EXG1": 1000 * EMG[:, 0], "Status": status * 1.0}
    signals = [
        edfio.BdfSignal(values, 400, label=name, **scale) for name, values in columns.items()
    ]
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    assert read_capture(tmp_path / "a.bdf").channels == ("EXG1",)
    events = read_capture(tmp_path / "a.bdf", ReadOptions(label_column="Status")).events
    assert [(event.label, event.start) for event in events] == [("1", 0), ("2", 200)]


def test_bids_devices_epochs_and_events(tmp_path):
    stem = tmp_path / "sub-1/emg/sub-1_task-grip"
    makers.edf(Path(f"{stem}_recording-arm_emg.edf"), ["EMG1"], EMG[:, :1])
    makers.edf(Path(f"{stem}_recording-leg_emg.edf"), ["EMG1"], EMG[:, 1:])
    Path(f"{stem}_emg.json").write_text('{"RecordingType": "epoched", "EpochLength": 0.2}')
    events = ["onset\tduration\ttrial_type\tvalue", "0\t0.2\tn/a\tfist", "n/a\t1\tn/a\tlost"]
    text(Path(f"{stem}_events.tsv"), [*events, "0.2\t0.2\tn/a\topen"])
    recording = read_capture(tmp_path)
    assert (recording.channels, recording.breaks) == (("arm: EMG1", "leg: EMG1"), (200,))
    assert [event.label for event in recording.events] == ["fist", "open"]
    captures = Captures(folder=".", pattern="sub-{subject}/emg/*_emg.edf")
    data = ingest(Source(captures=captures, rate=1000), tmp_path)
    np.testing.assert_allclose(data["emg"].values, EMG, atol=1e-5)


def test_a_wfdb_record_is_one_capture_however_it_is_matched(tmp_path):
    makers.wfdb(tmp_path / "trial")
    data = ingest(Source(captures=Captures(folder=".", pattern="trial.*"), rate=1000), tmp_path)
    assert data["emg"].shape == (400, 2)
    assert "trial.dat" in data.attrs["checksums"]


def test_headerless_binary_is_refused_with_flags_that_read_it(tmp_path, capsys):
    values = np.column_stack([EMG * 100 + [2000, -500], SLOW * 1000]).astype("<i2")
    values.tofile(path := tmp_path / "a.dat")
    with pytest.raises(MyobenchError, match=r"no known format.*C3D") as refusal:
        read_capture(path, AT_1000)
    flags = str(refusal.value).rpartition("give: ")[2].split()
    assert main(["convert", str(path), str(tmp_path / "a.csv"), "--rate", "1000", *flags]) == 0
    assert np.array_equal(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1), values)
    with pytest.raises(MyobenchError, match="no whole number"):
        read_capture(path, ReadOptions(1000, frame=FrameLayout(7), dtype="int16"))


def test_a_lost_tagged_value_costs_only_its_round(tmp_path):
    lines = [f"{tag}{value}" for row in EMG for tag, value in zip("ab", row, strict=True)]
    del lines[101]
    recording = read_capture(text(tmp_path / "a.txt", lines[1:]), AT_1000)
    assert np.array_equal(recording.samples, np.delete(EMG, [0, 50], axis=0))


def test_a_pause_in_a_clock_parts_two_blocks(tmp_path):
    times = np.arange(400) / 1000 + 30 * (np.arange(400) >= 250)
    lines = ["time (s)," + ",".join(NAMES[:2]), *rows(np.column_stack([times, EMG]), ",")]
    assert read_capture(text(tmp_path / "a.csv", lines)).breaks == (250,)


def test_the_formats_page_lists_every_reader():
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text()
    for format in FORMATS:
        assert callable(format.load()) and f"| {format.title} |" in page, format.title
