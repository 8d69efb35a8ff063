"""Factors, groups, sessions, targets and sensors in new studies. The signals are simulated."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from captures import PATTERN, signal, write_cohort, write_csv

import myobench
from myobench.cli import main
from myobench.datasets.ingest import ingest
from myobench.datasets.listing import paths_by_subject
from myobench.parameters.loading import load_params
from myobench.study import folder as study_folder
from myobench.survey.sessions import in_time
from myobench.survey.subject_table import read_groups

pytestmark = pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
EMG = Path("emg")
MOVEMENTS = ("rest", "grip", "open")


@pytest.fixture
def init(tmp_path, monkeypatch, capsys):
    """Runs the command; gives what it printed, and the data set that it wrote, if any."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study_folder, "add_versioning", lambda folder: [])

    def init(pattern, *words):
        given = ["--captures", EMG, "--pattern", pattern, "--rate", 500, *words]
        status, printed = main(["init", "study", *map(str, given)]), capsys.readouterr()
        if status:
            return printed.err, None
        return " ".join(printed.out.split()), load_params(Path("study/params.yaml")).datasets[
            "captures"
        ]

    return init


def write(folders, movements=MOVEMENTS, repetitions=(1, 2)):
    for folder, movement, repetition in product(folders, movements, repetitions):
        path = EMG / folder / f"{movement}_{repetition}.csv"
        write_csv(path, signal(path, movement, 200))


def test_a_factor_groups_and_background_turn_their_tables_on(init):
    write(["s1/up", "s1/down", "s2/up", "s2/down"])
    write_csv(Path("daily/typing.csv"), signal(1, samples=1000))
    Path("who.csv").write_text("Subject;Group;age\nsub-01;patient;31\nS2;control;45\n")
    pattern = "{subject}/{posture}/{movement}_{repetition}.csv"
    said, dataset = init(pattern, "--subjects", "who.csv", "--background", "daily")
    assert "factor posture, with 2: down, up" in said and "background 2 s" in said
    assert {"transfer", "use"} <= set(dataset.experiments) and dataset.background == "../daily"
    assert dataset.groups == {"Group": {"patient": ["s1"], "control": ["s2"]}}
    assert "../daily/typing.csv" in paths_by_subject(dataset, EMG)[0]["s2"]


def test_a_table_of_other_subjects_is_refused():
    with pytest.raises(myobench.MyobenchError, match="same names"):
        read_groups(pd.DataFrame({"subject": ["x"], "group": ["a"]}), ["ana"], [])


@pytest.mark.parametrize(
    "names",
    [
        ["pre", "post", "followup"],
        ["baseline", "week2", "week10"],
        ["Monday", "Tuesday", "Friday"],
        ["28-02-2024", "03-03-2024"],
        ["training0", "Test0", "Test1"],
    ],
)
def test_sessions_are_put_in_order_of_time(names):
    assert in_time(names[::-1]) == names


def test_the_split_is_told_for_every_subject(init):
    write(["ana/mon", "ana/fri", "ben/tue", "ben/thu", "cy/mon"])
    said, dataset = init("{subject}/{session}/{movement}_{repetition}.csv")
    assert "For ana, the recipes train on session mon and test on fri" in said
    assert "For ben, the recipes train on session tue and test on thu" in said
    assert "For cy, the recipes train on the first half of the repetitions" in said
    assert "sessions" in [each.kind for each in dataset.assumptions]


def test_a_study_that_cannot_be_evaluated_is_refused(init):
    write(["ana"], repetitions=[1])
    said, _ = init(PATTERN)
    assert "nothing to test on" in said and not Path("study").exists()
    write(["ben"])
    said, dataset = init(PATTERN)
    assert dataset.exclude_subjects == ["ana"] and "ana: this subject is left out" in said


def test_hum_gets_a_notch(init):
    hum = 3 * np.sin(2 * np.pi * 60 * np.arange(1500) / 500)[:, None]
    for path in write_cohort(EMG, samples=8, repetitions=(1, 2)).glob("*/*"):
        write_csv(path, signal(path, samples=1500) + hum)
    _, dataset = init(PATTERN)
    assert dataset.mains == 60 and dataset.filters["standard"].narrow_notch.harmonics == 1
    assert "mains" not in [each.kind for each in dataset.assumptions]


def table(subjects):
    """As NinaPro numbers them: rest lies between the repetitions, and has the number 0."""
    runs = [
        (subject, *run)
        for subject, repetition, movement in product(subjects, (1, 2), ("grip", "open"))
        for run in (("rest", 0), (movement, repetition))
    ]
    frame = pd.DataFrame(np.repeat(runs, 40, axis=0), columns=["ID", "label", "trial"])
    return frame.assign(**dict(zip("ab", signal(0, samples=len(frame)).T, strict=True)))


def test_one_table_gives_each_subject_their_own_rows(init):
    EMG.mkdir()
    (frame := table([f"p{n}" for n in range(51)])).to_csv(EMG / "all.csv", index=False)
    fields = "subject=ID,repetition=trial"
    _, dataset = init("all.csv", "--label-column", "label", "--fields", fields, "--no-segment")
    assert dataset.subject_folds == 10 and len(paths_by_subject(dataset, EMG)[0]) == 51
    own = ingest(dataset.source, EMG, ["p7"])
    np.testing.assert_allclose(own["emg"], frame.query("ID == 'p7'")[["a", "b"]], rtol=1e-6)
    assert own["repetition"].values.tolist() == [1, 1, 1, 1, 2, 2, 2, 2]


def test_trials_that_are_counted_through_stay_apart(tmp_path):
    trial, movement = np.repeat(range(4), 100), np.repeat(["grip", "open"] * 2, 100)
    frame = pd.DataFrame(signal(0, samples=400), columns=["TA", "GM"])
    frame.assign(label=movement, trial=trial).to_csv(path := tmp_path / "all.csv", index=False)
    given = myobench.from_arrays(frame, 500, movement, trial).recordings
    assert given["repetition"].values.tolist() == [0, 1, 2, 3]
    stored = myobench.load(
        path, rate=500, label_column="label", fields="repetition=trial"
    ).recordings
    assert stored["repetition"].values.tolist() == [1, 1, 2, 2] and stored.sizes["capture"] == 4


def test_a_column_of_subjects_that_is_not_used_is_an_assumption(init):
    EMG.mkdir()
    table("12").rename(columns={"ID": "subject"}).to_csv(EMG / "all.csv", index=False)
    assert "--fields subject=subject" in init("all.csv", "--label-column", "label")[0]


def test_a_target_is_never_an_input(init):
    angle = 30 * np.sin(np.arange(2000) / 100)
    values = np.column_stack([signal(0, samples=2000), angle, -angle])
    write_csv(EMG / "ana.csv", values, ["TA", "GM", "knee angle (deg)", "hip angle (deg)"])
    _, dataset = init("{subject}.csv", "--target", "knee angle", "--inputs", "emg,angle")
    stored = ingest(dataset.source, EMG)
    assert {"lead", "sensors"} <= set(dataset.experiments) and dataset.channels == ["TA", "GM"]
    assert stored["other_channel"].values.tolist() == ["hip angle (deg)"]
    np.testing.assert_allclose(stored["target"][:, 0], angle, atol=1e-4)


def test_from_arrays_takes_factors_and_select_takes_a_part():
    cells = list(product(("s1", "s2"), ("up", "down"), MOVEMENTS, (1, 2)))
    subject, posture, movement, _ = zip(*cells, strict=True)
    signals = [signal(cell, cell[2], 200) for cell in cells]
    data = myobench.from_arrays(signals, 500, movement, subject=subject, posture=posture)
    part = data.select(subject="s2", posture=["up"], movement=["grip", "open"], channel="ch2")
    assert data.factors == {"posture": ["down", "up"]} and part.factors == {"posture": ["up"]}
    assert (part.subjects, part.movements, part.channels) == (["s2"], ["grip", "open"], ["ch2"])
    first = signals[cells.index(("s2", "up", "grip", 1))]
    np.testing.assert_array_equal(part.recordings["emg"][:200, 0], first[:, 1])
    assert len(myobench.evaluate(part, "hudgins_lda").table) == 1
    with pytest.raises(myobench.MyobenchError, match="Did you mean 'posture'"):
        data.select(postrue="up")
    with pytest.raises(myobench.MyobenchError, match="Did you mean 'subject'"):
        myobench.from_arrays(signals, 500, movement, subjet=subject)


@pytest.mark.parametrize("as_frame", [True, False])
def test_from_arrays_leaves_out_clocks_and_labels(as_frame):
    labels = np.repeat([1, 2] * 3, 200)
    values = np.column_stack([np.arange(1200) / 500, signal(0, samples=1200), labels])
    given = pd.DataFrame(values, columns=["time", "TA", "GM", "label"]) if as_frame else values
    with pytest.warns(myobench.MyobenchWarning, match="(?i)left out"):
        data = myobench.from_arrays(given, 500, labels)
    np.testing.assert_array_equal(data.recordings["emg"], values[:, 1:3])


def test_from_arrays_takes_a_target_at_its_own_rate():
    signals, force = [signal(at, samples=1000) for at in range(2)], np.arange(100.0)
    data = myobench.from_arrays(signals, 500, target={"force (N)": [force] * 2}, target_rate=50)
    assert data.target == ["force (N)"] and data.recordings["output_unit"].item() == "N"
    np.testing.assert_allclose(data.recordings["target"][:991, 0], np.arange(991) / 10, rtol=1e-6)
    with pytest.raises(myobench.MyobenchError, match="lasts"):
        myobench.from_arrays(signals, 500, target=[force] * 2, target_rate=500)
