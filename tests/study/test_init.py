import shutil
from pathlib import Path

import edfio
import numpy as np
import pytest
import yaml
from captures import PATTERN, signal, write_cohort, write_csv
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import sosfreqz
from studies import ROOT

from myobench.cli import main
from myobench.config.filters import FilterChain
from myobench.datasets.ingest import ingest
from myobench.experiments.common.design import Study
from myobench.parameters.loading import load_params
from myobench.signal.filter_design import design
from myobench.study import folder as study_folder
from myobench.study.template import flow
from myobench.survey.fitting import filters_for

EMG = Path("emg")
USUAL = ("--captures", EMG, "--pattern", PATTERN)
RATE = ("--rate", 1000)


@pytest.fixture
def init(tmp_path, monkeypatch, capsys):
    """Runs the command; gives what it printed, and the data set that it wrote, if any."""
    monkeypatch.chdir(tmp_path)

    def init(*words, folder="study"):
        status = main(["init", folder, *map(str, words)])
        printed = capsys.readouterr()
        if status:
            return printed.err, None
        (dataset,) = load_params(Path(folder, "params.yaml")).datasets.values()
        return " ".join(printed.out.split()), dataset

    return init


def ingested(dataset):
    return ingest(dataset.source, Path("study", dataset.captures.folder))


def test_it_says_what_it_found_and_leaves_the_captures_alone(init):
    write_cohort(EMG, repetitions=range(10), samples=1000, names=["TA", "gemelo médial"])
    (EMG / "ben/open_3.csv").rename(EMG / "ben/open 3.csv")
    before = {path: path.read_bytes() for path in EMG.glob("*/*")}
    said, dataset = init(*USUAL, *RATE)
    for fact in (
        "files 39 match",
        "not matched 1: ben/open 3.csv",
        "subjects 2: ana, ben",
        "movements 2: grip, open",
        "repetitions 9 to 10",
        "channels 2: TA, gemelo médial",
        "rate 1000 Hz, as given",
        "mains 50 Hz, ASSUMED",
    ):
        assert fact in said
    assert (dataset.captures.folder, dataset.channels) == ("../emg", ["TA", "gemelo médial"])
    assert (dataset.windows.lengths, dataset.windows.step) == ([250, 500, 1000], None)
    assert before == {path: path.read_bytes() for path in EMG.glob("*/*")}
    assert len(Path("study/params.yaml").read_text().splitlines()) < 40


def test_without_captures_it_is_the_embedded_cohort(init):
    said, dataset = init()
    params, default = load_params(Path("study/params.yaml")), load_params(ROOT / "params.yaml")
    assert "simulated" in said and dataset.source == default.datasets["simulated"].source
    assert dataset.filters == {name: default.filters[name] for name in ("thesis", "standard")}
    compared = {*dataset.experiments, *dataset.full} - {"recommendation"}
    others = [each.experiments.model_dump(include=compared) for each in (params, default)]
    assert params.seed == default.seed and others[0] == others[1]


def test_nothing_is_overwritten_or_left_behind(init, monkeypatch):
    Path("study").mkdir()
    Path("study/params.yaml").write_text("mine")
    assert "already exists" in init()[0] and Path("study/params.yaml").read_text() == "mine"

    def full_disk(folder):
        (folder / ".dvc").mkdir()
        raise OSError("No space left on device")

    monkeypatch.setattr(study_folder, "add_versioning", full_disk)
    assert "No space" in init(folder="new/study")[0] and "No space" in init(folder=".")[0]
    assert sorted(map(str, Path().rglob("*"))) == ["study", "study/params.yaml"]


def test_every_unusable_file_is_reported_at_once(init):
    write_cohort(EMG, samples=50)
    (EMG / "ana/grip_1.csv").write_text("")
    (EMG / "ben/grip_2.csv").write_text("m1,m2\n1,2\n3,OVER\n5,6\n7,8\n")
    write_csv(EMG / "ben/open_3.csv", signal(1, channels=3))
    said, _ = init(*USUAL, *RATE)
    assert all(name in said for name in ("3 file", "ana/grip_1", "grip_2.csv: Line 3", "open_3"))
    said, _ = init(*USUAL)
    assert all(part in said for part in ("no sampling rate", "--rate", "ana/grip_1"))
    assert not Path("study").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--captures", "nowhere"], "nowhere does not exist"),
        (["--captures", EMG], "--pattern"),
        (["--captures", EMG, "--pattern", "{movement}.txt"], "It holds ana/grip_1.csv"),
        (["--captures", EMG, "--pattern", "{movment}.csv"], "Did you mean 'movement'"),
        (["--captures", EMG, "--pattern", "{subject}/*.csv", *RATE], "--label-column"),
        (["--captures", EMG, "--pattern", "*/{movement:4}_{repetition}.csv", *RATE], "same labels"),
        (["--captures", EMG, "--pattern", "{subject}/g{movement}_*.csv", *RATE], "one movement"),
        (["--pattern", PATTERN], "Add --captures"),
        ([*USUAL, "--rate", 0], "positive"),
        ([*USUAL, *RATE, "--mains", "nan"], "--mains"),
        ([*USUAL, *RATE, "--blocks", 1], "--blocks"),
        ([*USUAL, *RATE, "--channel-names", "a,a"], "twice"),
        ([*USUAL, *RATE, "--channel-names", "a,b,c"], "it has 2 channels"),
    ],
    ids=range(13),
)
def test_mistakes_get_a_remedy(init, words, message):
    write_cohort(EMG, samples=20)
    assert message in init(*words)[0] and not Path("study").exists()


def test_the_usual_rate_of_the_files_is_taken(init):
    write_cohort(EMG, rate=200, samples=150, channels=12)
    write_csv(EMG / "ana/grip_1.csv", signal(1, channels=12), rate=400)
    said, dataset = init(*USUAL)
    assert (dataset.rate, dataset.windows.lengths, dataset.windows.step) == (200, [50, 100], 37)
    assert "grip_1.csv: sampled at 400 Hz" in said and "forward search" in said


def test_a_given_rate_overrules_files_that_all_state_another_with_a_warning(init):
    write_cohort(EMG, rate=500)
    said, dataset = init(*USUAL, *RATE)
    assert "500 Hz, but 1000 Hz was given" in said
    assert set(ingested(dataset)["length"].values) == {600}


@pytest.mark.parametrize("mains", [50, 60])
def test_the_mains_frequency_is_seen_in_faint_hum(init, mains):
    hum = 0.5 * np.sin(2 * np.pi * mains * np.arange(2000) / 1000)[:, None]
    for path in write_cohort(EMG, samples=8).glob("*/*"):
        write_csv(path, signal(path, samples=2000) + hum)
    said, dataset = init(*USUAL, *RATE)
    assert dataset.mains == mains and "seen as hum" in said


@pytest.mark.parametrize("rate", [50, 125, 200, 500, 999, 1000, 1002, 1259.259, 2048, 10000])
def test_the_filters_suit_any_rate(rate):
    for steps in filters_for(rate, 60).values():
        sections = design(FilterChain(**steps), rate, 60)
        if rate < 125:
            assert not len(sections)
            continue
        assert max(abs(np.roots(section[3:])).max() for section in sections) < 1
        drift, signal_band = abs(sosfreqz(sections, [1, min(400, 0.4 * rate)], fs=rate)[1])
        assert drift < 0.05 * signal_band


def test_windows_fit_short_repetitions_but_not_one_stub(init):
    write_cohort(EMG, samples=120)
    write_csv(EMG / "ana/grip_1.csv", signal(1, samples=10))
    _, dataset = init(*USUAL, *RATE)
    params = load_params(Path("study/params.yaml"))
    assert dataset.windows.lengths == [60]
    assert Study(params, "captures").protocols["default"].windows.length == 60


def test_one_long_recording_with_labels_needs_no_pattern(init):
    labels = np.repeat(["0", "grip", "0", "rest"] * 3, 300)
    write_csv(EMG / "day {1}.csv", signal(1, samples=3600, channels=3), labels=labels)
    flags = "--label-column label --ignore-labels 0 --channels m3,m1 --channel-names TA,GM"
    _, dataset = init("--captures", EMG / "day {1}.csv", *RATE, *flags.split())
    data = ingested(dataset)
    assert (dataset.rest, data["channel"].values.tolist()) == ("rest", ["TA", "GM"])
    assert data["start"].values.tolist() == list(range(300, 3600, 600))
    assert np.array_equal(data["emg"], signal(1, samples=3600, channels=3)[:, [2, 0]])


def write_bids(stem, events=""):
    path = EMG / f"{stem}_emg.edf"
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf([edfio.EdfSignal(signal(stem, samples=2000)[:, 0], 500, label="TA")]).write(path)
    if events:
        (EMG / f"{stem}_events.tsv").write_text("onset\tduration\ttrial_type\n" + events)


def test_bids_with_events_and_sessions(init):
    for session in ("pre", "post"):
        write_bids(f"sub-01/ses-{session}/emg/sub-01_ses-{session}_task-x", "0\t1\ta\n2\t2\tb\n")
    shutil.copytree(EMG / "sub-01", EMG / "derivatives/sub-01")
    said, dataset = init("--captures", EMG)
    data = ingested(dataset)
    assert "subjects 1: 01 sessions 2: pre, post movements 2: a, b" in said
    assert "train on session pre and test on post" in said
    assert (dataset.rate, data["length"].values.tolist()) == (500, [500, 1000] * 2)
    assert data["session"].values.tolist() == ["pre", "pre", "post", "post"]


def test_bids_with_a_task_for_each_movement(init):
    for name in ("grip_run-1", "grip_run-2", "open_acq-x_run-1", "open_acq-x_run-02"):
        write_bids(f"sub-a/emg/sub-a_task-{name}")
    data = ingested(init("--captures", EMG)[1])
    assert data["movement"].values.tolist() == ["grip", "grip", "open", "open"]
    assert data["repetition"].values.tolist() == [1, 2, 1, 2]


def test_datalog_files_as_they_are(init, shared):
    pattern = "*/{subject}{movement:3}.txt"
    said, dataset = init("--captures", shared / "data/lower_limb", "--pattern", pattern, *RATE)
    assert "subjects 22:" in said and "left whole, as rhythmic: mar" in said
    assert "equal blocks" in said and "matched by position" in said
    assert (dataset.channels, dataset.mains) == (["RF", "BF", "VM", "ST"], 60)


@given(st.text() | st.sampled_from(["no", "On", "null", "1e3", "007", "a: b", "# c", "a\nb"]))
def test_any_name_stays_that_text_in_yaml(name):
    assert yaml.safe_load(f"key: {flow([name])} # comment") == {"key": [name]}
