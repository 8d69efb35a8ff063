import csv
import json

import numpy as np
import pytest

from myobench.cli import main
from myobench.readers.capture import read_capture
from myobench.readers.content import kind_of
from myobench.readers.options import ReadOptions

CAUSES = {
    "refuse_no_rate.csv": "No sampling rate",
    "refuse_text_in_signal.csv": "Line 7 holds text in column GM",
    "refuse_empty.txt": "no samples",
}


def test_every_made_sample_through_the_commands(shared, tmp_path, capsys):
    folder, out = shared / "samples/made", tmp_path / "out.csv"
    for name, due in json.loads((folder / "expected.json").read_text()).items():
        status = main(["inspect", str(folder / name), "--json", *due["args"]])
        printed = capsys.readouterr()
        if name == "refuse_no_rate.csv":
            assert json.loads(printed.out)["sampling_rate"] is None and "unknown" in printed.out
            status = main(["convert", str(folder / name), str(out)])
            printed = capsys.readouterr()
        if "refused" in due:
            assert status == 1 and name in printed.err and CAUSES[name] in printed.err
            continue
        seen = json.loads(printed.out)
        assert seen["sampling_rate"] == due["sampling_rate"], name
        assert [due.get("warns", "?") in text for text in seen["warnings"]] == [True] * (
            "warns" in due
        )
        assert main(["convert", str(folder / name), str(out), *due["args"]]) == 0
        capsys.readouterr()
        assert np.loadtxt(out, delimiter=",", skiprows=1).tolist() == due["values"], name


@pytest.mark.parametrize(
    ("name", "rate", "shape", "last"),
    [
        ("delsys_emgworks.csv", 1259.259, (2519, 2), [0.0002955825, -1.762417e-05]),
        ("openbci_v6.txt", 250, (1000, 8), [64830.25, 50852.09]),
        ("opensignals.txt", 1000, (6000, 2), [32840, 32969]),
        ("vicon_nexus.csv", 300, (6, 8), [0.000519257, 5.20e-05]),
        ("../../data/lower_limb/N_TXT/1Nmar.txt", 1000, (5681, 4), [0.0127, 0.0097]),
    ],
)
def test_real_exports(shared, name, rate, shape, last):
    recording = read_capture(shared / "samples/vendor" / name)
    assert (recording.sampling_rate, recording.samples.shape) == (rate, shape)
    assert recording.samples[-1, :2].tolist() == last
    # The EMGworks file is the beginning of a longer export, as its header shows.
    assert [kind_of(text) for text in recording.warnings] == ["lost_data"] * ("delsys" in name)


def test_real_emgworks_other_sensor_and_no_preamble(shared, tmp_path):
    path = shared / "samples/vendor/delsys_emgworks.csv"
    other = read_capture(path, ReadOptions(channels=("Mini sensor 10: ACC.X 10",)))
    assert other.sampling_rate == 148.1481 and np.isfinite(other.samples).all()
    (bare := tmp_path / "bare.csv").write_bytes(path.read_bytes().split(b"\n\n")[1])
    recording = read_capture(bare)
    assert recording.sampling_rate == pytest.approx(1259.259, abs=0.002)
    assert np.array_equal(recording.samples, read_capture(path).samples)


def test_all_datalog_files_give_the_reference_window_counts(shared):
    windows, paths = {}, sorted((shared / "data/lower_limb").glob("*/*.txt"))
    for path in paths:
        recording = read_capture(path, ReadOptions(rate=1000))
        assert (recording.samples.shape[1], recording.units, recording.warnings) == (4, "mV", ())
        count = 2 * ((len(recording.samples) // 4 - 250) // 50 + 1)  # in the two test blocks
        windows[path.stem[:-3]] = windows.get(path.stem[:-3], 0) + count
    with (shared / "reference/expected_accuracy.csv").open() as file:
        rows = [r for r in csv.DictReader(file) if r["protocol"] == "lower_limb" and r["windows"]]
    assert (len(paths), len(rows)) == (66, 21)
    assert [2 * windows[row["subject"]] for row in rows] == [int(row["windows"]) for row in rows]
