import json
import signal
import subprocess
import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from live.devices import PATIENCE_S, RATE, QuickWearer, held, line_with, lines, recorded, started

import myobench
from myobench.cli import main
from myobench.datasets.recorded import events_path
from myobench.live.cues import CATCHING_UP_S, Cues, Timing
from myobench.live.recording_plan import RecordingPlan
from myobench.readers.capture import read_capture
from myobench.readers.frames import encode_frames

CUES = ("--subject", "s1", "--movements", "left,right", "--repetitions", 2, "--no-browser")
QUICK = (*CUES, "--hold", 0.3, "--pause", 0.1)


@pytest.fixture
def plan(tmp_path):
    return RecordingPlan(tmp_path / "emg", "s1", "1", ("left", "right", "rest"), 4, 1.0, 0.5)


def events_of(capture):
    return pd.read_csv(events_path(capture), sep="\t")


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*")}


@pytest.mark.parametrize("size", [7, 1300])
def test_every_sample_is_kept_and_cues_are_timed_by_their_count(plan, size):
    source = QuickWearer(size)
    (capture,) = recorded(plan, source=source)
    read, events = read_capture(capture), events_of(capture)
    assert read.sampling_rate == RATE and read.channels == source.channels
    np.testing.assert_array_equal(read.samples, np.concatenate(source.given)[:19_500])
    assert events["start_sample"].tolist() == list(range(1500, 19_000, 1500))
    assert (
        set(events["duration"]) == {1} and (events["onset"] * RATE == events["start_sample"]).all()
    )
    rounds = events["trial_type"].to_numpy().reshape(4, 3)
    assert all(set(each) == set(plan.movements) for each in rounds)
    assert len(set(map(tuple, rounds))) > 1
    note = json.loads(capture.with_suffix(".json").read_text())
    assert (note["device"], note["sampling_rate"], note["simulated"]) == ("quick", RATE, True)


def test_the_folder_needs_no_flag_and_loses_the_reaction_time(plan):
    recorded(replace(plan, background_s=2))
    data = myobench.load(plan.folder)
    assert set(data.recordings["length"].values) == {600}
    assert "simulated" in repr(data).lower()
    assert myobench.train(data, "hudgins_lda", hold_out=[4]).accuracy == 100


def test_ramps_are_a_continuous_target(plan):
    (capture,) = recorded(replace(plan, repetitions=0, ramps=2))
    table = pd.read_csv(capture)
    first = next(each for each in events_of(capture).itertuples() if each.trial_type == "left")
    ramp = table["target_left"][first.start_sample : first.stop_sample].to_numpy()
    assert ramp[[0, 500, 1000, 1500]].tolist() == [0, 0.5, 1, 0.5]
    effort = table["ch1"].rolling(100).std()
    assert effort.corr(table["target_left"] + table["target_right"]) > 0.5
    assert read_capture(capture).channels == ("ch1", "ch2", "ch3", "ch4")


def test_pause_and_redo_leave_only_whole_repetitions(plan):
    steps = [
        ({"number": 2, "phase": "prepare"}, "redo"),
        ({"number": 3, "phase": "hold"}, "pause"),
        ({"phase": "paused"}, "resume"),
        ({"phase": "closing"}, "redo"),
    ]
    events = events_of(recorded(plan, steps, has_keys=True)[0])
    assert Counter(events["trial_type"]) == dict.fromkeys(plan.movements, 4)
    assert set(events["duration"]) == {1}
    waits = np.diff([0, *events["onset"]])
    assert np.flatnonzero(waits > 1.6).tolist() == [0, 2, 11]


def test_a_hold_in_which_the_signal_broke_off_is_cued_again(plan):
    source = QuickWearer()
    step = ({"number": 2, "phase": "hold"}, lambda: setattr(source, "interruptions", 1))
    events = events_of(recorded(plan, [step], source)[0])
    assert len(events) == 12 and events["onset"][1] > 4.5


def test_samples_that_piled_up_in_a_stall_get_no_label():
    source, cues = QuickWearer(), Cues(["left"], Timing(hold=1, pause=1), RATE)
    for source.is_stalled, count in ((False, 900), (True, 0), (False, 5000)):
        cues.follow(source)
        list(cues.advance(count))
    time.sleep(CATCHING_UP_S)
    cues.follow(source)
    list(cues.advance(3000))
    assert cues.finished == [("left", 6900, 7900)]


def test_a_kill_loses_under_a_second_and_the_same_command_resumes(board, tmp_path):
    values = np.column_stack([np.arange(4000), held("rest", seconds=4)[:, 1:]])
    board.stream(encode_frames, values, RATE)
    words = ("record", board.port, "-o", tmp_path, "--rate", RATE, *QUICK)
    with started(*words) as process:
        line_with(process, "[3/6] NOW")
        process.send_signal(signal.SIGKILL)
        sent = board.sent
    (first,) = tmp_path.glob("s1/1/*.csv")
    assert (sent - pd.read_csv(first)["ch1"].iloc[-1]) % 4000 < RATE
    kept = files_in(tmp_path)
    assert main(list(map(str, words))) == 0 and kept.items() <= files_in(tmp_path).items()
    labels = pd.concat(map(events_of, tmp_path.glob("s1/1/*.csv")))["trial_type"]
    assert Counter(labels) == {"left": 2, "right": 2, "rest": 2}
    kept = files_in(tmp_path)
    assert main(list(map(str, words))) == 0 and kept == files_in(tmp_path)


def test_an_unplugged_cable_keeps_every_sample_at_the_measured_rate(board, tmp_path):
    values = np.column_stack([held("rest", seconds=2)[:, :2], np.full(2000, 7)])
    board.stream(
        lambda rows: "".join(f"a:{a} b:{b} force:{c}\n" for a, b, c in rows).encode(), values, 500
    )
    with started("record", board.port, "-o", tmp_path, *CUES) as process:
        line_with(process, "Signal check: good on a, b.")
        time.sleep(0.1)
        board.unplug()
        assert process.wait(PATIENCE_S) == 1 and "unplugged" in process.stderr.read()
    capture = read_capture(tmp_path / "s1/1/holds_01.csv")
    assert capture.sampling_rate == pytest.approx(500, rel=0.05) and len(capture.samples) > 500
    assert [each.kind for each in capture.others] == ["force"]


def test_a_full_disk_leaves_whole_lines(tmp_path):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [sys.executable, "-c", "import sys; from myobench.cli import main; sys.exit(main())"]
        + [str(word) for word in ("record", "-", "-o", tmp_path, "--rate", RATE, *QUICK)],
        input=lines(held("rest", seconds=5)),
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000)),
    )
    assert done.returncode == 1 and b"holds_01.csv cannot be written" in done.stderr
    capture = tmp_path / "s1/1/holds_01.csv"
    table = pd.read_csv(capture)
    assert len(table) > 1000 and table.notna().all(axis=None) and table["ch4"].iloc[-1] > 1000
    assert events_of(capture).empty


def test_cues_at_a_wrong_rate_leave_no_labels(board, command, tmp_path):
    board.stream(encode_frames, held("rest"), RATE)
    flags = (*CUES, "--rate", 500, "--hold", 1, "--pause", 0.1, "--repetitions", 50)
    status, _, errors = command("record", board.port, "-o", tmp_path, *flags)
    assert status == 1 and "--rate gives 500 Hz" in errors
    assert events_of(tmp_path / "s1/1/holds_01.csv").empty


def test_the_thesis_protocol(tmp_path):
    words = ("record", "simulated", "-o", tmp_path, "--subject", "s", "--protocol", "thesis")
    with started(*words, "--no-browser") as process:
        assert (
            "140 cue(s) of LP, LT, PD, PI, AP, AT, RR, in about 70 min" in process.stdout.readline()
        )
        line_with(process, "[1/140] Relax. Next")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--subject", "../other"], "--subject becomes a folder's name"),
        (["--session", ".."], "--session becomes a folder's name"),
        (["--movements", "=1+1"], "cannot label a movement"),
        (["--hold", "0"], "--hold must be"),
        (["--hold", "2"], "was begun with --movements left,right,rest --hold 1"),
        (["--rate", "500"], "Give another --session"),
    ],
)
def test_nothing_is_written_for_a_wrong_flag(plan, command, flags, message):
    recorded(replace(plan, repetitions=1))
    kept = files_in(plan.folder.parent)
    status, _, errors = command(
        "record", "simulated", "-o", plan.folder, *CUES, "--hold", 1, *flags
    )
    assert status == 1 and message in errors and files_in(plan.folder.parent) == kept
