import json
import subprocess
import sys
import zipfile

import edfio
import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from myobench.cli import main
from myobench.errors import MyobenchError
from myobench.readers import capture
from myobench.readers.capture import read_capture
from myobench.readers.content import Event
from myobench.readers.options import MAX_FILE_BYTES, ReadOptions

VALUES = np.random.default_rng(0).normal(size=(2000, 3)).round(4)
RATE = ReadOptions(rate=1000)


def write_mat73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=np.atleast_2d(array).T).attrs["MATLAB_class"] = b"double"
        links = [file.create_dataset(f"#refs#/{c}", data=np.uint16([[ord(c)]])).ref for c in "abc"]
        names = file.create_dataset("channels", data=links, dtype=h5py.ref_dtype)
        names.attrs["MATLAB_class"] = b"cell"
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def write_edf(path, kind="Edf"):
    def signal(values, label, rate=1000):
        return getattr(edfio, f"{kind}Signal")(
            values, rate, label=label, physical_dimension="mV", physical_range=(-5, 5)
        )

    signals = [signal(VALUES[:, i], name) for i, name in enumerate("abc")]
    notes = [edfio.EdfAnnotation(0.5, 1, "grip")]
    path.parent.mkdir(parents=True, exist_ok=True)
    getattr(edfio, kind)([*signals, signal(np.zeros(20), "Trigger", 10)], annotations=notes).write(
        path
    )


def write_xlsx(path, sheets=1):
    book = openpyxl.Workbook()
    book.active.append(["Subject", 7])
    for number in range(sheets):
        sheet = book.create_sheet(f"trial {number}")
        for row in [["A title"], [], ["time (s)", "a", "b", "c"]]:
            sheet.append(row)
        for n, row in enumerate(VALUES[:50].tolist()):
            sheet.append([n / 1000, *row])
    book.save(path)


@pytest.mark.parametrize("array", [VALUES, VALUES.T, VALUES.astype(">f8")])
def test_npy_either_way_up(tmp_path, array):
    np.save(tmp_path / "x.npy", array)
    recording = read_capture(tmp_path / "x.npy", RATE)
    assert np.array_equal(recording.samples, VALUES) and not recording.named_channels
    assert isinstance(recording.samples, np.memmap) == array.dtype.isnative


@pytest.mark.parametrize(
    "content",
    [
        {"data": VALUES, "Fs": 1000, "channels": np.array(list("abc"), object)},
        {"s": {"emg": VALUES.T, "acc": VALUES, "fs": 1000, "names": np.array(list("abc"))}},
        {"a": VALUES[:, 0], "b": VALUES[:, 1], "c": VALUES[:, 2], "t": np.arange(2000) / 1000},
    ],
)
def test_mat_layouts(tmp_path, content):
    savemat(tmp_path / "x.mat", content, do_compression=True)
    recording = read_capture(tmp_path / "x.mat")
    assert (recording.sampling_rate, recording.channels) == (1000, ("a", "b", "c"))
    assert np.array_equal(recording.samples, VALUES)


def test_mat73_and_npz_with_labels(tmp_path):
    content = {"emg": VALUES, "fs": 1000.0, "stimulus": np.repeat([0, 3], 1000)}
    write_mat73(tmp_path / "x.mat", **content)
    np.savez(tmp_path / "x.npz", channels=list("abc"), **content)
    for name in ("x.mat", "x.npz"):
        recording = read_capture(tmp_path / name, ReadOptions(label_column="stimulus"))
        assert (recording.sampling_rate, recording.channels) == (1000, ("a", "b", "c"))
        assert np.array_equal(recording.samples, VALUES)
        assert recording.events == (Event("0", 0, 1000), Event("3", 1000, 2000))


def test_a_choice_of_arrays_or_sheets_is_the_users(tmp_path):
    savemat(tmp_path / "x.mat", {"raw": VALUES, "filtered": -VALUES})
    write_xlsx(tmp_path / "x.xlsx", sheets=2)
    for name, variable in [("x.mat", "raw"), ("x.xlsx", "trial 1")]:
        with pytest.raises(MyobenchError, match="--variable"):
            read_capture(tmp_path / name, RATE)
        recording = read_capture(tmp_path / name, ReadOptions(rate=1000, variable=variable))
        assert np.array_equal(recording.samples[:50], VALUES[:50])


def test_xlsx_with_a_title_and_a_sheet_of_notes(tmp_path):
    write_xlsx(tmp_path / "book")
    recording = read_capture(tmp_path / "book")
    assert (recording.sampling_rate, recording.channels) == (1000, ("a", "b", "c"))
    assert np.array_equal(recording.samples, VALUES[:50])


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_edf_and_bdf(tmp_path, kind):
    write_edf(tmp_path / "x", kind)
    recording = read_capture(tmp_path / "x")
    np.testing.assert_allclose(recording.samples, VALUES, atol=1e-4)
    assert (recording.sampling_rate, recording.units, recording.limits) == (1000, "mV", (-5, 5))
    assert recording.events == (Event("grip", 500, 1500),)


def test_bids_sidecars_are_inherited(tmp_path, capsys):
    paths = [tmp_path / f"sub-{s}/emg/sub-{s}_task-a_emg.edf" for s in "12"]
    for path in paths:
        write_edf(path)
    (tmp_path / "task-a_channels.tsv").write_text(
        "name\ttype\tunits\na\tEMG\tmV\nb\tMISC\tmV\nc\tEMG\tmV\nTrigger\tTRIG\tV\n"
    )
    (tmp_path / "task-a_emg.json").write_text('{"SamplingFrequency": 1000}')
    (paths[1].parent / "sub-2_task-a_emg.json").write_text('{"SamplingFrequency": 500}')
    for name, label in [("task-a", "all"), ("task-b", "no"), ("sub-2/emg/sub-2_task-a", "own")]:
        (tmp_path / f"{name}_events.tsv").write_text(
            f"onset\tduration\ttrial_type\n0\t1\t{label}\n"
        )
    first, second = map(read_capture, paths)
    assert (first.channels, first.warnings) == (("a", "c"), ())
    assert (first.events, second.events) == ((Event("all", 0, 1000),), (Event("own", 0, 1000),))
    assert "500 Hz" in second.warnings[0]
    assert main(["inspect", str(tmp_path), "--json"]) == 0
    seen = json.loads(capsys.readouterr().out)
    assert (seen["samples"], seen["events"]) == (4000, {"all": 1, "own": 1})


def test_pickled_arrays_are_not_loaded(tmp_path):
    np.save(tmp_path / "x.npy", np.array([{}], object))
    np.savez(tmp_path / "x.npz", emg=np.array([{}], object))
    for name in ("x.npy", "x.npz"):
        with pytest.raises(MyobenchError, match="pickled"):
            read_capture(tmp_path / name, RATE)


def test_sizes_are_refused_from_what_files_declare(tmp_path, monkeypatch):
    with (tmp_path / "sparse").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with h5py.File(tmp_path / "hdf5", "w") as file:
        file.create_dataset("emg", (10**11, 8), "f8", chunks=(1000, 8))
    with zipfile.ZipFile(tmp_path / "npz", "w") as archive, archive.open("emg.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**11, 8)}
        np.lib.format.write_array_header_1_0(member, header)
    write_xlsx(tmp_path / "xlsx")
    monkeypatch.setattr(capture, "MAX_WORKBOOK_BYTES", 1000)
    for name in ("sparse", "hdf5", "npz", "xlsx"):
        with pytest.raises(MyobenchError, match="over the limit"):
            read_capture(tmp_path / name, RATE)


def test_files_cut_short_are_refused_or_reported(tmp_path):
    np.save(tmp_path / "x.npy", VALUES)
    savemat(tmp_path / "x.mat", {"emg": VALUES})
    write_mat73(tmp_path / "y.mat", emg=VALUES)
    write_edf(tmp_path / "x.edf")
    write_xlsx(tmp_path / "x.xlsx")
    for path in list(tmp_path.iterdir()):
        whole = path.read_bytes()
        for size in (9, 130, 600, len(whole) * 3 // 4):
            path.write_bytes(whole[:size])
            try:
                assert "promises" in " ".join(read_capture(path, RATE).warnings), (path, size)
            except MyobenchError as error:
                assert path.name in str(error)


def test_convert_keeps_names_as_text_and_spares_its_input(tmp_path, capsys):
    source, content = tmp_path / "in.csv", '=1+1,"a,b",@x\n1.5,2,3\n-4,5,6\n'
    source.write_text(content)
    assert main(["convert", str(source), str(tmp_path / "out.csv"), "--rate", "1000"]) == 0
    assert (tmp_path / "out.csv").read_text() == "'=1+1,\"a,b\",'@x\n1.5,2,3\n-4,5,6\n"
    (tmp_path / "link.csv").symlink_to(source)
    for name in ("in.csv", "link.csv"):
        assert main(["convert", str(source), str(tmp_path / name), "--rate", "1000"]) == 1
    assert source.read_text() == content and "capture itself" in capsys.readouterr().err


def test_heavy_packages_are_imported_only_when_needed():
    code = (
        "import sys, myobench.readers.options, myobench.cli.inspect, myobench.cli.convert\n"
        "assert 'numpy' not in sys.modules\n"
        "import myobench.readers.capture\n"
        "assert not {'pandas', 'scipy', 'h5py', 'openpyxl', 'edfio'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
