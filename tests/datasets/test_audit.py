import json
import shutil

import numpy as np
import pytest
from captures import signal, source, write_cohort, write_csv

from myobench.config.datasets import Source
from myobench.datasets import signal_audit
from myobench.datasets.audit import audit
from myobench.datasets.ingest import ingest
from myobench.errors import MyobenchError
from myobench.readers.frames import encode_frames

TARGET = "ana/grip_2.csv"
VALUES = signal("target", "grip")
HUM = np.sin(2 * np.pi * 60 * np.arange(600) / 1000)


def findings(folder, **settings):
    """The cases by kind, with a job for each subject as in a large study."""
    subjects = sorted(path.name for path in folder.iterdir())
    shards = [ingest(source(folder, **settings), folder, [subject]) for subject in subjects]
    return {finding["kind"]: finding["cases"] for finding in audit(shards, 250)["findings"]}


def second_channel(values):
    return np.c_[VALUES[:, 0], values]


@pytest.fixture
def cohort(tmp_path):
    return write_cohort(tmp_path)


def test_healthy_captures_raise_no_alarm(cohort):
    write_csv(cohort / "ben/grip_5.csv", VALUES)  # an extra repetition faults nobody
    write_csv(cohort / TARGET, second_channel(0.1 * HUM + 0.02 * VALUES[:, 1]))  # a muscle at rest
    assert findings(cohort) == {}


@pytest.mark.parametrize(
    ("kind", "values", "rate", "detail"),
    [
        ("flat_channel", second_channel(np.full(600, 2.5)), None, "m2 is constant for 100%"),
        ("flat_channel", np.r_[signal(1, samples=6000), np.zeros((2500, 2))], None, "for 2.5 s"),
        ("clipped_channel", second_channel(VALUES[:, 1].clip(-1, 1)), None, "m2 is at its limits"),
        ("mains_hum", second_channel(VALUES[:, 1] + 8 * HUM), None, "of its power at 60 Hz"),
        ("non_finite", np.r_[VALUES, [[np.inf, 1], [np.nan, 2]]], None, "m1 has 2 missing"),
        ("mixed_rates", VALUES, 2000, "from 2000 to 1000 Hz"),
        ("too_short", VALUES[:249], None, "249 samples"),
        ("duplicate", signal("ben/open_1.csv", "open"), 1000, "same samples as ben/open_1.csv"),
    ],
    ids=range(8),
)
def test_one_fault_gives_one_finding(cohort, monkeypatch, kind, values, rate, detail):
    # A channel at a time, as in long files.
    monkeypatch.setattr(signal_audit, "VALUES_AT_ONCE", 1000)
    write_csv(cohort / TARGET, values, rate=rate)
    found = findings(cohort)
    assert list(found) == [kind]
    (case,) = found[kind]
    assert case.startswith(TARGET) and detail in case


def test_damaged_frames(cohort):
    frames = encode_frames(np.random.default_rng(0).integers(1000, 2000, (600, 2)))
    (cohort / TARGET).write_bytes(frames[:601] + frames[602:])
    assert findings(cohort)["damaged_frames"][0].startswith(f"{TARGET}: 1 damaged frame")


def test_missing_cells_and_misspelt_names(tmp_path):
    write_cohort(tmp_path, subjects=["ana", "ben", "eva"])
    (tmp_path / TARGET).unlink()
    for path in list(tmp_path.glob("eva/open_*")):
        path.rename(path.with_name(path.name.title()))
    assert findings(tmp_path) == {
        "missing_cell": [
            "subject ana: grip lacks repetition 2",
            "subject eva: no recording of open",
            "Open: recorded only for subject eva",
        ],
        "similar_names": ["movements: 'open' and 'Open'"],
    }


def test_a_missing_session_but_not_numbers_that_run_on(tmp_path):
    write_cohort(tmp_path, ["a/1", "b/1", "c/1"], repetitions=[1, 2])
    write_cohort(tmp_path, ["a/2", "b/2"], repetitions=[3, 4])
    found = findings(tmp_path, pattern="{subject}/{session}/{movement}_{repetition}.csv")
    assert found == {"missing_cell": ["subject c: no session 2"]}


def test_a_fault_in_all_of_a_subjects_files_is_one_case(cohort):
    for path in (cohort / "ben").iterdir():
        write_csv(path, signal(path) * [1, 0])
    (case,) = findings(cohort)["flat_channel"]
    assert case.startswith("subject ben, all 8 files") and "m2" in case


def test_overlapping_events(tmp_path):
    write_csv(tmp_path / "s/all.csv", signal(1, samples=2000))
    (tmp_path / "s/all.tsv").write_text("label\tonset\tduration\na\t0\t1.5\nb\t1\t1\n")
    assert "overlapping_events" in findings(
        tmp_path, pattern="{subject}/*.csv", events="{stem}.tsv"
    )


def test_renamed_channels_warn_and_swapped_ones_are_refused(cohort):
    write_cohort(cohort, ["ben"], names=["TA", "GM"])
    assert list(findings(cohort, channels=["x", "y"])) == ["mixed_channel_names"]
    write_cohort(cohort, ["ben"], names=["m2", "m1"])
    with pytest.raises(MyobenchError, match=r"ben/grip_1\.csv.*Give their order by name"):
        findings(cohort, channels=["x", "y"])
    assert findings(cohort, channels=["x", "y"], read={"channels": ["m1", "m2"]}) == {}


def test_all_unreadable_files_are_in_one_message(cohort):
    (cohort / TARGET).write_text("")
    write_csv(cohort / "ben/open_1.csv", signal(1, channels=3))
    shutil.copy(cohort / "ben/grip_1.csv", cohort / "ben/grip_01.csv")
    with pytest.raises(MyobenchError, match="3 file") as caught:
        findings(cohort)
    for part in (f"{TARGET}: The file holds no", "open_1.csv: it has 3 channels", "same labels"):
        assert part in str(caught.value)


def audit_public(shared, name, rate):
    report = audit([ingest(Source(public=name, rate=rate), shared / "data" / name)], 52)
    assert len(json.dumps(report, indent=2)) < 10_000
    return {finding["kind"]: finding["cases"] for finding in report["findings"]}


def test_lower_limb_has_its_two_copies_and_nothing_else(shared):
    copies = [f"N_TXT/1N{n}.txt: same samples as N_TXT/2N{n}.txt" for n in ("pie", "sen")]
    assert audit_public(shared, "lower_limb", 1000) == {"duplicate": copies}


def test_myo_has_three_copied_rounds(shared):
    found = audit_public(shared, "myo", 200)
    assert set(found) == {"duplicate", "clipped_channel", "mains_hum", "mislabelled_repetition"}
    copies = {"Test0": "Female8", "Test1": "Female9", "training0": "Female7"}
    for case, (session, copy) in zip(found["duplicate"], copies.items(), strict=True):
        assert case.startswith(f"subject Female0, session {session}, all 28 files")
        assert f"PreTrainingDataset/{copy}/" in case
